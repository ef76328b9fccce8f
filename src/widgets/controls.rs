//! The controls that screens are laid out with. Each takes its place as a rectangle.

use bevy_egui::egui::{
    Align, Color32, CursorIcon, Rect, Response, Sense, Stroke, StrokeKind, Ui, Vec2, WidgetInfo,
    WidgetType, vec2,
};

use super::{
    accessibility, icon,
    layout::{cut_bottom, cut_top, narrowed},
    paint,
    text::{self, Text},
    theme,
};

const FOCUS_RING_PT: f32 = 2.0;
const FOCUS_RADIUS_PT: f32 = 14.0;
/// A pill is drawn this much smaller than the area that takes the touch.
const PILL_INSET_PT: f32 = 2.0;
const PILL_PADDING_PT: f32 = 12.0;
/// Room that [`menu_pill`] needs around its label.
pub const MENU_PILL_PADDING_PT: f32 = 72.0;
const MENU_LIGHT_X_PT: f32 = 20.0;
const MENU_LIGHT_RADIUS_PT: f32 = 4.0;
const MENU_LABEL_X_PT: f32 = 33.0;
const MENU_CARET_X_PT: f32 = 22.0;
const MENU_CARET: Text = Text::icon(14.0).colour(theme::MUTED);
const ON_DOT_OFFSET: Vec2 = vec2(0.0, 14.0);
const ON_DOT_RADIUS_PT: f32 = 2.0;
const MESSAGE_WIDTH_PT: f32 = 400.0;
const MESSAGE_PADDING_PT: f32 = 40.0;
/// A message's height without its detail.
const MESSAGE_HEIGHT_PT: f32 = 120.0;
const MESSAGE_HEADLINE_PT: f32 = 28.0;
const MESSAGE_BUTTON_PADDING_PT: f32 = 56.0;
const MESSAGE_HEADLINE: Text = Text::semibold(17.0);

/// Makes `rect` a control that takes clicks and keyboard focus, under the name that a screen reader says.
pub fn control(ui: &mut Ui, rect: Rect, name: &str, sense: Sense) -> Response {
    let id = ui.next_auto_id();
    ui.skip_ahead_auto_ids(1);
    let response = ui
        .interact(rect, id, sense)
        .on_hover_cursor(CursorIcon::PointingHand);
    response.widget_info(|| WidgetInfo::labeled(WidgetType::Button, true, name));
    if response.gained_focus() {
        response.scroll_to_me(None);
    }
    if response.has_focus() {
        let ring = Stroke::new(FOCUS_RING_PT, theme::ACCENT);
        ui.painter()
            .rect_stroke(rect.expand(1.0), FOCUS_RADIUS_PT, ring, StrokeKind::Outside);
    }
    response
}

/// A control that takes clicks and draws nothing.
pub fn button(ui: &mut Ui, rect: Rect, name: &str) -> Response {
    control(ui, rect, name, Sense::click())
}

pub fn chip_background(ui: &mut Ui, rect: Rect, name: &str, chosen: bool) -> Response {
    let response = button(ui, rect, name);
    accessibility::mark_chosen(&response, chosen);
    let fill = match (chosen, response.hovered()) {
        (true, _) => theme::RAISED,
        (_, true) => theme::HOVER,
        _ => theme::PANEL,
    };
    let edge = match chosen {
        true => Stroke::new(1.0, theme::RAISED.lerp_to_gamma(theme::ACCENT, 0.45)),
        false => theme::outline(),
    };
    ui.painter().rect(
        rect.shrink(PILL_INSET_PT),
        rect.height() / 2.0,
        fill,
        edge,
        StrokeKind::Inside,
    );
    response
}

pub fn pill(ui: &mut Ui, rect: Rect, label: &str, chosen: bool) -> Response {
    let response = chip_background(ui, rect, label, chosen);
    let style = text::LABEL.fitted(rect.width() - PILL_PADDING_PT);
    style.centred(ui.painter(), rect.center(), label);
    response
}

pub fn icon_button(ui: &mut Ui, rect: Rect, glyph: &str, name: &str, chosen: bool) -> Response {
    let response = chip_background(ui, rect, name, chosen);
    let style = text::ICON.colour(if chosen { theme::ACCENT } else { theme::TEXT });
    style.centred(ui.painter(), rect.center(), glyph);
    response
}

/// A chip that is on or off, and has no label yet.
pub fn switch_chip(ui: &mut Ui, rect: Rect, name: &str, on: bool) -> Response {
    let response = chip_background(ui, rect, name, on);
    response.widget_info(|| WidgetInfo::selected(WidgetType::Checkbox, true, on, name));
    response
}

/// An icon with no chip behind it, with a dot under it while it is on. True if it was pressed.
pub fn quiet_button(ui: &mut Ui, rect: Rect, glyph: &str, name: &str, on: bool) -> bool {
    let response = button(ui, rect, name);
    response.widget_info(|| WidgetInfo::selected(WidgetType::Button, true, on, name));
    let colour = match response.hovered() {
        _ if on => theme::ACCENT,
        true => theme::TEXT,
        false => theme::MUTED,
    };
    text::ICON
        .colour(colour)
        .centred(ui.painter(), rect.center(), glyph);
    if on {
        ui.painter()
            .circle_filled(rect.center() + ON_DOT_OFFSET, ON_DOT_RADIUS_PT, colour);
    }
    response.clicked()
}

/// A pill that opens a sheet, perhaps with a light.
pub fn menu_pill(
    ui: &mut Ui,
    rect: Rect,
    name: &str,
    label: &str,
    light: Option<Color32>,
) -> Response {
    let response = chip_background(ui, rect, name, false);
    accessibility::describe(&response, || label.into());
    let painter = ui.painter();
    let along = |x_pt: f32| rect.left_center() + vec2(x_pt, 0.0);
    if let Some(light) = light {
        painter.circle_filled(along(MENU_LIGHT_X_PT), MENU_LIGHT_RADIUS_PT, light);
    }
    let label_x_pt = light.map_or(theme::MARGIN, |_| MENU_LABEL_X_PT);
    let padding_pt = MENU_PILL_PADDING_PT - MENU_LABEL_X_PT + label_x_pt;
    let style = text::LABEL.fitted(rect.width() - padding_pt + theme::HALF_GAP);
    style.left(painter, along(label_x_pt), label);
    MENU_CARET.centred(
        painter,
        along(rect.width() - MENU_CARET_X_PT),
        icon::CARET_DOWN,
    );
    response
}

/// What a screen says when it has nothing to show. True if its button was pressed.
pub fn message(ui: &mut Ui, area: Rect, headline: &str, detail: &str, action: &str) -> bool {
    accessibility::announce(ui, area, "message", || format!("{headline}. {detail}"));
    let painter = ui.painter();
    let width = area.width().clamp(1.0, MESSAGE_WIDTH_PT);
    let mut job =
        text::LABEL
            .colour(theme::MUTED)
            .wrapped(painter, detail, width - MESSAGE_PADDING_PT);
    job.halign = Align::Center;
    let detail = painter.layout_job(job);
    let card = Rect::from_center_size(
        area.center(),
        vec2(width, MESSAGE_HEIGHT_PT + detail.size().y),
    );
    paint::card(painter, card, theme::SHEET_RADIUS, theme::PANEL);
    let mut rest = card.shrink(theme::MARGIN);
    let top = cut_top(&mut rest, MESSAGE_HEADLINE_PT, theme::HALF_GAP);
    MESSAGE_HEADLINE
        .fitted(top.width())
        .centred(painter, top.center(), headline);
    painter.galley(rest.center_top(), detail, theme::MUTED);
    let button_pt = text::LABEL.width(painter, action) + MESSAGE_BUTTON_PADDING_PT;
    let button = narrowed(cut_bottom(&mut rest, theme::TARGET, 0.0), button_pt);
    pill(ui, button, action, true).clicked()
}
