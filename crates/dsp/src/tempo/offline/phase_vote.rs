//! Chooses between a passage's beats and its off-beats, where the network hardly can.

/// The weights of the three voters. When the network is right, it nearly always leads by more than the other two can.
const WEIGHTS: [f64; 3] = [1.0, 0.5, 0.5];
const MOST_NATS: f64 = 1.5;
/// The means under which a voter has heard nothing.
const FLOORS: [f64; 3] = [0.02, 1e-3, 1e-3];

/// The network's beat activation, the rise of the bass, and the accent, at one time.
pub type Votes = [f64; 3];

/// The times halfway between beats.
pub fn off_beats_s(beats_s: &[f64]) -> Vec<f64> {
    let between = |pair: &[f64]| pair[0].midpoint(pair[1]);
    beats_s.windows(2).map(between).collect()
}

/// Whether the off-beats win, by the weighted sum of each voter's log-ratio.
pub fn is_off_beat(beats_s: &[f64], votes_at: impl Fn(f64) -> Votes) -> bool {
    let mean = |times_s: &[f64]| {
        let mut means = FLOORS;
        for &time_s in times_s {
            for (mean, vote) in means.iter_mut().zip(votes_at(time_s)) {
                *mean += vote / times_s.len() as f64;
            }
        }
        means
    };
    let on = mean(beats_s);
    let off = mean(&off_beats_s(beats_s));
    let lead = |voter: usize| (on[voter] / off[voter]).ln().clamp(-MOST_NATS, MOST_NATS);
    let total: f64 = (0..WEIGHTS.len())
        .map(|voter| WEIGHTS[voter] * lead(voter))
        .sum();
    total < 0.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_kick_decides_only_where_the_network_is_unsure() {
        let beats_s = Vec::from_iter((0..16).map(f64::from));
        let with_kick_off_the_beat = |off_beat_activation: f64| {
            is_off_beat(&beats_s, |time_s| match time_s.fract() == 0.0 {
                true => [0.5, 0.1, 0.1],
                false => [off_beat_activation, 0.9, 0.9],
            })
        };
        assert!(with_kick_off_the_beat(0.4));
        assert!(!with_kick_off_the_beat(0.02));
    }
}
