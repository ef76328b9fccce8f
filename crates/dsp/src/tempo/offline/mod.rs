//! Beat tracking of a whole track, and the constant grid that fits it best.

mod click_track;
mod discontinuities;
mod edits;
mod grid_fit;
mod onsets;
mod periodicity;
mod phase_histogram;
mod phase_vote;
mod pulse_clarity;
mod section;
mod smoothing;
mod track_features;
pub mod tracker;
