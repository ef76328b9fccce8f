//! Where a run of playback is in its sound, at each moment of its output.

use std::collections::VecDeque;

/// From this point of the output on, the sound goes by at one speed.
#[derive(Clone, Copy)]
struct Segment {
    output_frame: f64,
    source_frame: f64,
    speed: f64,
}

/// A piecewise-linear map from output time to source time. Both count frames at the sound's rate
/// from the start of the run. A new speed bends it where the output is being written, so what is
/// still queued at the old speed is mapped at that one.
pub(super) struct TimeMap(VecDeque<Segment>);

impl TimeMap {
    /// The sound waits until `output_frame`, and then goes by at `speed`.
    pub fn starting_at(output_frame: f64, speed: f64) -> Self {
        let mut map = Self(VecDeque::new());
        map.pin(output_frame, 0.0, speed);
        map
    }

    fn segment(&self, output_frame: f64) -> Segment {
        let begun = self
            .0
            .partition_point(|segment| segment.output_frame <= output_frame);
        self.0[begun.saturating_sub(1)]
    }

    pub fn source_frame(&self, output_frame: f64) -> f64 {
        let segment = self.segment(output_frame);
        segment.source_frame + (output_frame - segment.output_frame).max(0.0) * segment.speed
    }

    pub fn speed(&self, output_frame: f64) -> f64 {
        self.segment(output_frame).speed
    }

    /// Starts a segment at `output_frame`, which is no earlier than any before it.
    pub fn pin(&mut self, output_frame: f64, source_frame: f64, speed: f64) {
        self.0.pop_back_if(|last| last.output_frame == output_frame);
        self.0.push_back(Segment {
            output_frame,
            source_frame,
            speed,
        });
    }

    /// Lets go of what maps only the output before `output_frame`.
    pub fn forget_before(&mut self, output_frame: f64) {
        while self
            .0
            .get(1)
            .is_some_and(|next| next.output_frame <= output_frame)
        {
            self.0.pop_front();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bend_moves_only_what_comes_after_it() {
        let mut map = TimeMap::starting_at(0.0, 1.0);
        map.pin(100.0, 100.0, 0.5);
        map.pin(300.0, 200.0, 2.0);
        let mapped = |map: &TimeMap| [200.0, 300.0, 350.0].map(|frame| map.source_frame(frame));
        assert_eq!(
            (map.source_frame(60.0), mapped(&map)),
            (60.0, [150.0, 200.0, 300.0])
        );
        map.forget_before(200.0);
        assert_eq!((map.0.len(), mapped(&map)), (2, [150.0, 200.0, 300.0]));
    }
}
