//! Works out what the engine should be doing. Analysis that nothing shows or sends does not run.

use bevy::prelude::*;
use tonescope_audio::device::InputChoice;
use tonescope_dsp::{Config, math::db_to_amplitude, notes::Targets};
use tonescope_engine::{Plan, Source};

use super::driver::EngineLink;
use crate::{
    model::{
        MakePlan, OpenSheet, PlayAlong, Power, Screen,
        settings::{Settings, SourceKind},
    },
    platform::Conditions,
};

/// The plan that the features are adding to, and between frames the one that the engine has.
#[derive(Resource, Default, Deref, DerefMut)]
pub struct CurrentPlan(Plan);

/// What the sinks that the program has added need, whatever is on screen.
#[derive(Resource)]
pub struct SinkNeeds(pub Config);

/// Present in a render: this source is analysed whatever is on screen, and nothing is played or sent.
#[derive(Resource)]
pub struct Offline(pub Source);

/// Asks for bands, heights, tempo and a chromatic pitch, unless the tuner has asked for its own.
pub fn want_spectrum_pitch_and_beat(analysis: &mut Config, settings: &Settings) {
    want(analysis, &Config::default(), settings);
}

/// Adds `needs` to `analysis`, measured as the person has set.
fn want(analysis: &mut Config, needs: &Config, settings: &Settings) {
    let chromatic = || Targets {
        scale: settings.scale(),
        ..default()
    };
    let as_set = Config {
        bands: needs.bands.map(|_| settings.band_config()),
        levels: needs.levels.map(|_| settings.level_config()),
        tempo: needs.tempo.map(|_| settings.tempo.range),
        pitch: needs.pitch.as_ref().map(|_| chromatic()),
        ..needs.clone()
    };
    *analysis = std::mem::replace(analysis, Config::NOTHING).or(&as_set);
}

pub fn make_plan(world: &mut World) {
    let settings = world.resource::<Settings>();
    let plan = Plan {
        analysis: Config::NOTHING,
        input_gain: db_to_amplitude(settings.source.trim_db as f32),
        // Squared, so that the slider's travel follows loudness.
        volume: settings.music.volume.powi(2) as f32,
        played: world.resource::<PlayAlong>().on.then_some(Source::Playlist),
        small_speaker: world.resource::<Conditions>().sound.small_speaker,
        powered: world.resource::<Power>().on,
        ..default()
    };
    world.resource_mut::<CurrentPlan>().0 = plan;
    world.run_schedule(MakePlan);
    let mut plan = std::mem::take(&mut world.resource_mut::<CurrentPlan>().0);
    let planned = plan.sinks.iter().map(|sink| &sink.needs);
    for needs in planned.chain(world.get_resource().map(|SinkNeeds(needs)| needs)) {
        want(&mut plan.analysis, needs, world.resource());
    }
    plan.source = source(world, plan.analysis != Config::NOTHING);
    if let Some(Offline(source)) = world.get_resource() {
        plan = Plan {
            source: source.clone(),
            pace: None,
            audible: false,
            tones_ready: false,
            sinks: Vec::new(),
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
