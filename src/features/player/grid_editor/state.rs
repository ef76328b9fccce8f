//! The grid editor's switches.

use bevy::prelude::Resource;

#[derive(Resource, Default)]
pub struct GridEditor {
    /// A click sounds on each beat.
    pub clicks: bool,
    /// An edit leaves the beats before it alone.
    pub from_here_on: bool,
}
