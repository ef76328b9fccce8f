//! The neural network that gives the beat activations, with its input features and a silence gate.

pub mod activations;
mod click_detector;
pub mod features;
pub mod frontend;
mod layers;
pub mod network;
