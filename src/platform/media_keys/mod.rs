//! The desktop's media keys and its "now playing" panel.

#[cfg(target_os = "linux")]
mod mpris;
#[cfg(any(windows, target_os = "macos"))]
mod native;

use std::sync::{
    Arc,
    mpsc::{self, Receiver, Sender},
};

#[cfg(target_os = "linux")]
use mpris::MediaSession;
#[cfg(any(windows, target_os = "macos"))]
use native::MediaSession;
use tonescope_engine::Track;

use super::EngineControl;
use crate::{model::action::MusicAction, support::wake::wake};

/// What the system is told.
#[derive(Clone, Default, PartialEq)]
struct NowPlayingInfo {
    /// None while music is not the source.
    track: Option<Arc<Track>>,
    playing: bool,
}

#[derive(Clone)]
struct KeyPresses(Sender<MusicAction>);

impl KeyPresses {
    fn send(&self, action: MusicAction) {
        _ = self.0.send(action);
        wake();
    }
}

pub struct MediaKeys {
    engine: Arc<dyn EngineControl>,
    /// It is opened with the first track, so that a tuner or a show never takes the keys.
    panel: Option<MediaSession>,
    shown: NowPlayingInfo,
    presses: KeyPresses,
    pressed: Receiver<MusicAction>,
}

impl MediaKeys {
    pub fn new(engine: Arc<dyn EngineControl>) -> Self {
        let (presses, pressed) = mpsc::channel();
        Self {
            engine,
            panel: None,
            shown: NowPlayingInfo::default(),
            presses: KeyPresses(presses),
            pressed,
        }
    }

    pub fn pressed(&self) -> impl Iterator<Item = MusicAction> {
        self.pressed.try_iter()
    }

    pub fn follow(&mut self, is_music: bool, playing: bool) {
        let shown = NowPlayingInfo {
            track: is_music.then(|| self.engine.playback().0.track).flatten(),
            playing: is_music && playing,
        };
        // Tests must not appear in the panel of the desktop that they run on.
        if self.panel.is_none() && shown.track.is_some() && !cfg!(test) {
            self.panel = MediaSession::open(self.presses.clone(), self.engine.clone());
        }
        if let Some(panel) = self.panel.as_mut().filter(|_| shown != self.shown) {
            panel.show(&shown);
            self.shown = shown;
        }
    }
}
