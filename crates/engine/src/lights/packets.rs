//! A frame of channel levels as the packets of DDP, sACN (ANSI E1.31) or Art-Net.

use super::output::{LightOutput, Protocol, UNIVERSE_CHANNELS};

/// 480 pixels, which fit an Ethernet frame.
const DDP_DATA_BYTES: usize = 1440;
const DDP_VERSION_1: u8 = 0x40;
/// On a frame's last packet: show it now.
const DDP_PUSH: u8 = 0x01;
const DDP_RGB_8_BITS: u8 = 0x0b;
const DDP_DISPLAY_ID: u8 = 1;

const SACN_PREAMBLE: &[u8; 16] = b"\0\x10\0\0ASC-E1.17\0\0\0";
const SACN_SOURCE_NAME: &[u8] = b"Tonescope";
const SACN_NAME_BYTES: usize = 64;
const SACN_USUAL_PRIORITY: u8 = 100;
const SACN_STREAM_TERMINATED: u8 = 0x40;
/// E1.31 asks for so many packets with that option.
const SACN_TERMINATIONS: usize = 3;

/// The ID, ArtDmx's OpCode with its low byte first, and protocol version 14.
const ART_DMX_HEADER: &[u8; 12] = b"Art-Net\0\0\x50\0\x0e";

pub struct Encoder {
    protocol: Protocol,
    first_universe: u16,
    /// sACN's component identifier, a UUID.
    cid: [u8; 16],
    /// Of frames, or for DDP of packets.
    count: u64,
}

impl Encoder {
    pub fn new(output: &LightOutput) -> Self {
        let mut cid = fastrand::u128(..).to_be_bytes();
        // The version and the variant of a random UUID.
        cid[6] = 0x40 | (cid[6] & 0x0f);
        cid[8] = 0x80 | (cid[8] & 0x3f);
        Self {
            protocol: output.protocol,
            first_universe: output.first_universe,
            cid,
            count: 0,
        }
    }

    pub fn frame(&mut self, levels: &[u8]) -> Vec<Vec<u8>> {
        match self.protocol {
            Protocol::Ddp => self.ddp(levels),
            Protocol::Sacn => self.universes(levels, |this, universe, levels| {
                this.sacn(universe, levels, 0)
            }),
            Protocol::ArtNet => self.universes(levels, Self::art_dmx),
        }
    }

    /// Only sACN has one. It lets a desk take the lights over at once, and not after 2.5 s.
    pub fn end_of_stream(&mut self, levels: &[u8]) -> Vec<Vec<u8>> {
        let count = if self.protocol == Protocol::Sacn {
            SACN_TERMINATIONS
        } else {
            0
        };
        let terminated = |this: &Self, universe, levels: &[u8]| {
            this.sacn(universe, levels, SACN_STREAM_TERMINATED)
        };
        (0..count)
            .flat_map(|_| self.universes(levels, terminated))
            .collect()
    }

    fn universes(
        &mut self,
        levels: &[u8],
        packet: fn(&Self, u16, &[u8]) -> Vec<u8>,
    ) -> Vec<Vec<u8>> {
        let universes = levels.chunks(UNIVERSE_CHANNELS).zip(self.first_universe..);
        let packets = universes
            .map(|(levels, universe)| packet(self, universe, levels))
            .collect();
        self.count += 1;
        packets
    }

    fn ddp(&mut self, levels: &[u8]) -> Vec<Vec<u8>> {
        let packet = |(data, offset): (&[u8], usize)| {
            let push = if offset + data.len() == levels.len() {
                DDP_PUSH
            } else {
                0
            };
            // 0 would mean that they are not numbered.
            let sequence = 1 + (self.count % 15) as u8;
            self.count += 1;
            [
                &[
                    DDP_VERSION_1 | push,
                    sequence,
                    DDP_RGB_8_BITS,
                    DDP_DISPLAY_ID,
                ][..],
                &(offset as u32).to_be_bytes(),
                &(data.len() as u16).to_be_bytes(),
                data,
            ]
            .concat()
        };
        let offsets = (0..).step_by(DDP_DATA_BYTES);
        levels
            .chunks(DDP_DATA_BYTES)
            .zip(offsets)
            .map(packet)
            .collect()
    }

    /// Three layers, one within the other: root, framing and DMP.
    fn sacn(&self, universe: u16, levels: &[u8], options: u8) -> Vec<u8> {
        let layer = |parts: &[&[u8]]| {
            let body = parts.concat();
            [&(0x7000 | (body.len() as u16 + 2)).to_be_bytes()[..], &body].concat()
        };
        let with_start_code = levels.len() as u16 + 1;
        let dmp = layer(&[
            &[0x02, 0xa1, 0, 0, 0, 1],
            &with_start_code.to_be_bytes(),
            &[0],
            levels,
        ]);
        let framing = layer(&[
            &2u32.to_be_bytes(),
            SACN_SOURCE_NAME,
            &[0; SACN_NAME_BYTES - SACN_SOURCE_NAME.len()],
            &[SACN_USUAL_PRIORITY, 0, 0, self.count as u8, options],
            &universe.to_be_bytes(),
            &dmp,
        ]);
        [
            &SACN_PREAMBLE[..],
            &layer(&[&4u32.to_be_bytes(), &self.cid, &framing]),
        ]
        .concat()
    }

    fn art_dmx(&self, universe: u16, levels: &[u8]) -> Vec<u8> {
        // 0 would mean that they are not numbered.
        let sequence = 1 + (self.count % 255) as u8;
        let even_length = levels.len().next_multiple_of(2);
        [
            &ART_DMX_HEADER[..],
            &[sequence, 0],
            &universe.to_le_bytes(),
            &(even_length as u16).to_be_bytes(),
            levels,
            &[0][..even_length - levels.len()],
        ]
        .concat()
    }
}
