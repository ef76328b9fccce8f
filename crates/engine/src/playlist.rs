//! The queue of files. It lives in the engine, so that one track follows another with no frame drawn.

use std::{
    ops::Range,
    path::{Path, PathBuf},
    sync::Arc,
};

use tonescope_audio::{Error, Sound, decode::Tags, play::Player};

use crate::{Event, Playback, Track, Transport, play_order::PlayOrder};

/// "Previous" restarts a track that has played for longer than this.
const RESTART_AFTER_S: f64 = 3.0;
/// A seek stops this short of the end.
const SEEK_MARGIN_S: f64 = 0.05;
const SHORTEST_LOOP_S: f64 = 0.1;
/// The next track is opened this long before the end, which is more than the player reads ahead.
const PREPARE_S: f64 = 10.0;

/// Turns a playlist's entry into a sound. The usual one is [`tonescope_audio::decode::open`].
pub type Opener = fn(&Path) -> Result<(Box<dyn Sound>, Tags), Error>;

/// The track after this one.
enum Upcoming {
    Unopened,
    /// The player has its sound.
    Ready(Track),
    /// There is none, or it cannot follow without a break.
    Apart,
}

pub struct Playlist {
    pub opener: Opener,
    paths: Vec<PathBuf>,
    order: PlayOrder,
    playing: bool,
    current: Option<(Arc<Track>, Player)>,
    upcoming: Upcoming,
    looped_s: Option<Range<f64>>,
    opened_count: u64,
    /// While the current entry has yet to be opened: the direction in which bad ones are skipped.
    pending_step: Option<isize>,
    /// Entries in a row that gave no sound. A list that repeats stops once all of them have.
    failures: usize,
    pub events: Vec<Event>,
}

impl Playlist {
    pub fn new(opener: Opener) -> Self {
        Self {
            opener,
            paths: Vec::new(),
            order: PlayOrder::default(),
            playing: false,
            current: None,
            upcoming: Upcoming::Unopened,
            looped_s: None,
            opened_count: 0,
            pending_step: None,
            failures: 0,
            events: Vec::new(),
        }
    }

    pub fn playback(&self) -> Playback {
        let track = self.current.as_ref().map(|(track, _)| track.clone());
        Playback {
            track,
            playing: self.playing,
            has_next: self.order.beside(1).is_some(),
            looped_s: self.looped_s.clone(),
        }
    }

    pub fn serial(&self) -> Option<u64> {
        self.current.as_ref().map(|(track, _)| track.serial)
    }

    pub fn position_s(&self) -> f64 {
        self.current
            .as_ref()
            .map_or(0.0, |(_, player)| player.position_s())
    }

    pub fn is_playing(&self) -> bool {
        self.playing && (self.current.is_some() || self.is_opening())
    }

    pub fn is_opening(&self) -> bool {
        self.pending_step.is_some()
    }

    pub fn player(&mut self) -> Option<&mut Player> {
        self.current.as_mut().map(|(_, player)| player)
    }

    pub fn apply(&mut self, transport: Transport) {
        self.failures = 0;
        match transport {
            Transport::Open { paths, index } => {
                self.order.start(paths.len(), index);
                self.paths = paths;
                self.move_to(self.order.place, 1);
            }
            Transport::Play => self.playing = self.current.is_some() || self.is_opening(),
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

    /// Hands the player the next track, so that it can run on into it.
    pub fn prepare(&mut self) {
        let Some((track, player)) = &self.current else {
            return;
        };
        let is_due = track
            .duration_s
            .is_none_or(|duration_s| duration_s - player.position_s() < PREPARE_S);
        match self.upcoming {
            Upcoming::Unopened if is_due => {}
            Upcoming::Ready(_) if !player.has_next() => {}
            _ => return,
        }
        // One that cannot be opened says why when its turn comes.
        let opened = self
            .order
            .following()
            .and_then(|place| self.open(place)?.ok());
        self.upcoming = Upcoming::Apart;
        if let (Some((track, sound)), Some(player)) = (opened, self.player())
            && player.set_next(Some(sound))
        {
            self.upcoming = Upcoming::Ready(track);
        }
    }

    /// Moves on from a track that has ended, or past one file that cannot be opened.
    pub fn advance(&mut self) {
        if let Some(step) = self.pending_step {
            return self.move_to(self.order.place, step);
        }
        let Some((track, player)) = &mut self.current else {
            return;
        };
        let path = &track.path;
        let incomplete = |error| Event::TrackIncomplete(path.clone(), error);
        if let Some(finished) = player.take_finished() {
            self.events.extend(finished.omission().map(incomplete));
            if let Upcoming::Ready(next) = std::mem::replace(&mut self.upcoming, Upcoming::Unopened)
            {
                *track = Arc::new(next);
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
                    .extend(player.sound().omission().map(incomplete));
                self.order.following()
            }
            Err(error) => {
                self.events.push(Event::TrackFailed(path.clone(), error));
                self.order.beside(1)
            }
        };
        match next.filter(|_| self.failures < self.paths.len()) {
            Some(place) => self.move_to(place, 1),
            None => {
                // The last track is left ready, unless it came through a pipe.
                _ = player.seek(0.0);
                self.playing = false;
            }
        }
    }

    fn forget_upcoming(&mut self) {
        if self.player().is_some_and(|player| !player.set_next(None)) {
            // It has read into the next track already.
            self.seek(self.position_s());
        }
        self.upcoming = Upcoming::Unopened;
    }

    /// Opens the track at `place`, or names its fault and leaves the one `step` further on pending.
    fn move_to(&mut self, place: usize, step: isize) {
        self.order.place = place;
        self.pending_step = None;
        self.upcoming = Upcoming::Unopened;
        self.looped_s = None;
        self.current = None;
        match self.open(place) {
            Some(Ok((track, sound))) => {
                return self.current = Some((Arc::new(track), Player::new(sound)));
            }
            Some(Err(event)) => self.events.push(event),
            None => {}
        }
        self.failures += 1;
        match self
            .order
            .beside(step)
            .filter(|_| self.failures < self.paths.len())
        {
            Some(place) => {
                self.order.place = place;
                self.pending_step = Some(step);
            }
            None => self.playing = false,
        }
    }

    fn open(&mut self, place: usize) -> Option<Result<(Track, Box<dyn Sound>), Event>> {
        let path = self.paths[self.order.entry(place)?].clone();
        let (sound, tags) = match (self.opener)(&path) {
            Ok(opened) => opened,
            Err(error) => return Some(Err(Event::TrackFailed(path, error))),
        };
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
        Some(Ok((track, sound)))
    }

    fn set_loop(&mut self, looped_s: Option<Range<f64>>) {
        let is_usable = |looped_s: &Range<f64>| {
            looped_s.start >= 0.0 && looped_s.end - looped_s.start >= SHORTEST_LOOP_S
        };
        let Some((_, player)) = &mut self.current else {
            return;
        };
        self.looped_s = looped_s.filter(is_usable);
        if let Err(error) = player.set_loop(self.looped_s.clone()) {
            self.events.push(Event::SeekFailed(error));
        }
    }

    /// Seeking out of a loop ends it.
    fn seek(&mut self, time_s: f64) {
        let Some((track, player)) = &mut self.current else {
            return;
        };
        let last_s = track
            .duration_s
            .map_or(f64::MAX, |duration_s| duration_s - SEEK_MARGIN_S);
        let time_s = time_s.min(last_s).max(0.0);
        if let Err(error) = player.seek(time_s) {
            self.events.push(Event::SeekFailed(error));
        } else if self
            .looped_s
            .as_ref()
            .is_some_and(|looped_s| !looped_s.contains(&time_s))
        {
            self.set_loop(None);
        }
    }
}
