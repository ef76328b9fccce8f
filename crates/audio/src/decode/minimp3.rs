//! The MPEG audio that symphonia refuses: Layer II at some bit rates, and free format.

use nanomp3_core::{Decoder, MAX_SAMPLES_PER_FRAME};

#[derive(Default)]
pub(super) struct MiniMp3(Decoder);

impl MiniMp3 {
    /// Decodes one frame into `block`, and gives its rate and channels.
    pub fn decode(&mut self, frame: &[u8], block: &mut Vec<f32>) -> Option<(u32, usize)> {
        block.resize(MAX_SAMPLES_PER_FRAME, 0.0);
        // It trusts a frame, and learns a free one's length, from the headers after it.
        let decoded = self.0.decode(&frame.repeat(4), block).1.ok()?;
        let channels = usize::from(decoded.channels.num());
        block.truncate(decoded.samples_produced * channels);
        Some((decoded.sample_rate, channels))
    }
}
