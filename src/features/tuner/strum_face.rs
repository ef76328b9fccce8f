//! The face that shows every string at once: a ladder of lights for each, sharp above and flat below.
//! Places and sizes are shares of the face's width.

use bevy_egui::egui::{Align2, Color32, Rect, Vec2, vec2};

use super::{
    crt::{Crt, PHOSPHOR, PHOSPHOR_IDLE, PHOSPHOR_OFF, WHITE_HOT},
    displayed_reading::DisplayedReading,
};
use crate::widgets::{
    paint,
    text::{self, Text},
    theme,
};

const SPAN: f32 = 0.7;
const WIDEST_COLUMN: f32 = 0.14;
const MIDDLE_Y: f32 = 0.335;
const STEP_Y: f32 = 0.041;
const LIGHT_HEIGHT: f32 = 0.027;
const NAME_Y: f32 = 0.585;
const CENTS_Y: f32 = 0.665;
const HINT_Y: f32 = 0.09;
const HINT_SIZE: f32 = 0.036;
/// A light for each of these errors that is passed, after the one for leaving the tolerance.
const STEPS_CENTS: [f32; 3] = [12.0, 20.0, 32.0];
const LIGHTS: i32 = STEPS_CENTS.len() as i32 + 1;

fn lit_lights(cents: f32, tolerance_cents: u32) -> i32 {
    let steps = STEPS_CENTS
        .iter()
        .chain(&[tolerance_cents as f32])
        .filter(|&&step| cents.abs() > step)
        .count();
    steps as i32 * cents.signum() as i32
}

pub fn paint(crt: Crt, display: &DisplayedReading) {
    let strings = &display.tuner.targets.strings;
    let pitch = (SPAN / strings.len() as f32).min(WIDEST_COLUMN);
    let width = crt.width();
    let hint = Text::regular(HINT_SIZE * width).colour(display.phosphor());
    hint.centred(
        display.painter,
        crt.flat(0.0, HINT_Y),
        "Strum all the strings",
    );
    for (index, string) in strings.iter().enumerate() {
        let x = pitch * (index as f32 - (strings.len() - 1) as f32 / 2.0);
        let cents = display.string_cents(index);
        ladder(crt, display, x, pitch, cents);
        let colours = cents.map_or([PHOSPHOR_IDLE; 2], |_| [WHITE_HOT, PHOSPHOR]);
        let spelt = display.settings.spelt(string.note);
        let name_pt = 0.5
            * pitch
            * width
            * if spelt.0.chars().count() > 1 {
                0.75
            } else {
                1.0
            };
        text::note(
            display.painter,
            crt.flat(x, NAME_Y),
            Align2::CENTER_CENTER,
            spelt,
            name_pt,
            colours,
        );
        let (figure, colour) = match cents.map(f32::round) {
            Some(whole) => (
                if whole == 0.0 {
                    "0".into()
                } else {
                    format!("{whole:+}")
                },
                theme::cents_colour(
                    cents.unwrap_or(whole).into(),
                    display.settings.tolerance_cents,
                ),
            ),
            None => (text::DASH.into(), PHOSPHOR_IDLE),
        };
        let style = Text::semibold(0.38 * pitch * width).colour(colour).digits();
        style.centred(display.painter, crt.flat(x, CENTS_Y), &figure);
    }
}

fn ladder(crt: Crt, display: &DisplayedReading, x: f32, pitch: f32, cents: Option<f32>) {
    let tolerance_cents = display.settings.tolerance_cents;
    let lit = cents.map(|cents| lit_lights(cents, tolerance_cents));
    for light in -LIGHTS..=LIGHTS {
        let is_on = lit.is_some_and(|lit| match light {
            0 => lit == 0,
            _ => (lit.min(0)..=lit.max(0)).contains(&light),
        });
        let colour = match (light, cents.filter(|_| is_on)) {
            (0, None) => PHOSPHOR_IDLE,
            (_, None) => PHOSPHOR_OFF.gamma_multiply(0.6),
            (0, Some(_)) => Color32::WHITE,
            (_, Some(cents)) => theme::cents_colour(cents.into(), tolerance_cents),
        };
        let centre = crt.flat(x, MIDDLE_Y - STEP_Y * light as f32);
        let size = crt.width() * vec2(pitch * if light == 0 { 0.8 } else { 0.55 }, LIGHT_HEIGHT);
        if is_on && light == 0 {
            paint::glow(
                display.painter,
                centre,
                Vec2::splat(size.x),
                theme::IN_TUNE.gamma_multiply(0.7),
            );
        }
        display
            .painter
            .rect_filled(Rect::from_center_size(centre, size), 0.2 * size.y, colour);
    }
}
