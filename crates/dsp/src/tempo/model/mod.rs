//! The neural network that gives the beat activations, with its input features and a silence gate.

pub mod activations;
mod click_detector;
mod convolution;
pub mod features;
pub mod frontend;
mod harmonic_change;
mod layers;
pub mod network;
