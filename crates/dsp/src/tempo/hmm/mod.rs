//! Hidden Markov models of the beat and the bar, after the bar pointer model: forward filtering for
//! live sound, and Viterbi decoding for a whole track.

pub mod autocorrelation;
pub mod downbeats;
pub mod forward;
mod observation;
mod state_space;
pub mod viterbi;
