//! Rows for sheets and for Settings. Each takes the full width and flows down the page.

use std::ops::RangeInclusive;

use bevy_egui::egui::{
    Align, Align2, Color32, Context, EventFilter, Frame, Key, Label, Margin, PointerButton, Rect,
    Response, RichText, Sense, Stroke, StrokeKind, TextEdit, Ui, Vec2, WidgetInfo, WidgetType,
    accesskit::Action, lerp, output::OutputEvent, pos2, vec2,
};
use tonescope_dsp::Choice;

use super::{
    accessibility, controls, fallback_fonts, icon, layout, paint,
    text::{self, Text},
    theme,
};

const TWO_COLUMNS_FROM_PT: f32 = 620.0;
const HEADING_PT: f32 = 36.0;
const HEADING: Text = Text::spaced(11.5).colour(theme::ACCENT);
const LABEL_PT: f32 = 22.0;
/// A label sits this much nearer to its control than the rows' spacing would put it.
const LABEL_DROP_PT: f32 = 3.0;
const PRIMARY: Text = Text::semibold(theme::BODY_SIZE_PT).colour(theme::BACKGROUND);
const CHIP_SPACING: Vec2 = vec2(2.0, 0.0);
const CHIP_PADDING_PT: f32 = 32.0;
const MAX_CHIP_PT: f32 = 280.0;
const SWITCH_SIZE: Vec2 = vec2(46.0, 28.0);
const SWITCH_ROOM_PT: f32 = 56.0;
const SWITCH_KNOB_RADIUS_PT: f32 = 11.0;
const SWITCH_TRAVEL_PT: f32 = 9.0;
const SLIDER_TITLE_PT: f32 = 18.0;
const SLIDER_TITLE_DROP_PT: f32 = 6.0;
const SLIDER_TRACK_PT: f32 = 4.0;
const SLIDER_KNOB_RADIUS_PT: f32 = 9.0;
const PROGRESS_PT: f32 = 32.0;
const FIELD_PADDING_PT: i8 = 14;
const TEXT_FIELDS: &str = "text fields";
const MAX_FIELD_CHARS: usize = 400;
const ITEM_PADDING_PT: f32 = 12.0;
const ITEM_TITLE_RISE_PT: f32 = 8.0;
const ITEM_DETAIL_DROP_PT: f32 = 10.0;
const ITEM_MARK_ROOM_PT: f32 = 52.0;
const ITEM_MARK_X_PT: f32 = 22.0;
const ITEM_MARK: Text = Text::icon(18.0).colour(theme::ACCENT);

pub fn row(ui: &mut Ui, height_pt: f32) -> Rect {
    ui.allocate_space(vec2(ui.available_width().max(1.0), height_pt))
        .1
}

/// Two groups of rows: in columns where there is room, and otherwise one under the other.
pub fn side_by_side(ui: &mut Ui, left: impl FnOnce(&mut Ui), right: impl FnOnce(&mut Ui)) {
    if ui.available_width() < TWO_COLUMNS_FROM_PT {
        left(ui);
        return right(ui);
    }
    let spacing = ui.spacing().item_spacing;
    ui.spacing_mut().item_spacing.x = 2.0 * theme::MARGIN;
    ui.columns_const(|columns: &mut [Ui; 2]| {
        for column in columns.iter_mut() {
            column.spacing_mut().item_spacing = spacing;
        }
        // egui's columns would justify their paragraphs.
        columns[0].vertical(left);
        columns[1].vertical(right);
    });
    ui.spacing_mut().item_spacing = spacing;
}

pub fn heading(ui: &mut Ui, title: &str) {
    let rect = row(ui, HEADING_PT);
    accessibility::label(ui, rect, title, || title.into());
    let at = rect.left_bottom();
    HEADING.paint(ui.painter(), at, Align2::LEFT_BOTTOM, &title.to_uppercase());
}

pub fn label(ui: &mut Ui, label: &str) {
    let at = row(ui, LABEL_PT).left_bottom() + vec2(0.0, LABEL_DROP_PT);
    text::BODY.paint(ui.painter(), at, Align2::LEFT_BOTTOM, label);
}

fn paragraph(ui: &mut Ui, words: &str, colour: Color32) {
    ui.add(
        Label::new(
            RichText::new(words)
                .size(text::DETAIL.size_pt)
                .color(colour),
        )
        .wrap(),
    );
}

pub fn note(ui: &mut Ui, note: &str) {
    paragraph(ui, note, theme::MUTED);
}

pub fn warning(ui: &mut Ui, warning: &str) {
    paragraph(ui, warning, theme::NEAR);
}

pub fn primary_button(ui: &mut Ui, label: &str) -> Response {
    let rect = row(ui, theme::TARGET);
    primary_button_in(ui, rect, label)
}

pub fn primary_button_in(ui: &mut Ui, rect: Rect, label: &str) -> Response {
    let response = controls::button(ui, rect, label);
    let fill =
        theme::ACCENT.lerp_to_gamma(theme::TEXT, if response.hovered() { 0.25 } else { 0.0 });
    ui.painter().rect_filled(rect, rect.height() / 2.0, fill);
    PRIMARY.centred(ui.painter(), rect.center(), label);
    response
}

/// Buttons side by side. Gives the value of the one that was pressed.
pub fn buttons<'a, T>(ui: &mut Ui, buttons: impl IntoIterator<Item = (&'a str, T)>) -> Option<T> {
    let buttons = Vec::from_iter(buttons);
    let cells = layout::columns(row(ui, theme::TARGET), buttons.len(), theme::HALF_GAP);
    let mut pressed = None;
    for ((label, value), cell) in buttons.into_iter().zip(cells) {
        if controls::pill(ui, cell, label, false).clicked() {
            pressed = Some(value);
        }
    }
    pressed
}

/// The same, with the one at `open` lit. Gives the one that is open now.
pub fn tabs(ui: &mut Ui, labels: &[&str], mut open: usize) -> usize {
    let cells = layout::columns(row(ui, theme::TARGET), labels.len(), 0.0);
    for (place, (label, cell)) in labels.iter().zip(cells).enumerate() {
        if controls::pill(ui, cell, label, place == open).clicked() {
            open = place;
        }
    }
    open
}

/// A button that is faint and does nothing unless it `is_usable`. True if it was pressed.
pub fn button_if(ui: &mut Ui, rect: Rect, label: &str, is_usable: bool) -> bool {
    let response = controls::chip_background(ui, rect, label, false);
    let style = text::LABEL.colour(if is_usable { theme::TEXT } else { theme::FAINT });
    style.centred(ui.painter(), rect.center(), label);
    if !is_usable {
        ui.ctx()
            .accesskit_node_builder(response.id, |node| node.set_disabled());
    }
    is_usable && response.clicked()
}

/// How far some work has got, with words over the bar.
pub fn progress(ui: &mut Ui, words: &str, share: f32) {
    let mut rect = row(ui, PROGRESS_PT);
    accessibility::label(ui, rect, "progress", || words.into());
    let track = layout::cut_bottom(&mut rect, SLIDER_TRACK_PT, 0.0);
    let painter = ui.painter();
    text::DETAIL
        .digits()
        .fitted(rect.width())
        .left(painter, rect.left_center(), words);
    painter.rect_filled(track, SLIDER_TRACK_PT / 2.0, theme::RAISED);
    painter.rect_filled(
        track.with_max_x(lerp(track.x_range(), share)),
        SLIDER_TRACK_PT / 2.0,
        theme::ACCENT,
    );
}

/// A choice among labelled values, wrapping onto as many lines as it needs.
pub fn chips<T: PartialEq>(
    ui: &mut Ui,
    title: &str,
    value: &mut T,
    options: impl IntoIterator<Item = (T, String)>,
) {
    let mut options = Vec::from_iter(options);
    let chips = options
        .iter()
        .map(|(option, label)| (label.as_str(), option == value));
    if let Some(index) = switch_chips(ui, title, chips) {
        *value = options.swap_remove(index).0;
    }
}

/// Chips of which any number may be lit. Gives the place of the one that was pressed.
pub fn switch_chips<'a>(
    ui: &mut Ui,
    title: &str,
    chips: impl IntoIterator<Item = (&'a str, bool)>,
) -> Option<usize> {
    label(ui, title);
    let mut chips = chips.into_iter().enumerate().peekable();
    chips.peek()?;
    let mut pressed = None;
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = CHIP_SPACING;
        for (index, (label, is_lit)) in chips {
            let width = text::LABEL.width(ui.painter(), label) + CHIP_PADDING_PT;
            let width = width.clamp(theme::TARGET + theme::HALF_GAP, MAX_CHIP_PT);
            let (_, rect) = ui.allocate_space(vec2(width, theme::TARGET));
            let response = controls::pill(ui, rect, label, is_lit);
            accessibility::describe(&response, || title.into());
            if response.clicked() {
                pressed = Some(index);
            }
        }
    });
    pressed
}

/// The usual values of a number as chips. The last chip brings up `other`, for any value.
pub fn number_choice<T: Copy + PartialEq>(
    ui: &mut Ui,
    title: &str,
    value: &mut T,
    usual: &[T],
    name_of: fn(T) -> String,
    other: impl FnOnce(&mut Ui, &mut T),
) {
    let id = ui.id().with(("other", title));
    let is_other = !usual.contains(value) || ui.data(|data| data.get_temp(id)) == Some(true);
    let mut chosen = (!is_other).then_some(*value);
    let options = usual.iter().map(|number| (Some(*number), name_of(*number)));
    chips(
        ui,
        title,
        &mut chosen,
        options.chain([(None, "Other".into())]),
    );
    ui.data_mut(|data| data.insert_temp(id, chosen.is_none()));
    match chosen {
        Some(number) => *value = number,
        None => other(ui, value),
    }
    // Below the fold, the chip would seem to have done nothing.
    if chosen.is_none() && !is_other {
        ui.scroll_to_cursor(None);
    }
}

pub fn choice<C: Choice>(ui: &mut Ui, title: &str, value: &mut C) {
    let options = C::ALL
        .iter()
        .map(|&option| (option, option.label().to_owned()));
    chips(ui, title, value, options);
}

pub fn toggle(ui: &mut Ui, title: &str, on: &mut bool) {
    let rect = row(ui, theme::TARGET);
    let response = controls::button(ui, rect, title);
    *on ^= response.clicked();
    response.widget_info(|| WidgetInfo::selected(WidgetType::Checkbox, true, *on, title));
    let painter = ui.painter();
    text::BODY
        .fitted(rect.width() - SWITCH_ROOM_PT)
        .left(painter, rect.left_center(), title);
    let switch = Align2::RIGHT_CENTER.align_size_within_rect(SWITCH_SIZE, rect);
    let fill = if *on {
        theme::ACCENT.lerp_to_gamma(theme::PANEL, 0.2)
    } else {
        theme::RAISED
    };
    painter.rect_filled(switch, SWITCH_SIZE.y / 2.0, fill);
    let knob = switch.center()
        + Vec2::X
            * if *on {
                SWITCH_TRAVEL_PT
            } else {
                -SWITCH_TRAVEL_PT
            };
    let colour = if *on { theme::TEXT } else { theme::MUTED };
    painter.circle_filled(knob, SWITCH_KNOB_RADIUS_PT, colour);
}

/// The same for what is no setting. True if it was pressed.
pub fn is_toggled(ui: &mut Ui, title: &str, on: bool) -> bool {
    let mut wanted = on;
    toggle(ui, title, &mut wanted);
    wanted != on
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
    titled(ui, title, value, show, |ui, rect, value| {
        slider_in(ui, rect, title, value, range, step)
    });
}

/// A slider with a button at each end, for a value that has more steps than a finger can find.
pub fn stepped_slider(
    ui: &mut Ui,
    title: &str,
    value: &mut f64,
    range: RangeInclusive<f64>,
    step: f64,
    show: impl Fn(f64) -> String,
) {
    titled(ui, title, value, show, |ui, mut rect, value| {
        let ends = [
            (
                layout::cut_left(&mut rect, theme::TARGET, 0.0),
                icon::MINUS,
                "Lower",
                -step,
            ),
            (
                layout::cut_right(&mut rect, theme::TARGET, 0.0),
                icon::PLUS,
                "Raise",
                step,
            ),
        ];
        for (end, glyph, verb, change) in ends {
            if controls::quiet_button(ui, end, glyph, &format!("{verb} {title}"), false) {
                *value = on_step(*value + change, &range, step);
            }
        }
        slider_in(ui, rect, title, value, range, step);
    });
}

/// A row for `control`, under its title and its value.
fn titled(
    ui: &mut Ui,
    title: &str,
    value: &mut f64,
    show: impl Fn(f64) -> String,
    control: impl FnOnce(&mut Ui, Rect, &mut f64),
) {
    let mut rect = row(ui, SLIDER_TITLE_PT + theme::TARGET);
    let top =
        layout::cut_top(&mut rect, SLIDER_TITLE_PT, 0.0).translate(vec2(0.0, SLIDER_TITLE_DROP_PT));
    control(ui, rect, value);
    text::BODY.left(ui.painter(), top.left_center(), title);
    let style = text::LABEL.colour(theme::MUTED).digits();
    style.right(ui.painter(), top.right_center(), &show(*value));
}

/// Rounded twice, so that the file says 441.3 and not 441.30000000000001.
fn on_step(value: f64, range: &RangeInclusive<f64>, step: f64) -> f64 {
    (((value / step).round() * step * 1000.0).round() / 1000.0).clamp(*range.start(), *range.end())
}

pub fn percent(share: f64) -> String {
    format!("{:.0}%", 100.0 * share)
}

pub fn slider_in(
    ui: &mut Ui,
    rect: Rect,
    name: &str,
    value: &mut f64,
    range: RangeInclusive<f64>,
    step: f64,
) {
    let track = Rect::from_center_size(
        rect.center(),
        vec2(rect.width() - 2.0 * SLIDER_KNOB_RADIUS_PT, SLIDER_TRACK_PT),
    );
    let (low, high) = range.clone().into_inner();
    let knob_at = |value: f64| {
        pos2(
            lerp(track.x_range(), ((value - low) / (high - low)) as f32),
            track.center().y,
        )
    };
    // A finger takes hold only of the knob, so that a swipe across the rest scrolls the page.
    let touch = ui.input(|input| input.has_touch_screen());
    let sense = if touch {
        Sense::click()
    } else {
        Sense::click_and_drag()
    };
    let response = controls::control(ui, rect, name, sense);
    let grip = Rect::from_center_size(knob_at(*value), Vec2::splat(theme::TARGET));
    let knob = ui.interact(grip, response.id.with("knob"), Sense::DRAG);
    response.widget_info(|| WidgetInfo::slider(true, *value, name));
    ui.ctx().accesskit_node_builder(response.id, |node| {
        node.set_min_numeric_value(low);
        node.set_max_numeric_value(high);
        node.set_numeric_value_step(step);
        node.add_action(Action::Increment);
        node.add_action(Action::Decrement);
    });
    let held = knob.dragged() || response.dragged() || response.clicked_by(PointerButton::Primary);
    let pointed = ui
        .input(|input| input.pointer.interact_pos())
        .filter(|_| held);
    let wanted = match arrow_steps(ui, &response) {
        0 => pointed.map(|at| lerp(low..=high, f64::from((at.x - track.left()) / track.width()))),
        steps => Some(*value + f64::from(steps) * step),
    };
    if let Some(wanted) = wanted {
        *value = on_step(wanted, &range, step);
    }
    let painter = ui.painter();
    let filled = track.with_max_x(knob_at(*value).x);
    painter.rect_filled(track, SLIDER_TRACK_PT / 2.0, theme::RAISED);
    painter.rect_filled(filled, SLIDER_TRACK_PT / 2.0, theme::ACCENT);
    painter.circle_filled(knob_at(*value), SLIDER_KNOB_RADIUS_PT, theme::TEXT);
}

/// Presses of the right arrow less those of the left, while the control has the keyboard, or a
/// screen reader's steps.
pub fn arrow_steps(ui: &Ui, response: &Response) -> i32 {
    let asked =
        |action| ui.input(|input| input.num_accesskit_action_requests(response.id, action)) as i32;
    let asked_steps = asked(Action::Increment) - asked(Action::Decrement);
    if !response.has_focus() || asked_steps != 0 {
        return asked_steps;
    }
    let filter = EventFilter {
        horizontal_arrows: true,
        ..Default::default()
    };
    ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, filter));
    ui.input(|input| {
        input.num_presses(Key::ArrowRight) as i32 - input.num_presses(Key::ArrowLeft) as i32
    })
}

/// The same slider for a whole number.
pub fn count_slider(ui: &mut Ui, title: &str, value: &mut usize, range: RangeInclusive<usize>) {
    let mut number = *value as f64;
    let range = *range.start() as f64..=*range.end() as f64;
    slider(ui, title, &mut number, range, 1.0, |count| {
        count.to_string()
    });
    *value = number as usize;
}

pub fn text_field(ui: &mut Ui, title: &str, text: &mut String, hint: &str) -> Response {
    label(ui, title);
    let rect = row(ui, theme::TARGET);
    text_box(ui, rect, title, text, hint)
}

pub fn text_box(ui: &mut Ui, rect: Rect, name: &str, text: &mut String, hint: &str) -> Response {
    paint::card(ui.painter(), rect, theme::FIELD_RADIUS, theme::BACKGROUND);
    fallback_fonts::want(ui.ctx(), text);
    let edit = TextEdit::singleline(text)
        .id_salt(name)
        .hint_text(hint)
        .char_limit(MAX_FIELD_CHARS)
        .frame(Frame::NONE.inner_margin(Margin::symmetric(FIELD_PADDING_PT, 0)))
        .vertical_align(Align::Center)
        .desired_width(rect.width())
        .min_size(rect.size());
    let response = layout::within(ui, rect, name, |ui| ui.add(edit));
    ui.ctx()
        .accesskit_node_builder(response.id, |node| node.set_label(name));
    if ui.memory(|memory| memory.allows_interaction(ui.layer_id())) {
        let visible = rect.intersect(ui.clip_rect());
        ui.data_mut(|data| {
            data.get_temp_mut_or_default::<Vec<Rect>>(TEXT_FIELDS.into())
                .push(visible)
        });
    }
    if response.has_focus() {
        let edge = Stroke::new(1.0, theme::ACCENT);
        ui.painter()
            .rect_stroke(rect, theme::FIELD_RADIUS, edge, StrokeKind::Inside);
    }
    if response.gained_focus() {
        response.scroll_to_me(Some(Align::Center));
        // egui's own event has the text, and not what it is for.
        response.output_event(OutputEvent::FocusGained(WidgetInfo {
            label: Some(name.into()),
            ..WidgetInfo::text_edit(true, &*text, &*text, hint)
        }));
    }
    response
}

/// A field that shows a value, and is empty while another is typed. It gives that one when the field
/// is left, or says below the row why `parse` refuses it.
pub fn typed_value<T>(
    ui: &mut Ui,
    rect: Rect,
    name: &str,
    shown: &str,
    parse: impl Fn(&str) -> Result<T, String>,
) -> Option<T> {
    let id = ui.id().with(("typed", name));
    let (draft, mut fault): (Option<String>, Option<String>) =
        ui.data(|data| data.get_temp(id)).unwrap_or_default();
    let was_typing = draft.is_some();
    let mut typed = draft.unwrap_or_else(|| shown.into());
    let response = text_box(
        ui,
        rect,
        name,
        &mut typed,
        if shown.is_empty() { name } else { shown },
    );
    let is_cancelled = ui.input(|input| input.key_pressed(Key::Escape));
    let mut value = None;
    if response.has_focus() && !was_typing {
        typed.clear();
        fault = None;
    } else if was_typing && response.lost_focus() && !is_cancelled && !typed.trim().is_empty() {
        value = parse(&typed).map_err(|cause| fault = Some(cause)).ok();
    }
    fault.iter().for_each(|fault| warning(ui, fault));
    let draft = response.has_focus().then_some(typed);
    ui.data_mut(|data| data.insert_temp(id, (draft, fault)));
    value
}

/// Where the text fields that can be touched have been drawn, since the last call.
pub fn take_text_fields(context: &Context) -> Vec<Rect> {
    context
        .data_mut(|data| data.remove_temp(TEXT_FIELDS.into()))
        .unwrap_or_default()
}

/// A search field. Gives the new query when it has been changed.
pub fn search_box(ui: &mut Ui, rect: Rect, query: &str, hint: &str) -> Option<String> {
    let mut typed = query.to_owned();
    text_box(ui, rect, "Search", &mut typed, hint)
        .changed()
        .then_some(typed)
}

/// A line of a list: a title, a quieter detail, and a mark if it is the chosen one.
pub fn list_item(ui: &mut Ui, rect: Rect, title: &str, detail: &str, chosen: bool) -> Response {
    let response = controls::button(ui, rect, title);
    accessibility::describe(&response, || detail.into());
    accessibility::mark_chosen(&response, chosen);
    if !ui.is_rect_visible(rect) {
        return response;
    }
    let painter = ui.painter();
    if chosen || response.hovered() {
        painter.rect_filled(rect, theme::FIELD_RADIUS, theme::HOVER);
    }
    let room = rect.width() - ITEM_MARK_ROOM_PT;
    let at = |drop_pt: f32| {
        rect.left_center()
            + vec2(
                ITEM_PADDING_PT,
                if detail.is_empty() { 0.0 } else { drop_pt },
            )
    };
    let style = text::BODY.colour(if chosen { theme::ACCENT } else { theme::TEXT });
    style
        .fitted(room)
        .left(painter, at(-ITEM_TITLE_RISE_PT), title);
    text::CAPTION
        .fitted(room)
        .left(painter, at(ITEM_DETAIL_DROP_PT), detail);
    if chosen {
        ITEM_MARK.centred(
            painter,
            rect.right_center() - vec2(ITEM_MARK_X_PT, 0.0),
            icon::CHECK,
        );
    }
    response
}
