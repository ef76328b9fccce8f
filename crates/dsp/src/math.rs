//! Small numeric helpers that every engine shares.

use multiversion::{multiversion, target::target_cfg_f};

/// The level that stands for silence.
pub const FLOOR_DBFS: f32 = -120.0;

/// How many values the vector loops take at once: one AVX2 register or two NEON ones.
pub(crate) const LANES: usize = 8;

/// Adding this to a float leaves the nearest whole number in its lowest bits.
const ROUNDER: f32 = 12_582_912.0;

/// The share of the remaining distance that a one-pole smoother covers in `step_s`.
pub fn ease(step_s: f32, time_constant_s: f32) -> f32 {
    1.0 - (-step_s / time_constant_s).exp()
}

/// 0 at or before `from`, 1 at or past `to`, and an S-curve between.
#[inline]
pub fn smoothstep(from: f32, to: f32, value: f32) -> f32 {
    let t = ((value - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// A power of 1 is 0 dB, and nothing is under [`FLOOR_DBFS`].
#[inline]
pub fn power_to_db(power: f32) -> f32 {
    (10.0 * std::f32::consts::LOG10_2 * fast_log2(power + 1e-20)).max(FLOOR_DBFS)
}

/// Turns powers summed over `channels` into the level of their mean.
#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn summed_powers_to_db(values: &mut [f32], channels: usize) {
    let share = 1.0 / channels as f32;
    for value in values {
        *value = power_to_db(share * *value);
    }
}

/// 0 dB is an amplitude of 1.
pub fn db_to_amplitude(db: f32) -> f32 {
    (db * (std::f32::consts::LOG2_10 / 20.0)).exp2()
}

/// How sharp `hz` is of `reference_hz`.
pub fn cents_between(hz: f64, reference_hz: f64) -> f64 {
    1200.0 * (hz / reference_hz).log2()
}

/// The distance from the nearest whole number of turns, in -0.5..0.5.
pub fn wrap_turns(turns: f64) -> f64 {
    turns - turns.round()
}

/// NaN and infinity become silence, as do values small enough to breed denormals.
#[inline]
pub fn clean_sample(sample: f32) -> f32 {
    // 80 dB over full scale leaves room for float files without overflowing a sum of squares.
    let size = sample.abs();
    if size > 1e-12 && size < f32::INFINITY {
        sample.clamp(-1e4, 1e4)
    } else {
        0.0
    }
}

/// `log2` of a positive normal number, within 2e-5, without a branch or a library call.
#[inline(always)]
pub(crate) fn fast_log2(value: f32) -> f32 {
    let bits = value.to_bits();
    let exponent = (bits >> 23) as i32 - 127;
    let mantissa = f32::from_bits(bits & 0x007f_ffff | 0x3f80_0000);
    // The series of atanh, centred on the square root of two so that it converges at once.
    let z = (mantissa - std::f32::consts::SQRT_2) / (mantissa + std::f32::consts::SQRT_2);
    let z2 = z * z;
    let series = z * (1.0 + z2 * (1.0 / 3.0 + z2 * 0.2));
    exponent as f32 + 0.5 + 2.0 * std::f32::consts::LOG2_E * series
}

/// `exp`, within a few parts in a million, without a branch or a library call. It never overflows.
#[inline(always)]
pub(crate) fn fast_exp(value: f32) -> f32 {
    let doublings = (value * std::f32::consts::LOG2_E).clamp(-60.0, 60.0);
    let rounded = doublings + ROUNDER;
    let rest = (doublings - (rounded - ROUNDER)) * std::f32::consts::LN_2;
    let series = 1.0
        + rest
            * (1.0
                + rest * (0.5 + rest * (1.0 / 6.0 + rest * (1.0 / 24.0 + rest * (1.0 / 120.0)))));
    series * f32::from_bits(rounded.to_bits().wrapping_add(127) << 23)
}

/// The sum of `term` over pairs of values, added in lanes so that it vectorises.
#[inline(always)]
pub(crate) fn sum_pairs(a: &[f32], b: &[f32], term: impl Fn(f32, f32) -> f32) -> f32 {
    const CHAINS: usize = 4;
    let (mut a_chunks, a_rest) = a.as_chunks::<LANES>();
    let (mut b_chunks, b_rest) = b[..a.len()].as_chunks::<LANES>();
    // Several sums at once, since each addition has to wait for the one before it.
    let mut sums = [0.0; LANES];
    if a_chunks.len() >= 2 * CHAINS {
        let (a_long, a_left) = a_chunks.as_chunks::<CHAINS>();
        let (b_long, b_left) = b_chunks.as_chunks::<CHAINS>();
        let mut chains = [[0.0; LANES]; CHAINS];
        for (a, b) in a_long.iter().zip(b_long) {
            let pairs = a.as_flattened().iter().zip(b.as_flattened());
            for (sum, (&a, &b)) in chains.as_flattened_mut().iter_mut().zip(pairs) {
                *sum += term(a, b);
            }
        }
        sums = std::array::from_fn(|lane| chains.iter().map(|chain| chain[lane]).sum());
        a_chunks = a_left;
        b_chunks = b_left;
    }
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for lane in 0..LANES {
            sums[lane] += term(a[lane], b[lane]);
        }
    }
    let rest: f32 = a_rest.iter().zip(b_rest).map(|(&a, &b)| term(a, b)).sum();
    sums.iter().sum::<f32>() + rest
}

#[inline(always)]
pub(crate) fn dot(a: &[f32], b: &[f32]) -> f32 {
    sum_pairs(a, b, |a, b| a * b)
}

/// Adds each row times its weight to `sums`, which stay in registers meanwhile.
#[multiversion(targets("x86_64+avx2+fma"))]
pub(crate) fn add_rows<'a, const WIDTH: usize, Rows>(sums: &mut [f32; WIDTH], rows: Rows)
where
    Rows: Iterator<Item = (&'a [f32; WIDTH], f32)>,
{
    // Without its instruction, a fused multiply-add is a slow library call.
    let fuses = target_cfg_f!(any(target_feature = "fma", target_arch = "aarch64"));
    let mut kept = *sums;
    for (row, weight) in rows {
        for (sum, &value) in kept.iter_mut().zip(row) {
            *sum = match fuses {
                true => weight.mul_add(value, *sum),
                false => weight * value + *sum,
            };
        }
    }
    *sums = kept;
}

#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn mean_square_and_peak(samples: &[f32]) -> (f32, f32) {
    // Non-negative floats order like their bits, and an integer maximum vectorises.
    let peak_bits = samples
        .iter()
        .map(|sample| sample.abs().to_bits())
        .max()
        .unwrap_or(0);
    (
        dot(samples, samples) / samples.len() as f32,
        f32::from_bits(peak_bits),
    )
}

/// `max` without its care for NaN, which takes extra instructions on x86.
#[inline(always)]
pub(crate) fn higher(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// `min`, likewise.
#[inline(always)]
pub(crate) fn lower(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// The highest value, or zero. Positive floats order like their bits, and an integer maximum vectorises.
#[multiversion(targets("x86_64+avx2"))]
pub(crate) fn highest(values: &[f32]) -> f32 {
    let bits = values.iter().map(|value| value.to_bits() as i32);
    f32::from_bits(bits.fold(0, i32::max) as u32)
}

/// Where the parabola through three evenly spaced values peaks: its offset and its height.
#[inline(always)]
pub(crate) fn parabola_peak(before: f32, at: f32, after: f32) -> (f32, f32) {
    let curvature = before - 2.0 * at + after;
    let offset = (0.5 * (before - after) / curvature).clamp(-1.0, 1.0);
    let offset = if curvature >= 0.0 { 0.0 } else { offset };
    (offset, at - 0.25 * (before - after) * offset)
}

/// The nearest whole number, for sizes under four million, without a branch or a library call.
#[inline(always)]
pub(crate) fn fast_round(value: f32) -> f32 {
    value + ROUNDER - ROUNDER
}

/// The nearest 16-bit number, likewise.
#[inline(always)]
pub(crate) fn nearest_i16(value: f32) -> i16 {
    (lower(higher(value, -32_767.0), 32_767.0) + ROUNDER).to_bits() as i16
}

/// The value at a fractional index, or 0 outside the slice.
#[inline]
pub fn sample_at(values: &[f32], position: f32) -> f32 {
    // Converting through 32 bits takes one instruction, and through 64 several.
    let index = position as u32;
    match values.get(index as usize..index as usize + 2) {
        Some(&[low, high]) => low + (high - low) * (position - index as f32),
        _ => 0.0,
    }
}

/// The index of the largest value, or 0 for none.
pub fn index_of_max(values: &[f32]) -> usize {
    let mut best = (0, f32::NEG_INFINITY);
    for (index, &value) in values.iter().enumerate() {
        if value > best.1 {
            best = (index, value);
        }
    }
    best.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fast_log_matches_the_library_over_forty_decades() {
        for step in -20_000..20_000 {
            let value = 10f32.powf(step as f32 / 1000.0);
            assert!((fast_log2(value) - value.log2()).abs() < 2e-5, "{value}");
        }
    }

    #[test]
    fn fast_exp_matches_the_library_and_stays_finite() {
        for step in -40_000..40_000 {
            let value = step as f32 / 1000.0;
            assert!(
                (fast_exp(value) / value.exp() - 1.0).abs() < 1e-5,
                "{value}"
            );
        }
        assert!(fast_exp(1e30).is_finite() && fast_exp(-1e30).is_normal());
    }

    #[test]
    fn broken_samples_become_silence() {
        for broken in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, 1e-40] {
            assert_eq!(clean_sample(broken), 0.0);
        }
        assert_eq!(clean_sample(-0.25), -0.25);
    }
}
