//! Painting text: steady digits, note names, and lines that must fit.

use bevy_egui::egui::{
    Align2, Color32, FontId, Painter, Pos2, Rect, TextFormat,
    text::{LayoutJob, TextWrapping},
    vec2,
};
use tonescope_dsp::Note;

use super::theme;
use crate::settings::TunerSettings;

/// Inter keeps its digits of equal width here.
const TABULAR_ZERO: u32 = 0xe071;

/// The same text with digits of equal width and a real minus sign, so that readings do not wobble.
pub fn tabular(text: &str) -> String {
    let steady = |letter: char| match letter.to_digit(10) {
        Some(digit) => char::from_u32(TABULAR_ZERO + digit).unwrap_or(letter),
        None if letter == '-' => '−',
        None => letter,
    };
    text.chars().map(steady).collect()
}

pub fn digits(
    painter: &Painter,
    at: Pos2,
    anchor: Align2,
    text: &str,
    font: FontId,
    colour: Color32,
) -> Rect {
    painter.text(at, anchor, tabular(text), font, colour)
}

/// Like `+2.4 ¢`.
pub fn cents(cents: f64) -> String {
    if cents.abs() < 0.05 { "0.0 ¢".into() } else { format!("{cents:+.1} ¢") }
}

pub fn width(painter: &Painter, text: &str, font: FontId) -> f32 {
    painter.layout_no_wrap(text.into(), font, theme::TEXT).size().x
}

/// One line, cut short with an ellipsis where it would pass `max_width`. It may be in any script.
pub fn fitted(
    painter: &Painter,
    at: Pos2,
    anchor: Align2,
    text: &str,
    font: FontId,
    colour: Color32,
    max_width: f32,
) -> Rect {
    super::fallback_fonts::want(painter.ctx(), text);
    let mut job = LayoutJob::simple_singleline(text.into(), font, colour);
    job.wrap = TextWrapping::truncate_at_width(max_width.max(1.0));
    place(painter, at, anchor, job)
}

/// Capitals set wide, as on a front panel.
pub fn spaced(painter: &Painter, at: Pos2, anchor: Align2, text: &str, size: f32, colour: Color32) -> Rect {
    let format =
        TextFormat { extra_letter_spacing: 0.2 * size, ..TextFormat::simple(theme::semibold(size), colour) };
    place(painter, at, anchor, LayoutJob::single_section(text.into(), format))
}

fn place(painter: &Painter, at: Pos2, anchor: Align2, job: LayoutJob) -> Rect {
    let galley = painter.layout_job(job);
    let rect = anchor.anchor_size(at, galley.size());
    painter.galley(rect.min, galley, theme::TEXT);
    rect
}

/// A sounding note as the player reads it: its name and its octave.
pub fn spelt(note: Note, settings: &TunerSettings) -> (&'static str, i32) {
    let written = settings.written_for.written(note);
    (written.name(settings.note_names), written.octave())
}

/// A large name with a small octave on the same baseline.
pub fn note(
    painter: &Painter,
    at: Pos2,
    anchor: Align2,
    (name, octave): (&str, i32),
    size: f32,
    colours: [Color32; 2],
) -> Rect {
    let (letter, sign) = name.split_at(name.find(['♯', '♭']).unwrap_or(name.len()));
    let small_size = (0.42 * size).max(0.6 * size.min(24.0));
    let letter = painter.layout_no_wrap(letter.into(), theme::semibold(size), colours[0]);
    let sign = painter.layout_no_wrap(
        sign.into(),
        theme::semibold(if size > 24.0 { 0.46 * size } else { 0.85 * size }),
        colours[0],
    );
    let octave = painter.layout_no_wrap(tabular(&octave.to_string()), theme::regular(small_size), colours[1]);
    // A large sign stands over the octave, as in print; a small one needs a place of its own.
    let octave_x = letter.size().x + 0.04 * size + if size > 24.0 { 0.0 } else { sign.size().x };
    let rect = anchor.anchor_size(
        at,
        vec2(octave_x + octave.size().x.max(if size > 24.0 { sign.size().x } else { 0.0 }), letter.size().y),
    );
    // Inter's baseline is this share of the font size below the top of a line.
    let baseline = 0.969;
    painter.galley(rect.min + vec2(letter.size().x + 0.02 * size, 0.06 * size), sign, colours[0]);
    painter.galley(rect.min + vec2(octave_x, baseline * (size - small_size)), octave, colours[1]);
    painter.galley(rect.min, letter, colours[0]);
    rect
}
