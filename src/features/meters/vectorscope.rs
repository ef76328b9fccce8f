//! The vectorscope: left against right as a glowing trace, with the correlation beside it.

use bevy::prelude::{App, IntoScheduleConfigs, Vec4, World};
use bevy_egui::egui::{Align2, Painter, Rect, Response, StrokeKind, Ui, Vec2, vec2};

use super::{
    MeterDisplay, correlation,
    loudness_readout::scale_for,
    vectorscope_trace::{self, Trace},
};
use crate::{
    model::{
        Advance, Phase,
        settings::{Persistence, ScopeMode, Settings},
    },
    registry::AppState,
    renderer::{DrawingUniform, Shape, View, is_live},
    widgets::{
        form, icon,
        layout::{cut_left, cut_top},
        paint::faint_line,
        palettes::palette_chips,
        text, theme,
    },
};

const PANEL_WIDTH_PT: f32 = 300.0;
const NARROWEST_PANEL_PT: f32 = 190.0;
const WIDEST_PANEL_PT: f32 = 440.0;
const PANEL_GAP_PT: f32 = 24.0;
/// Labels stand this far outside the circle.
const LABEL_OUT_PT: f32 = 12.0;
/// A smaller circle leaves no corner for its gain.
const GAIN_FROM_PT: f32 = 280.0;
/// All the beam's light, as the length of a line at full brightness, in radii of the screen.
const LIGHT_RADII: f32 = 26.0;
const XY_LIGHT_RADII: f32 = 18.0;

pub const VIEW: View = View {
    shape: Shape::Beam,
    icon: icon::CROSSHAIR,
    is_meter: true,
    has_strip: false,
    readings: |_, requests| {
        requests.stereo = Some(());
        requests.goniometer = Some(());
    },
    plugin,
    overlay,
    options,
    prepare,
    ..View::new(
        "vectorscope",
        "Vectorscope",
        concat!(
            include_str!("../../../shaders/vectorscope.wgsl"),
            include_str!("../../../shaders/detail.wgsl")
        ),
    )
};

fn plugin(app: &mut App) {
    app.init_resource::<Trace>().add_systems(
        Advance,
        vectorscope_trace::feed.run_if(is_live).in_set(Phase::Feed),
    );
}

fn prepare(world: &World, drawing: &mut DrawingUniform) {
    let options = &world.resource::<Settings>().meters;
    let trace = world.resource::<Trace>();
    let is_xy = options.scope == ScopeMode::Xy;
    let shown_s = match options.persistence {
        Persistence::Short => 0.04,
        Persistence::Medium => 0.11,
        Persistence::Long => 0.33,
    };
    drawing.options = Vec4::new(
        trace.newest() as f32,
        trace.samples_in(shown_s) as f32,
        trace.gain(),
        is_xy.into(),
    );
    drawing.more_options.x = trace.brightness * if is_xy { XY_LIGHT_RADII } else { LIGHT_RADII };
}

/// The square for the trace, and the room for the correlation meters.
fn lay_out(area: Rect, scale: f32) -> (Rect, Rect) {
    let gap = PANEL_GAP_PT * scale;
    let panel_height = correlation::HEIGHT_PT * scale;
    let side_beside = area
        .height()
        .min(area.width() - NARROWEST_PANEL_PT * scale - gap);
    let side_above = area.width().min(area.height() - panel_height - gap);
    let side = side_beside.max(side_above).max(1.0);
    if side_beside > side_above {
        let width = (side + 2.0 * gap + PANEL_WIDTH_PT * scale).min(area.width());
        let mut both = Rect::from_center_size(area.center(), vec2(width, side));
        let scope = cut_left(&mut both, side, gap);
        let size =
            vec2(both.width(), area.height()).min(vec2(PANEL_WIDTH_PT * scale, panel_height));
        (
            scope,
            Align2::RIGHT_CENTER.align_size_within_rect(size, both),
        )
    } else {
        let mut both = Rect::from_center_size(area.center(), vec2(side, side + gap + panel_height));
        let scope = cut_top(&mut both, side, gap);
        let width = area.width().min(WIDEST_PANEL_PT * scale);
        (
            scope,
            Rect::from_center_size(both.center(), vec2(width, panel_height)),
        )
    }
}

fn overlay(ui: &mut Ui, area: Rect, _: &Response, app: &AppState) -> Rect {
    // For an audience, a drawing made of sound needs nothing around it.
    if app.settings().meters.scope == ScopeMode::Xy && !app.has_controls() {
        return area;
    }
    let scale = scale_for(area);
    let (square, panel) = lay_out(area, scale);
    let screen = square.shrink(theme::HALF_GAP);
    let painter = ui.painter();
    let gain = app.get::<Trace>().gain();
    match app.settings().meters.scope {
        ScopeMode::MidSide => {
            round_graticule(painter, screen, scale);
            if screen.width() > GAIN_FROM_PT {
                let words = format!("Gain {:+.0} dB", (20.0 * gain.log10()).round() + 0.0)
                    .replace('-', "−");
                let style = text::AXIS.scaled(scale).digits();
                style.paint(painter, screen.right_bottom(), Align2::RIGHT_BOTTOM, &words);
            }
        }
        ScopeMode::Xy => {
            painter.rect_stroke(
                square,
                theme::FIELD_RADIUS,
                faint_line(),
                StrokeKind::Inside,
            );
        }
    }
    correlation::show(painter, panel, app.get::<MeterDisplay>().shown(), scale);
    screen
}

fn round_graticule(painter: &Painter, screen: Rect, scale: f32) {
    let centre = screen.center();
    let radius = screen.width() / 2.0;
    painter.circle_stroke(centre, radius, theme::outline());
    painter.circle_stroke(centre, radius / 2.0, faint_line());
    for (direction, label) in [
        (vec2(-1.0, -1.0), "L"),
        (vec2(1.0, -1.0), "R"),
        (Vec2::X, ""),
        (Vec2::Y, ""),
    ] {
        let direction = direction.normalized();
        let ends = [centre - radius * direction, centre + radius * direction];
        painter.line_segment(ends, faint_line());
        let at = ends[1] + LABEL_OUT_PT * scale * direction;
        text::DETAIL.scaled(scale).centred(painter, at, label);
    }
}

fn options(ui: &mut Ui, settings: &mut Settings, _: &AppState) {
    let options = &mut settings.meters;
    form::heading(ui, "Vectorscope");
    form::choice(ui, "Axes", &mut options.scope);
    let meaning = match options.scope {
        ScopeMode::MidSide => "Mono stands upright, and width spreads to the sides.",
        ScopeMode::Xy => {
            "Left moves the beam across and right moves it up, for oscilloscope music."
        }
    };
    form::note(ui, meaning);
    form::choice(ui, "Persistence", &mut options.persistence);
    palette_chips(ui, "Beam colours", settings);
}
