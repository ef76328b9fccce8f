//! Plays sound, and hands its samples to analysis at the moment they are heard.

use std::{collections::VecDeque, ops::Range, time::Instant};

use tonescope_dsp::math::clean_sample;

use super::{
    OutputStream,
    decode_buffer::DecodeBuffer,
    mixer::MixerCommand,
    playback_ring::{PlaybackRingWriter, playback_ring},
};
use crate::{
    Error, Sound,
    device::StreamState,
    resample::{CHUNK_FRAMES, RateConverter},
};

/// One stretch of playing, between a start and a pause, seek or device change.
struct Run {
    /// None with no output device: the caller's clock then paces the picture.
    feed: Option<Feed>,
    started: Instant,
    heard_frames: usize,
}

struct Feed {
    deck: PlaybackRingWriter,
    converter: RateConverter,
    sent_frames: usize,
    /// Converted, and waiting for room in the deck.
    waiting: VecDeque<[f32; 2]>,
}

/// Plays one sound, and runs on into the next if it is given one in time.
pub struct Player {
    buffer: DecodeBuffer,
    run: Option<Run>,
}

impl Player {
    /// A player at the start of `sound`.
    pub fn new(sound: Box<dyn Sound>) -> Self {
        Self {
            buffer: DecodeBuffer::new(sound),
            run: None,
        }
    }

    /// The sound that is being heard.
    pub fn sound(&self) -> &dyn Sound {
        self.buffer.sound.as_ref()
    }

    /// How far the sound has been heard.
    pub fn position_s(&self) -> f64 {
        self.buffer.position_frames as f64 / f64::from(self.sound().rate_hz())
    }

    /// Some once everything has been heard, with the fault if one cut it short.
    pub fn ending(&self) -> Option<Result<(), Error>> {
        self.buffer.ending()
    }

    /// Sets what follows without a gap. False if it is too late, or `next` has another format.
    pub fn set_next(&mut self, next: Option<Box<dyn Sound>>) -> bool {
        self.buffer.set_next(next)
    }

    /// Whether a sound is waiting to follow. A seek can lose it.
    pub fn has_next(&self) -> bool {
        self.buffer.has_next()
    }

    /// The sound before this one, once, when listening has passed from it to the next.
    pub fn take_finished(&mut self) -> Option<Box<dyn Sound>> {
        self.buffer.finished.take()
    }

    /// Plays this part again and again, until it is given None.
    pub fn set_loop(&mut self, looped_s: Option<Range<f64>>) -> Result<(), Error> {
        let frame = |time_s| self.buffer.frames_in(time_s);
        let looped = looped_s.map(|looped_s| frame(looped_s.start)..frame(looped_s.end));
        match self.buffer.set_loop(looped) {
            Some(frame) => self.seek(frame as f64 / f64::from(self.sound().rate_hz())),
            None => Ok(()),
        }
    }

    /// Fades out. The next `play` carries on from what was last heard, on whatever device there is.
    pub fn stop(&mut self) {
        self.run = None;
    }

    /// Fades out, and carries on from `time_s`.
    pub fn seek(&mut self, time_s: f64) -> Result<(), Error> {
        self.buffer.seek(time_s)?;
        self.stop();
        Ok(())
    }

    /// Keeps the output fed, and returns the interleaved frames heard since the last call.
    /// With no output it plays silently, as fast as `now` advances.
    pub fn play(&mut self, mut output: Option<&mut OutputStream>, now: Instant) -> &[f32] {
        if output
            .as_ref()
            .is_some_and(|output| *output.state() == StreamState::Opening)
        {
            return &[];
        }
        let mut run = self
            .run
            .take()
            .unwrap_or_else(|| self.begin(output.take(), now));
        let heard_s = match &mut run.feed {
            Some(feed) => {
                self.top_up(feed, run.heard_frames);
                feed.deck.heard_s(now)
            }
            None => (now - run.started).as_secs_f64(),
        };
        let rate_hz = self.sound().rate_hz() as usize;
        let channels = self.sound().channels();
        let due = ((heard_s * rate_hz as f64).round() as usize).saturating_sub(run.heard_frames);
        // After the whole process has been suspended, carry on rather than race to catch up.
        let wanted = due.min(rate_hz);
        let skipped = if run.feed.is_some() { 0 } else { due - wanted };
        let heard = self.buffer.hear(wanted);
        run.heard_frames += heard.len() / channels + skipped;
        self.run = Some(run);
        heard
    }

    fn begin(&mut self, output: Option<&mut OutputStream>, now: Instant) -> Run {
        let feed = output.and_then(OutputStream::mixer).map(|mixer| {
            let (deck, handle) = playback_ring(mixer.rate_hz, now);
            let converter = RateConverter::new(self.sound().rate_hz(), mixer.rate_hz, 2);
            let mut feed = Feed {
                deck: handle,
                converter,
                sent_frames: 0,
                waiting: VecDeque::new(),
            };
            self.top_up(&mut feed, 0);
            mixer.send(MixerCommand::Play(deck));
            feed
        });
        Run {
            feed,
            started: now,
            heard_frames: 0,
        }
    }

    fn top_up(&mut self, feed: &mut Feed, heard_frames: usize) {
        while !feed.deck.ring.is_full() {
            if let Some(frame) = feed.waiting.pop_front() {
                feed.deck.ring.push(frame).expect("there was room");
                continue;
            }
            let start = feed.sent_frames.saturating_sub(heard_frames);
            self.buffer.read_until(start + CHUNK_FRAMES);
            let mut frames = self
                .buffer
                .unheard()
                .chunks_exact(self.sound().channels())
                .skip(start)
                .map(to_stereo);
            // Past the end it sends silence, which flushes the resampler.
            let chunk: [_; CHUNK_FRAMES] =
                std::array::from_fn(|_| frames.next().unwrap_or_default());
            let converted = feed.converter.convert(chunk.as_flattened());
            feed.waiting.extend(converted.as_chunks::<2>().0);
            feed.sent_frames += CHUNK_FRAMES;
        }
    }
}

/// Folds channels in WAV order down to two: centres go to both sides, the rest alternate.
pub fn to_stereo(frame: &[f32]) -> [f32; 2] {
    const SIDE_GAIN: f32 = std::f32::consts::FRAC_1_SQRT_2;
    if let [mono] = *frame {
        return [clean_sample(mono); 2];
    }
    let centres = match frame.len() {
        2 | 4 => 0,
        3 | 5 => 1,
        7 => 3,
        _ => 2,
    };
    let (centre, surround) = frame[2..].split_at(centres);
    let total_gain = 1.0 + SIDE_GAIN * (centres + surround.len() / 2) as f32;
    [0, 1].map(|side| {
        let others: f32 = centre
            .iter()
            .chain(surround.iter().skip(side).step_by(2))
            .map(|&sample| clean_sample(sample))
            .sum();
        (clean_sample(frame[side]) + SIDE_GAIN * others) / total_gain.sqrt()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn surround_keeps_its_sides_and_shares_its_centre() {
        assert_eq!(to_stereo(&[0.25, -0.5]), [0.25, -0.5]);
        let [left, right] = to_stereo(&[0.0, 0.0, 1.0, 0.0, 0.0, 0.0]);
        assert!(left > 0.3 && left == right);
        let [left, right] = to_stereo(&[0.0, 0.0, 0.0, 0.0, 0.0, 1.0]);
        assert!(left == 0.0 && right > 0.3);
    }
}
