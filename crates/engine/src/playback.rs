//! What plays: the demo and the playlist. It runs by itself, whether or not anything analyses it.

use tonescope_audio::{
    DemoSound, decode,
    play::{Decoder, Player},
};
use tonescope_runtime::job::Executor;

use crate::{Source, playlist::Playlist};

/// The sources that have a player.
pub const PLAYABLE: [Source; 2] = [Source::Demo, Source::Playlist];

pub struct Players {
    /// It opens and decodes the sounds.
    pub jobs: Executor,
    /// None until it is first played.
    demo: Option<Player>,
    pub playlist: Playlist,
}

impl Players {
    pub fn new() -> Self {
        let jobs = Executor::stepped();
        Self {
            demo: None,
            playlist: Playlist::new(decode::open, jobs.clone()),
            jobs,
        }
    }

    /// False for a playlist that is paused or empty.
    pub fn has_sound(&self, source: &Source) -> bool {
        match source {
            Source::Demo => true,
            Source::Playlist => self.playlist.is_playing(),
            Source::Nothing | Source::Input(_) => false,
        }
    }

    /// The player of `source`, ready to play on.
    pub fn prepare(&mut self, source: &Source) -> Option<&mut Player> {
        if *source == Source::Playlist {
            self.playlist.prepare();
        } else if *source == Source::Demo && self.demo.is_none() {
            self.demo = Some(Player::new(Decoder::new(
                Box::new(DemoSound::in_stereo()),
                &self.jobs,
            )));
        }
        self.player(source)
    }

    pub fn stop(&mut self, source: &Source) {
        self.player(source).into_iter().for_each(Player::stop);
    }

    pub fn pause(&mut self, source: &Source) {
        self.player(source).into_iter().for_each(Player::pause);
    }

    pub fn stop_all(&mut self) {
        PLAYABLE.iter().for_each(|source| self.stop(source));
    }

    fn player(&mut self, source: &Source) -> Option<&mut Player> {
        match source {
            Source::Demo => self.demo.as_mut(),
            Source::Playlist => self.playlist.player(),
            Source::Nothing | Source::Input(_) => None,
        }
    }
}
