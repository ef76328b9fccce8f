//! The playing track's title and controls, on the lock screen and in Control Centre.

use std::{ptr::NonNull, sync::Arc};

use block2::RcBlock;
use objc2::runtime::AnyObject;
use objc2_foundation::{NSMutableDictionary, NSNumber, NSString};
use objc2_media_player::*;
use tonescope_engine::{Command, Transport};

use crate::{
    model::title_of,
    platform::{EngineControl, now_playing::NowPlayingInfo},
};

pub fn show(now_playing: Option<&NowPlayingInfo>) {
    // SAFETY: the keys are the framework's own, each with the kind of value that it expects.
    unsafe {
        let centre = MPNowPlayingInfoCenter::defaultCenter();
        let Some(NowPlayingInfo {
            track,
            playing,
            position_s,
        }) = now_playing
        else {
            return centre.setNowPlayingInfo(None);
        };
        let info = NSMutableDictionary::<NSString, AnyObject>::new();
        for (key, text) in [
            (
                MPMediaItemPropertyTitle,
                Some(&title_of(&track.path, &track.tags)),
            ),
            (MPMediaItemPropertyArtist, track.tags.artist.as_ref()),
            (MPMediaItemPropertyAlbumTitle, track.tags.album.as_ref()),
        ] {
            if let Some(text) = text {
                info.insert(key, &NSString::from_str(text));
            }
        }
        for (key, number) in [
            (MPMediaItemPropertyPlaybackDuration, track.duration_s),
            (
                MPNowPlayingInfoPropertyElapsedPlaybackTime,
                Some(*position_s),
            ),
            (
                MPNowPlayingInfoPropertyPlaybackRate,
                Some(f64::from(*playing)),
            ),
        ] {
            if let Some(number) = number {
                info.insert(key, &NSNumber::new_f64(number));
            }
        }
        centre.setNowPlayingInfo(Some(&info));
    }
}

/// The controls go straight to the engine, since no frame is drawn while the screen is locked.
pub fn take_commands(engine: &Arc<dyn EngineControl>) {
    let bind = |command: &MPRemoteCommand,
                meaning: fn(&MPRemoteCommandEvent, bool) -> Option<Transport>| {
        let engine = engine.clone();
        let handler = RcBlock::new(move |event: NonNull<MPRemoteCommandEvent>| {
            // SAFETY: the centre keeps the event alive for the length of the call.
            let event = unsafe { event.as_ref() };
            let (playback, _) = engine.playback();
            match meaning(event, playback.playing).filter(|_| playback.track.is_some()) {
                Some(transport) => {
                    engine.send(Command::Transport(transport));
                    MPRemoteCommandHandlerStatus::Success
                }
                None => MPRemoteCommandHandlerStatus::NoActionableNowPlayingItem,
            }
        });
        // SAFETY: the block may run on any thread. It is wanted for the life of the app.
        std::mem::forget(unsafe { command.addTargetWithHandler(&handler) });
    };
    // SAFETY: these only read properties of the shared centre and of its events.
    unsafe {
        let centre = MPRemoteCommandCenter::sharedCommandCenter();
        bind(&centre.playCommand(), |_, _| Some(Transport::Play));
        bind(&centre.pauseCommand(), |_, _| Some(Transport::Pause));
        bind(&centre.togglePlayPauseCommand(), |_, playing| {
            Some(if playing {
                Transport::Pause
            } else {
                Transport::Play
            })
        });
        bind(&centre.nextTrackCommand(), |_, _| Some(Transport::Next));
        bind(&centre.previousTrackCommand(), |_, _| {
            Some(Transport::Previous)
        });
        bind(&centre.changePlaybackPositionCommand(), |event, _| {
            let event = event.downcast_ref::<MPChangePlaybackPositionCommandEvent>()?;
            Some(Transport::SeekTo(event.positionTime()))
        });
    }
}
