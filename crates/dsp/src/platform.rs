//! What is written for each kind of processor: dot products of 8-bit weights and 16-bit inputs, which are the beat network's inner loop.

/// This many outputs are summed at once, which fits the registers of AVX2, NEON and wasm SIMD.
pub const BLOCK: usize = 48;

/// For each output of a block, its weights for two inputs in a row.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub struct WeightPairs(pub [[i8; 2]; BLOCK]);

/// Each output's sum of weights times inputs. It is exact, so every processor gives the same.
#[inline]
pub fn dot_products(weights: &[WeightPairs], inputs: &[[i16; 2]]) -> [i32; BLOCK] {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx512bw") {
        // SAFETY: the processor has AVX-512's instructions for 16-bit numbers.
        return unsafe { with_avx512(weights, inputs) };
    } else if is_x86_feature_detected!("avx2") {
        // SAFETY: the processor has AVX2.
        return unsafe { with_avx2(weights, inputs) };
    }
    #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
    let products = with_wasm_simd;
    #[cfg(not(all(target_arch = "wasm32", target_feature = "simd128")))]
    let products = portable;
    products(weights, inputs)
}

/// The two inputs' products stay apart until the end, which makes each step NEON's widening multiply-add.
#[cfg(not(all(target_arch = "wasm32", target_feature = "simd128")))]
fn portable(weights: &[WeightPairs], inputs: &[[i16; 2]]) -> [i32; BLOCK] {
    let mut sums = [[0i32; 2]; BLOCK];
    for (row, &pair) in weights.iter().zip(inputs) {
        let lanes: [i16; 8] = bytemuck::cast([pair; 4]);
        let sums = sums.as_flattened_mut().as_chunks_mut::<8>().0;
        for (sums, weights) in sums.iter_mut().zip(row.0.as_flattened().as_chunks::<8>().0) {
            for lane in 0..8 {
                let product = i32::from(weights[lane]) * i32::from(lanes[lane]);
                sums[lane] = sums[lane].wrapping_add(product);
            }
        }
    }
    sums.map(|[even, odd]| even.wrapping_add(odd))
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn with_avx2(weights: &[WeightPairs], inputs: &[[i16; 2]]) -> [i32; BLOCK] {
    use std::arch::x86_64::{
        _mm256_add_epi32, _mm256_cvtepi8_epi16, _mm256_madd_epi16, _mm256_set1_epi32,
        _mm256_setzero_si256,
    };
    let mut sums = [_mm256_setzero_si256(); BLOCK / 8];
    for (row, &pair) in weights.iter().zip(inputs) {
        let pairs = _mm256_set1_epi32(bytemuck::cast(pair));
        for (sum, &weights) in sums.iter_mut().zip(row.0.as_chunks::<8>().0) {
            let widened = _mm256_cvtepi8_epi16(bytemuck::cast(weights));
            *sum = _mm256_add_epi32(*sum, _mm256_madd_epi16(widened, pairs));
        }
    }
    bytemuck::cast(sums)
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512bw")]
fn with_avx512(weights: &[WeightPairs], inputs: &[[i16; 2]]) -> [i32; BLOCK] {
    use std::arch::x86_64::{
        _mm512_add_epi32, _mm512_cvtepi8_epi16, _mm512_madd_epi16, _mm512_set1_epi32,
        _mm512_setzero_si512,
    };
    let mut sums = [_mm512_setzero_si512(); BLOCK / 16];
    for (row, &pair) in weights.iter().zip(inputs) {
        let pairs = _mm512_set1_epi32(bytemuck::cast(pair));
        for (sum, &weights) in sums.iter_mut().zip(row.0.as_chunks::<16>().0) {
            let widened = _mm512_cvtepi8_epi16(bytemuck::cast(weights));
            *sum = _mm512_add_epi32(*sum, _mm512_madd_epi16(widened, pairs));
        }
    }
    bytemuck::cast(sums)
}

#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
fn with_wasm_simd(weights: &[WeightPairs], inputs: &[[i16; 2]]) -> [i32; BLOCK] {
    use std::arch::wasm32::{
        i16x8_extend_low_i8x16, i32x4_add, i32x4_dot_i16x8, i32x4_splat, u64x2,
    };
    let mut sums = [i32x4_splat(0); BLOCK / 4];
    for (row, &pair) in weights.iter().zip(inputs) {
        let pairs = i32x4_splat(bytemuck::cast(pair));
        for (sum, &weights) in sums.iter_mut().zip(row.0.as_chunks::<4>().0) {
            let widened = i16x8_extend_low_i8x16(u64x2(bytemuck::cast(weights), 0));
            *sum = i32x4_add(*sum, i32x4_dot_i16x8(widened, pairs));
        }
    }
    bytemuck::cast(sums)
}

#[cfg(test)]
mod tests {
    use std::array::from_fn;

    use super::*;

    #[test]
    fn every_version_gives_the_plain_sums() {
        let mut noise = crate::signals::Noise::new(1);
        let inputs: [_; 136] = from_fn(|_| from_fn(|_| (32_767.0 * noise.sample()) as i16));
        let mut pair = || from_fn(|_| (127.0 * noise.sample()) as i8);
        let weights: [_; 136] = from_fn(|_| WeightPairs(from_fn(|_| pair())));
        let plain: [i32; BLOCK] = from_fn(|output| {
            let own = weights.iter().flat_map(|row| row.0[output]);
            own.zip(inputs.as_flattened())
                .map(|(weight, &input)| i32::from(weight) * i32::from(input))
                .sum()
        });
        assert_eq!(dot_products(&weights, &inputs), plain);
        assert_eq!(portable(&weights, &inputs), plain);
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has AVX2.
            assert_eq!(unsafe { with_avx2(&weights, &inputs) }, plain);
        }
    }
}
