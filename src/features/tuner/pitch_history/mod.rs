//! The last two minutes of pitch, as notes on a piano roll.

mod piano_roll;
mod sheet;
mod state;

use bevy::prelude::*;
use bevy_egui::egui::Key;
use state::PitchHistory;
use tonescope_dsp::notes::Targets;

use crate::{
    engine_link::{CurrentPlan, Hops},
    model::{
        Advance, MakePlan, OpenSheet, Phase, Screen, Sheet,
        action::{Handle, HistoryAction, ShellAction},
        settings::Settings,
    },
    platform::Conditions,
    registry::{Binding, Register, Scope, SheetStyle},
};

pub fn plugin(app: &mut App) {
    let open = ShellAction::Open(Sheet::PitchHistory);
    app.init_resource::<PitchHistory>()
        .add_systems(Advance, record.in_set(Phase::Decide))
        .add_systems(MakePlan, plan.after(super::state::plan))
        .handle(handle)
        .add_sheet(Sheet::PitchHistory, SheetStyle::Wide, sheet::rows)
        .add_keys([Binding::new(Key::Y, Scope::On(Screen::Tune), open)])
        .explain_keys("Tuner", &[(44, "Y", "Pitch history")]);
}

/// A voice keeps to no strings, so while the sheet is open the tuner is chromatic.
fn plan(
    mut plan: ResMut<CurrentPlan>,
    sheet: Res<OpenSheet>,
    settings: Res<Settings>,
    conditions: Res<Conditions>,
) {
    if sheet.0 == Some(Sheet::PitchHistory) && conditions.is_in_sight() {
        plan.analysis.pitch = Some(Targets {
            scale: settings.scale(),
            ..default()
        });
    }
}

fn record(
    mut history: ResMut<PitchHistory>,
    hops: Res<Hops>,
    screen: Res<State<Screen>>,
    sheet: Res<OpenSheet>,
) {
    let is_open = sheet.0 == Some(Sheet::PitchHistory);
    if (is_open || *screen == Screen::Tune) && history.frozen_back_s.is_none() {
        hops.0.iter().for_each(|hop| history.push(hop));
    }
}

fn handle(In(action): In<HistoryAction>, mut history: ResMut<PitchHistory>) {
    match action {
        HistoryAction::ToggleFreeze if history.frozen_back_s.is_some() => {
            history.frozen_back_s = None
        }
        HistoryAction::ToggleFreeze => history.freeze(0.0),
        HistoryAction::ScrollBackTo(back_s) => history.freeze(back_s),
        HistoryAction::Clear => *history = PitchHistory::default(),
    }
}

/// The last note, while the sheet is open.
pub fn in_words(world: &World) -> Option<String> {
    world
        .resource::<OpenSheet>()
        .0
        .filter(|&sheet| sheet == Sheet::PitchHistory)?;
    let latest = world.resource::<PitchHistory>().notes().pop()?;
    Some(sheet::note_in_words(&latest, world.resource()))
}
