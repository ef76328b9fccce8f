//! The reading as the faces show it: its note, figures, signs and pointer.

use bevy::prelude::World;
use bevy_egui::egui::{Align2, Color32, Painter, Pos2, Shape, Stroke, Vec2, vec2};
use tonescope_dsp::{PitchReading, readings::double_stop::DoubleStop};

use super::{
    crt::{Crt, PHOSPHOR, PHOSPHOR_DIM, PHOSPHOR_IDLE, PHOSPHOR_OFF, WHITE_HOT},
    state::Tuner,
};
use crate::{
    engine_link::Pitch,
    model::settings::{Settings, TunerSettings},
    widgets::{
        accessibility, paint,
        text::{self, Text},
        theme,
    },
};

// These are shares of the face's width.
const HZ_SIZE: f32 = 0.04;
const HZ_GAP: f32 = 0.025;
const SIGN_SIZE: f32 = 0.1;
const SIGN_GLOW: f32 = 0.09;

const OWN_TONE: &str = "Hearing its own tone";
const SMALLEST_HZ_PT: f32 = 11.0;
const POINTER_EDGE_PT: f32 = 1.5;

/// A tempered fifth is 2 cents narrow, and must not pass for pure.
pub const PURE_CENTS: u32 = 1;

pub fn interval_in_words(heard: DoubleStop) -> &'static str {
    match heard.cents {
        cents if cents.abs() <= PURE_CENTS.into() => "Pure",
        ..0.0 => "Narrow",
        _ => "Wide",
    }
}

/// For a screen reader.
pub fn reading_in_words(world: &World) -> String {
    let tuner = world.resource::<Tuner>();
    let settings = &world.resource::<Settings>().tuner;
    let say =
        |note, cents| accessibility::note(settings.spelt(note), cents, settings.tolerance_cents);
    if let Some(heard) = tuner.double_stop {
        return format!(
            "Two strings. {}, {:.0} cents",
            interval_in_words(heard),
            heard.cents.abs()
        );
    }
    let Some(strum) = tuner.strum else {
        let reading = world.resource::<Pitch>();
        let idle = if tuner.hears_own_tone {
            OWN_TONE
        } else {
            "No note"
        };
        return reading.map_or(idle.into(), |reading| say(reading.note, reading.cents));
    };
    let strings = tuner.targets.strings.iter().zip(strum);
    let heard = strings.filter_map(|(string, cents)| Some(say(string.note, cents?.into())));
    Vec::from_iter(heard).join(". ")
}

pub struct DisplayedReading<'a> {
    pub painter: &'a Painter,
    pub reading: Option<PitchReading>,
    pub tuner: &'a Tuner,
    pub settings: &'a TunerSettings,
}

impl DisplayedReading<'_> {
    pub fn in_tune(&self) -> bool {
        self.reading
            .is_some_and(|reading| reading.cents.abs() <= f64::from(self.settings.tolerance_cents))
    }

    /// A string's error: from the strum, or failing that from the one note that is heard.
    pub fn string_cents(&self, string: usize) -> Option<f32> {
        let single = self
            .reading
            .filter(|reading| reading.string == Some(string));
        self.tuner
            .strum
            .map_or(single.map(|reading| reading.cents as f32), |strum| {
                strum[string]
            })
    }

    pub fn cents_colour(&self) -> Color32 {
        self.reading.map_or(PHOSPHOR_IDLE, |reading| {
            theme::cents_colour(reading.cents, self.settings.tolerance_cents)
        })
    }

    pub fn cents(&self, at: Pos2, anchor: Align2, size_pt: f32) {
        let words = self
            .reading
            .map_or("– – ¢".into(), |reading| text::cents(reading.cents));
        let style = Text::semibold(size_pt).colour(self.cents_colour()).digits();
        let painted = style.paint(self.painter, at, anchor, &words);
        if self.in_tune() && anchor != Align2::RIGHT_CENTER {
            text::tick(self.painter, painted);
        }
    }

    pub fn hz(&self, at: Pos2, anchor: Align2, size_pt: f32) {
        let idle = if self.tuner.hears_own_tone {
            OWN_TONE
        } else {
            "– – Hz"
        };
        let words = self.reading.map_or(idle.into(), |reading| {
            let target = reading
                .string
                .and_then(|string| self.tuner.targets.strings.get(string));
            match target
                .map(|target| target.offset_cents)
                .filter(|cents| cents.abs() >= 0.05)
            {
                Some(cents) => format!("{:.2} Hz · target {}", reading.hz, text::cents(cents)),
                None => format!("{:.2} Hz", reading.hz),
            }
        });
        Text::regular(size_pt)
            .colour(self.phosphor())
            .digits()
            .paint(self.painter, at, anchor, &words);
    }

    pub fn phosphor(&self) -> Color32 {
        if self.reading.is_some() || self.tuner.hears_own_tone {
            PHOSPHOR_DIM
        } else {
            PHOSPHOR_IDLE
        }
    }

    pub fn note(&self, at: Pos2, size: f32) {
        let Some(reading) = self.reading else {
            Text::semibold(0.8 * size).colour(PHOSPHOR_IDLE).centred(
                self.painter,
                at,
                text::DASHES,
            );
            return;
        };
        paint::glow(
            self.painter,
            at,
            Vec2::splat(1.15 * size),
            PHOSPHOR.gamma_multiply(if self.in_tune() { 0.34 } else { 0.22 }),
        );
        let spelt = self.settings.spelt(reading.note);
        text::note(
            self.painter,
            at + vec2(0.1 * size, 0.0),
            Align2::CENTER_CENTER,
            spelt,
            size,
            [WHITE_HOT, PHOSPHOR],
        );
    }

    /// A pointer with its tip at `tip`, pointing down for a positive `size`. It is solid white in tune.
    pub fn pointer(&self, tip: Pos2, size: f32) {
        let corners = vec![
            tip,
            tip + vec2(-0.62, -1.0) * size,
            tip + vec2(0.62, -1.0) * size,
        ];
        let (fill, edge) = match self.reading {
            _ if self.in_tune() => (Color32::WHITE, Color32::WHITE),
            Some(_) => (self.cents_colour().gamma_multiply(0.3), self.cents_colour()),
            None => (Color32::TRANSPARENT, PHOSPHOR_IDLE),
        };
        self.painter.add(Shape::convex_polygon(
            corners,
            fill,
            Stroke::new(POINTER_EDGE_PT, edge),
        ));
    }

    /// The cents at `y` and of `size`, both shares of the width, and the frequency under them.
    pub fn figures(&self, crt: Crt, y: f32, size: f32) {
        self.cents(crt.flat(0.0, y), Align2::CENTER_CENTER, size * crt.width());
        let hz_pt = (HZ_SIZE * crt.width()).max(SMALLEST_HZ_PT);
        self.hz(
            crt.flat(0.0, y + HZ_GAP + 0.7 * size),
            Align2::CENTER_CENTER,
            hz_pt,
        );
    }

    /// The flat sign, and the sharp one at `place`; the one on the side of the error is lit.
    pub fn signs(&self, crt: Crt, place: Vec2) {
        for (sign, side) in [("♭", -1.0), ("♯", 1.0)] {
            let lit = !self.in_tune()
                && self
                    .reading
                    .is_some_and(|reading| reading.cents * f64::from(side) > 0.0);
            let at = crt.flat(side * place.x, place.y);
            if lit {
                paint::glow(
                    self.painter,
                    at,
                    Vec2::splat(SIGN_GLOW * crt.width()),
                    theme::OFF.gamma_multiply(0.4),
                );
            }
            let colour = if lit { theme::OFF } else { PHOSPHOR_OFF };
            Text::regular(SIGN_SIZE * crt.width())
                .colour(colour)
                .centred(self.painter, at, sign);
        }
    }
}
