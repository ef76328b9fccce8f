//! The controls that screens are laid out with. Each takes its place as a rectangle.

use bevy_egui::egui::{
    Align2, Color32, CursorIcon, Mesh, Painter, Pos2, Rect, Response, Sense, Stroke, StrokeKind, Ui,
    UiBuilder, Vec2, WidgetInfo, WidgetType, pos2, vec2,
};
use egui_phosphor::regular as icon;

use super::{text, theme};

/// Cuts a strip off one side of `rect`, and a gap after it.
pub fn cut_top(rect: &mut Rect, height: f32, gap: f32) -> Rect {
    let piece = rect.with_max_y(rect.top() + height);
    rect.min.y += height + gap;
    piece
}

pub fn cut_bottom(rect: &mut Rect, height: f32, gap: f32) -> Rect {
    let piece = rect.with_min_y(rect.bottom() - height);
    rect.max.y -= height + gap;
    piece
}

pub fn cut_left(rect: &mut Rect, width: f32, gap: f32) -> Rect {
    let piece = rect.with_max_x(rect.left() + width);
    rect.min.x += width + gap;
    piece
}

pub fn cut_right(rect: &mut Rect, width: f32, gap: f32) -> Rect {
    let piece = rect.with_min_x(rect.right() - width);
    rect.max.x -= width + gap;
    piece
}

pub fn columns(rect: Rect, count: usize, gap: f32) -> impl Iterator<Item = Rect> {
    let pitch = (rect.width() + gap) / count as f32;
    (0..count).map(move |index| {
        Rect::from_min_size(rect.min + vec2(index as f32 * pitch, 0.0), vec2(pitch - gap, rect.height()))
    })
}

/// The middle of `rect`, no wider than `width`.
pub fn narrowed(rect: Rect, width: f32) -> Rect {
    Rect::from_center_size(rect.center(), vec2(rect.width().min(width), rect.height()))
}

/// Runs `add` in a column of its own that fills `rect`.
pub fn within<R>(ui: &mut Ui, rect: Rect, name: &str, add: impl FnOnce(&mut Ui) -> R) -> R {
    add(&mut ui
        .new_child(UiBuilder::new().id_salt(name).max_rect(rect.with_max_y(rect.bottom().max(rect.top())))))
}

/// Makes `rect` a control that takes clicks and keyboard focus, under the name that a screen reader says.
pub fn control(ui: &mut Ui, rect: Rect, name: &str, sense: Sense) -> Response {
    let id = ui.next_auto_id();
    ui.skip_ahead_auto_ids(1);
    let response = ui.interact(rect, id, sense).on_hover_cursor(CursorIcon::PointingHand);
    response.widget_info(|| WidgetInfo::labeled(WidgetType::Button, true, name));
    if response.gained_focus() {
        response.scroll_to_me(None);
    }
    if response.has_focus() {
        let ring = Stroke::new(2.0, theme::ACCENT);
        ui.painter().rect_stroke(rect.expand(1.0), 14.0, ring, StrokeKind::Outside);
    }
    response
}

pub fn card(painter: &Painter, rect: Rect, radius: f32, fill: Color32) {
    painter.rect(rect, radius, fill, theme::outline(), StrokeKind::Inside);
}

/// A pill is drawn a little smaller than the area that takes the touch.
fn pill_shape(rect: Rect) -> Rect {
    rect.shrink(2.0)
}

pub fn chip_background(ui: &mut Ui, rect: Rect, name: &str, chosen: bool) -> Response {
    let response = control(ui, rect, name, Sense::click());
    let fill = match (chosen, response.hovered()) {
        (true, _) => theme::RAISED,
        (_, true) => theme::HOVER,
        _ => theme::PANEL,
    };
    let edge = if chosen {
        Stroke::new(1.0, theme::RAISED.lerp_to_gamma(theme::ACCENT, 0.45))
    } else {
        theme::outline()
    };
    ui.painter().rect(pill_shape(rect), rect.height() / 2.0, fill, edge, StrokeKind::Inside);
    response
}

pub fn pill(ui: &mut Ui, rect: Rect, label: &str, chosen: bool) -> Response {
    let response = chip_background(ui, rect, label, chosen);
    text::fitted(
        ui.painter(),
        rect.center(),
        Align2::CENTER_CENTER,
        label,
        theme::regular(14.0),
        theme::TEXT,
        rect.width() - 12.0,
    );
    response
}

pub fn icon_button(ui: &mut Ui, rect: Rect, glyph: &str, name: &str, chosen: bool) -> Response {
    let response = chip_background(ui, rect, name, chosen);
    let colour = if chosen { theme::ACCENT } else { theme::TEXT };
    ui.painter().text(rect.center(), Align2::CENTER_CENTER, glyph, theme::icons(19.0), colour);
    response
}

/// Room that [`menu_pill`] needs around its label.
pub const MENU_PILL_PADDING: f32 = 72.0;

/// A pill with a light, that opens a sheet.
pub fn menu_pill(ui: &mut Ui, rect: Rect, name: &str, label: &str, light: Color32) -> Response {
    let response = chip_background(ui, rect, name, false);
    let painter = ui.painter();
    painter.circle_filled(rect.left_center() + vec2(20.0, 0.0), 4.0, light);
    let room = rect.width() - MENU_PILL_PADDING + 4.0;
    text::fitted(
        painter,
        rect.left_center() + vec2(33.0, 0.0),
        Align2::LEFT_CENTER,
        label,
        theme::regular(14.0),
        theme::TEXT,
        room,
    );
    painter.text(
        rect.right_center() - vec2(22.0, 0.0),
        Align2::CENTER_CENTER,
        icon::CARET_DOWN,
        theme::icons(14.0),
        theme::MUTED,
    );
    response
}

pub fn level_meter(painter: &Painter, rect: Rect, level_dbfs: f32, clipping: bool) {
    let track = rect.with_max_x(rect.right() - rect.height() - 6.0);
    let lit = track.with_max_x(track.left() + track.width() * (1.0 + level_dbfs / 60.0).clamp(0.0, 1.0));
    painter.rect_filled(track, 3.0, theme::LINE);
    if lit.width() > 1.0 {
        painter.rect_filled(lit, 3.0, if level_dbfs > -3.0 { theme::NEAR } else { theme::IN_TUNE });
    }
    let light = pos2(rect.right() - rect.height() / 2.0, rect.center().y);
    painter.circle_filled(light, 0.5 * rect.height() + 1.0, if clipping { theme::OFF } else { theme::LINE });
}

/// A soft pool of light.
pub fn glow(painter: &Painter, centre: Pos2, radius: Vec2, colour: Color32) {
    const SPOKES: u32 = 28;
    const RINGS: u32 = 8;
    let mut mesh = Mesh::default();
    for (ring, spoke) in (0..=RINGS).flat_map(|ring| (0..SPOKES).map(move |spoke| (ring, spoke))) {
        let (out, angle) = (ring as f32 / RINGS as f32, std::f32::consts::TAU * spoke as f32 / SPOKES as f32);
        mesh.colored_vertex(
            centre + radius * out * Vec2::angled(angle),
            colour.gamma_multiply((1.0 - out * out).powi(3)).additive(),
        );
        if ring > 0 {
            let (here, next) = (ring * SPOKES + spoke, ring * SPOKES + (spoke + 1) % SPOKES);
            mesh.add_triangle(here, next, here - SPOKES);
            mesh.add_triangle(next, next - SPOKES, here - SPOKES);
        }
    }
    painter.add(mesh);
}

/// What a screen says when it has nothing to show. True if its button was pressed.
pub fn message(ui: &mut Ui, area: Rect, headline: &str, detail: &str, action: &str) -> bool {
    let width = area.width().clamp(1.0, 400.0);
    let mut job = bevy_egui::egui::text::LayoutJob::simple(
        detail.into(),
        theme::regular(14.0),
        theme::MUTED,
        (width - 40.0).max(1.0),
    );
    job.halign = bevy_egui::egui::Align::Center;
    let detail = ui.painter().layout_job(job);
    let mut rect = Rect::from_center_size(area.center(), vec2(width, 120.0 + detail.size().y));
    card(ui.painter(), rect, 20.0, theme::PANEL);
    rect = rect.shrink(theme::MARGIN);
    let top = cut_top(&mut rect, 28.0, 4.0);
    text::fitted(
        ui.painter(),
        top.center(),
        Align2::CENTER_CENTER,
        headline,
        theme::semibold(17.0),
        theme::TEXT,
        top.width(),
    );
    ui.painter().galley(rect.center_top(), detail, theme::MUTED);
    let button = narrowed(
        cut_bottom(&mut rect, theme::TARGET, 0.0),
        text::width(ui.painter(), action, theme::regular(14.0)) + 56.0,
    );
    pill(ui, button, action, true).clicked()
}
