//! iOS cancels a library song's reader when the app leaves the front, and a new one can carry on.

use tonescope_audio::{Error, Sound};

/// A sound that answers a failed read by seeking to where it was, which opens it again.
pub struct ResumingSound<Inner> {
    inner: Inner,
    start_s: f64,
    frames_since_start: u64,
}

impl<Inner: Sound> ResumingSound<Inner> {
    pub fn new(inner: Inner) -> Self {
        Self {
            inner,
            start_s: 0.0,
            frames_since_start: 0,
        }
    }
}

impl<Inner: Sound> Sound for ResumingSound<Inner> {
    fn rate_hz(&self) -> u32 {
        self.inner.rate_hz()
    }

    fn channels(&self) -> usize {
        self.inner.channels()
    }

    fn duration_s(&self) -> Option<f64> {
        self.inner.duration_s()
    }

    fn read(&mut self, block: &mut Vec<f32>) -> Result<bool, Error> {
        let has_more = self.inner.read(block).or_else(|_| {
            self.seek(self.start_s + self.frames_since_start as f64 / f64::from(self.rate_hz()))?;
            self.inner.read(block)
        })?;
        if has_more {
            self.frames_since_start += (block.len() / self.channels()) as u64;
        }
        Ok(has_more)
    }

    fn seek(&mut self, time_s: f64) -> Result<(), Error> {
        self.inner.seek(time_s)?;
        self.start_s = time_s;
        self.frames_since_start = 0;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const DAMAGED_FRAME: u32 = 12;

    /// Numbered frames. Each reader is cancelled after three of them.
    #[derive(Default)]
    struct Cancelled {
        frame: u32,
        reads: u32,
    }

    impl Sound for Cancelled {
        fn rate_hz(&self) -> u32 {
            4
        }

        fn channels(&self) -> usize {
            2
        }

        fn duration_s(&self) -> Option<f64> {
            None
        }

        fn read(&mut self, block: &mut Vec<f32>) -> Result<bool, Error> {
            self.reads += 1;
            if self.reads > 3 || self.frame == DAMAGED_FRAME {
                return Err(Error::Unreadable("cancelled".into()));
            }
            *block = vec![self.frame as f32; 2];
            self.frame += 1;
            Ok(true)
        }

        fn seek(&mut self, time_s: f64) -> Result<(), Error> {
            self.frame = (time_s * 4.0) as u32;
            self.reads = 0;
            Ok(())
        }
    }

    #[test]
    fn it_goes_on_from_the_same_frame_and_gives_up_on_real_damage() {
        let mut song = ResumingSound::new(Cancelled::default());
        song.seek(0.5).unwrap();
        let mut block = Vec::new();
        let mut frames = Vec::new();
        while song.read(&mut block).is_ok() {
            frames.push(block[0] as u32);
        }
        assert_eq!(frames, Vec::from_iter(2..DAMAGED_FRAME));
    }
}
