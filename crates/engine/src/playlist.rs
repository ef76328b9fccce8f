//! The queue of files. It lives in the engine, so that one track follows another with no frame drawn.

use std::{ops::Range, path::PathBuf, sync::Arc, task::Poll};

use tonescope_audio::{
    Sound,
    decode::Tags,
    play::{Decoder, Player},
};
use tonescope_runtime::job::Executor;

use crate::{
    Event, Playback, Track, Transport,
    opening::{Opener, Opening},
    play_order::PlayOrder,
};

/// "Previous" restarts a track that has played for longer than this.
const RESTART_AFTER_S: f64 = 3.0;
/// A seek stops this short of the end.
const SEEK_MARGIN_S: f64 = 0.05;
const SHORTEST_LOOP_S: f64 = 0.1;
/// The next track is opened this long before the end, which is more than the player reads ahead.
const PREPARE_S: f64 = 10.0;

/// The current entry, until its track is there.
struct Pending {
    /// None for one that is started at the next step, after a bad one.
    opening: Option<Opening>,
    /// The direction in which bad ones are skipped.
    step: isize,
    /// Seeks and loops that were meant for it.
    deferred: Vec<Transport>,
}

/// The track after this one.
enum Upcoming {
    Unopened,
    Opening(Opening),
    /// The player has its sound.
    Ready(Track),
    /// There is none, or it cannot follow without a break.
    Apart,
}

pub struct Playlist {
    pub opener: Opener,
    jobs: Executor,
    paths: Vec<PathBuf>,
    order: PlayOrder,
    playing: bool,
    /// While another is pending this one is only still shown, so that the transport does not blink.
    track: Option<Arc<Track>>,
    player: Option<Player>,
    pending: Option<Pending>,
    upcoming: Upcoming,
    looped_s: Option<Range<f64>>,
    /// Nobody asked for the seek that is under way, so its failure is no news.
    is_rewinding: bool,
    /// The person has pressed play, or sought, since that was last asked.
    has_jumped: bool,
    opened_count: u64,
    /// Entries in a row that gave no sound. A list that repeats stops once all of them have.
    failures: usize,
    events: Vec<Event>,
}

impl Playlist {
    pub fn new(opener: Opener, jobs: Executor) -> Self {
        Self {
            opener,
            jobs,
            paths: Vec::new(),
            order: PlayOrder::default(),
            playing: false,
            track: None,
            player: None,
            pending: None,
            upcoming: Upcoming::Unopened,
            looped_s: None,
            is_rewinding: false,
            has_jumped: false,
            opened_count: 0,
            failures: 0,
            events: Vec::new(),
        }
    }

    pub fn take_events(&mut self) -> Vec<Event> {
        std::mem::take(&mut self.events)
    }

    pub fn playback(&self) -> Playback {
        Playback {
            track: self.track.clone(),
            playing: self.playing,
            has_next: self.order.beside(1).is_some(),
            looped_s: self.looped_s.clone(),
        }
    }

    pub fn serial(&self) -> Option<u64> {
        self.track.as_ref().map(|track| track.serial)
    }

    pub fn position_s(&self) -> f64 {
        self.player.as_ref().map_or(0.0, Player::position_s)
    }

    pub fn speed(&self) -> Option<f64> {
        self.player.as_ref().map(Player::speed)
    }

    /// Whether the person has pressed play, or sought, since the last call.
    pub fn take_jump(&mut self) -> bool {
        std::mem::take(&mut self.has_jumped)
    }

    pub fn is_playing(&self) -> bool {
        self.playing && self.has_entry()
    }

    /// Whether it waits for a job, and so should be stepped again soon.
    pub fn is_waiting(&self) -> bool {
        self.pending.is_some() || self.player.as_ref().is_some_and(Player::is_seeking)
    }

    pub fn player(&mut self) -> Option<&mut Player> {
        self.player.as_mut()
    }

    pub fn apply(&mut self, transport: Transport) {
        self.failures = 0;
        self.has_jumped |= match transport {
            Transport::Play => !self.playing,
            Transport::SeekTo(_) | Transport::SeekBy(_) | Transport::Previous => true,
            _ => false,
        };
        self.carry_out(transport);
        self.poll();
    }

    /// Takes in the files that have been opened, and the seeks that have ended.
    pub fn poll(&mut self) {
        self.poll_pending();
        self.poll_seek();
    }

    /// Hands the player the next track, so that it can run on into it.
    pub fn prepare(&mut self) {
        let Some((track, player)) = self.track.as_ref().zip(self.player.as_ref()) else {
            return;
        };
        if player.is_seeking() {
            return;
        }
        let is_due = match self.upcoming {
            Upcoming::Unopened => track
                .duration_s
                .is_none_or(|duration_s| duration_s - player.position_s() < PREPARE_S),
            Upcoming::Ready(_) => !player.has_next(),
            Upcoming::Opening(_) | Upcoming::Apart => false,
        };
        if is_due {
            let opening = self
                .order
                .following()
                .and_then(|place| self.start_opening(place));
            self.set_upcoming(opening.map_or(Upcoming::Apart, Upcoming::Opening));
        }
        let Upcoming::Opening(opening) = &mut self.upcoming else {
            return;
        };
        let Poll::Ready(opened) = opening.poll(&self.jobs) else {
            return;
        };
        let path = opening.path.clone();
        // One that cannot be opened says why when its turn comes.
        let next = opened
            .ok()
            .map(|(sound, tags)| self.load(path, sound, tags));
        let accepted = next
            .and_then(|(track, decoder)| self.player()?.set_next(Some(decoder)).then_some(track));
        self.set_upcoming(accepted.map_or(Upcoming::Apart, Upcoming::Ready));
    }

    /// Moves on from a track that has ended, or past one file that cannot be opened.
    pub fn advance(&mut self) {
        match &self.pending {
            Some(Pending { opening: None, .. }) => self.open_pending(),
            Some(_) => {}
            None => self.follow_ending(),
        }
        self.poll();
    }

    fn has_entry(&self) -> bool {
        self.player.is_some() || self.pending.is_some()
    }

    fn carry_out(&mut self, transport: Transport) {
        if let Some(pending) = &mut self.pending
            && matches!(
                transport,
                Transport::SeekTo(_) | Transport::SeekBy(_) | Transport::Loop(_)
            )
        {
            return pending.deferred.push(transport);
        }
        match transport {
            Transport::Open { paths, index } => {
                self.order.start(paths.len(), index);
                self.paths = paths;
                self.move_to(self.order.place, 1);
            }
            Transport::Play => self.playing = self.has_entry(),
            Transport::Pause => self.playing = false,
            Transport::Next => {
                if let Some(place) = self.order.beside(1) {
                    self.move_to(place, 1);
                }
            }
            Transport::Previous => match self.order.beside(-1) {
                Some(place) if self.position_s() < RESTART_AFTER_S => self.move_to(place, -1),
                _ => self.seek(0.0),
            },
            Transport::SeekTo(time_s) => self.seek(time_s),
            Transport::SeekBy(step_s) => self.seek(self.position_s() + step_s),
            Transport::Shuffle(shuffled) => {
                self.order.set_shuffled(shuffled);
                self.forget_upcoming();
            }
            Transport::Repeat(repeat) => {
                self.order.repeat = repeat;
                self.forget_upcoming();
            }
            Transport::Loop(looped_s) => self.set_loop(looped_s),
        }
    }

    fn follow_ending(&mut self) {
        let Some((track, player)) = self.track.clone().zip(self.player.as_mut()) else {
            return;
        };
        let incomplete = |error| Event::TrackIncomplete(track.path.clone(), error);
        if let Some(finished) = player.take_finished() {
            self.events.extend(finished.omission().map(incomplete));
            if let Upcoming::Ready(next) = std::mem::replace(&mut self.upcoming, Upcoming::Unopened)
            {
                self.show(next);
            }
            self.order.place = self.order.following().unwrap_or(self.order.place);
            self.looped_s = None;
            return;
        }
        let Some(ending) = player.ending().filter(|_| self.playing) else {
            return;
        };
        self.failures = if player.position_s() > 0.0 {
            0
        } else {
            self.failures + 1
        };
        let next = match ending {
            Ok(()) => {
                self.events
                    .extend(player.decoder().omission().map(incomplete));
                self.order.following()
            }
            Err(error) => {
                self.events
                    .push(Event::TrackFailed(track.path.clone(), error));
                self.order.beside(1)
            }
        };
        match next.filter(|_| self.failures < self.paths.len()) {
            Some(place) => self.move_to(place, 1),
            None => {
                // The last track is left ready, unless it came through a pipe.
                player.start_seek(0.0);
                self.is_rewinding = true;
                self.playing = false;
            }
        }
    }

    fn set_upcoming(&mut self, upcoming: Upcoming) {
        if let Some(player) = &mut self.player {
            player.await_next(matches!(upcoming, Upcoming::Opening(_)));
        }
        self.upcoming = upcoming;
    }

    fn forget_upcoming(&mut self) {
        if self.player().is_some_and(|player| !player.set_next(None)) {
            // It has read into the next track already.
            self.seek(self.position_s());
        }
        self.set_upcoming(Upcoming::Unopened);
    }

    /// Starts on the entry at `place`. If it is bad, the one `step` further on is tried.
    fn move_to(&mut self, place: usize, step: isize) {
        self.order.place = place;
        self.player = None;
        self.upcoming = Upcoming::Unopened;
        self.looped_s = None;
        self.pending = Some(Pending {
            opening: None,
            step,
            deferred: Vec::new(),
        });
        self.open_pending();
    }

    fn open_pending(&mut self) {
        match (self.start_opening(self.order.place), &mut self.pending) {
            (Some(opening), Some(pending)) => pending.opening = Some(opening),
            _ => self.skip_pending(),
        }
    }

    fn poll_pending(&mut self) {
        let Some(Pending {
            opening: Some(opening),
            deferred,
            ..
        }) = &mut self.pending
        else {
            return;
        };
        let Poll::Ready(opened) = opening.poll(&self.jobs) else {
            return;
        };
        let path = opening.path.clone();
        let deferred = std::mem::take(deferred);
        match opened {
            Ok((sound, tags)) => {
                let (track, decoder) = self.load(path, sound, tags);
                self.show(track);
                self.player = Some(Player::new(decoder));
                self.pending = None;
                deferred
                    .into_iter()
                    .for_each(|transport| self.carry_out(transport));
            }
            Err(error) => {
                self.events.push(Event::TrackFailed(path, error));
                self.skip_pending();
            }
        }
    }

    /// Leaves the next entry pending, or stops if none is left to try.
    fn skip_pending(&mut self) {
        self.track = None;
        self.failures += 1;
        let next = self
            .pending
            .take()
            .and_then(|pending| Some((self.order.beside(pending.step)?, pending.step)));
        match next.filter(|_| self.failures < self.paths.len()) {
            Some((place, step)) => {
                self.order.place = place;
                self.pending = Some(Pending {
                    opening: None,
                    step,
                    deferred: Vec::new(),
                });
            }
            None => self.playing = false,
        }
    }

    fn start_opening(&self, place: usize) -> Option<Opening> {
        let path = self.paths[self.order.entry(place)?].clone();
        Some(Opening::start(path, self.opener, &self.jobs))
    }

    fn load(&mut self, path: PathBuf, sound: Box<dyn Sound>, tags: Tags) -> (Track, Decoder) {
        self.opened_count += 1;
        let track = Track {
            serial: self.opened_count,
            path,
            tags: Tags {
                cover: None,
                ..tags
            },
            duration_s: sound.duration_s(),
            run_in_s: sound.run_in_s(),
        };
        (track, Decoder::new(sound, &self.jobs))
    }

    fn show(&mut self, track: Track) {
        tracing::info!(path = ?track.path, "track changed");
        self.track = Some(Arc::new(track));
    }

    fn set_loop(&mut self, looped_s: Option<Range<f64>>) {
        let is_usable = |looped_s: &Range<f64>| {
            looped_s.start >= 0.0 && looped_s.end - looped_s.start >= SHORTEST_LOOP_S
        };
        if let Some(player) = &mut self.player {
            self.looped_s = looped_s.filter(is_usable);
            player.set_loop(self.looped_s.clone());
        }
    }

    /// Seeking out of a loop ends it.
    fn seek(&mut self, time_s: f64) {
        let Some((track, player)) = self.track.as_ref().zip(self.player.as_mut()) else {
            return;
        };
        let last_s = track
            .duration_s
            .map_or(f64::MAX, |duration_s| duration_s - SEEK_MARGIN_S);
        let time_s = time_s.min(last_s).max(0.0);
        player.start_seek(time_s);
        self.is_rewinding = false;
        if self
            .looped_s
            .as_ref()
            .is_some_and(|looped_s| !looped_s.contains(&time_s))
        {
            self.set_loop(None);
        }
    }

    fn poll_seek(&mut self) {
        if let Some(Poll::Ready(outcome)) = self.player().map(Player::poll_seek) {
            let was_asked_for = !std::mem::take(&mut self.is_rewinding);
            self.events.extend(
                outcome
                    .err()
                    .filter(|_| was_asked_for)
                    .map(Event::SeekFailed),
            );
        }
    }
}
