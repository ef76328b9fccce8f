//! Where the person is: on a screen, perhaps with a sheet open over it.

use bevy::{prelude::*, state::state::FreelyMutableState};
use tonescope_dsp::choices;

choices! {
    Screen {
        Visualise = ("visualise", "Visualise"),
        Meters = ("meters", "Meters"),
        Tune = ("tune", "Tune"),
        Music = ("music", "Music"),
        Settings = ("settings", "Settings"),
        Stage = ("stage", "Stage"),
    }
}

impl States for Screen {}
impl FreelyMutableState for Screen {}

choices! {
    Sheet {
        Source = ("source", "Source"),
        Views = ("views", "Views"),
        ViewOptions = ("view", "View options"),
        Measure = ("measure", "Measure"),
        Tempo = ("tempo", "Tempo"),
        Tunings = ("tunings", "Tunings"),
        OwnTuning = ("own-tuning", "Your own tuning"),
        Reference = ("reference", "Pitch and notes"),
        Metronome = ("metronome", "Metronome"),
        PitchHistory = ("pitch-history", "Pitch history"),
        Practice = ("practice", "Practise"),
        Grid = ("grid", "Grid and key"),
        Order = ("order", "Order and level"),
        Tracks = ("tracks", "These tracks"),
        Export = ("export", "Export"),
        Tags = ("tags", "Write tags"),
        Report = ("report", "Loudness report"),
        SoundCheck = ("sound-check", "Sound check"),
        Gallery = ("gallery", "Gallery"),
        Scene = ("scene", "Scene controls"),
        Layer = ("layer", "Layer"),
        Looks = ("looks", "Looks"),
        Control = ("control", "MIDI and OSC"),
        Lights = ("lights", "Lights"),
        Keys = ("keys", "Keys"),
        Privacy = ("privacy", "Privacy policy"),
        Licences = ("licences", "Licences"),
    }
}

impl Sheet {
    /// The one that closing it goes back to.
    pub fn parent(self) -> Option<Self> {
        match self {
            Self::Gallery
            | Self::Scene
            | Self::Layer
            | Self::Looks
            | Self::Control
            | Self::Lights => Some(Self::SoundCheck),
            _ => None,
        }
    }

    /// Whether it has something that moves with the sound.
    pub fn moves(self) -> bool {
        matches!(self, Self::PitchHistory | Self::Practice | Self::Grid)
    }

    pub fn has_thumbnails(self) -> bool {
        matches!(
            self,
            Self::SoundCheck | Self::Gallery | Self::Scene | Self::Layer
        )
    }
}

#[derive(Resource, Default)]
pub struct OpenSheet(pub Option<Sheet>);

pub fn plugin(app: &mut App) {
    app.init_resource::<OpenSheet>();
}
