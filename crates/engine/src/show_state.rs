//! How the show stands, for the outputs that follow it.

/// Red, green and blue, from 0 to 1 in linear light.
pub type Light = [f32; 3];

/// One thing that a tablet shows.
#[derive(Clone, Debug, PartialEq)]
pub enum Feedback {
    /// A fader's place, or a switch's, from 0 to 1.
    Share(f32),
    /// Such as a look's.
    Name(String),
}

/// What the operator has set.
#[derive(Clone, Debug, PartialEq)]
pub struct ShowState {
    /// The fader's place, from 0 to 1.
    pub brightness: f32,
    /// Outputs fade out and in by themselves.
    pub blackout: bool,
    /// From bass to treble.
    pub palette: [Light; 5],
    /// Each by the name of its control.
    pub feedback: Vec<(&'static str, Feedback)>,
}

impl ShowState {
    /// How long a blackout takes to come and to go.
    pub const BLACKOUT_FADE_S: f32 = 0.4;
    /// Under this, the stage, its scenes and the lights all take the sound to have stopped.
    pub const SILENCE_DBFS: f32 = -62.0;
}

impl Default for ShowState {
    fn default() -> Self {
        Self {
            brightness: 1.0,
            blackout: false,
            palette: [[1.0; 3]; 5],
            feedback: Vec::new(),
        }
    }
}

/// What a sink with a timer is told at each tick.
#[derive(Clone, Debug, Default)]
pub struct Show {
    /// From the plan.
    pub state: ShowState,
    /// The picture from left to right, before brightness and blackout. Empty while there is none.
    pub colours: Vec<Light>,
}

impl Show {
    /// The mean colour of one of `count` slices of the picture.
    pub(crate) fn colour_of_slice(&self, index: usize, count: usize) -> Light {
        let first = index * self.colours.len() / count;
        let end = ((index + 1) * self.colours.len()).div_ceil(count);
        let slice = &self.colours[first..end];
        let sum = |part: usize| slice.iter().map(|colour| colour[part]).sum::<f32>();
        [0, 1, 2].map(|part| sum(part) / slice.len().max(1) as f32)
    }
}
