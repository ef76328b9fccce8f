//! Painting text: the sizes in use, steady digits, note names, and lines that must fit.

use std::{borrow::Cow, sync::Arc};

use bevy_egui::egui::{
    Align2, Color32, FontId, Galley, Painter, Pos2, Rect, TextFormat,
    text::{LayoutJob, TextWrapping},
    vec2,
};
use tonescope_dsp::Key;

use super::{bidi, fallback_fonts, theme};

/// Inter keeps its digits of equal width here.
const TABULAR_ZERO: u32 = 0xe071;
/// Inter's baseline is this share of the font size below the top of a line.
const BASELINE: f32 = 0.969;
const WIDE_SPACING: f32 = 0.2;
/// Above this size a note's sign stands over its octave, as in print.
const STACKED_SIGN_FROM_PT: f32 = 24.0;
/// What a read-out shows while it has no reading.
pub const DASHES: &str = "– –";
pub const DASH: &str = "–";

pub const AXIS: Text = Text::regular(11.0).colour(theme::MUTED);
pub const CAPTION: Text = Text::regular(12.0).colour(theme::MUTED);
pub const DETAIL: Text = Text::regular(13.0).colour(theme::MUTED);
pub const LABEL: Text = Text::regular(14.0);
pub const STRONG: Text = Text::semibold(14.0);
pub const BODY: Text = Text::regular(theme::BODY_SIZE_PT);
pub const TITLE: Text = Text::semibold(26.0);
pub const ICON: Text = Text::icon(19.0);

/// A way to set text.
#[derive(Clone, Copy)]
pub struct Text {
    font: fn(f32) -> FontId,
    pub size_pt: f32,
    colour: Color32,
    steady_digits: bool,
    spaced: bool,
    max_width_pt: Option<f32>,
}

impl Text {
    pub const fn regular(size_pt: f32) -> Self {
        Self {
            font: theme::regular,
            size_pt,
            colour: theme::TEXT,
            steady_digits: false,
            spaced: false,
            max_width_pt: None,
        }
    }

    pub const fn semibold(size_pt: f32) -> Self {
        Self {
            font: theme::semibold,
            ..Self::regular(size_pt)
        }
    }

    pub const fn icon(size_pt: f32) -> Self {
        Self {
            font: theme::icons,
            ..Self::regular(size_pt)
        }
    }

    /// For capitals, set wide as on a front panel.
    pub const fn spaced(size_pt: f32) -> Self {
        Self {
            spaced: true,
            ..Self::semibold(size_pt)
        }
    }

    pub const fn colour(self, colour: Color32) -> Self {
        Self { colour, ..self }
    }

    /// With digits of equal width and a real minus sign, so that readings do not wobble.
    pub const fn digits(self) -> Self {
        Self {
            steady_digits: true,
            ..self
        }
    }

    /// On one line, cut short with an ellipsis where it would pass `max_width_pt`.
    pub const fn fitted(self, max_width_pt: f32) -> Self {
        Self {
            max_width_pt: Some(max_width_pt),
            ..self
        }
    }

    pub fn scaled(self, factor: f32) -> Self {
        Self {
            size_pt: self.size_pt * factor,
            ..self
        }
    }

    pub fn job(self, painter: &Painter, text: &str) -> LayoutJob {
        let mut format = TextFormat::simple((self.font)(self.size_pt), self.colour);
        format.extra_letter_spacing = if self.spaced {
            WIDE_SPACING * self.size_pt
        } else {
            0.0
        };
        if self.max_width_pt.is_some() {
            // What has to be fitted is people's own text, which may be in any script.
            fallback_fonts::want(painter.ctx(), text);
        }
        let text = if self.steady_digits {
            text.chars().map(steady).collect()
        } else {
            bidi::in_visual_order(&self.shortened(painter, text)).into_owned()
        };
        let mut job = LayoutJob::single_section(text, format);
        if let Some(max_width_pt) = self.max_width_pt {
            job.break_on_newline = false;
            job.wrap = TextWrapping::truncate_at_width(max_width_pt.max(1.0));
        }
        job
    }

    /// egui cuts a line at its right, which is where Arabic and Hebrew begin.
    fn shortened<'a>(self, painter: &Painter, text: &'a str) -> Cow<'a, str> {
        let Some(max_width_pt) = self.max_width_pt.filter(|_| bidi::has_right_to_left(text)) else {
            return text.into();
        };
        let whole = Self {
            max_width_pt: None,
            ..self
        };
        if whole.width(painter, text) <= max_width_pt {
            return text.into();
        }
        let cut = |end: usize| format!("{}…", text[..end].trim_end());
        let ends: Vec<usize> = text.char_indices().map(|(end, _)| end).collect();
        let fitting = ends.partition_point(|&end| whole.width(painter, &cut(end)) <= max_width_pt);
        cut(ends[fitting.saturating_sub(1)]).into()
    }

    /// On as many lines as it needs.
    pub fn wrapped(self, painter: &Painter, text: &str, width_pt: f32) -> LayoutJob {
        fallback_fonts::want(painter.ctx(), text);
        LayoutJob {
            wrap: TextWrapping::wrap_at_width(width_pt.max(1.0)),
            ..self.job(painter, text)
        }
    }

    pub fn galley(self, painter: &Painter, text: &str) -> Arc<Galley> {
        painter.layout_job(self.job(painter, text))
    }

    pub fn width(self, painter: &Painter, text: &str) -> f32 {
        self.galley(painter, text).size().x
    }

    pub fn paint(self, painter: &Painter, at: Pos2, anchor: Align2, text: &str) -> Rect {
        let galley = self.galley(painter, text);
        let rect = anchor.anchor_size(at, galley.size());
        painter.galley(rect.min, galley, self.colour);
        rect
    }

    pub fn left(self, painter: &Painter, at: Pos2, text: &str) -> Rect {
        self.paint(painter, at, Align2::LEFT_CENTER, text)
    }

    pub fn centred(self, painter: &Painter, at: Pos2, text: &str) -> Rect {
        self.paint(painter, at, Align2::CENTER_CENTER, text)
    }

    pub fn right(self, painter: &Painter, at: Pos2, text: &str) -> Rect {
        self.paint(painter, at, Align2::RIGHT_CENTER, text)
    }
}

fn steady(letter: char) -> char {
    match letter.to_digit(10) {
        Some(digit) => char::from_u32(TABULAR_ZERO + digit).unwrap_or(letter),
        None if letter == '-' => '−',
        None => letter,
    }
}

/// Like `+2.4 ¢`.
pub fn cents(cents: f64) -> String {
    if cents.abs() < 0.05 {
        "0.0 ¢".into()
    } else {
        format!("{cents:+.1} ¢")
    }
}

/// A tick after the `cents` that were painted, so that being in tune does not rest on colour.
pub fn tick(painter: &Painter, cents: Rect) {
    let at = cents.right_center() + vec2(0.2 * cents.height(), 0.0);
    Text::semibold(0.75 * cents.height())
        .colour(theme::IN_TUNE)
        .left(painter, at, "✓");
}

/// Like `−14.2`, and a dash for silence.
pub fn decibels(db: Option<f32>) -> String {
    match db {
        None => DASH.into(),
        Some(-0.05..0.05) => "0.0".into(),
        Some(db) => format!("{db:.1}").replace('-', "−"),
    }
}

/// To one decimal, and without it if that is 0.
pub fn trimmed(value: f64) -> String {
    format!("{value:.1}")
        .trim_end_matches(".0")
        .replace('-', "−")
}

/// A whole number, like `+3`, `0` or `−12`.
pub fn signed(value: f64) -> String {
    match value.round() {
        0.0 => "0".into(),
        whole => format!("{whole:+}").replace('-', "−"),
    }
}

/// Like `3:07` or `1:03:07`.
pub fn clock(time_s: f64) -> String {
    match time_s as u64 {
        whole @ 3600.. => format!("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60),
        whole => format!("{}:{:02}", whole / 60, whole % 60),
    }
}

/// Like `F♯ minor`.
pub fn key(key: Key) -> String {
    // No other letter of a key's name is a b.
    key.to_string().replace('#', "♯").replace('b', "♭")
}

/// Like `F♯m` or `E♭`.
pub fn short_key(of: Key) -> String {
    key(of).replace(" minor", "m").replace(" major", "")
}

/// In decibels, like `+2.0` or `−6.2`.
pub fn gain(db: f64) -> String {
    format!("{:+.1}", (10.0 * db).round() / 10.0 + 0.0).replace('-', "−")
}

/// It can differ from the key of the whole track, which the library lists.
pub fn recent_key_caption(key: Key) -> String {
    format!("{} · last 30 s", key.camelot())
}

/// A large name with a small octave on the same baseline.
pub fn note(
    painter: &Painter,
    at: Pos2,
    anchor: Align2,
    (name, octave): (&str, i32),
    size_pt: f32,
    [name_colour, octave_colour]: [Color32; 2],
) -> Rect {
    let (letter, sign) = name.split_at(name.find(['♯', '♭']).unwrap_or(name.len()));
    let stacked = size_pt > STACKED_SIGN_FROM_PT;
    let sign_pt = size_pt * if stacked { 0.46 } else { 0.85 };
    let octave_pt = (0.42 * size_pt).max(0.6 * size_pt.min(STACKED_SIGN_FROM_PT));
    let letter = Text::semibold(size_pt)
        .colour(name_colour)
        .galley(painter, letter);
    let sign = Text::semibold(sign_pt)
        .colour(name_colour)
        .galley(painter, sign);
    let octave = Text::regular(octave_pt)
        .colour(octave_colour)
        .digits()
        .galley(painter, &octave.to_string());
    let octave_x = letter.size().x + 0.04 * size_pt + if stacked { 0.0 } else { sign.size().x };
    let width = octave_x
        + octave
            .size()
            .x
            .max(if stacked { sign.size().x } else { 0.0 });
    let rect = anchor.anchor_size(at, vec2(width, letter.size().y));
    let sign_offset = vec2(letter.size().x + 0.02 * size_pt, 0.06 * size_pt);
    let octave_offset = vec2(octave_x, BASELINE * (size_pt - octave_pt));
    painter.galley(rect.min + sign_offset, sign, name_colour);
    painter.galley(rect.min + octave_offset, octave, octave_colour);
    painter.galley(rect.min, letter, name_colour);
    rect
}
