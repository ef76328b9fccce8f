//! Everything that a person can do. Buttons, keys and gestures send an [`Action`] and change nothing
//! themselves; each group of actions has exactly one handler.

use std::{ops::Range, path::PathBuf};

use bevy::{ecs::system::SystemId, prelude::*};
use tonescope_audio::decode::Tags;
use tonescope_control::{BindingMode, Cue};
use tonescope_dsp::{
    Key,
    synth::Touch,
    tempo::{GridEdit, TempoCommand},
};
use tonescope_library::tag::Field;

use super::{
    Screen, Sheet,
    settings::{Follow, SourceKind, Value},
};

macro_rules! actions {
    ($($variant:ident($group:ident),)+) => {
        #[derive(Clone, Debug)]
        pub enum Action {
            $($variant($group),)+
        }

        $(impl From<$group> for Action {
            fn from(action: $group) -> Self {
                Self::$variant(action)
            }
        })+

        impl Action {
            /// Carries it out now, with any actions that it leads to.
            pub fn perform(self, world: &mut World) {
                match self {
                    $(Self::$variant(action) => run_handler(world, action),)+
                }
            }

            #[cfg(test)]
            pub fn all_are_handled(world: &World) -> bool {
                $(world.contains_resource::<Handler<$group>>())&&+
            }
        }
    };
}

actions! {
    Setting(SettingAction),
    Shell(ShellAction),
    Source(SourceAction),
    Picture(PictureAction),
    Nudge(Nudge),
    Orbit(OrbitAction),
    Zoom(ZoomAction),
    Curve(CurveAction),
    Meter(MeterAction),
    Save(SaveAction),
    Tuner(TunerAction),
    History(HistoryAction),
    Click(ClickAction),
    Tempo(TempoAction),
    Music(MusicAction),
    Practice(PracticeAction),
    Grid(GridAction),
    Tracks(TracksAction),
    Stage(StageAction),
    Cue(Cue),
    System(SystemAction),
}

/// Sets one key of `settings.toml`.
#[derive(Clone, Debug)]
pub struct SettingAction {
    pub section: String,
    pub key: String,
    pub value: Value,
}

#[derive(Clone, Debug)]
pub enum ShellAction {
    GoTo(Screen),
    Open(Sheet),
    CloseSheet,
    /// Closes the sheet, or with none open goes to the first screen.
    Back,
}

#[derive(Clone, Debug)]
pub enum SourceAction {
    /// Also switches the power on, and plays the music if that is the choice.
    Choose(SourceKind),
    /// An empty id follows the system's default.
    ChooseInput {
        id: String,
        name: String,
    },
    /// Counted from 1.
    ToggleChannel(u16),
    PowerOn,
    TogglePower,
}

#[derive(Clone, Debug)]
pub enum PictureAction {
    /// By its place among the views.
    Show(usize),
    Step(isize),
    ToggleFreeze,
    NextPalette,
}

#[derive(Clone, Debug)]
pub enum OrbitAction {
    /// By a drag of this many points.
    Turn(Vec2),
    Zoom(f32),
    Reset,
}

/// One press of a key that steers whatever picture is in sight.
#[derive(Clone, Copy, Debug)]
pub enum Nudge {
    /// Right and down.
    Move(Vec2),
    /// Steps in frequency and in level.
    Zoom(Vec2),
    Reset,
}

/// For the view with this id. Pairs are frequency and level, in shares of what is in sight.
#[derive(Clone, Debug)]
pub enum ZoomAction {
    Change {
        view: &'static str,
        factors: Vec2,
        /// The place that stays where it is.
        about: Vec2,
        pan: Vec2,
    },
    Reset(&'static str),
}

#[derive(Clone, Debug)]
pub enum CurveAction {
    OpenSheet,
    /// Forgets the average and the hold.
    Restart,
    /// The name for the next reference.
    TypeName(String),
    FreezeReference,
    /// From a recording or a table.
    LoadReference(PathBuf),
    DeleteReference,
    /// In dB SPL, for the next calibration.
    SetKnownLevel(f64),
    Calibrate,
    ForgetCalibration,
}

#[derive(Clone, Debug)]
pub enum MeterAction {
    /// By its place among the meters.
    Show(usize),
    Step(isize),
    /// Starts every long measurement again.
    Reset,
}

/// Saves the picture as PNG and its curves as CSV.
#[derive(Clone, Debug)]
pub struct SaveAction;

#[derive(Clone, Debug)]
pub enum TunerAction {
    /// On to the next pair of faces.
    StepMode,
    StepMainFace,
    StepSmallFace,
    ToggleLock,
    Search(String),
    ChooseTuning(String),
    /// Opens the form on the own tuning of this name, or on a new one.
    EditOwn(Option<String>),
    TypeOwn {
        name: String,
        notes: String,
    },
    SaveOwn,
    DeleteOwn,
    Touch(Touch),
    ToggleLatch(usize),
    /// Makes this the first key in sight.
    ScrollTo(usize),
    /// Keeps a Scala scale and chooses it, gives the chosen one a keyboard map, or keeps a folder's scales.
    LoadScale(PathBuf),
    /// Forgets the scale with this id, or what was measured of the piano.
    Forget(String),
    /// While it is on, each note played adds to what is known of the piano.
    ToggleMeasuring,
}

#[derive(Clone, Debug)]
pub enum HistoryAction {
    ToggleFreeze,
    /// Freezes the pitch history, and shows it up to this many seconds before its end.
    ScrollBackTo(f64),
    Clear,
}

#[derive(Clone, Debug)]
pub enum ClickAction {
    Toggle,
    Tap,
    TypeTempo(String),
    /// Measures the delay from the output back to the input.
    Calibrate,
}

#[derive(Clone, Debug)]
pub enum TempoAction {
    Tap,
    Correct(TempoCommand),
    /// "This is the one": the nearest beat starts a bar.
    MarkDownbeat,
    /// Moves the beat this many seconds later, for now.
    Nudge(f64),
}

#[derive(Clone, Debug)]
pub enum MusicAction {
    /// Adds files, folders and lists to the library for good, and plays them.
    Open(Vec<PathBuf>),
    /// Adds a folder for this run.
    #[allow(dead_code, reason = "only iOS has a folder of its own")]
    Scan(PathBuf),
    /// Adds the device's own songs, with a line about any that were left out.
    AddSongs {
        songs: Vec<(PathBuf, Tags)>,
        left_out: Option<String>,
    },
    /// Takes a file or folder out of the library.
    Forget(String),
    Search(String),
    Play {
        paths: Vec<PathBuf>,
        index: usize,
    },
    /// These rows of the list are in sight.
    ShowRows(Range<usize>),
    TogglePlaying,
    #[allow(dead_code, reason = "only a desktop has media keys")]
    SetPlaying(bool),
    /// Marks the start of a loop, then its end, then lets it go.
    StepLoop,
    Next,
    Previous,
    SeekTo(f64),
    SeekBy(f64),
    StepVolume(i32),
    #[allow(dead_code, reason = "only MPRIS has a volume")]
    SetVolume(f64),
    CorrectGrid(TempoCommand),
    MarkDownbeat,
}

/// For the playing track.
#[derive(Clone, Debug)]
pub enum PracticeAction {
    SetSpeed(f64),
    SetSemitones(f64),
    /// What each pass of a loop adds to the speed.
    SetSpeedStep(f64),
    ToggleCountIn,
    TogglePlayAlong,
    BackOneBar,
    /// Loops a few bars from the one that is playing, or lets the loop go.
    ToggleLoop,
    /// Loops these seconds, and goes to them if they are elsewhere.
    SetLoop(Range<f64>),
    /// Keeps the loop under this name, which may be empty.
    SaveLoop(String),
    /// By its place among the named loops.
    DeleteLoop(usize),
}

/// For the playing track's grid and key.
#[derive(Clone, Debug)]
pub enum GridAction {
    /// Made where the track is now.
    Edit(GridEdit),
    /// None goes back to the one that was found.
    SetKey(Option<Key>),
    Undo,
    /// Goes back to the grid and the key that were found.
    Reset,
    ToggleClick,
    /// While it is on, an edit leaves the beats before it alone.
    ToggleFromHereOn,
}

/// For the tracks that the Music screen lists.
#[derive(Clone, Debug)]
pub enum TracksAction {
    Export,
    StopExport,
    ToggleTagField(Field),
    ToggleOverwrite,
    /// Asks for a confirmation.
    AskToTag,
    /// The confirmation.
    Tag,
    /// Also declines.
    StopTagging,
    SaveReport,
}

#[derive(Clone, Debug)]
pub enum StageAction {
    Start,
    Leave,
    /// By its place among the views and scenes.
    Show(usize),
    /// A control on screen gives this cue, unless it is being chosen for MIDI.
    Touch(Cue),
    ToggleOperator,
    ToggleLearning,
    /// Starts or stops taking control from this MIDI port.
    ToggleController(String),
    /// Forgets what this MIDI control moves.
    Unbind(String),
    SetBindingMode(String, BindingMode),
    /// For the scene's control with this key.
    Follow {
        key: String,
        follows: Follow,
        depth: f64,
    },
    ResetControls,
    /// Under this name, which may be empty.
    SaveLook(String),
    DeleteLook(String),
    /// With its colours as typed.
    SavePalette {
        name: String,
        colours: String,
    },
    DeletePalette(String),
    SaveShow,
    OpenShow(PathBuf),
    /// Goes back to the person's own.
    CloseShow,
    /// An empty path removes it.
    UseLogo(PathBuf),
    /// Reads the scenes' folder again, and shows the scene of this file.
    #[allow(dead_code, reason = "a desktop is handed no scenes")]
    LoadScene(PathBuf),
    /// Removes the scenes that were handed over.
    ForgetScenes,
}

/// What only the operating system can do.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SystemAction {
    Haptic,
    OpenSettings,
    /// Takes the sound back after an interruption whose end was never announced.
    Resume,
    /// Asks for files or a folder. On iOS the folder is the music library, and Tonescope's own in Files.
    PickMusic {
        folder: bool,
    },
    /// Asks for a file to take a reference curve from.
    PickReference,
    /// Asks for a picture.
    PickLogo,
    /// Asks for a show file.
    PickShow,
    /// Asks for a Scala file.
    PickScale,
    /// Asks for scenes and their pictures, where people cannot reach the scenes' folder.
    PickScenes,
    /// Removes those.
    ForgetScenes,
    OpenPrivacyPolicy,
    /// What only a web page does.
    Page(PageAction),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PageAction {
    AskForMidi,
    ExportSettings,
    ImportSettings,
    /// Adds the app to the home screen or the desktop.
    Install,
    /// Reloads the page, as the version that is waiting.
    Update,
}

impl From<PageAction> for Action {
    fn from(action: PageAction) -> Self {
        SystemAction::Page(action).into()
    }
}

#[derive(Resource)]
struct Handler<Group: 'static>(SystemId<In<Group>>);

fn run_handler<Group: 'static>(world: &mut World, action: Group) {
    let handler = world.resource::<Handler<Group>>().0;
    world
        .run_system_with(handler, action)
        .expect("a handler's resources are there from the start");
}

pub trait Handle {
    /// Makes `handler` the one place where its group of actions is carried out.
    fn handle<Group: Into<Action> + 'static, Marker>(
        &mut self,
        handler: impl IntoSystem<In<Group>, (), Marker> + 'static,
    ) -> &mut Self;
}

impl Handle for App {
    fn handle<Group: Into<Action> + 'static, Marker>(
        &mut self,
        handler: impl IntoSystem<In<Group>, (), Marker> + 'static,
    ) -> &mut Self {
        assert!(
            !self.world().contains_resource::<Handler<Group>>(),
            "an action has one handler"
        );
        let handler = self.register_system(handler);
        self.insert_resource(Handler(handler))
    }
}

pub trait Act {
    /// Has `action` carried out when this system's commands are.
    fn act(&mut self, action: impl Into<Action>);
}

impl Act for Commands<'_, '_> {
    fn act(&mut self, action: impl Into<Action>) {
        let action = action.into();
        self.queue(move |world: &mut World| action.perform(world));
    }
}
