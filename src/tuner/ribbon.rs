//! The ribbon on screen: its keys, and the touches, mouse and number keys that play them.

use bevy_egui::egui::{
    self, Align2, Color32, Event, PointerButton, Pos2, Rect, Sense, Stroke, StrokeKind, Ui, vec2,
};
use egui_phosphor::regular as icon;
use tonescope_dsp::synth::{KeyHit, Touch, TouchPhase};

use super::crt::{BEZEL, PHOSPHOR, WHITE_HOT};
use crate::{
    ios::Request,
    ui::{
        Parts, number_key, text, theme,
        widgets::{self, cut_left, cut_right},
    },
};

/// Finger ids that no touch screen uses.
const MOUSE: u64 = u64::MAX;
const FIRST_NUMBER_KEY: u64 = u64::MAX - 16;
const KEY_GAP_PT: f32 = 2.0;

struct Key {
    index: usize,
    rect: Rect,
    label: Rect,
}

pub fn show(ui: &mut Ui, mut rect: Rect, scale: f32, parts: &mut Parts) {
    let count = parts.tuner.key_count();
    let fitting =
        |rect: Rect, pitch_pt: f32| (((rect.width() + KEY_GAP_PT) / pitch_pt) as usize).clamp(1, count);
    let mut visible = fitting(rect, theme::TARGET + KEY_GAP_PT);
    if visible < count {
        // Sliding strums, so scrolling has buttons of its own.
        let ends =
            [cut_left(&mut rect, theme::TARGET, KEY_GAP_PT), cut_right(&mut rect, theme::TARGET, KEY_GAP_PT)];
        visible = fitting(rect, theme::TARGET * scale.max(1.0) + KEY_GAP_PT);
        scroll(ui, ends, rect, visible, parts);
    }
    parts.tuner.first_key = parts.tuner.first_key.min(count - visible);
    let key = |(rect, index): (Rect, usize)| Key {
        index,
        rect,
        label: rect.with_min_y(rect.bottom() - (48.0 * scale).max(theme::TARGET)),
    };
    let keys: Vec<Key> =
        widgets::columns(rect, visible, KEY_GAP_PT).zip(parts.tuner.first_key..).map(key).collect();
    let before = parts.tuner.ribbon.sounding().to_vec();
    play(ui, &keys, parts);
    if let Some(&struck) = parts.tuner.ribbon.sounding().iter().find(|key| !before.contains(key)) {
        parts.tuner.targets.locked = parts.tuner.targets.locked.map(|_| struck);
        parts.platform.request(Request::Haptic);
    }
    keys.iter().for_each(|key| paint_key(ui, key, scale, parts));
}

fn scroll(ui: &mut Ui, ends: [Rect; 2], keys: Rect, visible: usize, parts: &mut Parts) {
    let first = parts.tuner.first_key;
    let wheel = |event: &Event| {
        if let Event::MouseWheel { delta, .. } = event { (delta.x + delta.y).signum() as isize } else { 0 }
    };
    let mut steps = if ui.rect_contains_pointer(keys) {
        -ui.input(|input| input.events.iter().map(wheel).sum::<isize>())
    } else {
        0
    };
    let buttons = [
        (icon::CARET_LEFT, "Earlier keys", -1, first > 0),
        (icon::CARET_RIGHT, "Later keys", 1, first + visible < parts.tuner.key_count()),
    ];
    for (rect, (glyph, name, direction, usable)) in ends.into_iter().zip(buttons) {
        if widgets::control(ui, rect, name, Sense::click()).clicked() {
            steps += direction * visible as isize;
        }
        widgets::card(ui.painter(), rect, 10.0, theme::PANEL);
        ui.painter().text(
            rect.center(),
            Align2::CENTER_CENTER,
            glyph,
            theme::icons(18.0),
            if usable { theme::TEXT } else { theme::FAINT },
        );
    }
    parts.tuner.first_key = first.saturating_add_signed(steps);
}

fn play(ui: &Ui, keys: &[Key], parts: &mut Parts) {
    // While a sheet is open or the power is off, fingers can only leave.
    let live = parts.shell.sheet.is_none() && parts.tuner.powered;
    let hit_at = |at: Pos2| {
        let key =
            keys.iter().find(|key| live && key.rect.expand2(vec2(KEY_GAP_PT / 2.0, 0.0)).contains(at))?;
        Some(KeyHit { key: key.index, on_label: key.label.contains(at) })
    };
    let (events, time_s) = ui.input(|input| (input.events.clone(), input.time));
    // The first finger also arrives as a pointer, which would count it twice.
    let touched = events.iter().any(|event| matches!(event, Event::Touch { .. }));
    let ribbon = &mut parts.tuner.ribbon;
    for event in events {
        let (finger, phase, at) = match event {
            Event::Touch { id, phase, pos, .. } => (id.0, touch_phase(phase), pos),
            Event::PointerButton { pos, button: PointerButton::Primary, pressed, .. } if !touched => {
                (MOUSE, if pressed { TouchPhase::Start } else { TouchPhase::End }, pos)
            }
            Event::PointerMoved(pos) if !touched => (MOUSE, TouchPhase::Move, pos),
            Event::PointerGone if !touched => (MOUSE, TouchPhase::Cancel, Pos2::ZERO),
            Event::Key { key, physical_key, pressed, repeat: false, modifiers } => {
                let Some(place) = number_key(physical_key.unwrap_or(key)) else { continue };
                let at = keys.get(place).map_or(Pos2::ZERO, |key| key.rect.center_top());
                if let (true, true, Some(hit)) = (pressed, modifiers.shift, hit_at(at)) {
                    ribbon.toggle_latch(hit.key);
                    continue;
                }
                (
                    FIRST_NUMBER_KEY + place as u64,
                    if pressed { TouchPhase::Start } else { TouchPhase::Cancel },
                    at,
                )
            }
            _ => continue,
        };
        ribbon.touch(Touch { finger, phase, time_s, position_pt: at.into(), hit: hit_at(at) });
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

fn paint_key(ui: &mut Ui, key: &Key, scale: f32, parts: &mut Parts) {
    let note = parts.tuner.key_note(key.index).note;
    let response = widgets::control(ui, key.rect, &format!("Key {note}"), Sense::click());
    if response.clicked()
        && response.has_focus()
        && ui.input(|input| !input.pointer.any_released())
        && parts.tuner.powered
    {
        parts.tuner.ribbon.toggle_latch(key.index);
    }
    let tuner = &parts.tuner;
    let (sounding, latched) =
        (tuner.ribbon.sounding().contains(&key.index), tuner.ribbon.is_latched(key.index));
    let chromatic = tuner.targets.strings.is_empty();
    let heard = parts
        .pitch
        .is_some_and(|pitch| if chromatic { pitch.note == note } else { pitch.string == Some(key.index) });
    let mut painter = ui.painter().clone();
    painter.set_opacity(0.3 + 0.7 * tuner.light);
    let black_key = chromatic && matches!(note.class(), 1 | 3 | 6 | 8 | 10);
    let body =
        if black_key { Color32::from_rgb(0x12, 0x15, 0x1c) } else { Color32::from_rgb(0x23, 0x28, 0x34) };
    painter.rect(
        key.rect,
        10.0,
        body,
        Stroke::new(1.0, if sounding { PHOSPHOR } else { BEZEL }),
        StrokeKind::Inside,
    );
    let label = key.label.shrink(4.0);
    painter.rect_filled(
        label,
        7.0,
        if latched { Color32::from_rgb(0x18, 0x55, 0x3c) } else { Color32::from_rgb(0x0c, 0x0f, 0x15) },
    );
    // Lower strings are thicker.
    let gauge = (1.0 + (76 - note.0) as f32 / 14.0).clamp(1.0, 4.0) * scale;
    let string = Rect::from_x_y_ranges(
        label.center().x - gauge / 2.0..=label.center().x + gauge / 2.0,
        key.rect.top() + 12.0..=label.top() - 10.0,
    );
    if sounding {
        widgets::glow(
            &painter,
            string.center(),
            vec2(0.45 * key.rect.width(), 0.7 * string.height()),
            PHOSPHOR.gamma_multiply(0.3),
        );
    }
    painter.rect_filled(
        string,
        gauge / 2.0,
        if sounding { WHITE_HOT } else { Color32::from_rgb(0x55, 0x5d, 0x6e) },
    );
    if tuner.targets.locked == Some(key.index) {
        painter.circle_filled(string.center(), 12.0, body);
        painter.text(
            string.center(),
            Align2::CENTER_CENTER,
            icon::LOCK_SIMPLE,
            theme::icons(17.0),
            theme::NEAR,
        );
    }
    let spelt = text::spelt(note, &parts.settings.tuner);
    let size = (18.0 * scale).min(24.0).min(1.25 * label.width() / (spelt.0.chars().count() as f32 + 0.6));
    text::note(&painter, label.center(), Align2::CENTER_CENTER, spelt, size, [theme::TEXT, theme::MUTED]);
    if let Some(pitch) = parts.pitch.filter(|_| heard) {
        let mark = Rect::from_center_size(label.center_bottom() - vec2(0.0, 4.0), vec2(16.0 * scale, 2.5));
        painter.rect_filled(
            mark,
            1.0,
            theme::cents_colour(pitch.cents, parts.settings.tuner.tolerance_cents),
        );
    }
}
