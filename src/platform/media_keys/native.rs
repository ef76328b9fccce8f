//! Windows' transport controls and macOS' remote commands.

use std::{sync::Arc, time::Duration};

use souvlaki::{
    MediaControlEvent, MediaControls, MediaMetadata, MediaPlayback, MediaPosition, PlatformConfig,
    SeekDirection,
};

use super::{KeyPresses, PanelUpdate};
use crate::{
    model::{action::MusicAction, title_of},
    platform::EngineControl,
};

pub struct MediaSession {
    /// None if the system refused.
    controls: Option<MediaControls>,
}

impl MediaSession {
    /// None on Windows until the window has been in front, since the controls belong to it.
    pub(super) fn open(presses: KeyPresses, _: Arc<dyn EngineControl>) -> Option<Self> {
        #[cfg(windows)]
        let hwnd = {
            // SAFETY: it takes nothing, and gives this thread's active window or null.
            let window =
                unsafe { windows_sys::Win32::UI::Input::KeyboardAndMouse::GetActiveWindow() };
            Some(std::ptr::NonNull::new(window)?.as_ptr())
        };
        #[cfg(not(windows))]
        let hwnd = None;
        let config = PlatformConfig {
            display_name: "Tonescope",
            dbus_name: "tonescope",
            hwnd,
        };
        let attached = MediaControls::new(config).and_then(|mut controls| {
            controls.attach(move |event| {
                action_for(event)
                    .into_iter()
                    .for_each(|action| presses.send(action))
            })?;
            Ok(controls)
        });
        Some(Self {
            controls: attached.ok(),
        })
    }

    pub(super) fn show(&mut self, update: PanelUpdate) {
        let Some(controls) = &mut self.controls else {
            return;
        };
        let Some(shown) = update.now_playing else {
            _ = controls.set_playback(MediaPlayback::Stopped);
            return;
        };
        let track = &shown.track;
        let duration = |time_s| Duration::try_from_secs_f64(time_s).ok();
        _ = controls.set_metadata(MediaMetadata {
            title: Some(&title_of(&track.path, &track.tags)),
            // Given None, Windows goes on showing the last track's.
            artist: Some(track.tags.artist.as_deref().unwrap_or_default()),
            album: Some(track.tags.album.as_deref().unwrap_or_default()),
            duration: track.duration_s.and_then(duration),
            ..MediaMetadata::default()
        });
        let progress = duration(shown.position_s).map(MediaPosition);
        _ = controls.set_playback(match shown.playing {
            true => MediaPlayback::Playing { progress },
            false => MediaPlayback::Paused { progress },
        });
    }
}

fn action_for(event: MediaControlEvent) -> Option<MusicAction> {
    Some(match event {
        MediaControlEvent::Play => MusicAction::SetPlaying(true),
        MediaControlEvent::Pause | MediaControlEvent::Stop => MusicAction::SetPlaying(false),
        MediaControlEvent::Toggle => MusicAction::TogglePlaying,
        MediaControlEvent::Next => MusicAction::Next,
        MediaControlEvent::Previous => MusicAction::Previous,
        MediaControlEvent::SeekBy(SeekDirection::Forward, step) => {
            MusicAction::SeekBy(step.as_secs_f64())
        }
        MediaControlEvent::SeekBy(SeekDirection::Backward, step) => {
            MusicAction::SeekBy(-step.as_secs_f64())
        }
        MediaControlEvent::SetPosition(position) => MusicAction::SeekTo(position.0.as_secs_f64()),
        _ => return None,
    })
}
