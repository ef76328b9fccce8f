//! Holds lights to three flashes a second, by the rule that `shaders/flash.wgsl` has for the picture.
//! Here only the pixels that would rise too far are dimmed.

use crate::show_state::Light;

const LARGE_SHARE: f32 = 0.2;
const WINDOW_S: f32 = 1.2;

fn luminance([red, green, blue]: Light) -> f32 {
    0.2126 * red + 0.7152 * green + 0.0722 * blue
}

fn saturated_red([red, green, blue]: Light) -> f32 {
    (red - green - blue).max(0.0) * f32::from(red > 0.7 * (red + green + blue))
}

/// Follows one measure of the light, from each turning point to the next.
struct Flashes {
    measure: fn(Light) -> f32,
    large_change: f32,
    /// Each pixel's highest since the last large rise, or its lowest since the last large fall.
    extremes: Vec<f32>,
    has_risen: bool,
    /// How long each of the last three rises still counts, oldest first.
    rises_s: [f32; 3],
}

impl Flashes {
    fn new(measure: fn(Light) -> f32, large_change: f32) -> Self {
        Self {
            measure,
            large_change,
            extremes: Vec::new(),
            has_risen: false,
            rises_s: [0.0; 3],
        }
    }

    fn has_turned(&self, pixels: &[Light]) -> bool {
        let sign = if self.has_risen { -1.0 } else { 1.0 };
        let changes = pixels.iter().zip(&self.extremes);
        let turned = changes.filter(|&(&pixel, extreme)| {
            sign * ((self.measure)(pixel) - extreme) >= self.large_change
        });
        turned.count() as f32 >= LARGE_SHARE * pixels.len() as f32
    }

    fn hold_back(&mut self, pixels: &mut [Light], step_s: f32) {
        self.extremes.resize(pixels.len(), 0.0);
        self.rises_s = self.rises_s.map(|left_s| (left_s - step_s).max(0.0));
        if self.has_risen || self.rises_s[0] == 0.0 || !self.has_turned(pixels) {
            return;
        }
        for (pixel, extreme) in pixels.iter_mut().zip(&self.extremes) {
            let gain = ((extreme + 0.95 * self.large_change) / (self.measure)(*pixel)).min(1.0);
            *pixel = pixel.map(|part| part * gain);
        }
    }

    fn remember(&mut self, pixels: &[Light]) {
        let turns = self.has_turned(pixels);
        self.has_risen ^= turns;
        if turns && self.has_risen {
            self.rises_s = [self.rises_s[1], self.rises_s[2], WINDOW_S];
        }
        for (extreme, &pixel) in self.extremes.iter_mut().zip(pixels) {
            let shown = (self.measure)(pixel);
            *extreme = match self.has_risen {
                _ if turns => shown,
                true => extreme.max(shown),
                false => extreme.min(shown),
            };
        }
    }
}

pub struct FlashLimiter([Flashes; 2]);

impl Default for FlashLimiter {
    fn default() -> Self {
        Self([
            Flashes::new(luminance, 0.08),
            Flashes::new(saturated_red, 0.05),
        ])
    }
}

impl FlashLimiter {
    pub fn limit(&mut self, pixels: &mut [Light], step_s: f32) {
        self.0
            .iter_mut()
            .for_each(|flashes| flashes.hold_back(pixels, step_s));
        self.0
            .iter_mut()
            .for_each(|flashes| flashes.remember(pixels));
    }
}
