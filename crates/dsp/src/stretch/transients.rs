//! Finds the attacks in a stretcher's input, and bends its time map so that none is stretched.

use std::collections::VecDeque;

const BLOCK_S: f64 = 0.001;
/// An attack is measured over this many blocks, against the loudest such span of those before it.
const ATTACK_BLOCKS: usize = 3;
/// Longer than a cycle of the lowest bass note, whose every pulse would otherwise count.
const PAST_BLOCKS: usize = 36;
const LEAST_RISE: f32 = 2.5;
/// -80 dBFS.
const SILENT_POWER: f32 = 1e-8;
const SHORTEST_GAP_S: f64 = 0.03;
/// The time that an attack has saved or lost is made up within this many of its own lengths.
const RECOVERY: f64 = 2.5;
/// Between close attacks, this share of the time is left unstretched at most.
const MOST_LOCKED: f64 = 0.8;

/// Places are frames of the input.
pub(super) struct Transients {
    block_frames: usize,
    shortest_gap: f64,
    frames: u64,
    last_frame: [f32; 2],
    /// Of the sound and of its first difference, which has the treble. The last is being filled.
    energies: VecDeque<[f32; 2]>,
    /// The start counts as one, so that the output begins just as the input does.
    attacks: VecDeque<f64>,
}

/// Where a window is read from.
pub(super) struct Placement {
    pub centre: f64,
    /// The attack that it is being kept in step with.
    pub attack: Option<f64>,
}

impl Transients {
    pub fn new(rate_hz: u32) -> Self {
        Self {
            block_frames: ((BLOCK_S * f64::from(rate_hz)) as usize).max(1),
            shortest_gap: SHORTEST_GAP_S * f64::from(rate_hz),
            frames: 0,
            last_frame: [0.0; 2],
            energies: vec![[0.0; 2]; PAST_BLOCKS + ATTACK_BLOCKS].into(),
            attacks: [0.0].into(),
        }
    }

    pub fn push(&mut self, frames: &[[f32; 2]]) {
        for &frame in frames {
            let before = std::mem::replace(&mut self.last_frame, frame);
            let block = &mut self.energies[PAST_BLOCKS + ATTACK_BLOCKS - 1];
            for side in 0..2 {
                block[0] += frame[side].powi(2);
                block[1] += (frame[side] - before[side]).powi(2);
            }
            self.frames += 1;
            if self.frames.is_multiple_of(self.block_frames as u64) {
                self.look_for_attack();
                self.energies.pop_front();
                self.energies.push_back([0.0; 2]);
            }
        }
    }

    fn look_for_attack(&mut self) {
        let silent = SILENT_POWER * (ATTACK_BLOCKS * self.block_frames) as f32;
        let energies = self.energies.make_contiguous();
        let (past, latest) = energies.split_at(PAST_BLOCKS);
        let rises = |band: usize| {
            let sum = |span: &[[f32; 2]]| span.iter().map(|block| block[band]).sum::<f32>();
            sum(latest) > LEAST_RISE * past.windows(ATTACK_BLOCKS).map(sum).fold(silent, f32::max)
        };
        let place = self.frames as f64 - 0.5 * self.block_frames as f64;
        let is_apart = |&last: &f64| match last {
            0.0 => place > (ATTACK_BLOCKS + 1) as f64 * self.block_frames as f64,
            _ => place - last >= self.shortest_gap,
        };
        if (rises(0) || rises(1)) && self.attacks.back().is_none_or(is_apart) {
            self.attacks.push_back(place);
        }
    }

    /// How far ahead of a place the input must be known, for [`place`](Self::place) to be final.
    pub fn reach(half_window: f64, rate: f64) -> f64 {
        2.0 * RECOVERY * half_window * rate.max(1.0)
    }

    /// For the window that an even stretch would centre on `nominal`, taking `rate` frames of input
    /// for each of output. Every window that holds an attack goes at the input's own pace, so all of
    /// them put it at one moment, which is its nominal one.
    pub fn place(&mut self, nominal: f64, half_window: f64, rate: f64) -> Placement {
        while self.attacks.get(2).is_some_and(|&third| third < nominal) {
            self.attacks.pop_front();
        }
        let next = self.attacks.partition_point(|&attack| attack <= nominal);
        let before = next.checked_sub(1).map(|index| self.attacks[index]);
        let after = self.attacks.get(next).copied();
        let nearest = [before, after]
            .into_iter()
            .flatten()
            .min_by(|a, b| (a - nominal).abs().total_cmp(&(b - nominal).abs()));
        let half_gap = before
            .zip(after)
            .map_or(f64::MAX, |(from, to)| (to - from) / 2.0);
        let span = half_gap.min(Self::reach(half_window, rate) / 2.0);
        let Some(attack) = nearest.filter(|attack| (nominal - attack).abs() < span) else {
            return Placement {
                centre: nominal,
                attack: None,
            };
        };
        let locked = half_window.min(MOST_LOCKED * span / rate.max(1.0));
        let away = (nominal - attack).abs();
        let is_locked = away <= rate * locked;
        let moved = match is_locked {
            true => away / rate,
            false => locked + (away - rate * locked) * (span - locked) / (span - rate * locked),
        };
        Placement {
            centre: attack + moved.copysign(nominal - attack),
            attack: is_locked.then_some(attack),
        }
    }
}
