//! A decimation pyramid: recent samples at the input rate and at each half of it, shared by all the analysers.

use multiversion::multiversion;

use crate::math::LANES;

/// Non-zero taps on each side of the half-band filter's centre.
const PAIRS: usize = 10;
const TAPS: usize = 4 * PAIRS - 1;
/// The side taps take this many more samples than the filter gives, in whole lanes.
const SPARE: usize = (2 * PAIRS - 1).next_multiple_of(LANES);
/// A decimated level is flat, with aliases 85 dB down, up to this share of its rate.
const CLEAN_SHARE: f64 = 0.35;
/// Longer than the longest analysis window.
const HISTORY_S: f64 = 0.36;
/// Enough for a fixed 2048-point transform at any rate.
const MIN_HISTORY: usize = 2048;
/// The narrowest range that an analyser's engines ask for.
pub(crate) const LOWEST_TOP_HZ: f64 = 330.0;
/// The waveform keeps at least this much treble.
const WAVE_TOP_HZ: f64 = 15_000.0;

#[derive(Clone)]
struct Level {
    samples: Vec<f32>,
    keep: usize,
    received: u64,
}

impl Level {
    /// Counts so many more samples, and makes sure that they fit.
    fn make_room(&mut self, count: usize) {
        if self.samples.len() + count > self.samples.capacity() {
            self.samples.drain(..self.samples.len() - self.keep);
        }
        self.received += count as u64;
    }
}

#[derive(Clone)]
pub(crate) struct Pyramid {
    rate_hz: f64,
    levels: Vec<Level>,
    taps: [f32; PAIRS],
    /// The samples that the side taps fall on.
    sides: Vec<f32>,
}

impl Pyramid {
    /// Keeps halving while a level still carries `lowest_top_hz`.
    pub fn new(rate_hz: u32, lowest_top_hz: f64, max_block: usize) -> Self {
        let rate_hz = f64::from(rate_hz);
        let depth = (rate_hz * CLEAN_SHARE / lowest_top_hz).log2().max(0.0) as usize;
        let levels = (0..=depth)
            .map(|index| {
                let keep = ((rate_hz * HISTORY_S) as usize >> index).max(MIN_HISTORY);
                let mut samples = Vec::with_capacity(2 * keep + max_block);
                samples.resize(keep, 0.0);
                Level {
                    samples,
                    keep,
                    received: 0,
                }
            })
            .collect();
        Self {
            rate_hz,
            levels,
            taps: half_band_taps(),
            sides: vec![0.0; max_block + LANES + SPARE],
        }
    }

    /// Deep enough for all of an analyser's engines.
    pub fn for_analysis(rate_hz: u32, max_block: usize) -> Self {
        Self::new(rate_hz, LOWEST_TOP_HZ, max_block)
    }

    /// A copy that has as much room as this, and so does not allocate either.
    pub fn duplicate(&self) -> Self {
        let mut copy = self.clone();
        for (level, original) in copy.levels.iter_mut().zip(&self.levels) {
            level
                .samples
                .reserve_exact(original.samples.capacity() - original.samples.len());
        }
        copy
    }

    /// The level that a waveform is drawn from.
    pub fn wave_level(&self) -> usize {
        self.level_for(WAVE_TOP_HZ)
    }

    pub fn push(&mut self, block: &[f32]) {
        self.levels[0].make_room(block.len());
        self.levels[0].samples.extend_from_slice(block);
        for index in 1..self.levels.len() {
            let (above, below) = self.levels.split_at_mut(index);
            let above = &above[index - 1];
            let below = &mut below[0];
            let count = (above.received / 2 - below.received) as usize;
            if count == 0 {
                return;
            }
            below.make_room(count);
            below.samples.resize(below.samples.len() + count, 0.0);
            // Slow levels get only a few samples a hop. Whole lanes are quicker, so some are filtered again.
            let count = count.next_multiple_of(LANES);
            let end = above.samples.len() - (above.received % 2) as usize;
            let input = &above.samples[end + 1 - 2 * (count + SPARE)..end];
            let first = below.samples.len() - count;
            halve(
                input,
                &self.taps,
                &mut self.sides,
                &mut below.samples[first..],
            );
        }
    }

    /// The slowest level that still carries `top_hz`.
    pub fn level_for(&self, top_hz: f64) -> usize {
        let depth = (self.rate_hz * CLEAN_SHARE / top_hz).log2().max(0.0) as usize;
        depth.min(self.levels.len() - 1)
    }

    pub fn rate_hz(&self, level: usize) -> f64 {
        self.rate_hz / (1u64 << level) as f64
    }

    pub fn latest(&self, level: usize, count: usize) -> &[f32] {
        let samples = &self.levels[level].samples;
        &samples[samples.len() - count..]
    }

    pub fn received(&self, level: usize) -> u64 {
        self.levels[level].received
    }

    /// How far a level's newest sample lies behind the input's, filter delay included.
    pub fn lag_s(&self, level: usize) -> f64 {
        let stride = 1i64 << level;
        let newest =
            stride * (self.received(level) as i64 - 1) - (TAPS as i64 / 2 - 1) * (stride - 1);
        (self.received(0) as i64 - 1 - newest) as f64 / self.rate_hz
    }
}

/// A Kaiser-windowed sinc, outermost tap first, scaled to a gain of exactly one.
fn half_band_taps() -> [f32; PAIRS] {
    const KAISER_BETA: f64 = 8.9;
    let bessel = |x: f64| {
        let terms = (1..25).scan(1.0, |term, k| {
            *term *= (x / (2.0 * f64::from(k))).powi(2);
            Some(*term)
        });
        1.0 + terms.sum::<f64>()
    };
    let taps: [f64; PAIRS] = std::array::from_fn(|index| {
        let offset = (2 * (PAIRS - index) - 1) as f64;
        let window = bessel(KAISER_BETA * (1.0 - (offset / (TAPS / 2) as f64).powi(2)).sqrt());
        window * (offset * std::f64::consts::FRAC_PI_2).sin() / offset
    });
    let side_sum: f64 = taps.iter().sum();
    taps.map(|tap| (0.25 * tap / side_sum) as f32)
}

/// `output` is whole lanes, and `input` one sample short of twice as many as that and `SPARE`.
#[multiversion(targets("x86_64+avx2"))]
fn halve(input: &[f32], taps: &[f32; PAIRS], scratch: &mut [f32], output: &mut [f32]) {
    // The side taps all fall on every second sample: gathered, they make a dense filter.
    let every_second = |start: usize| -> [f32; LANES] {
        let run: &[f32; 2 * LANES - 1] = input[start..].first_chunk().expect("whole lanes");
        std::array::from_fn(|lane| run[2 * lane])
    };
    let sides = &mut scratch[..output.len() + SPARE];
    for (index, lanes) in sides.as_chunks_mut().0.iter_mut().enumerate() {
        *lanes = every_second(2 * LANES * index);
    }
    let unused = SPARE + 1 - 2 * PAIRS;
    let spans = sides[unused..]
        .windows(LANES + 2 * PAIRS - 1)
        .step_by(LANES);
    for (index, (outputs, span)) in output.as_chunks_mut().0.iter_mut().zip(spans).enumerate() {
        let centres = every_second(2 * (LANES * index + unused + PAIRS) - 1);
        let mut sums: [f32; LANES] = centres.map(|centre| 0.5 * centre);
        for (pair, tap) in taps.iter().enumerate() {
            let early = &span[pair..][..LANES];
            let late = &span[2 * PAIRS - 1 - pair..][..LANES];
            for lane in 0..LANES {
                sums[lane] += tap * (early[lane] + late[lane]);
            }
        }
        *outputs = sums;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signals::sine;

    fn filled(hz: f64) -> Pyramid {
        let mut pyramid = Pyramid::new(48_000, 400.0, 441);
        sine(hz, 1.0, 48_000, 1.0)
            .chunks(441)
            .for_each(|block| pyramid.push(block));
        pyramid
    }

    #[test]
    fn every_level_holds_the_input_at_its_stated_lag() {
        let pyramid = filled(300.0);
        for level in 0..=5 {
            let time_s = 47_999.0 / 48_000.0 - pyramid.lag_s(level);
            let expected = (std::f64::consts::TAU * 300.0 * time_s).sin() as f32;
            assert!(
                (pyramid.latest(level, 1)[0] - expected).abs() < 1e-3,
                "level {level}"
            );
        }
    }

    #[test]
    fn aliases_into_the_clean_range_are_85_db_down() {
        for hz in [15_600.0, 17_000.0, 20_000.0, 23_500.0] {
            let pyramid = filled(hz);
            let peak = pyramid
                .latest(1, 2000)
                .iter()
                .fold(0f32, |peak, x| peak.max(x.abs()));
            assert!(20.0 * peak.log10() < -85.0, "{hz} Hz: {peak}");
        }
    }
}
