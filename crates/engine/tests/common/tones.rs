//! Playlist entries that need no files.

use std::path::Path;

use tonescope_audio::{Error, Sound, decode::Tags};
use tonescope_dsp::signals::sine;

use super::RATE_HZ;

pub const LENGTH_S: f64 = 5.0;

/// A tone. A damaged one fails after its first block.
struct Tone {
    samples: Vec<f32>,
    position: usize,
    damaged: bool,
}

impl Sound for Tone {
    fn rate_hz(&self) -> u32 {
        RATE_HZ
    }

    fn channels(&self) -> usize {
        1
    }

    fn duration_s(&self) -> Option<f64> {
        Some(LENGTH_S)
    }

    fn read(&mut self, block: &mut Vec<f32>) -> Result<bool, Error> {
        if self.damaged && self.position > 0 {
            return Err(Error::Damaged("on purpose".into()));
        }
        *block = self
            .samples
            .iter()
            .skip(self.position)
            .take(1000)
            .copied()
            .collect();
        self.position += block.len();
        Ok(!block.is_empty())
    }

    fn seek(&mut self, time_s: f64) -> Result<(), Error> {
        self.position = (time_s * f64::from(RATE_HZ)) as usize;
        Ok(())
    }
}

/// A name is its frequency, with "!" after it for a damaged one. Any other is not audio.
pub fn open(path: &Path) -> Result<(Box<dyn Sound>, Tags), Error> {
    let name = path.to_str().unwrap();
    let hz = name
        .trim_end_matches('!')
        .parse()
        .map_err(|_| Error::NotAudio)?;
    let tone = Tone {
        samples: sine(hz, 0.3, RATE_HZ, LENGTH_S),
        position: 0,
        damaged: name.ends_with('!'),
    };
    Ok((Box::new(tone), Tags::default()))
}
