//! MPRIS, through which Linux desktops pass on their media keys.

use std::{
    collections::HashMap,
    sync::{
        Arc,
        mpsc::{self, Receiver, Sender},
    },
};

use tonescope_runtime::thread;
use zbus::{
    blocking::connection::Builder,
    interface,
    object_server::SignalEmitter,
    zvariant::{ObjectPath, Value},
};

use super::{KeyPresses, PanelUpdate};
use crate::{
    model::{action::MusicAction, title_of},
    platform::EngineControl,
};

const PATH: &str = "/org/mpris/MediaPlayer2";
const MICROS_PER_S: f64 = 1e6;

pub struct MediaSession(Sender<PanelUpdate>);

impl MediaSession {
    /// The bus can be slow or absent, so a thread talks to it. Without one there are no media keys.
    pub(super) fn open(presses: KeyPresses, engine: Arc<dyn EngineControl>) -> Option<Self> {
        let (changes, inbox) = mpsc::channel();
        let player = Player {
            presses,
            engine,
            shown: PanelUpdate::default(),
        };
        thread::spawn("MPRIS", move || serve(player, &inbox));
        Some(Self(changes))
    }

    pub(super) fn show(&mut self, update: PanelUpdate) {
        _ = self.0.send(update);
    }
}

fn serve(player: Player, changes: &Receiver<PanelUpdate>) -> zbus::Result<()> {
    let name = format!(
        "org.mpris.MediaPlayer2.tonescope.instance{}",
        std::process::id()
    );
    let bus = Builder::session()?
        .serve_at(PATH, Root)?
        .serve_at(PATH, player)?
        .name(name)?
        .build()?;
    let served = bus.object_server().interface::<_, Player>(PATH)?;
    for shown in changes {
        served.get_mut().shown = shown;
        let player = served.get();
        bevy::tasks::block_on(async {
            let emitter = served.signal_emitter();
            if player.shown.has_jumped {
                Player::seeked(emitter, player.position()).await?;
            }
            player.metadata_changed(emitter).await?;
            player.volume_changed(emitter).await?;
            player.playback_status_changed(emitter).await
        })?;
    }
    Ok(())
}

struct Root;

#[interface(name = "org.mpris.MediaPlayer2")]
impl Root {
    #[zbus(property)]
    fn identity(&self) -> &str {
        "Tonescope"
    }

    #[zbus(property)]
    fn desktop_entry(&self) -> &str {
        "tonescope"
    }

    #[zbus(property)]
    fn can_quit(&self) -> bool {
        false
    }

    #[zbus(property)]
    fn can_raise(&self) -> bool {
        false
    }

    #[zbus(property)]
    fn has_track_list(&self) -> bool {
        false
    }

    #[zbus(property)]
    fn supported_uri_schemes(&self) -> Vec<String> {
        Vec::new()
    }

    #[zbus(property)]
    fn supported_mime_types(&self) -> Vec<String> {
        Vec::new()
    }
}

struct Player {
    presses: KeyPresses,
    engine: Arc<dyn EngineControl>,
    shown: PanelUpdate,
}

impl Player {
    fn track_id(&self) -> Option<ObjectPath<'static>> {
        let serial = self.shown.now_playing.as_ref()?.track.serial;
        format!("/app/tonescope/track/{serial}").try_into().ok()
    }
}

#[interface(name = "org.mpris.MediaPlayer2.Player")]
impl Player {
    fn play(&self) {
        self.presses.send(MusicAction::SetPlaying(true));
    }

    fn pause(&self) {
        self.presses.send(MusicAction::SetPlaying(false));
    }

    fn stop(&self) {
        self.pause();
    }

    fn play_pause(&self) {
        self.presses.send(MusicAction::TogglePlaying);
    }

    fn next(&self) {
        self.presses.send(MusicAction::Next);
    }

    fn previous(&self) {
        self.presses.send(MusicAction::Previous);
    }

    fn seek(&self, offset_us: i64) {
        self.presses
            .send(MusicAction::SeekBy(offset_us as f64 / MICROS_PER_S));
    }

    fn set_position(&self, track: ObjectPath<'_>, position_us: i64) {
        if self.track_id().is_some_and(|id| id == track) {
            self.presses
                .send(MusicAction::SeekTo(position_us as f64 / MICROS_PER_S));
        }
    }

    #[zbus(property)]
    fn playback_status(&self) -> &str {
        match &self.shown.now_playing {
            None => "Stopped",
            Some(now) if now.playing => "Playing",
            Some(_) => "Paused",
        }
    }

    #[zbus(property)]
    fn metadata(&self) -> HashMap<&str, Value<'static>> {
        let Some(track) = self.shown.now_playing.as_ref().map(|now| &now.track) else {
            return HashMap::new();
        };
        let length_us = track
            .duration_s
            .map(|length_s| (length_s * MICROS_PER_S) as i64);
        let entries = [
            ("mpris:trackid", self.track_id().map(Value::from)),
            ("mpris:length", length_us.map(Value::from)),
            (
                "xesam:title",
                Some(title_of(&track.path, &track.tags).into()),
            ),
            ("xesam:album", track.tags.album.clone().map(Value::from)),
            (
                "xesam:artist",
                track.tags.artist.clone().map(|artist| vec![artist].into()),
            ),
        ];
        entries
            .into_iter()
            .filter_map(|(key, value)| Some((key, value?)))
            .collect()
    }

    #[zbus(property(emits_changed_signal = "false"))]
    fn position(&self) -> i64 {
        (self.engine.playback().1 * MICROS_PER_S) as i64
    }

    #[zbus(property)]
    fn rate(&self) -> f64 {
        1.0
    }

    #[zbus(property)]
    fn minimum_rate(&self) -> f64 {
        self.rate()
    }

    #[zbus(property)]
    fn maximum_rate(&self) -> f64 {
        self.rate()
    }

    #[zbus(property)]
    fn volume(&self) -> f64 {
        self.shown.volume
    }

    #[zbus(property)]
    fn set_volume(&self, volume: f64) {
        if volume.is_finite() {
            self.presses.send(MusicAction::SetVolume(volume));
        }
    }

    #[zbus(signal)]
    async fn seeked(emitter: &SignalEmitter<'_>, position_us: i64) -> zbus::Result<()>;

    #[zbus(property)]
    fn can_control(&self) -> bool {
        true
    }

    #[zbus(property)]
    fn can_play(&self) -> bool {
        true
    }

    #[zbus(property)]
    fn can_pause(&self) -> bool {
        true
    }

    #[zbus(property)]
    fn can_seek(&self) -> bool {
        true
    }

    #[zbus(property)]
    fn can_go_next(&self) -> bool {
        true
    }

    #[zbus(property)]
    fn can_go_previous(&self) -> bool {
        true
    }
}
