//! How the person practises a track: its speed, its transposition and its named loops.

use serde::{Deserialize, Serialize};
use tonescope_dsp::stretch::{SEMITONES, SPEEDS, Stretch};

/// A part of a track.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct NamedLoop {
    /// As it was typed.
    pub name: String,
    /// In the track.
    pub start_s: f64,
    /// After the start.
    pub end_s: f64,
}

/// The default plays the track as it is.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Practice {
    /// As a share of the track's own.
    pub speed: f64,
    /// A cent is 0.01.
    pub semitones: f64,
    /// In the order of their starts.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub loops: Vec<NamedLoop>,
}

impl Default for Practice {
    fn default() -> Self {
        Self {
            speed: Stretch::NONE.speed,
            semitones: Stretch::NONE.semitones,
            loops: Vec::new(),
        }
    }
}

impl Practice {
    /// Its speed and transposition.
    pub fn stretch(&self) -> Stretch {
        Stretch {
            speed: self.speed,
            semitones: self.semitones,
        }
    }

    pub(super) fn is_default(&self) -> bool {
        *self == Self::default()
    }

    /// Undoes whatever cannot be played, and says what that was.
    pub(super) fn repair(&mut self) -> Option<String> {
        let mut fault = None;
        for (name, value, range, neutral) in [
            ("speed", &mut self.speed, SPEEDS, Stretch::NONE.speed),
            (
                "semitones",
                &mut self.semitones,
                SEMITONES,
                Stretch::NONE.semitones,
            ),
        ] {
            if !range.contains(value) {
                *value = neutral;
                fault = Some(format!(
                    "{name} must be from {} to {}",
                    range.start(),
                    range.end()
                ));
            }
        }
        let is_unusable = |part: &mut NamedLoop| {
            !(f64::MIN_POSITIVE..f64::MAX).contains(&(part.end_s - part.start_s))
        };
        let dropped = self.loops.extract_if(.., is_unusable).count();
        fault.or((dropped > 0).then(|| "a loop must end after it starts".into()))
    }

    pub(super) fn shifted(mut self, offset_s: f64) -> Self {
        for part in &mut self.loops {
            part.start_s += offset_s;
            part.end_s += offset_s;
        }
        self
    }
}
