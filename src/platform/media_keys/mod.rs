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
use tonescope_runtime::clock::{self, Instant};

use super::{
    Activity, EngineControl,
    now_playing::{Change, NowPlayingInfo, Shown},
};
use crate::{model::action::MusicAction, support::wake::wake};

/// What the system is told.
#[derive(Clone, Default)]
struct PanelUpdate {
    /// None while music is not the source.
    now_playing: Option<NowPlayingInfo>,
    #[allow(dead_code, reason = "only MPRIS tells a seek from other news")]
    has_jumped: bool,
    #[allow(dead_code, reason = "only MPRIS has a volume")]
    volume: f64,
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
    shown: Shown,
    shown_volume: f64,
    epoch: Instant,
    presses: KeyPresses,
    pressed: Receiver<MusicAction>,
}

impl MediaKeys {
    pub fn new(engine: Arc<dyn EngineControl>) -> Self {
        let (presses, pressed) = mpsc::channel();
        Self {
            engine,
            panel: None,
            shown: Shown::default(),
            shown_volume: 0.0,
            epoch: clock::now(),
            presses: KeyPresses(presses),
            pressed,
        }
    }

    pub fn pressed(&self) -> impl Iterator<Item = MusicAction> {
        self.pressed.try_iter()
    }

    pub fn follow(&mut self, activity: &Activity) {
        let playback = activity.wants.music.then(|| self.engine.playback());
        let now_playing = playback.and_then(|(playback, position_s)| {
            Some(NowPlayingInfo {
                track: playback.track?,
                playing: playback.playing,
                position_s,
            })
        });
        // Tests must not appear in the panel of the desktop that they run on.
        if self.panel.is_none() && now_playing.is_some() && !cfg!(test) {
            self.panel = MediaSession::open(self.presses.clone(), self.engine.clone());
        }
        let Some(panel) = &mut self.panel else { return };
        let now_s = clock::since(self.epoch).as_secs_f64();
        let change = self.shown.update(now_playing.as_ref(), now_s);
        let volume = activity.music_volume;
        if std::mem::replace(&mut self.shown_volume, volume) != volume || change.is_some() {
            panel.show(PanelUpdate {
                now_playing,
                has_jumped: change == Some(Change::Jump),
                volume,
            });
        }
    }
}
