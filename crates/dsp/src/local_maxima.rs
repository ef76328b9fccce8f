//! Lists the local maxima of a curve without a branch for each value, which would often be guessed wrong.

use std::ops::Range;

use multiversion::multiversion;

const WORD_BITS: usize = 64;

pub(crate) struct LocalMaxima {
    /// In whole words.
    marks: Vec<bool>,
    places: Vec<usize>,
}

impl LocalMaxima {
    /// For curves of up to `length` values.
    pub fn new(length: usize) -> Self {
        Self {
            marks: vec![false; length.next_multiple_of(WORD_BITS)],
            places: Vec::with_capacity(length),
        }
    }

    /// The places in `range` whose values top their neighbours and their floor, lowest place first.
    /// `floors` gives those of the places that it is asked for.
    pub fn find<Floors: Iterator<Item = f32>>(
        &mut self,
        values: &[f32],
        range: Range<usize>,
        floors: impl FnOnce(Range<usize>) -> Floors,
    ) -> &[usize] {
        self.places.clear();
        let range = range.start.max(1)..range.end.min(values.len().saturating_sub(1));
        if range.is_empty() {
            return &self.places;
        }
        let marks = &mut self.marks[..range.len().next_multiple_of(WORD_BITS)];
        marks[range.len()..].fill(false);
        let around = &values[range.start - 1..=range.end];
        mark(around, floors(range.clone()), marks);
        for (index, marks) in marks.as_chunks().0.iter().enumerate() {
            let first = range.start + index * WORD_BITS;
            let mut bits = as_bits(marks);
            while bits != 0 {
                self.places.push(first + bits.trailing_zeros() as usize);
                bits &= bits - 1;
            }
        }
        &self.places
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn mark<Floors: Iterator<Item = f32>>(values: &[f32], floors: Floors, marks: &mut [bool]) {
    for ((is_top, floor), around) in marks.iter_mut().zip(floors).zip(values.windows(3)) {
        let at = around[1];
        *is_top = (at > floor) & (at > around[0]) & (at >= around[2]);
    }
}

fn as_bits(marks: &[bool; WORD_BITS]) -> u64 {
    /// A product with this has the lowest bit of each of eight bytes in its top byte.
    const GATHERER: u64 = 0x0102_0408_1020_4080;
    let mut bytes = [0; 8];
    for (byte, marks) in bytes.iter_mut().zip(marks.as_chunks::<8>().0) {
        let spread = u64::from_le_bytes(marks.map(u8::from));
        *byte = (spread.wrapping_mul(GATHERER) >> 56) as u8;
    }
    u64::from_le_bytes(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signals::white_noise;

    #[test]
    fn it_lists_what_a_plain_search_finds() {
        let values = white_noise(0.5, 300, 1.0, 1);
        let floors = white_noise(0.5, 300, 1.0, 2);
        let mut tops = LocalMaxima::new(values.len());
        for range in [0..400, 1..65, 70..71, 130..299, 9..9, 350..400] {
            let is_top = |&at: &usize| {
                range.contains(&at)
                    && values[at] > floors[at].max(values[at - 1])
                    && values[at] >= values[at + 1]
            };
            let wanted: Vec<usize> = (1..299).filter(is_top).collect();
            let found = tops.find(&values, range.clone(), |at| floors[at].iter().copied());
            assert_eq!(found, wanted, "{range:?}");
        }
    }
}
