//! The views, and the Visualise screen that shows them.

mod axes;
mod bars;
mod circular;
pub mod curve;
mod hud;
mod landscape;
mod level_scale;
mod level_unit;
mod options;
pub mod orbit;
pub mod save;
mod screen;
mod sides;
mod spectrogram;
mod swipe;
mod view_switcher;
mod waveform;
pub mod zoom;

use bevy::prelude::*;
use bevy_egui::egui::Key;

use crate::{
    engine_link::{CurrentPlan, ReadingStyle, want_spectrum_pitch_and_beat},
    model::{
        MakePlan, Screen,
        action::{Act, Handle, PictureAction, ShellAction},
        settings::Settings,
    },
    platform::InSight,
    registry::{Binding, NUMBER_KEYS, Register, Scope},
    renderer::{AddView, Catalogue, Showing, View},
};

/// In the order that they are offered.
pub const VIEWS: &[View] = &[
    bars::VIEW,
    curve::VIEW,
    circular::VIEW,
    spectrogram::VIEW,
    landscape::SURFACE,
    landscape::RIDGES,
    waveform::VIEW,
];

pub fn plugin(app: &mut App) {
    for &view in VIEWS {
        app.add_view(view);
    }
    let here = Scope::On(Screen::Visualise);
    // The last number key resets the zoom.
    let numbered = NUMBER_KEYS[..9].iter().enumerate();
    app.add_plugins((
        screen::plugin,
        options::plugin,
        view_switcher::plugin,
        zoom::plugin,
        save::plugin,
    ))
    .add_systems(MakePlan, plan)
    .handle(handle)
    .add_keys(numbered.map(|(index, &key)| Binding::new(key, here, PictureAction::Show(index))))
    .add_keys([
        Binding::new(Key::ArrowLeft, here, PictureAction::Step(-1)),
        Binding::new(Key::ArrowRight, here, PictureAction::Step(1)),
        Binding::new(Key::F, Scope::Everywhere, PictureAction::ToggleFreeze),
        Binding::new(Key::C, Scope::Everywhere, PictureAction::NextPalette),
    ])
    .explain_keys(
        "Picture",
        &[
            (20, "1 to 7  ←  →", "Change the view"),
            (21, "F", "Freeze"),
            (22, "C", "Next palette"),
        ],
    );
}

fn handle(
    In(action): In<PictureAction>,
    mut showing: ResMut<Showing>,
    mut settings: ResMut<Settings>,
    catalogue: Res<Catalogue>,
    mut commands: Commands,
) {
    let index = match action {
        PictureAction::ToggleFreeze => return showing.frozen ^= true,
        PictureAction::NextPalette => return settings.choose_next_palette(),
        PictureAction::Show(index) => index,
        PictureAction::Step(steps) => {
            catalogue.stepped(&settings.view.name, steps, catalogue.views().count())
        }
    };
    if let Some(view) = catalogue.views().nth(index) {
        settings.view.name = view.id.into();
        showing.cut_to(view.id);
        commands.act(ShellAction::GoTo(Screen::Visualise));
    }
}

fn plan(
    mut plan: ResMut<CurrentPlan>,
    mut style: ResMut<ReadingStyle>,
    in_sight: InSight,
    settings: Res<Settings>,
    catalogue: Res<Catalogue>,
    showing: Res<Showing>,
) {
    style.snappy = settings.view.snappy;
    // A show may turn to any view at any moment, and should find it full.
    let on_stage = in_sight.is(Screen::Stage);
    let on_meters = in_sight.is(Screen::Meters);
    if !(on_stage || on_meters || in_sight.is(Screen::Visualise)) {
        return;
    }
    let views = catalogue.in_sight(&showing, &settings);
    let any = |wanted: fn(&View) -> bool| on_stage || views.iter().any(wanted);
    for view in &views {
        (view.readings)(&settings, &mut plan.analysis.readings);
    }
    if any(|view| view.has_sides) {
        plan.analysis.readings.sides = settings.view.split();
    }
    if !on_meters || any(|view| !view.is_meter) {
        let tempo_of_others = plan.analysis.tempo;
        want_spectrum_pitch_and_beat(&mut plan.analysis, &settings);
        plan.analysis.columns =
            any(|view| view.uses_columns).then(|| settings.spectrogram_config());
        plan.analysis.wave = true;
        // The desk shows no beat.
        if on_meters {
            plan.analysis.tempo = tempo_of_others;
        }
    }
}
