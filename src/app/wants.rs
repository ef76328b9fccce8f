//! Works out what the engine should be doing. Analysis that nothing shows or sends does not run.

use bevy::prelude::*;
use tonescope_audio::device::InputChoice;
use tonescope_dsp::{Config, math::db_to_amplitude, notes::Targets};

use crate::{
    capture::{Source, Wishes},
    ios::Platform,
    player::Music,
    settings::{Settings, SourceKind},
    stage::Stage,
    tuner::Tuner,
    ui::{Screen, Shell},
    views::{Showing, View},
};

/// The analysis for a screen, or for none. `columns` is whether a spectrogram needs feeding.
pub fn analysis_for(screen: Option<Screen>, columns: bool, settings: &Settings, targets: &Targets) -> Config {
    let (picture, osc) = (screen == Some(Screen::Visualise), settings.osc.enabled);
    let chromatic = Targets { scale: targets.scale, ..default() };
    Config {
        bands: (picture || osc).then(|| settings.band_config()),
        levels: (picture || osc).then(|| settings.level_config()),
        columns: (picture && columns).then(|| settings.column_config()),
        pitch: if screen == Some(Screen::Tune) {
            Some(targets.clone())
        } else {
            (picture || osc).then_some(chromatic)
        },
        tempo: (picture || osc).then_some(settings.tempo.range),
        wave: picture,
    }
}

pub fn update(
    mut wishes: ResMut<Wishes>,
    (settings, shell, stage, showing): (Res<Settings>, Res<Shell>, Res<Stage>, Res<Showing>),
    (tuner, music, platform): (Res<Tuner>, Res<Music>, Res<Platform>),
) {
    let watched = !platform.in_background && !platform.hidden;
    let screen = watched.then_some(if stage.on { Screen::Visualise } else { shell.screen });
    let (source, osc) = (&settings.source, settings.osc.enabled);
    let wanted = osc || screen.is_some_and(|screen| screen != Screen::Music || shell.sheet.is_some());
    let sound = match source.kind {
        _ if !platform.may_sound() => Source::Nothing,
        SourceKind::Input if wanted && platform.may_listen() => {
            let device_id = Some(source.device.clone()).filter(|id| !id.is_empty());
            Source::Input(InputChoice { device_id, channels: source.channels.clone() })
        }
        SourceKind::Demo if wanted => Source::Playback { audible: !stage.on },
        SourceKind::Music if music.is_ready_to_play() => Source::Playback { audible: true },
        _ => Source::Nothing,
    };
    // A show may turn to the spectrogram at any moment, and should find it full.
    let columns = stage.on || showing.view() == Some(View::Spectrogram);
    wishes.set_if_neq(Wishes {
        source: sound,
        analysis: analysis_for(screen, columns, &settings, &tuner.targets),
        input_gain: db_to_amplitude(source.trim_db as f32),
        // Squared, so that the slider's travel follows loudness.
        volume: settings.music.volume.powi(2) as f32,
        grid: music
            .loaded
            .as_ref()
            .filter(|_| source.kind == SourceKind::Music)
            .and_then(|loaded| loaded.grid()),
        tones: tuner.tones(),
        tones_ready: platform.may_sound() && (screen == Some(Screen::Tune) || !tuner.tones().is_empty()),
        small_speaker: platform.small_speaker,
        powered: tuner.powered,
        osc_address: osc.then(|| settings.osc.address.clone()),
        picture_delay_s: if stage.on { settings.stage.delay_ms / 1000.0 } else { 0.0 },
        watched,
        snappy: settings.view.snappy,
    });
}
