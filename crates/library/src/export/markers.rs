//! A beat grid as rekordbox keeps it: markers, each with a tempo that holds until the next.

use tonescope_dsp::tempo::{BarPosition, BeatMap};

use crate::csv_text::rounded;

/// A marker's beats are this near to ours. Rounding its own time can add a millisecond.
const TOLERANCE_S: f64 = 0.0025;
/// For a grid whose bars are not known.
const USUAL_BEATS: u8 = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Marker {
    /// To a millisecond.
    pub time_s: f64,
    /// To a hundredth.
    pub bpm: f64,
    /// In its bar, from 1.
    pub beat: u8,
    pub beats_per_bar: u8,
}

struct Beat {
    time_s: f64,
    place: BarPosition,
}

/// As few as will do, for a track of `duration_s` on a clock that reads `delay_s` more than ours.
/// Rounding alone makes a constant grid drift, so even that may need several.
pub fn markers(map: &BeatMap, duration_s: f64, delay_s: f64) -> Vec<Marker> {
    let first = map.beats_at(-delay_s - TOLERANCE_S / 2.0).ceil() as i64;
    let beat = |number: i64| Beat {
        time_s: map.time_s(number as f64) + delay_s,
        place: map
            .place(number)
            .unwrap_or(BarPosition::after_one(number - first, USUAL_BEATS)),
    };
    let beats = Vec::from_iter(
        (first..)
            .map(beat)
            .take_while(|beat| beat.time_s < duration_s + delay_s),
    );
    let mut markers = Vec::new();
    let mut rest = &beats[..];
    let mut latest_s = f64::INFINITY;
    while let Some(first) = rest.first() {
        let start = Marker {
            time_s: rounded(first.time_s.max(0.0), 3).min(latest_s),
            bpm: rounded(map.bpm_at(first.time_s - delay_s), 2),
            beat: first.place.beat,
            beats_per_bar: first.place.beats_per_bar,
        };
        let (marker, count) = longest_run(start, &rest[1..]);
        markers.push(marker);
        rest = &rest[count..];
        // After the beat that this one would give next, the next marker would make that beat sound twice.
        latest_s = (1e3 * (marker.time_s + count as f64 * 60.0 / marker.bpm) + 1e-6).floor() / 1e3;
    }
    markers
}

/// `start` with the tempo that carries it furthest through the `later` beats, and how many beats it
/// gives. Its own tempo is kept if that does as well.
fn longest_run(start: Marker, later: &[Beat]) -> (Marker, usize) {
    let mut longest = (start, 1);
    // The periods that give every beat so far.
    let mut periods_s = 0.0..=f64::INFINITY;
    for (steps, beat) in (1..).zip(later) {
        let period_s = (beat.time_s - start.time_s) / steps as f64;
        let slack_s = TOLERANCE_S / steps as f64;
        periods_s = (period_s - slack_s).max(*periods_s.start())
            ..=(period_s + slack_s).min(*periods_s.end());
        let counted = BarPosition::after_one(
            i64::from(start.beat) - 1 + steps as i64,
            start.beats_per_bar,
        );
        let is_in_count = counted == beat.place;
        let mut tempi = [start.bpm, rounded(60.0 / period_s, 2)].into_iter();
        if let Some(bpm) = tempi.find(|bpm| periods_s.contains(&(60.0 / bpm))) {
            let takes_last = is_in_count && steps == later.len();
            longest = (Marker { bpm, ..start }, steps + usize::from(takes_last));
        }
        if periods_s.is_empty() || !is_in_count {
            break;
        }
    }
    longest
}

#[cfg(test)]
mod tests {
    use tonescope_dsp::{signals::Noise, tempo::GridEdit};

    use super::*;

    /// The beats that a reader makes of them.
    fn read_back(markers: &[Marker], end_s: f64) -> Vec<(f64, u8)> {
        let mut beats = Vec::new();
        for (index, marker) in markers.iter().enumerate() {
            let until_s = markers
                .get(index + 1)
                .map_or(end_s, |next| next.time_s - 1e-6);
            let beat = |steps: u32| {
                let place = (u32::from(marker.beat) - 1 + steps) % u32::from(marker.beats_per_bar);
                (
                    marker.time_s + f64::from(steps) * 60.0 / marker.bpm,
                    place as u8 + 1,
                )
            };
            beats.extend((0..).map(beat).take_while(|beat| beat.0 < until_s));
        }
        beats
    }

    fn count_after_round_trip(map: &BeatMap, duration_s: f64) -> usize {
        let markers = markers(map, duration_s, 0.025);
        let ours = Vec::from_iter(map.beats_until(duration_s));
        let theirs = read_back(&markers, duration_s + 0.025);
        assert_eq!(ours.len(), theirs.len());
        for (ours, theirs) in ours.iter().zip(theirs) {
            assert!(
                (theirs.0 - 0.025 - ours.0).abs() <= TOLERANCE_S + 0.001,
                "{ours:?} {theirs:?}"
            );
            assert_eq!(ours.1.unwrap().beat, theirs.1);
        }
        markers.len()
    }

    #[test]
    fn a_constant_grid_is_one_marker_unless_rounding_would_move_its_beats() {
        let steady = |bpm| GridEdit::SetTempo(bpm).first_grid(1.2345).unwrap();
        assert_eq!(count_after_round_trip(&steady(124.0), 360.0), 1);
        assert_eq!(
            markers(&steady(124.0), 360.0, 0.0)[0],
            Marker {
                time_s: 0.267,
                bpm: 124.0,
                beat: 3,
                beats_per_bar: 4
            }
        );
        assert!((2..10).contains(&count_after_round_trip(&steady(127.345), 360.0)));
        let odd_bar = GridEdit::MarkDownbeat.apply_from(&steady(120.0), 100.2, 360.0);
        assert_eq!(count_after_round_trip(&odd_bar, 360.0), 2);
    }

    #[test]
    fn a_drifting_grid_comes_back_beat_for_beat() {
        let mut noise = Noise::new(3);
        let mut map = GridEdit::SetTempo(100.0).first_grid(0.3).unwrap();
        for second in 2..120 {
            let edit = match second % 17 {
                0 => GridEdit::MarkDownbeat,
                _ => GridEdit::SetTempo(100.0 + 3.0 * f64::from(noise.sample())),
            };
            map = edit.apply_from(&map, second.into(), 120.0);
        }
        assert!(count_after_round_trip(&map, 120.0) > 20);
    }
}
