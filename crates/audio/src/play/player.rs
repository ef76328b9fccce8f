//! Plays a sound by itself, and says how far it has been heard.

use std::{ops::Range, task::Poll, time::Duration};

use tonescope_dsp::stretch::Stretch;
use tonescope_runtime::clock::Instant;

use super::{
    CountIn, MonitorSettings, OutputStream,
    decode_buffer::DecodeBuffer,
    decoder::Decoder,
    feed::Feed,
    mixer::MixerCommand,
    playback_ring::playback_ring,
    rendering::{Pace, Rendering},
};
use crate::{Error, device::StreamState};

/// A run begins once this much is decoded, so that it does not start with an underrun.
const PREROLL_S: f64 = 0.1;
/// A stretcher reads further ahead.
const STRETCHED_PREROLL_S: f64 = 1.2;
/// So near a sound's start, a new pace is heard at once: a track's stored one comes a moment late.
const FRESH_START_S: f64 = 0.5;

/// One spell of playing, between a start and a pause, seek or device change.
struct Run {
    /// None with no output device: the caller's clock then paces it.
    feed: Option<Feed>,
    started: Instant,
    rendering: Rendering,
    /// How much output has been heard.
    output_frames: usize,
}

/// Plays one sound, and runs on into the next if it is given one in time.
pub struct Player {
    buffer: DecodeBuffer,
    run: Option<Run>,
    pace: Pace,
    /// A change is heard once what is queued has played out.
    pub monitor: MonitorSettings,
    count_in: Option<CountIn>,
    /// What was last heard, if it was stretched.
    stretched: Vec<f32>,
}

impl Player {
    /// A player at the start of a sound.
    pub fn new(decoder: Decoder) -> Self {
        Self {
            buffer: DecodeBuffer::new(decoder),
            run: None,
            pace: Pace::default(),
            monitor: MonitorSettings::default(),
            count_in: None,
            stretched: Vec::new(),
        }
    }

    /// The sound that is being heard.
    pub fn decoder(&self) -> &Decoder {
        &self.buffer.current
    }

    /// How far the sound has been heard, or where a seek that is under way leads.
    pub fn position_s(&self) -> f64 {
        self.buffer.time_s(self.buffer.position_frames())
    }

    /// Some once everything has been heard, with the fault if one cut it short.
    pub fn ending(&self) -> Option<Result<(), Error>> {
        self.buffer.ending()
    }

    /// Sets what follows without a gap. False if it is too late, or `next` has another format.
    pub fn set_next(&mut self, next: Option<Decoder>) -> bool {
        self.buffer.set_next(next)
    }

    /// While true it waits at the end of the sound, since [`set_next`](Self::set_next) is coming.
    pub fn await_next(&mut self, awaits: bool) {
        self.buffer.awaits_next = awaits;
    }

    /// Whether a sound is waiting to follow. A seek can lose it.
    pub fn has_next(&self) -> bool {
        self.buffer.has_next()
    }

    /// The sound before this one, once, when playback has passed from it to the next.
    pub fn take_finished(&mut self) -> Option<Decoder> {
        self.buffer.finished.take()
    }

    /// Plays this part again and again, until it is given None. It may start a seek.
    pub fn set_loop(&mut self, looped_s: Option<Range<f64>>) {
        let frame = |time_s| self.buffer.frames_in(time_s);
        let looped = looped_s.map(|looped_s| frame(looped_s.start)..frame(looped_s.end));
        if let Some(frame) = self.buffer.set_loop(looped) {
            self.start_seek(self.buffer.time_s(frame));
        }
    }

    /// What is queued plays out at the old pace. The loop's passes are counted afresh.
    pub fn set_pace(&mut self, pace: Pace) {
        if std::mem::replace(&mut self.pace, pace) != pace {
            self.buffer.passes = 0;
            let run_frames = self.run.as_ref().map_or(0, |run| run.output_frames);
            if self.position_s().max(self.buffer.time_s(run_frames as u64)) < FRESH_START_S {
                self.stop();
            }
        }
    }

    /// The speed that is being heard, or will be.
    pub fn speed(&self) -> f64 {
        match &self.run {
            Some(run) => run.rendering.map.speed(run.output_frames as f64),
            None => self.pace.after_passes(self.buffer.passes).speed,
        }
    }

    /// Fades out, and carries on after these clicks.
    pub fn count_in(&mut self, count_in: CountIn) {
        self.count_in = Some(count_in);
        self.stop();
    }

    /// Fades out. The next `play` carries on from what was last heard, on whatever device there is.
    pub fn stop(&mut self) {
        self.run = None;
    }

    /// The same, but what the device has been given counts as heard, since it will play that out. Over
    /// AirPlay it is two seconds.
    pub fn pause(&mut self) {
        let Some(Run {
            feed: Some(feed),
            rendering,
            ..
        }) = self.run.take()
        else {
            return;
        };
        let taken_frames = feed.ring.taken_s() * f64::from(self.decoder().rate_hz);
        let taken = rendering.map.source_frame(taken_frames).round() as usize;
        let mut left = taken.saturating_sub(rendering.heard_source_frames);
        // Each turn ends at a loop's end or the sound's.
        while left > 0 && !self.is_seeking() {
            match self.buffer.hear(left) {
                0 => return,
                frames => left -= frames,
            }
        }
    }

    /// Fades out, and carries on from `time_s` once [`poll_seek`](Self::poll_seek) is ready.
    pub fn start_seek(&mut self, time_s: f64) {
        self.buffer.start_seek(time_s);
    }

    /// Whether a seek has been started, and its outcome has yet to be polled.
    pub fn is_seeking(&self) -> bool {
        self.buffer.is_seeking()
    }

    /// The outcome of a seek, once. After one that failed, it plays on from where it was.
    pub fn poll_seek(&mut self) -> Poll<Result<(), Error>> {
        let was_seeking = self.is_seeking();
        let outcome = self.buffer.poll_seek();
        if was_seeking && !matches!(outcome, Poll::Ready(Err(_))) {
            self.stop();
        }
        outcome
    }

    /// Keeps the output fed, and returns the interleaved frames that were heard since the last
    /// call. With no output it plays silently, as `now` advances.
    pub fn play(&mut self, output: Option<&mut OutputStream>, now: Instant) -> &[f32] {
        let is_opening = output
            .as_ref()
            .is_some_and(|output| *output.state() == StreamState::Opening);
        if is_opening || self.is_seeking() {
            return &[];
        }
        let Some(mut run) = self.run.take().or_else(|| self.begin(output, now)) else {
            return &[];
        };
        let rate_hz = self.decoder().rate_hz;
        let from_frame = run.output_frames;
        self.move_on(&mut run, now);
        let rendering = &mut run.rendering;
        let due = rendering.map.source_frame(run.output_frames as f64).round() as usize;
        let due = due.saturating_sub(rendering.heard_source_frames);
        let is_stretched = rendering
            .stretched_from()
            .is_some_and(|first| first <= from_frame);
        let channels = self.decoder().channels();
        self.stretched.clear();
        if is_stretched {
            let frames = rendering.frames(from_frame, run.output_frames);
            // Surround is stretched as it is played, in its front pair.
            let widened = |frame: [f32; 2]| {
                frame
                    .into_iter()
                    .chain(std::iter::repeat(0.0))
                    .take(channels)
            };
            self.stretched.extend(frames.flat_map(widened));
        }
        rendering.forget_before(run.output_frames);
        let had_finished = self.buffer.finished.is_some();
        let most = if is_stretched { due } else { rate_hz as usize };
        let heard_frames = self.buffer.hear(due.min(most));
        rendering.heard_source_frames += heard_frames;
        // The next sound has a pace of its own, and must not pass through a stretcher for nothing.
        let is_over =
            self.buffer.finished.is_some() != had_finished && rendering.stretched_from().is_some();
        self.run = (!is_over).then_some(run);
        match is_stretched {
            true => &self.stretched,
            false => self.buffer.last_heard(heard_frames),
        }
    }

    /// Finds how much output has been heard by `now`, and renders what must follow.
    fn move_on(&mut self, run: &mut Run, now: Instant) {
        let frame_at = |output_s: f64| self.buffer.frames_in(output_s) as usize;
        match &mut run.feed {
            Some(feed) => {
                run.output_frames = frame_at(feed.ring.heard_s(now)).max(run.output_frames);
                feed.top_up(
                    &mut run.rendering,
                    &mut self.buffer,
                    self.pace,
                    &self.monitor,
                );
            }
            None => {
                // After the whole process has been suspended, carry on rather than race to catch up.
                let latest =
                    Duration::from_secs_f64(self.buffer.time_s(run.output_frames as u64) + 1.0);
                run.started += (now - run.started).saturating_sub(latest);
                run.output_frames = frame_at((now - run.started).as_secs_f64());
                run.rendering
                    .pass_until(run.output_frames, &mut self.buffer, self.pace);
            }
        }
    }

    /// None while too little has been decoded.
    fn begin(&mut self, output: Option<&mut OutputStream>, now: Instant) -> Option<Run> {
        let mixer = output.and_then(OutputStream::mixer);
        let preroll_s = if self.pace.stretch == Stretch::NONE {
            PREROLL_S
        } else {
            STRETCHED_PREROLL_S
        };
        if mixer.is_some()
            && !self
                .buffer
                .read_until(self.buffer.frames_in(preroll_s) as usize)
        {
            return None;
        }
        let rate_hz = self.decoder().rate_hz;
        let clicks = self
            .count_in
            .take()
            .map(|count_in| count_in.render(rate_hz));
        let mut rendering = Rendering::new(rate_hz, clicks.unwrap_or_default(), self.speed());
        let feed = mixer.map(|mixer| {
            let (ring, writer) = playback_ring(mixer.rate_hz, now);
            let mut feed = Feed::new(writer, rate_hz, mixer.rate_hz);
            feed.top_up(&mut rendering, &mut self.buffer, self.pace, &self.monitor);
            mixer.send(MixerCommand::Play(ring));
            feed
        });
        Some(Run {
            feed,
            started: now,
            rendering,
            output_frames: 0,
        })
    }
}
