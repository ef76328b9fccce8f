//! The vectorscope, loudness, and the desk that shows several views at once.

mod channel_bars;
mod correlation;
mod display_state;
mod loudness;
mod loudness_history;
mod loudness_readout;
mod multi_view;
mod screen;
mod vectorscope;
mod vectorscope_trace;

use bevy::prelude::*;
use bevy_egui::egui::Key;
pub use display_state::MeterDisplay;
use tonescope_engine::Command;

use crate::{
    engine_link::{CurrentPlan, EngineLink},
    model::{
        MakePlan, Screen,
        action::{Act, CurveAction, Handle, MeterAction},
        settings::Settings,
    },
    platform::Conditions,
    registry::{Binding, NUMBER_KEYS, Register, Scope},
    renderer::{AddView, Showing, View},
};

/// In the order that they are offered.
pub const METERS: [View; 3] = [vectorscope::VIEW, loudness::VIEW, multi_view::VIEW];

pub fn plugin(app: &mut App) {
    for view in METERS {
        app.add_view(view);
    }
    let key = |key, action| Binding::new(key, Scope::On(Screen::Meters), action);
    let numbered = NUMBER_KEYS.into_iter().zip(0..METERS.len());
    app.add_plugins((screen::plugin, display_state::plugin))
        .add_systems(OnEnter(Screen::Meters), open)
        .add_systems(OnExit(Screen::Meters), close)
        .add_systems(MakePlan, plan.run_if(in_state(Screen::Meters)))
        .handle(handle)
        .add_keys(numbered.map(|(number, index)| key(number, MeterAction::Show(index))))
        .add_keys([
            key(Key::ArrowLeft, MeterAction::Step(-1)),
            key(Key::ArrowRight, MeterAction::Step(1)),
            Binding::new(Key::R, Scope::Everywhere, MeterAction::Reset),
        ])
        .explain_keys(
            "Meters",
            &[
                (60, "1 to 3  ←  →", "Vectorscope, loudness or desk"),
                (61, "R", "Reset loudness, averages and holds"),
            ],
        );
}

/// The place of the chosen meter. A name that is no meter's stands for the first.
fn chosen(settings: &Settings) -> usize {
    let is_chosen = |view: &View| view.id == settings.meters.view;
    METERS.iter().position(is_chosen).unwrap_or(0)
}

fn open(mut showing: ResMut<Showing>, settings: Res<Settings>) {
    showing.cut_to(METERS[chosen(&settings)].id);
}

fn close(mut showing: ResMut<Showing>, settings: Res<Settings>) {
    showing.cut_to(&settings.view.name);
}

/// Integrated loudness must not miss what played while another meter or window was in front.
fn plan(mut plan: ResMut<CurrentPlan>, conditions: Res<Conditions>) {
    if !conditions.suspended {
        plan.analysis.readings.loudness = Some(());
    }
}

fn handle(
    In(action): In<MeterAction>,
    mut settings: ResMut<Settings>,
    mut showing: ResMut<Showing>,
    mut readings: ResMut<MeterDisplay>,
    engine: Res<EngineLink>,
    mut commands: Commands,
) {
    let index = match action {
        MeterAction::Reset => {
            engine.send(Command::ResetMeters);
            *readings = MeterDisplay::default();
            return commands.act(CurveAction::Restart);
        }
        MeterAction::Show(index) => index,
        MeterAction::Step(steps) => {
            (chosen(&settings) as isize + steps).rem_euclid(METERS.len() as isize) as usize
        }
    };
    if let Some(view) = METERS.get(index) {
        settings.meters.view = view.id.into();
        showing.cut_to(view.id);
    }
}
