//! The reading as the faces show it: its note, figures, signs and pointer.

use bevy_egui::egui::{Align2, Color32, Painter, Pos2, Shape, Stroke, Vec2, vec2};
use tonescope_dsp::Reading;

use super::{
    Tuner,
    crt::{Crt, PHOSPHOR, PHOSPHOR_DIM, PHOSPHOR_IDLE, PHOSPHOR_OFF, WHITE_HOT},
};
use crate::{
    settings::TunerSettings,
    ui::{text, theme, widgets},
};

pub struct Shown<'a> {
    pub painter: &'a Painter,
    pub reading: Option<Reading>,
    pub tuner: &'a Tuner,
    pub settings: &'a TunerSettings,
}

impl Shown<'_> {
    pub fn in_tune(&self) -> bool {
        self.reading.is_some_and(|reading| reading.cents.abs() <= f64::from(self.settings.tolerance_cents))
    }

    pub fn cents_colour(&self) -> Color32 {
        self.reading.map_or(PHOSPHOR_IDLE, |reading| {
            theme::cents_colour(reading.cents, self.settings.tolerance_cents)
        })
    }

    pub fn cents_text(&self) -> String {
        self.reading.map_or("– – ¢".into(), |reading| text::cents(reading.cents))
    }

    pub fn hz_text(&self) -> String {
        self.reading.map_or("– – Hz".into(), |reading| format!("{:.2} Hz", reading.hz))
    }

    pub fn phosphor(&self) -> Color32 {
        if self.reading.is_some() { PHOSPHOR_DIM } else { PHOSPHOR_IDLE }
    }

    pub fn note(&self, at: Pos2, size: f32) {
        let Some(reading) = self.reading else {
            self.painter.text(at, Align2::CENTER_CENTER, "– –", theme::semibold(0.8 * size), PHOSPHOR_IDLE);
            return;
        };
        widgets::glow(
            self.painter,
            at,
            Vec2::splat(1.15 * size),
            PHOSPHOR.gamma_multiply(if self.in_tune() { 0.34 } else { 0.22 }),
        );
        let spelt = text::spelt(reading.note, self.settings);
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
        let corners = vec![tip, tip + vec2(-0.62, -1.0) * size, tip + vec2(0.62, -1.0) * size];
        let (fill, edge) = match self.reading {
            _ if self.in_tune() => (Color32::WHITE, Color32::WHITE),
            Some(_) => (self.cents_colour().gamma_multiply(0.3), self.cents_colour()),
            None => (Color32::TRANSPARENT, PHOSPHOR_IDLE),
        };
        self.painter.add(Shape::convex_polygon(corners, fill, Stroke::new(1.5, edge)));
    }

    pub fn figures(&self, crt: Crt, y: f32, size: f32) {
        let (painter, width) = (self.painter, crt.width());
        text::digits(
            painter,
            crt.flat(0.0, y),
            Align2::CENTER_CENTER,
            &self.cents_text(),
            theme::semibold(size * width),
            self.cents_colour(),
        );
        let font = theme::regular((0.04 * width).max(11.0));
        text::digits(
            painter,
            crt.flat(0.0, y + 0.025 + 0.7 * size),
            Align2::CENTER_CENTER,
            &self.hz_text(),
            font,
            self.phosphor(),
        );
    }

    /// The flat and sharp signs; the one on the side of the error is lit.
    pub fn signs(&self, crt: Crt, x: f32, y: f32) {
        for (sign, side) in [("♭", -1.0), ("♯", 1.0)] {
            let lit =
                !self.in_tune() && self.reading.is_some_and(|reading| reading.cents * f64::from(side) > 0.0);
            let at = crt.flat(side * x, y);
            if lit {
                widgets::glow(
                    self.painter,
                    at,
                    Vec2::splat(0.09 * crt.width()),
                    theme::OFF.gamma_multiply(0.4),
                );
            }
            self.painter.text(
                at,
                Align2::CENTER_CENTER,
                sign,
                theme::regular(0.1 * crt.width()),
                if lit { theme::OFF } else { PHOSPHOR_OFF },
            );
        }
    }
}
