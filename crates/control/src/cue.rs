//! What a desk, a controller or the operator can ask of the show. A cue only chooses among things
//! that are loaded already.

use tonescope_dsp::{Choice, choices};

choices! {
    /// A fader that acts on every picture.
    Master {
        Reactivity = ("reactivity", "Reactivity"),
        Speed = ("speed", "Speed"),
        Hue = ("hue", "Hue"),
        Fade = ("fade", "Fade time"),
    }
}

choices! {
    /// A correction of the tempo, or of the beat's phase.
    TempoCue {
        Halve = ("halve_tempo", "÷2"),
        Double = ("double_tempo", "×2"),
        Earlier = ("nudge_earlier", "Earlier"),
        Later = ("nudge_later", "Later"),
        HalfBeat = ("nudge", "Half a beat"),
    }
}

/// One request.
#[derive(Clone, Debug, PartialEq)]
pub enum Cue {
    /// A view, scene or filter, by name.
    View(String),
    /// The next picture.
    Next,
    /// The one before.
    Previous,
    /// Tap tempo.
    Tap,
    /// "This is the one."
    Downbeat,
    /// On, off, or with None the opposite of what it is.
    Blackout(Option<bool>),
    /// The same.
    Freeze(Option<bool>),
    /// From 0 to 1.
    Brightness(f32),
    /// By name.
    Palette(String),
    /// A saved look, by name.
    Look(String),
    /// The next look in the set list.
    NextLook,
    /// The one before.
    PreviousLook,
    /// The scene's control of this name, with one to four parts from 0 to 1.
    Scene(String, Vec<f32>),
    /// From 0 to 1.
    Master(Master, f32),
    /// ×2, ÷2 or a nudge.
    Tempo(TempoCue),
    /// Whether the layer is over the picture. As for blackout.
    Layer(Option<bool>),
    /// A picture, by name, that the operator sees before it goes live.
    Preview(String),
    /// That picture goes live.
    Go,
}

impl Cue {
    /// What it moves, without the value. This is its OSC address under `/tonescope/control/`, and
    /// what a MIDI binding keeps.
    pub fn target(&self) -> String {
        match self {
            Self::View(name) => format!("view/{name}"),
            Self::Next => "next".into(),
            Self::Previous => "previous".into(),
            Self::Tap => "tap".into(),
            Self::Downbeat => "downbeat".into(),
            Self::Blackout(_) => "blackout".into(),
            Self::Freeze(_) => "freeze".into(),
            Self::Brightness(_) => "brightness".into(),
            Self::Palette(name) => format!("palette/{name}"),
            Self::Look(name) => format!("look/{name}"),
            Self::NextLook => "next_look".into(),
            Self::PreviousLook => "previous_look".into(),
            Self::Scene(name, _) => format!("scene/{name}"),
            Self::Master(master, _) => master.id().into(),
            Self::Tempo(correction) => correction.id().into(),
            Self::Layer(_) => "layer".into(),
            Self::Preview(name) => format!("cue/{name}"),
            Self::Go => "go".into(),
        }
    }

    /// The cue that sends `values` to `target`. None for a button's release, or an unknown target.
    pub fn aimed(target: &str, values: &[f32]) -> Option<Self> {
        if values.iter().any(|value| !value.is_finite()) {
            return None;
        }
        let shares = || values.iter().take(4).map(|value| value.clamp(0.0, 1.0));
        let first = shares().next();
        let switched = first.map(|share| share >= 0.5);
        let pressed = |cue: Self| first.is_none_or(|share| share > 0.0).then_some(cue);
        let (method, name) = target.split_once('/').unwrap_or((target, ""));
        match (&*method.to_ascii_lowercase(), name) {
            ("next", "") => pressed(Self::Next),
            ("previous", "") => pressed(Self::Previous),
            ("tap", "") => pressed(Self::Tap),
            ("downbeat", "") => pressed(Self::Downbeat),
            ("next_look", "") => pressed(Self::NextLook),
            ("previous_look", "") => pressed(Self::PreviousLook),
            ("blackout", "") => Some(Self::Blackout(switched)),
            ("freeze", "") => Some(Self::Freeze(switched)),
            ("brightness", "") => first.map(Self::Brightness),
            ("layer", "") => Some(Self::Layer(switched)),
            ("go", "") => pressed(Self::Go),
            (method, "") => match Master::with_id(method) {
                Some(master) => first.map(|share| Self::Master(master, share)),
                None => pressed(Self::Tempo(TempoCue::with_id(method)?)),
            },
            ("cue", name) => pressed(Self::Preview(name.into())),
            ("view", name) => pressed(Self::View(name.into())),
            ("palette", name) => pressed(Self::Palette(name.into())),
            ("look", name) => pressed(Self::Look(name.into())),
            ("scene", name) if first.is_none() => Some(Self::Scene(name.into(), vec![1.0])),
            ("scene", name) => Some(Self::Scene(name.into(), shares().collect())),
            _ => None,
        }
    }

    /// Whether it leaves nothing of `earlier`'s effect: it sets a value, and of the same target.
    pub(crate) fn replaces(&self, earlier: &Self) -> bool {
        let sets_a_value = matches!(
            self,
            Self::Blackout(Some(_))
                | Self::Freeze(Some(_))
                | Self::Brightness(_)
                | Self::Scene(..)
                | Self::Master(..)
                | Self::Layer(Some(_))
        );
        sets_a_value && self.target() == earlier.target()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_cue_is_found_again_by_its_target() {
        for cue in [
            Cue::View("a/b.fs".into()),
            Cue::Next,
            Cue::Previous,
            Cue::Tap,
            Cue::Downbeat,
            Cue::Blackout(Some(true)),
            Cue::Freeze(Some(true)),
            Cue::Brightness(1.0),
            Cue::Palette("ice".into()),
            Cue::Look("The drop".into()),
            Cue::NextLook,
            Cue::PreviousLook,
            Cue::Scene("speed".into(), vec![1.0]),
            Cue::Master(Master::Speed, 1.0),
            Cue::Tempo(TempoCue::Earlier),
            Cue::Layer(Some(true)),
            Cue::Preview("ink".into()),
            Cue::Go,
        ] {
            assert_eq!(Cue::aimed(&cue.target(), &[1.0]), Some(cue));
        }
    }
}
