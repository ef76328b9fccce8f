//! A bar of clicks that leads into the music, in step with its beats.

use tonescope_dsp::synth::{CLICK_BPM, ClickPattern, Metronome};

/// A start this near to a beat is on it.
const ON_BEAT: f64 = 0.05;
/// Silence, so that the first click comes after the run's fade-in.
const LEAD_S: f64 = 0.05;

/// What the music is like where it is about to start.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CountIn {
    /// As it will be heard.
    pub bpm: f64,
    /// So many clicks sound.
    pub beats: u8,
    /// How far into a beat the music starts, in 0..1.
    pub phase: f64,
}

impl CountIn {
    pub(super) fn render(self, rate_hz: u32) -> Vec<[f32; 2]> {
        let bpm = self.bpm.clamp(*CLICK_BPM.start(), *CLICK_BPM.end());
        let beats = self.beats.max(1);
        let last_beat = if self.phase < ON_BEAT {
            1.0 + self.phase
        } else {
            self.phase
        };
        let frames_in = |beats: f64| (beats * 60.0 / bpm * f64::from(rate_hz)).round() as usize;
        let mut metronome = Metronome::new(rate_hz);
        metronome.set(Some(ClickPattern {
            bpm,
            beats,
            accents: 1,
            subdivision: 1,
        }));
        let clicks = (0..frames_in(f64::from(beats) - 0.5)).map(|_| [metronome.sample(); 2]);
        let length = frames_in(f64::from(beats - 1) + last_beat);
        let silence = || std::iter::repeat([0.0; 2]);
        let lead = silence().take((LEAD_S * f64::from(rate_hz)) as usize);
        lead.chain(clicks.chain(silence()).take(length)).collect()
    }
}
