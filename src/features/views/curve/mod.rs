//! A filled curve through the bands, and what turns it into an analyser to mix with.

mod calibration;
mod form_state;
mod measure;
mod overlay;
mod reference;
mod reference_file;
mod reference_table;
mod sheet;
mod table;

use bevy::prelude::{App, Commands, In, IntoScheduleConfigs, ResMut, World};
use bevy_egui::egui::{Key, Rect, Response, Ui};
pub use measure::CurveMeasurement;
pub use reference::keep_from_file;
pub use table::table;
use tonescope_dsp::spectrum::Weighting;

use super::{
    axes,
    zoom::{self, Zooms},
};
use crate::{
    model::{
        Advance, MakePlan, Phase, Screen, Sheet,
        action::{CurveAction, Handle, ShellAction},
        settings::Settings,
    },
    registry::{AppState, Binding, Register, Scope, SheetStyle},
    renderer::{DrawingUniform, Shape, Showing, View},
    widgets::{form, icon},
};

const ID: &str = "curve";
const OPEN: ShellAction = ShellAction::Open(Sheet::Measure);

pub const VIEW: View = View {
    thumbnail: include_bytes!("../../../../assets/thumbnails/curve.jpg"),
    icon: icon::CHART_LINE,
    shape: Shape::Lines(6),
    has_sides: true,
    zooms: true,
    readings: |settings, requests| {
        let weighting = settings.curve.sound_level;
        requests.sound_level = (weighting != Weighting::None).then_some(weighting);
    },
    plugin,
    overlay,
    options,
    prepare,
    ..View::new(
        ID,
        "Curve",
        concat!(
            include_str!("../../../../shaders/curve.wgsl"),
            include_str!("../../../../shaders/detail.wgsl")
        ),
    )
};

fn plugin(app: &mut App) {
    app.init_resource::<CurveMeasurement>()
        .init_resource::<reference::ReferenceLoad>()
        .init_resource::<form_state::FormState>()
        .add_systems(Advance, reference::receive.in_set(Phase::Decide))
        .add_systems(Advance, measure::feed.in_set(Phase::Feed))
        .add_systems(MakePlan, measure::plan)
        .handle(handle)
        .add_sheet(Sheet::Measure, SheetStyle::SeeThrough, sheet::rows)
        .add_keys(
            [Screen::Visualise, Screen::Meters]
                .map(|screen| Binding::new(Key::A, Scope::On(screen), CurveAction::OpenSheet)),
        )
        .explain_keys("Picture", &[(27, "A", "Average, reference and SPL")]);
}

fn handle(
    In(action): In<CurveAction>,
    mut form_state: ResMut<form_state::FormState>,
    mut commands: Commands,
) {
    match action {
        CurveAction::OpenSheet => commands.queue(sheet::open),
        CurveAction::Restart => commands.insert_resource(CurveMeasurement::default()),
        CurveAction::TypeName(name) => form_state.name = name,
        CurveAction::SetKnownLevel(db_spl) => form_state.known_db_spl = db_spl,
        CurveAction::FreezeReference => commands.run_system_cached(reference::freeze),
        CurveAction::LoadReference(path) => commands.run_system_cached_with(reference::load, path),
        CurveAction::DeleteReference => commands.run_system_cached(reference::delete),
        CurveAction::Calibrate => commands.run_system_cached(calibration::calibrate),
        CurveAction::ForgetCalibration => commands.run_system_cached(calibration::forget),
    }
}

/// In a pane it is always an analyser. Alone on the stage, with no axes to read it by, it never is.
fn is_measuring(screen: Screen, showing: &Showing, settings: &Settings) -> bool {
    showing.id != ID || (settings.curve.has_measurements() && screen != Screen::Stage)
}

fn prepare(world: &World, drawing: &mut DrawingUniform) {
    drawing.zoom = world.resource::<Zooms>().of(ID).uniform();
    if world.resource::<CurveMeasurement>().shown.is_some() {
        drawing.options.x = 1.0;
        // One scale of levels serves both sides only if they are overlaid.
        if drawing.sides == DrawingUniform::MIRRORED {
            drawing.sides = DrawingUniform::OVERLAID;
        }
        drawing.peaks = 0.0;
    }
}

fn overlay(ui: &mut Ui, area: Rect, response: &Response, app: &AppState) -> Rect {
    let zoom = app.get::<Zooms>().of(ID);
    let plot = match &app.get::<CurveMeasurement>().shown {
        Some(curves) => overlay::show(
            ui.painter(),
            area,
            axes::pointer(response),
            curves,
            zoom,
            app,
        ),
        None => axes::around_bands(ui.painter(), area, axes::pointer(response), zoom, app),
    };
    zoom::steer(ui, plot, response, ID, false, app);
    plot
}

fn options(ui: &mut Ui, _: &mut Settings, app: &AppState) {
    if form::buttons(ui, [("Average, reference and SPL…", ())]).is_some() {
        app.send(CurveAction::OpenSheet);
    }
}
