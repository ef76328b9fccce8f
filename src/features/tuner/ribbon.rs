//! The ribbon on screen: its keys, and the touches, mouse and number keys that play them.

use bevy_egui::egui::{
    self, Align2, Color32, Event, Painter, PointerButton, Pos2, Rect, Stroke, StrokeKind, Ui, Vec2,
    vec2,
};
use tonescope_dsp::{
    Note,
    synth::{KeyHit, Touch, TouchPhase},
};

use super::{
    crt::{BEZEL, PHOSPHOR, WHITE_HOT},
    ribbon_page::{KEY_GAP_PT, Page},
    state::Tuner,
};
use crate::{
    engine_link::Pitch,
    model::{OpenSheet, Power, action::TunerAction},
    registry::{AppState, NUMBER_KEYS},
    widgets::{
        controls::button,
        icon,
        layout::columns,
        paint,
        text::{self, Text},
        theme,
    },
};

/// Finger ids that no touch screen uses.
const MOUSE: u64 = u64::MAX;
const FIRST_NUMBER_KEY: u64 = u64::MAX - 16;
const LABEL_PT: f32 = 48.0;
const LABEL_RADIUS_PT: f32 = 7.0;
const NAME_SIZE_PT: f32 = 18.0;
const LARGEST_NAME_PT: f32 = 24.0;
const STRING_TOP_PT: f32 = 12.0;
const STRING_BOTTOM_PT: f32 = 10.0;
/// A string is a point thick at this note, and a point thicker for so many semitones below.
const THINNEST_STRING: Note = Note(76);
const SEMITONES_PER_POINT: f32 = 14.0;
const THICKEST_STRING_PT: f32 = 4.0;
const LOCK_RADIUS_PT: f32 = 12.0;
const LOCK: Text = Text::icon(17.0).colour(theme::NEAR);
const HEARD_MARK_PT: Vec2 = vec2(16.0, 2.5);
const WHITE_KEY: Color32 = Color32::from_rgb(0x23, 0x28, 0x34);
const BLACK_KEY: Color32 = Color32::from_rgb(0x12, 0x15, 0x1c);
const LABEL: Color32 = Color32::from_rgb(0x0c, 0x0f, 0x15);
const LATCHED_LABEL: Color32 = Color32::from_rgb(0x18, 0x55, 0x3c);
const STRING: Color32 = Color32::from_rgb(0x55, 0x5d, 0x6e);

struct Key {
    index: usize,
    rect: Rect,
    label: Rect,
}

pub fn show(ui: &mut Ui, page: Page, scale: f32, app: &AppState) {
    let tuner = app.get::<Tuner>();
    page.scroll(ui, app);
    let label_pt = (LABEL_PT * scale).max(theme::TARGET);
    let keys: Vec<Key> = columns(page.keys, page.key_count, KEY_GAP_PT)
        .zip(page.first_key(tuner)..)
        .map(|(rect, index)| Key {
            index,
            rect,
            label: rect.with_min_y(rect.bottom() - label_pt),
        })
        .collect();
    play(ui, &keys, app);
    keys.iter().for_each(|key| show_key(ui, key, scale, app));
}

fn play(ui: &Ui, keys: &[Key], app: &AppState) {
    // While a sheet is open or the power is off, fingers can only leave.
    let live = app.get::<OpenSheet>().0.is_none() && app.get::<Power>().on;
    let hit_at = |at: Pos2| {
        let key = keys
            .iter()
            .find(|key| live && key.rect.expand2(vec2(KEY_GAP_PT / 2.0, 0.0)).contains(at))?;
        Some(KeyHit {
            key: key.index,
            on_label: key.label.contains(at),
        })
    };
    let time_s = ui.input(|input| input.time);
    let send = |finger, phase, at: Pos2| {
        app.send(TunerAction::Touch(Touch {
            finger,
            phase,
            time_s,
            position_pt: at.into(),
            hit: hit_at(at),
        }));
    };
    let events = ui.input(|input| input.events.clone());
    // The first finger also arrives as a pointer, which would count it twice.
    let touched = events
        .iter()
        .any(|event| matches!(event, Event::Touch { .. }));
    for event in events {
        match event {
            Event::Touch { id, phase, pos, .. } => send(id.0, touch_phase(phase), pos),
            Event::PointerButton {
                pos,
                button: PointerButton::Primary,
                pressed,
                ..
            } if !touched => {
                send(
                    MOUSE,
                    if pressed {
                        TouchPhase::Start
                    } else {
                        TouchPhase::End
                    },
                    pos,
                );
            }
            Event::PointerMoved(pos) if !touched => send(MOUSE, TouchPhase::Move, pos),
            Event::PointerGone if !touched => send(MOUSE, TouchPhase::Cancel, Pos2::ZERO),
            Event::Key {
                key,
                physical_key,
                pressed,
                repeat: false,
                modifiers,
            } => {
                let Some(place) = NUMBER_KEYS
                    .iter()
                    .position(|&number| number == physical_key.unwrap_or(key))
                else {
                    continue;
                };
                let at = keys
                    .get(place)
                    .map_or(Pos2::ZERO, |key| key.rect.center_top());
                let finger = FIRST_NUMBER_KEY + place as u64;
                match hit_at(at) {
                    _ if !pressed => send(finger, TouchPhase::Cancel, at),
                    Some(hit) if modifiers.shift => app.send(TunerAction::ToggleLatch(hit.key)),
                    _ => send(finger, TouchPhase::Start, at),
                }
            }
            _ => {}
        }
    }
}

fn touch_phase(phase: egui::TouchPhase) -> TouchPhase {
    match phase {
        egui::TouchPhase::Start => TouchPhase::Start,
        egui::TouchPhase::Move => TouchPhase::Move,
        egui::TouchPhase::End => TouchPhase::End,
        egui::TouchPhase::Cancel => TouchPhase::Cancel,
    }
}

fn show_key(ui: &mut Ui, key: &Key, scale: f32, app: &AppState) {
    let tuner = app.get::<Tuner>();
    let note = tuner.key_note(key.index).note;
    let response = button(
        ui,
        key.rect.expand2(vec2(KEY_GAP_PT / 2.0, 0.0)),
        &format!("Key {note}"),
    );
    let by_keyboard = response.clicked()
        && response.has_focus()
        && ui.input(|input| !input.pointer.any_released());
    if by_keyboard && app.get::<Power>().on {
        app.send(TunerAction::ToggleLatch(key.index));
    }
    let mut painter = ui.painter().clone();
    painter.set_opacity(0.3 + 0.7 * tuner.light);
    let sounding = tuner.ribbon.sounding().contains(&key.index);
    let is_black = tuner.is_keyboard && matches!(note.class(), 1 | 3 | 6 | 8 | 10);
    let body = if is_black { BLACK_KEY } else { WHITE_KEY };
    let edge = Stroke::new(1.0, if sounding { PHOSPHOR } else { BEZEL });
    painter.rect(key.rect, theme::KEY_RADIUS, body, edge, StrokeKind::Inside);
    let label = key.label.shrink(theme::HALF_GAP);
    let fill = if tuner.ribbon.is_latched(key.index) {
        LATCHED_LABEL
    } else {
        LABEL
    };
    painter.rect_filled(label, LABEL_RADIUS_PT, fill);

    let gauge_pt = scale
        * (1.0 + (THINNEST_STRING.0 - note.0) as f32 / SEMITONES_PER_POINT)
            .clamp(1.0, THICKEST_STRING_PT);
    let span = key
        .rect
        .with_min_y(key.rect.top() + STRING_TOP_PT)
        .with_max_y(label.top() - STRING_BOTTOM_PT);
    if sounding {
        paint::glow(
            &painter,
            span.center(),
            vec2(0.45, 0.7) * span.size(),
            PHOSPHOR.gamma_multiply(0.3),
        );
    }
    let string = Rect::from_center_size(span.center(), vec2(gauge_pt, span.height()));
    painter.rect_filled(
        string,
        gauge_pt / 2.0,
        if sounding { WHITE_HOT } else { STRING },
    );
    let offset_cents = tuner.key_note(key.index).offset_cents.round();
    if offset_cents != 0.0 && tuner.targets.locked != Some(key.index) {
        let at = span.center_bottom() - Vec2::Y * theme::HALF_GAP;
        painter.rect_filled(
            Rect::from_center_size(at, Vec2::splat(theme::MARGIN)),
            0.0,
            body,
        );
        text::AXIS
            .digits()
            .centred(&painter, at, &format!("{offset_cents:+}"));
    }
    if tuner.targets.locked == Some(key.index) {
        painter.circle_filled(span.center(), LOCK_RADIUS_PT, body);
        LOCK.centred(&painter, span.center(), icon::LOCK_SIMPLE);
    }
    paint_label(&painter, label, key.index, scale, app);
}

fn paint_label(painter: &Painter, label: Rect, key: usize, scale: f32, app: &AppState) {
    let tuner = app.get::<Tuner>();
    let settings = &app.settings().tuner;
    let note = tuner.key_note(key).note;
    let spelt = settings.spelt(note);
    let fitting_pt = 1.25 * label.width() / (spelt.0.chars().count() as f32 + 0.6);
    let size_pt = (NAME_SIZE_PT * scale).min(LARGEST_NAME_PT).min(fitting_pt);
    text::note(
        painter,
        label.center(),
        Align2::CENTER_CENTER,
        spelt,
        size_pt,
        [theme::TEXT, theme::MUTED],
    );
    let heard = app
        .get::<Pitch>()
        .filter(|_| tuner.strum.is_none())
        .filter(|pitch| {
            pitch
                .string
                .map_or(pitch.note == note, |string| string == key)
        });
    if let Some(pitch) = heard {
        // In tune it is a bar, and otherwise a dot on the side of the error.
        let size = HEARD_MARK_PT * vec2(scale, 1.0);
        let middle = label.center_bottom() - Vec2::Y * theme::HALF_GAP;
        let mark = match pitch.cents.abs() <= f64::from(settings.tolerance_cents) {
            true => Rect::from_center_size(middle, size),
            false => {
                let side = Vec2::X * pitch.cents.signum() as f32 * size.x / 2.0;
                Rect::from_center_size(middle + side, Vec2::splat(1.5 * size.y))
            }
        };
        painter.rect_filled(
            mark,
            1.0,
            theme::cents_colour(pitch.cents, settings.tolerance_cents),
        );
    }
}
