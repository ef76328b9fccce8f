//! One run of playback as it is to be heard: any count-in, and then the sound, stretched if that is asked.

use std::collections::VecDeque;

use tonescope_dsp::stretch::{Stretch, Stretcher};

use super::{decode_buffer::DecodeBuffer, stereo_downmix::to_stereo, time_map::TimeMap};

/// What a stretcher is shown of the sound before it.
const HISTORY_S: f64 = 0.2;
const PLAIN_BLOCK_FRAMES: usize = 512;

/// How fast and how high a sound is played.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pace {
    /// On a loop's first pass.
    pub stretch: Stretch,
    /// Each later pass adds this to the speed, until that is the sound's own.
    pub speed_step: f64,
}

impl Default for Pace {
    fn default() -> Self {
        Self {
            stretch: Stretch::NONE,
            speed_step: 0.0,
        }
    }
}

impl Pace {
    pub(super) fn after_passes(self, passes: usize) -> Stretch {
        let first = self.stretch.clamped();
        let gained = self.speed_step.max(0.0) * passes as f64;
        Stretch {
            speed: (first.speed + gained).min(first.speed.max(1.0)),
            ..first
        }
    }
}

/// Once it has begun it stays for the run, so that no change of pace has a seam.
struct Stretching {
    stretcher: Stretcher,
    first_source_frame: usize,
    first_output_frame: usize,
}

/// Output frames are stereo, at the sound's own rate. They and source frames count from the run's start.
pub(super) struct Rendering {
    pub map: TimeMap,
    /// So many source frames have been heard, and have left the decode buffer.
    pub heard_source_frames: usize,
    rate_hz: u32,
    frames: VecDeque<[f32; 2]>,
    first_frame: usize,
    count_in_frames: usize,
    stretching: Option<Stretching>,
}

impl Rendering {
    pub fn new(rate_hz: u32, count_in: Vec<[f32; 2]>, speed: f64) -> Self {
        Self {
            map: TimeMap::starting_at(count_in.len() as f64, speed),
            heard_source_frames: 0,
            rate_hz,
            count_in_frames: count_in.len(),
            frames: count_in.into(),
            first_frame: 0,
            stretching: None,
        }
    }

    /// The output frame from which it is stretched, if it is.
    pub fn stretched_from(&self) -> Option<usize> {
        Some(self.stretching.as_ref()?.first_output_frame)
    }

    /// How many source frames have yet to be heard before this output frame. None in a count-in.
    pub fn unheard_before(&self, output_frame: usize) -> Option<usize> {
        let source_frame = self.map.source_frame(output_frame as f64).round() as usize;
        (output_frame >= self.count_in_frames)
            .then(|| source_frame.saturating_sub(self.heard_source_frames))
    }

    fn end_frame(&self) -> usize {
        self.first_frame + self.frames.len()
    }

    /// As many of these as it has.
    pub fn frames(&self, from: usize, to: usize) -> impl Iterator<Item = [f32; 2]> {
        let [from, to] = [from, to].map(|frame| frame.clamp(self.first_frame, self.end_frame()));
        self.frames
            .range(from - self.first_frame..to.max(from) - self.first_frame)
            .copied()
    }

    /// Renders the output up to `end_frame`. False if the decoder is behind.
    pub fn render_until(
        &mut self,
        end_frame: usize,
        buffer: &mut DecodeBuffer,
        pace: Pace,
    ) -> bool {
        while self.end_frame() < end_frame {
            let has_rendered = match self.stretching.is_some() || pace.stretch != Stretch::NONE {
                true => self.render_stretched(buffer, pace),
                false => self.render_plain(buffer),
            };
            if !has_rendered {
                return false;
            }
        }
        true
    }

    /// For sound that goes to no device: only a stretch needs rendering.
    pub fn pass_until(&mut self, end_frame: usize, buffer: &mut DecodeBuffer, pace: Pace) {
        if self.stretching.is_some() || pace.stretch != Stretch::NONE {
            self.render_until(end_frame, buffer, pace);
        } else if end_frame > self.end_frame() {
            self.pin_plain();
            self.frames.clear();
            self.first_frame = end_frame;
        }
    }

    /// Lets go of the output before `frame`.
    pub fn forget_before(&mut self, frame: usize) {
        self.map.forget_before(frame as f64);
        let history = (HISTORY_S * f64::from(self.rate_hz)) as usize;
        let kept_from = frame.min(self.end_frame().saturating_sub(history));
        let spent = kept_from.saturating_sub(self.first_frame);
        self.frames.drain(..spent);
        self.first_frame += spent;
    }

    /// Notes that the sound goes on as it is from here, and gives the source frame.
    fn pin_plain(&mut self) -> usize {
        let source_frame = self.end_frame() - self.count_in_frames;
        self.map
            .pin(self.end_frame() as f64, source_frame as f64, 1.0);
        source_frame
    }

    fn render_plain(&mut self, buffer: &mut DecodeBuffer) -> bool {
        let first = self.pin_plain().saturating_sub(self.heard_source_frames);
        let Some(block) = unheard_frames(buffer, first, PLAIN_BLOCK_FRAMES) else {
            return false;
        };
        self.frames.extend(block);
        true
    }

    fn render_stretched(&mut self, buffer: &mut DecodeBuffer, pace: Pace) -> bool {
        let end_frame = self.end_frame();
        let stretching = self.stretching.get_or_insert_with(|| Stretching {
            stretcher: Stretcher::new(self.rate_hz, self.frames.make_contiguous()),
            first_source_frame: end_frame - self.count_in_frames,
            first_output_frame: end_frame,
        });
        let origin = stretching.first_source_frame;
        let stretcher = &mut stretching.stretcher;
        let unheard = |place: usize| (origin + place).saturating_sub(self.heard_source_frames);
        let passes = buffer.passes_before(unheard(stretcher.next_place() as usize));
        let stretch = pace.after_passes(passes);
        let pushed = stretcher.pushed_frames();
        let missing = stretcher.needed_frames(stretch).saturating_sub(pushed);
        let Some(input) = unheard_frames(buffer, unheard(pushed), missing) else {
            return false;
        };
        stretcher.push(&input);
        let mut output = Vec::new();
        let (place, speed) = stretcher.pull(stretch, &mut output);
        self.map.pin(end_frame as f64, origin as f64 + place, speed);
        self.frames.extend(output);
        true
    }
}

/// Past the sound's end they are silence. None if the decoder is behind.
fn unheard_frames(buffer: &mut DecodeBuffer, first: usize, count: usize) -> Option<Vec<[f32; 2]>> {
    buffer.read_until(first + count).then(|| {
        let frames = buffer.unheard().chunks_exact(buffer.current.channels());
        let sound = frames.skip(first).map(to_stereo);
        sound
            .chain(std::iter::repeat([0.0; 2]))
            .take(count)
            .collect()
    })
}
