//! The start of each note, by spectral flux against a maximum filter (after Böck and Widmer's SuperFlux).
//!
//! The metronome's click is a burst of noise above 1.3 kHz. So only two things count: what rises
//! below that, and partials that stand clear of the noise around them.

use super::extractor::{Extractor, Hop, Setup};
use crate::{
    fft::WindowedFft,
    math::{ease, index_of_max},
    onset_time,
};

const WINDOW_S: f64 = 0.0427;
const TOP_HZ: f64 = 3800.0;
const LOWEST_HZ: f32 = 30.0;
/// The bins are taken in zones of this width. The first is free of the click.
const ZONE_HZ: f32 = 560.0;
/// There, a bin must have this share of the treble's noise: more than a speaker makes of a click.
const LEAK_SHARE: f32 = 0.1;
/// Above it, a partial has this many times the median. Noise reaches that about once in a million bins.
const CLEARANCE: f32 = 4.5;
/// Nothing counts under -80 dBFS, or 40 dB under the loudest bin of the last second.
const SILENT_AMPLITUDE: f32 = 1e-4;
const FAINTEST_SHARE: f32 = 0.01;
const LOUDEST_FALL_S: f32 = 1.0;
/// A spectrum is set against the highest of these earlier ones, counted back in hops.
const PAST_HOPS: std::ops::Range<usize> = 2..7;
/// A partial may have moved by this share of its frequency since, as in a vibrato.
const VIBRATO_SHARE: f32 = 0.04;
/// In nepers: what a bin may rise by for nothing, and what all the rises must add up to.
const FREE_RISE: f32 = 0.3;
const LEAST_FLUX: f32 = 2.5;
/// An onset is timed this many hops after it was noticed, once it fills the window.
const WAIT_HOPS: usize = 4;
/// The end of a note splatters too, but leaves less than this share of the power.
const LEAST_POWER_LEFT: f32 = 0.3;
/// With less of the flux than this in the first zone, a note is timed by its strongest partial.
const LEAST_LOW_SHARE: f32 = 0.2;

/// A note has begun. It is read on one hop only.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Onset {
    /// How long before the end of the hop.
    pub age_s: f64,
}

struct Pending {
    hops: usize,
    power_before: f32,
}

/// Finds onsets at least 50 ms apart.
pub struct OnsetDetector {
    fft: WindowedFft,
    hop_s: f64,
    /// Amplitudes, newest first.
    spectra: Vec<Vec<f32>>,
    past_maxima: Vec<f32>,
    floors: Vec<f32>,
    /// Each bin's rise since the pending onset was noticed.
    rises: Vec<f32>,
    loudest: f32,
    /// Sound that was there before the detector is no onset.
    deaf_hops: usize,
    /// The least flux since the last onset. The next must rise from it.
    least_flux: f32,
    pending: Option<Pending>,
}

impl OnsetDetector {
    fn zone_bins(&self) -> usize {
        ((ZONE_HZ / self.fft.bin_hz) as usize).min(self.floors.len())
    }

    fn find_floors(&mut self) {
        let zone_bins = self.zone_bins();
        let amplitudes = &self.spectra[0];
        let mut above = 0.0;
        let mut treble = 0f32;
        for (zone, floors) in self.floors.chunks_mut(zone_bins).enumerate().rev() {
            floors.copy_from_slice(&amplitudes[zone * zone_bins..][..floors.len()]);
            let median = *floors
                .select_nth_unstable_by(floors.len() / 2, f32::total_cmp)
                .1;
            // On the click's steep lower slope, a zone's own median lies under its upper bins.
            floors.fill(match zone {
                0 => LEAK_SHARE * treble,
                _ => CLEARANCE * median.max(above),
            });
            above = median;
            treble = treble.max(median);
        }
    }

    /// Also adds each bin's part of it to `rises`.
    fn flux(&mut self) -> f32 {
        self.past_maxima.fill(0.0);
        for spectrum in &self.spectra[PAST_HOPS] {
            for (most, &amplitude) in self.past_maxima.iter_mut().zip(spectrum) {
                *most = most.max(amplitude);
            }
        }
        let faintest = SILENT_AMPLITUDE.max(FAINTEST_SHARE * self.loudest);
        let mut flux = 0.0;
        for bin in (LOWEST_HZ / self.fft.bin_hz).ceil() as usize..self.floors.len() {
            let reach = 1 + (VIBRATO_SHARE * bin as f32) as usize;
            let near = &self.past_maxima
                [bin.saturating_sub(reach)..(bin + reach + 1).min(self.floors.len())];
            let reference = near
                .iter()
                .copied()
                .fold(self.floors[bin].max(faintest), f32::max);
            let rise = ((self.spectra[0][bin] / reference).max(1.0).ln() - FREE_RISE).max(0.0);
            self.rises[bin] += rise;
            flux += rise;
        }
        flux
    }

    /// Of what is no click, in the spectrum of so many hops ago.
    fn power(&self, hops_ago: usize) -> f32 {
        let bins = self.spectra[hops_ago].iter().zip(&self.floors);
        bins.map(|(amplitude, floor)| (amplitude - floor).max(0.0).powi(2))
            .sum()
    }

    fn time(&self, hop: &Hop) -> Onset {
        let noticed_s = WAIT_HOPS as f64 * self.hop_s;
        let low_flux: f32 = self.rises[..self.zone_bins()].iter().sum();
        let age_s = if low_flux >= LEAST_LOW_SHARE * self.rises.iter().sum::<f32>() {
            onset_time::by_prediction_error(hop.pyramid, noticed_s)
        } else {
            let hz = index_of_max(&self.rises) as f32 * self.fft.bin_hz;
            onset_time::by_partial(hop.pyramid, hz.into(), noticed_s)
        };
        Onset { age_s }
    }
}

impl Extractor for OnsetDetector {
    type Settings = ();
    type Value = Onset;

    const DEFAULT: () = ();

    fn new((): (), setup: &Setup) -> Option<Self> {
        let fft = WindowedFft::unpadded(setup.pyramid, TOP_HZ, WINDOW_S);
        let bins = ((TOP_HZ as f32 / fft.bin_hz) as usize).min(fft.bin_count());
        Some(Self {
            fft,
            hop_s: setup.hop_s,
            spectra: vec![vec![0.0; bins]; PAST_HOPS.end],
            past_maxima: vec![0.0; bins],
            floors: vec![0.0; bins],
            rises: vec![0.0; bins],
            loudest: 0.0,
            deaf_hops: if setup.pyramid.received(0) > 0 {
                PAST_HOPS.end
            } else {
                0
            },
            least_flux: 0.0,
            pending: None,
        })
    }

    fn measure(&mut self, hop: &Hop, value: &mut Option<Onset>) {
        *value = None;
        self.spectra.rotate_right(1);
        for (amplitude, power) in self.spectra[0].iter_mut().zip(self.fft.power(hop.pyramid)) {
            *amplitude = power.sqrt();
        }
        let fallen = self.loudest * (1.0 - ease(self.hop_s as f32, LOUDEST_FALL_S));
        self.loudest = self.spectra[0].iter().copied().fold(fallen, f32::max);
        self.find_floors();
        if self.pending.is_none() {
            self.rises.fill(0.0);
        }
        let flux = self.flux();
        self.deaf_hops = self.deaf_hops.saturating_sub(1);
        if let Some(pending) = &mut self.pending {
            pending.hops += 1;
            self.least_flux = flux;
        } else if flux > LEAST_FLUX + 2.0 * self.least_flux && self.deaf_hops == 0 {
            self.pending = Some(Pending {
                hops: 0,
                power_before: self.power(PAST_HOPS.start),
            });
        }
        self.least_flux = self.least_flux.min(flux);
        if let Some(pending) = self.pending.take_if(|pending| pending.hops == WAIT_HOPS)
            && self.power(0) >= LEAST_POWER_LEFT * pending.power_before
        {
            *value = Some(self.time(hop));
        }
    }
}
