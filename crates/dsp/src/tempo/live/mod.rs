//! Causal beat tracking.

mod follower;
mod kalman;
pub mod tracker;
