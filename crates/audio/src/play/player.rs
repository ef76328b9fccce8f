//! Plays a sound by itself, and says how far it has been heard.

use std::{
    ops::{Range, RangeInclusive},
    task::Poll,
};

use tonescope_runtime::clock::Instant;

use super::{
    OutputStream, decode_buffer::DecodeBuffer, decoder::Decoder, feed::Feed, mixer::MixerCommand,
    playback_ring::playback_ring, time_map::TimeMap,
};
use crate::{Error, device::StreamState};

const SPEEDS: RangeInclusive<f64> = 0.25..=4.0;
/// A run begins once this much is decoded, so that it does not start with an underrun.
const PREROLL_S: f64 = 0.1;

/// One stretch of playing, between a start and a pause, seek or device change.
struct Run {
    /// None with no output device: the caller's clock then paces it.
    feed: Option<Feed>,
    started: Instant,
    map: TimeMap,
    heard_frames: usize,
}

/// Plays one sound, and runs on into the next if it is given one in time.
pub struct Player {
    buffer: DecodeBuffer,
    run: Option<Run>,
    speed: f64,
}

impl Player {
    /// A player at the start of a sound.
    pub fn new(decoder: Decoder) -> Self {
        Self {
            buffer: DecodeBuffer::new(decoder),
            run: None,
            speed: 1.0,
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

    /// Varispeed, from 0.25 to 4: the pitch moves with it. What is queued plays out at the old speed.
    pub fn set_speed(&mut self, speed: f64) {
        if !speed.is_nan() {
            self.speed = speed.clamp(*SPEEDS.start(), *SPEEDS.end());
        }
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
            map,
            heard_frames,
            ..
        }) = self.run.take()
        else {
            return;
        };
        let taken_frames = feed.ring.taken_s() * f64::from(self.decoder().rate_hz);
        let mut left =
            (map.source_frame(taken_frames).round() as usize).saturating_sub(heard_frames);
        // Each turn ends at a loop's end or the sound's.
        while left > 0 && !self.is_seeking() {
            let channels = self.decoder().channels();
            match self.buffer.hear(left).len() / channels {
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

    /// Keeps the output fed, and returns the sound's interleaved frames that were heard since the
    /// last call. With no output it plays silently, as `now` advances.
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
        let output_s = match &run.feed {
            Some(feed) => feed.ring.heard_s(now),
            None => (now - run.started).as_secs_f64(),
        };
        let output_frame = output_s * f64::from(rate_hz);
        match &mut run.feed {
            Some(feed) => feed.top_up(&mut self.buffer, run.heard_frames, &mut run.map, self.speed),
            None => run.map.bend(output_frame, self.speed),
        }
        let due =
            (run.map.source_frame(output_frame).round() as usize).saturating_sub(run.heard_frames);
        run.map.forget_before(output_frame);
        // After the whole process has been suspended, carry on rather than race to catch up.
        let wanted = due.min(rate_hz as usize);
        let skipped = if run.feed.is_some() { 0 } else { due - wanted };
        let channels = self.decoder().channels();
        let heard = self.buffer.hear(wanted);
        run.heard_frames += heard.len() / channels + skipped;
        self.run = Some(run);
        heard
    }

    /// None while too little has been decoded.
    fn begin(&mut self, output: Option<&mut OutputStream>, now: Instant) -> Option<Run> {
        let mut map = TimeMap::new();
        let mut feed = None;
        if let Some(mixer) = output.and_then(OutputStream::mixer) {
            if !self
                .buffer
                .read_until(self.buffer.frames_in(PREROLL_S) as usize)
            {
                return None;
            }
            let (ring, writer) = playback_ring(mixer.rate_hz, now);
            feed.insert(Feed::new(writer, self.decoder().rate_hz, mixer.rate_hz))
                .top_up(&mut self.buffer, 0, &mut map, self.speed);
            mixer.send(MixerCommand::Play(ring));
        }
        Some(Run {
            feed,
            started: now,
            map,
            heard_frames: 0,
        })
    }
}
