//! What the face shows while two open strings are bowed together: how far their interval is from pure.
//! Places and sizes are shares of the face's width.

use bevy_egui::egui::{Color32, Stroke};
use tonescope_dsp::readings::double_stop::DoubleStop;

use super::{
    crt::{Crt, PHOSPHOR_DIM, WHITE_HOT},
    displayed_reading::{DisplayedReading, PURE_CENTS, interval_in_words},
};
use crate::widgets::{
    text::{self, Text},
    theme,
};

const SCALE_CENTS: i32 = 20;
const SCALE_X: f32 = 0.34;
const SCALE_Y: f32 = 0.19;
const TICK: f32 = 0.014;
const ENDS_Y: f32 = 0.26;
const NAMES_Y: f32 = 0.39;
const CENTS_Y: f32 = 0.555;
const WORDS_Y: f32 = 0.645;

pub fn paint(crt: Crt, heard: DoubleStop, display: &DisplayedReading) {
    let painter = display.painter;
    let width = crt.width();
    let tick = |cents: f64, reach: f32, stroke: Stroke| {
        let x = SCALE_X * (cents as f32 / SCALE_CENTS as f32).clamp(-1.0, 1.0);
        painter.line_segment([-reach, reach].map(|y| crt.flat(x, SCALE_Y + y)), stroke);
    };
    for cents in (-SCALE_CENTS..=SCALE_CENTS).step_by(5) {
        let reach = if cents == 0 { 2.0 * TICK } else { TICK };
        tick(cents.into(), reach, Stroke::new(1.5, PHOSPHOR_DIM));
    }
    let colour = theme::cents_colour(heard.cents, PURE_CENTS);
    let is_pure = colour == theme::IN_TUNE;
    tick(
        heard.cents,
        3.0 * TICK,
        Stroke::new(0.014 * width, if is_pure { Color32::WHITE } else { colour }),
    );
    let small = Text::regular(0.04 * width).colour(PHOSPHOR_DIM);
    small.left(painter, crt.flat(-SCALE_X, ENDS_Y), "narrow");
    small.right(painter, crt.flat(SCALE_X, ENDS_Y), "wide");
    let strings = display
        .tuner
        .targets
        .strings
        .iter()
        .skip(heard.string)
        .take(2);
    let names =
        Vec::from_iter(strings.map(|string| display.settings.spelt(string.note).0)).join(" + ");
    Text::semibold(0.15 * width)
        .colour(WHITE_HOT)
        .centred(painter, crt.flat(0.0, NAMES_Y), &names);
    let figures = Text::semibold(0.064 * width).colour(colour).digits();
    figures.centred(painter, crt.flat(0.0, CENTS_Y), &text::cents(heard.cents));
    let words = format!(
        "{} · beats at {:.1} Hz",
        interval_in_words(heard),
        heard.beat_hz
    );
    small
        .digits()
        .centred(painter, crt.flat(0.0, WORDS_Y), &words);
}
