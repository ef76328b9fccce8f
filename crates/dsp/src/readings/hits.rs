//! Hits of kick, snare and hats, by the spectral flux in each one's band.
//!
//! A hit is a rise that stands out among the band's recent ones, so a loud master with little change
//! of level has as many as a sparse recording. Whatever else strikes as hard in a band counts too.

use std::ops::Range;

use super::{
    column::Column,
    extractor::{Extractor, Hop, Setup},
};
use crate::{fft::WindowedFft, math::ease};

const WINDOW_S: f64 = 0.032;
const TOP_HZ: f64 = 16_000.0;
/// Each band, and the least share of the whole spectrum's amplitude that its rise must have.
const BANDS: [(Range<f32>, f32); 3] = [
    (30.0..140.0, 0.01),
    (800.0..4000.0, 0.04),
    (7000.0..15_000.0, 0.01),
];
/// A spectrum is set against the highest of these earlier ones, counted back in hops.
const PAST_HOPS: Range<usize> = 2..6;
/// A hit has this share of the band's strongest recent rise, and of what the band held before.
const SHARE_OF_STRONGEST: f32 = 0.45;
const SHARE_OF_BAND: [f32; 3] = [0.35, 0.2, 0.2];
const STRONGEST_FALL_S: f32 = 3.0;
/// A sum of amplitudes, where a full-scale sine is about 2.
const SILENT_FLUX: f32 = 2e-3;
const LEAST_GAP_S: f32 = 0.09;
const FALL_S: f32 = 0.12;

/// Each is 1 on the hop of a hit, and then falls.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Hits {
    /// From 30 to 140 Hz.
    pub kick: f32,
    /// From 800 Hz to 4 kHz.
    pub snare: f32,
    /// From 7 to 15 kHz.
    pub hat: f32,
}

struct Band {
    bins: Range<usize>,
    strongest_flux: f32,
    since_hit_s: f32,
}

/// Finds the hits.
pub struct HitDetector {
    fft: WindowedFft,
    hop_s: f32,
    /// Amplitudes, newest first.
    spectra: Vec<Vec<f32>>,
    bands: [Band; 3],
}

impl HitDetector {
    /// The sum of the bins' rises, and of what they rose from.
    fn flux(&self, bins: Range<usize>) -> (f32, f32) {
        bins.fold((0.0, 0.0), |(flux, held), bin| {
            let past = self.spectra[PAST_HOPS].iter().map(|spectrum| spectrum[bin]);
            let before = past.fold(0.0, f32::max);
            (
                flux + (self.spectra[0][bin] - before).max(0.0),
                held + before,
            )
        })
    }

    fn envelope(&mut self, index: usize, whole: f32) -> f32 {
        let (flux, held) = self.flux(self.bands[index].bins.clone());
        let band = &mut self.bands[index];
        let threshold = (SHARE_OF_STRONGEST * band.strongest_flux)
            .max(SHARE_OF_BAND[index] * held)
            .max(BANDS[index].1 * whole)
            .max(SILENT_FLUX);
        let fallen = band.strongest_flux * (1.0 - ease(self.hop_s, STRONGEST_FALL_S));
        band.strongest_flux = fallen.max(flux).max(SILENT_FLUX);
        band.since_hit_s += self.hop_s;
        if flux > threshold && band.since_hit_s >= LEAST_GAP_S {
            band.since_hit_s = 0.0;
        }
        (-band.since_hit_s / FALL_S).exp()
    }
}

impl Extractor for HitDetector {
    type Settings = ();
    type Value = Hits;

    const DEFAULT: () = ();
    const COLUMNS: &[Column<Hits>] = &[
        Column::new("kick", 3, |hits| Some(hits.kick)),
        Column::new("snare", 3, |hits| Some(hits.snare)),
        Column::new("hat", 3, |hits| Some(hits.hat)),
    ];

    fn new((): (), setup: &Setup) -> Option<Self> {
        let fft = WindowedFft::unpadded(setup.pyramid, TOP_HZ, WINDOW_S);
        let bin = |hz: f32| ((hz / fft.bin_hz).round() as usize).min(fft.bin_count());
        Some(Self {
            hop_s: setup.hop_s as f32,
            spectra: vec![vec![0.0; bin(TOP_HZ as f32)]; PAST_HOPS.end],
            bands: BANDS.map(|(band_hz, _)| Band {
                bins: bin(band_hz.start)..bin(band_hz.end),
                strongest_flux: 0.0,
                since_hit_s: f32::INFINITY,
            }),
            fft,
        })
    }

    fn measure(&mut self, hop: &Hop, value: &mut Option<Hits>) {
        self.spectra.rotate_right(1);
        for (amplitude, power) in self.spectra[0].iter_mut().zip(self.fft.power(hop.pyramid)) {
            *amplitude = power.sqrt();
        }
        let whole = self.spectra[0].iter().sum();
        let [kick, snare, hat] = [0, 1, 2].map(|index| self.envelope(index, whole));
        *value = Some(Hits { kick, snare, hat });
    }
}
