//! Spectrogram columns, straight from the FFT's bins.

use super::{
    Filterbank,
    axis::{FrequencyAxis, SpectrogramConfig, TOP_HZ},
    reassign::Reassigner,
};
use crate::{fft::WindowedFft, math::summed_powers_to_db, pyramid::Pyramid};

pub(crate) struct SpectrogramAnalyser {
    fft: WindowedFft,
    method: Method,
}

enum Method {
    Plain(Filterbank),
    Sharp(Box<Reassigner>),
}

impl SpectrogramAnalyser {
    pub fn new(pyramid: &Pyramid, config: SpectrogramConfig, hop_s: f64) -> Self {
        // The log axis stretches the bass, so it needs the longer window.
        let window_s = if config.axis == FrequencyAxis::Log {
            0.08533
        } else {
            0.04266
        };
        let fft = WindowedFft::covering(pyramid, f64::from(TOP_HZ), window_s);
        let method = match config.sharp {
            true => Method::Sharp(Box::new(Reassigner::new(
                &fft,
                config,
                (window_s / hop_s) as f32,
            ))),
            false => Method::Plain(triangles(&fft, config)),
        };
        Self { fft, method }
    }

    pub fn analyse(&mut self, channels: &[Pyramid], column_dbfs: &mut [f32]) {
        column_dbfs.fill(0.0);
        for channel in channels {
            match &mut self.method {
                Method::Plain(bank) => bank.accumulate(self.fft.power(channel), column_dbfs),
                Method::Sharp(reassigner) => reassigner.add(&mut self.fft, channel),
            }
        }
        if let Method::Sharp(reassigner) = &mut self.method {
            reassigner.take_oldest(column_dbfs);
        }
        summed_powers_to_db(column_dbfs, channels.len());
    }
}

/// A triangle for each row, out to the neighbouring rows or one bin, whichever is wider.
fn triangles(fft: &WindowedFft, config: SpectrogramConfig) -> Filterbank {
    let mut bank = Filterbank::default();
    for row in 0..config.rows() {
        let bin_at = |offset: f32| {
            config.hz_at((row as f32 + 0.5 + offset) / config.rows() as f32) / fft.bin_hz
        };
        let centre = bin_at(0.0);
        let below = (centre - bin_at(-1.0)).max(1.0);
        let above = (bin_at(1.0) - centre).max(1.0);
        let bins =
            (centre - below).ceil() as usize..((centre + above) as usize + 1).min(fft.bin_count());
        bank.add(row, bins, |bin| {
            1.0 - ((centre - bin) / below).max((bin - centre) / above)
        });
    }
    bank
}
