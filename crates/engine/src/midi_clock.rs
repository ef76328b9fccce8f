//! Joins the beat to MIDI clock, both ways, without waiting for a picture.

use tonescope_control::{Beat, Midi};
use tonescope_dsp::{Analyser, Frame, tempo::Grid};
use tonescope_runtime::clock::Instant;

/// The beat clock's reading in `frame`, as MIDI clock wants it.
pub fn beat_of(frame: &Frame) -> Option<Beat> {
    Some(Beat {
        // The phase leads by half a hop, so that a beat falls on the nearest one.
        time_s: frame.time_s + f64::from(frame.hop_s) / 2.0,
        bpm: frame.beat.bpm?,
        phase: frame.beat.phase.into(),
        place: frame
            .beat
            .bar
            .map(|place| (place.beat, place.beats_per_bar)),
    })
}

/// For the end of a step, when the analyser has heard all the sound up to `now`.
pub(crate) fn exchange(midi: Option<&Midi>, analyser: &mut Analyser, latest: &Frame, now: Instant) {
    let heard_s = analyser.consumed_s();
    if let Some(midi) = midi {
        midi.tell_beat(now, heard_s, beat_of(latest));
    }
    analyser.follow_clock(midi.and_then(|midi| midi.tempo(now)).map(|tempo| {
        let grid = Grid {
            bpm: tempo.bpm,
            first_beat_s: heard_s + tempo.beat_s,
        };
        (grid, tempo.is_downbeat.then_some(4))
    }));
}
