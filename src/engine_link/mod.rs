//! Runs the engine, and turns what it hears into the `Spectrum`, `Pitch` and `Beat` resources.

mod driver;
mod plan;
mod readings;
mod report;

use bevy::prelude::*;
pub use driver::EngineLink;
pub use plan::{CurrentPlan, Offline, SinkNeeds, make_plan, want_spectrum_pitch_and_beat};
pub use readings::{Beat, Hops, KeyAndTempo, LatestReadings, Pitch, ReadingStyle, Spectrum};
pub use report::EngineReport;
use tonescope_audio::device::{InputChoice, system};
use tonescope_dsp::Config;
use tonescope_engine::{Engine, Plan, Source};

use crate::model::{Advance, Phase};

/// Listens to an input and keeps [`Spectrum`], [`Pitch`] and [`Beat`] up to date before every
/// `Update`. By default it follows the system's default device, and it reconnects after a fault.
///
/// ```no_run
/// use bevy::prelude::*;
/// use tonescope::{CapturePlugin, Config, Pitch};
///
/// fn print_note(pitch: Res<Pitch>) {
///     if let Some(reading) = **pitch {
///         println!("{} {:+.1} cents", reading.note, reading.cents);
///     }
/// }
///
/// let config = Config::default().with_a4_hz(442.0).with_bands(32);
/// App::new()
///     .add_plugins((DefaultPlugins, CapturePlugin::default().with_config(config)))
///     .add_systems(Update, print_note)
///     .run();
/// ```
#[derive(Default)]
#[non_exhaustive]
pub struct CapturePlugin {
    config: Config,
    input: InputChoice,
}

impl CapturePlugin {
    /// Measures what `config` asks for.
    pub fn with_config(self, config: Config) -> Self {
        Self { config, ..self }
    }

    /// Listens to this device and these channels.
    pub fn with_input(self, input: InputChoice) -> Self {
        Self { input, ..self }
    }
}

impl Plugin for CapturePlugin {
    fn build(&self, app: &mut App) {
        let mut link = EngineLink::live(Engine::new(system()), system());
        link.follow(&Plan {
            source: Source::Input(self.input.clone()),
            analysis: self.config.clone(),
            ..default()
        });
        app.add_plugins(readings::plugin)
            .insert_resource(link)
            .add_systems(PreUpdate, (driver::receive, readings::update).chain());
    }
}

/// The same for Tonescope itself, where the features make the plan.
pub fn plugin(app: &mut App) {
    let receive = driver::receive.run_if(resource_exists::<EngineLink>);
    app.add_plugins(readings::plugin)
        .init_resource::<CurrentPlan>()
        .add_systems(
            Advance,
            (receive, readings::update).chain().in_set(Phase::Receive),
        )
        .add_systems(PostUpdate, make_plan);
}
