//! Rows for sheets and for Settings. Each takes the full width and flows down the page.

use std::ops::RangeInclusive;

use bevy_egui::egui::{
    Align, Align2, EventFilter, Frame, Key, Label, Margin, PointerButton, Rect, Response, RichText, Sense,
    Stroke, StrokeKind, TextEdit, Ui, WidgetInfo, lerp, pos2, vec2,
};
use tonescope_dsp::Choice;

use super::{text, theme, widgets};

pub fn row(ui: &mut Ui, height: f32) -> Rect {
    ui.allocate_space(vec2(ui.available_width().max(1.0), height)).1
}

pub fn heading(ui: &mut Ui, title: &str) {
    let rect = row(ui, 36.0);
    text::spaced(
        ui.painter(),
        rect.left_bottom(),
        Align2::LEFT_BOTTOM,
        &title.to_uppercase(),
        11.5,
        theme::ACCENT,
    );
}

pub fn label(ui: &mut Ui, label: &str) {
    let rect = row(ui, 22.0);
    ui.painter().text(
        rect.left_bottom() + vec2(0.0, 3.0),
        Align2::LEFT_BOTTOM,
        label,
        theme::regular(15.0),
        theme::TEXT,
    );
}

pub fn note(ui: &mut Ui, note: &str) {
    ui.add(Label::new(RichText::new(note).size(13.0).color(theme::MUTED)).wrap());
}

pub fn warning(ui: &mut Ui, warning: &str) {
    ui.add(Label::new(RichText::new(warning).size(13.0).color(theme::NEAR)).wrap());
}

pub fn primary_button(ui: &mut Ui, label: &str) -> Response {
    let rect = row(ui, theme::TARGET);
    let response = widgets::control(ui, rect, label, Sense::click());
    let fill = theme::ACCENT.lerp_to_gamma(theme::TEXT, if response.hovered() { 0.25 } else { 0.0 });
    ui.painter().rect_filled(rect, rect.height() / 2.0, fill);
    ui.painter().text(rect.center(), Align2::CENTER_CENTER, label, theme::semibold(15.0), theme::BACKGROUND);
    response
}

/// Buttons side by side. Gives the place of the one that was pressed.
pub fn buttons(ui: &mut Ui, labels: &[&str]) -> Option<usize> {
    let cells = widgets::columns(row(ui, theme::TARGET), labels.len(), 4.0);
    let pressed: Vec<bool> = labels
        .iter()
        .zip(cells)
        .map(|(label, cell)| widgets::pill(ui, cell, label, false).clicked())
        .collect();
    pressed.iter().position(|&pressed| pressed)
}

/// A choice among labelled values, wrapping onto as many lines as it needs.
pub fn chips<T: PartialEq>(
    ui: &mut Ui,
    title: &str,
    value: &mut T,
    options: impl IntoIterator<Item = (T, String)>,
) {
    label(ui, title);
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = vec2(2.0, 0.0);
        for (option, label) in options {
            let width = (text::width(ui.painter(), &label, theme::regular(14.0)) + 32.0)
                .clamp(theme::TARGET + 4.0, 280.0);
            let (_, rect) = ui.allocate_space(vec2(width, theme::TARGET));
            if widgets::pill(ui, rect, &label, option == *value).clicked() {
                *value = option;
            }
        }
    });
}

pub fn choice<C: Choice>(ui: &mut Ui, title: &str, value: &mut C) {
    chips(ui, title, value, C::ALL.iter().map(|&option| (option, option.label().to_owned())));
}

pub fn toggle(ui: &mut Ui, title: &str, on: &mut bool) {
    let rect = row(ui, theme::TARGET);
    *on ^= widgets::control(ui, rect, title, Sense::click()).clicked();
    let (painter, switch) =
        (ui.painter(), Align2::RIGHT_CENTER.align_size_within_rect(vec2(46.0, 28.0), rect));
    text::fitted(
        painter,
        rect.left_center(),
        Align2::LEFT_CENTER,
        title,
        theme::regular(15.0),
        theme::TEXT,
        rect.width() - 56.0,
    );
    painter.rect_filled(
        switch,
        14.0,
        if *on { theme::ACCENT.lerp_to_gamma(theme::PANEL, 0.2) } else { theme::RAISED },
    );
    painter.circle_filled(
        switch.center() + vec2(if *on { 9.0 } else { -9.0 }, 0.0),
        11.0,
        if *on { theme::TEXT } else { theme::MUTED },
    );
}

/// A slider in steps of `step`, which the arrow keys also move.
pub fn slider(
    ui: &mut Ui,
    title: &str,
    value: &mut f64,
    range: RangeInclusive<f64>,
    step: f64,
    show: impl Fn(f64) -> String,
) {
    let mut rect = row(ui, 18.0 + theme::TARGET);
    let top = widgets::cut_top(&mut rect, 18.0, 0.0).translate(vec2(0.0, 6.0));
    slider_in(ui, rect, title, value, range, step);
    ui.painter().text(top.left_center(), Align2::LEFT_CENTER, title, theme::regular(15.0), theme::TEXT);
    text::digits(
        ui.painter(),
        top.right_center(),
        Align2::RIGHT_CENTER,
        &show(*value),
        theme::regular(14.0),
        theme::MUTED,
    );
}

pub fn slider_in(
    ui: &mut Ui,
    rect: Rect,
    name: &str,
    value: &mut f64,
    range: RangeInclusive<f64>,
    step: f64,
) {
    let (track, (low, high)) =
        (Rect::from_center_size(rect.center(), vec2(rect.width() - 18.0, 4.0)), range.clone().into_inner());
    let knob_x = |value: f64| lerp(track.x_range(), ((value - low) / (high - low)) as f32);
    // A finger takes hold only of the knob, so that a swipe across the rest scrolls the page.
    let touch = ui.input(|input| input.has_touch_screen());
    let response =
        widgets::control(ui, rect, name, if touch { Sense::click() } else { Sense::click_and_drag() });
    let grip =
        Rect::from_center_size(pos2(knob_x(*value), track.center().y), vec2(theme::TARGET, theme::TARGET));
    let knob = ui.interact(grip, response.id.with("knob"), Sense::DRAG);
    response.widget_info(|| WidgetInfo::slider(true, *value, name));
    let pointed = ui
        .input(|input| input.pointer.interact_pos())
        .filter(|_| knob.dragged() || response.dragged() || response.clicked_by(PointerButton::Primary));
    let mut wanted = pointed.map(|at| lerp(range, f64::from((at.x - track.left()) / track.width())));
    let steps = arrow_steps(ui, &response);
    if steps != 0 {
        wanted = Some(*value + f64::from(steps) * step);
    }
    if let Some(wanted) = wanted {
        // Rounded again, so that the file says 441.3 and not 441.30000000000001.
        *value = (((wanted / step).round() * step * 1000.0).round() / 1000.0).clamp(low, high);
    }
    ui.painter().rect_filled(track, 2.0, theme::RAISED);
    ui.painter().rect_filled(track.with_max_x(knob_x(*value)), 2.0, theme::ACCENT);
    ui.painter().circle_filled(pos2(knob_x(*value), track.center().y), 9.0, theme::TEXT);
}

/// Presses of the right arrow less those of the left, while the control has the keyboard.
pub fn arrow_steps(ui: &Ui, response: &Response) -> i32 {
    if !response.has_focus() {
        return 0;
    }
    ui.memory_mut(|memory| {
        memory
            .set_focus_lock_filter(response.id, EventFilter { horizontal_arrows: true, ..Default::default() })
    });
    ui.input(|input| input.num_presses(Key::ArrowRight) as i32 - input.num_presses(Key::ArrowLeft) as i32)
}

/// The same slider for a whole number.
pub fn count_slider(ui: &mut Ui, title: &str, value: &mut usize, range: RangeInclusive<usize>) {
    let mut number = *value as f64;
    slider(ui, title, &mut number, *range.start() as f64..=*range.end() as f64, 1.0, |number| {
        number.to_string()
    });
    *value = number as usize;
}

pub fn text_field(ui: &mut Ui, title: &str, text: &mut String, hint: &str) -> Response {
    label(ui, title);
    let rect = row(ui, theme::TARGET);
    text_box(ui, rect, title, text, hint)
}

pub fn text_box(ui: &mut Ui, rect: Rect, name: &str, text: &mut String, hint: &str) -> Response {
    widgets::card(ui.painter(), rect, 12.0, theme::BACKGROUND);
    super::fallback_fonts::want(ui.ctx(), text);
    let edit = TextEdit::singleline(text)
        .id_salt(name)
        .hint_text(hint)
        .char_limit(400)
        .frame(Frame::NONE.inner_margin(Margin::symmetric(14, 0)))
        .vertical_align(Align::Center)
        .desired_width(rect.width())
        .min_size(rect.size());
    let response = widgets::within(ui, rect, name, |ui| ui.add(edit));
    if response.has_focus() {
        ui.painter().rect_stroke(rect, 12.0, Stroke::new(1.0, theme::ACCENT), StrokeKind::Inside);
    }
    if response.gained_focus() {
        response.scroll_to_me(Some(Align::Center));
    }
    response
}

/// A line of a list: a title, a quieter detail, and a mark if it is the chosen one.
pub fn list_item(ui: &mut Ui, rect: Rect, title: &str, detail: &str, chosen: bool) -> Response {
    let response = widgets::control(ui, rect, title, Sense::click());
    if !ui.is_rect_visible(rect) {
        return response;
    }
    let (painter, room) = (ui.painter(), rect.width() - 52.0);
    if chosen || response.hovered() {
        painter.rect_filled(rect, 12.0, theme::HOVER);
    }
    let at = |offset: f32| rect.left_center() + vec2(12.0, if detail.is_empty() { 0.0 } else { offset });
    text::fitted(
        painter,
        at(-8.0),
        Align2::LEFT_CENTER,
        title,
        theme::regular(15.0),
        if chosen { theme::ACCENT } else { theme::TEXT },
        room,
    );
    text::fitted(painter, at(10.0), Align2::LEFT_CENTER, detail, theme::regular(12.0), theme::MUTED, room);
    if chosen {
        let mark = egui_phosphor::regular::CHECK;
        painter.text(
            rect.right_center() - vec2(22.0, 0.0),
            Align2::CENTER_CENTER,
            mark,
            theme::icons(18.0),
            theme::ACCENT,
        );
    }
    response
}
