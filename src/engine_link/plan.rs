//! Works out what the engine should be doing. Analysis that nothing shows or sends does not run.

use bevy::prelude::*;
use tonescope_audio::device::InputChoice;
use tonescope_dsp::{Config, math::db_to_amplitude, notes::Targets};
use tonescope_engine::{Plan, Source};

use super::driver::EngineLink;
use crate::{
    model::{
        MakePlan, OpenSheet, Power, Screen,
        settings::{Settings, SourceKind},
    },
    platform::Conditions,
};

/// The plan that the features are adding to, and between frames the one that the engine has.
#[derive(Resource, Default, Deref, DerefMut)]
pub struct CurrentPlan(Plan);

/// Present when the program has added sinks of its own, which want every reading all the time.
#[derive(Resource)]
pub struct HasOutputs;

/// Present in a render: this source is analysed whatever is on screen, and nothing is played or sent.
#[derive(Resource)]
pub struct Offline(pub Source);

/// Asks for bands, heights, tempo and a chromatic pitch, unless the tuner has asked for its own.
pub fn want_all_readings(analysis: &mut Config, settings: &Settings) {
    analysis.bands = Some(settings.band_config());
    analysis.levels = Some(settings.level_config());
    analysis.tempo = Some(settings.tempo.range);
    analysis.pitch.get_or_insert_with(|| Targets {
        scale: settings.scale(),
        ..default()
    });
}

pub fn make_plan(world: &mut World) {
    let settings = world.resource::<Settings>();
    let mut plan = Plan {
        analysis: Config::NOTHING,
        input_gain: db_to_amplitude(settings.source.trim_db as f32),
        // Squared, so that the slider's travel follows loudness.
        volume: settings.music.volume.powi(2) as f32,
        small_speaker: world.resource::<Conditions>().sound.small_speaker,
        powered: world.resource::<Power>().on,
        ..default()
    };
    if world.contains_resource::<HasOutputs>() {
        want_all_readings(&mut plan.analysis, settings);
    }
    world.resource_mut::<CurrentPlan>().0 = plan;
    world.run_schedule(MakePlan);
    let mut plan = std::mem::take(&mut world.resource_mut::<CurrentPlan>().0);
    plan.source = source(
        world,
        plan.analysis != Config::NOTHING || plan.meters != default(),
    );
    if let Some(Offline(source)) = world.get_resource() {
        plan = Plan {
            source: source.clone(),
            audible: false,
            tones_ready: false,
            osc_address: None,
            ..plan
        };
    }
    world.resource_mut::<EngineLink>().follow(&plan);
    world.resource_mut::<CurrentPlan>().0 = plan;
}

fn source(world: &World, is_analysed: bool) -> Source {
    let source = &world.resource::<Settings>().source;
    let conditions = world.resource::<Conditions>();
    // Any sheet or screen but the list of music may have the input's meters on it.
    let only_browsing = *world.resource::<State<Screen>>() == Screen::Music
        && world.resource::<OpenSheet>().0.is_none();
    let wanted = is_analysed || (conditions.is_in_sight() && !only_browsing);
    match source.kind {
        SourceKind::Input if wanted => {
            let device_id = Some(source.device.clone()).filter(|id| !id.is_empty());
            Source::Input(InputChoice {
                device_id,
                channels: source.channels.clone(),
            })
        }
        SourceKind::Demo if wanted => Source::Demo,
        SourceKind::Music => Source::Playlist,
        _ => Source::Nothing,
    }
}
