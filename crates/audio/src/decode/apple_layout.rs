//! Core Audio's `AudioChannelLayout`, in which CAF and AIFF say where their channels go.

use tonescope_dsp::meters::ChannelPosition::{self, *};

use super::chunks::big_endian;

/// A tag, a bitmap and a count come first; then that many descriptions, each led by its label.
const HEAD_BYTES: usize = 12;
const DESCRIPTION_BYTES: usize = 20;

/// The usual places if `layout` is empty, unknown, or for another number of channels.
pub(super) fn channel_layout(layout: &[u8], channels: usize) -> Vec<ChannelPosition> {
    let number = |at: usize, size: usize| layout.get(at..at + size).map_or(0, big_endian);
    // The upper half of the tag names the layout.
    let named = match number(0, 2) {
        0 => (0..channels)
            .map_while(|index| labelled(number(HEAD_BYTES + index * DESCRIPTION_BYTES, 4)))
            .collect(),
        1 => ChannelPosition::from_mask(number(4, 4), channels),
        115 => vec![Left, Right, Centre, Other],
        118 => vec![Left, Right, SurroundLeft, SurroundRight, Centre],
        119 => vec![Left, Centre, Right, SurroundLeft, SurroundRight],
        120 => vec![Centre, Left, Right, SurroundLeft, SurroundRight],
        122 => vec![Left, Right, SurroundLeft, SurroundRight, Centre, Lfe],
        123 => vec![Left, Centre, Right, SurroundLeft, SurroundRight, Lfe],
        124 => vec![Centre, Left, Right, SurroundLeft, SurroundRight, Lfe],
        133 => vec![Left, Right, Lfe],
        134 => vec![Left, Right, Lfe, Other],
        135 => vec![Left, Right, Lfe, SurroundLeft, SurroundRight],
        136 => vec![Left, Right, Centre, Lfe],
        137 => vec![Left, Right, Centre, Lfe, Other],
        138 => vec![Left, Right, SurroundLeft, SurroundRight, Lfe],
        _ => Vec::new(),
    };
    match named.len() == channels {
        true => named,
        false => ChannelPosition::usual(channels),
    }
}

fn labelled(label: u64) -> Option<ChannelPosition> {
    Some(match label {
        0 => return None,
        1 => Left,
        2 => Right,
        3 => Centre,
        4 => Lfe,
        5 | 10 => SurroundLeft,
        6 | 11 => SurroundRight,
        _ => Other,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn layout(words: &[u32]) -> Vec<u8> {
        words.iter().flat_map(|word| word.to_be_bytes()).collect()
    }

    #[test]
    fn a_tag_a_bitmap_and_descriptions_all_place_the_lfe() {
        assert_eq!(channel_layout(&layout(&[123 << 16 | 6, 0, 0]), 6)[5], Lfe);
        assert_eq!(channel_layout(&layout(&[1 << 16, 0xb, 0]), 3)[2], Lfe);
        let described = layout(&[0, 0, 2, 4, 0, 0, 0, 0, 3, 0, 0, 0, 0]);
        assert_eq!(channel_layout(&described, 2), [Lfe, Centre]);
    }

    #[test]
    fn a_layout_that_does_not_fit_is_ignored() {
        for bytes in [Vec::new(), layout(&[123 << 16 | 6, 0, 0]), vec![0xff; 7]] {
            assert_eq!(channel_layout(&bytes, 2), [Left, Right]);
        }
    }
}
