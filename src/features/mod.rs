//! What the app does. Each feature brings its own plugin, screen, settings and keys, and imports no other.

pub mod browser;
pub mod meters;
pub mod player;
pub mod source;
pub mod stage;
pub mod tempo;
pub mod tuner;
pub mod views;

use bevy::prelude::App;

pub fn plugin(app: &mut App) {
    app.add_plugins((
        source::plugin,
        views::plugin,
        meters::plugin,
        tempo::plugin,
        tuner::plugin,
        player::plugin,
        stage::plugin,
        browser::plugin,
    ));
}
