//! The sheet that leads to the others.

use bevy_egui::egui::Ui;

use super::queue::counted;
use crate::{
    features::player::{library::resource::Library, track::now_playing::NowPlaying},
    model::{Sheet, action::ShellAction},
    platform::CHANGES_FILES,
    registry::AppState,
    widgets::form,
};

const ITEM_PT: f32 = 56.0;

pub fn rows(ui: &mut Ui, app: &AppState) {
    let library = app.get::<Library>();
    let tracks = counted(library.songs().count(), "track");
    let scope = match library.query.trim().is_empty() {
        true => format!("{tracks}. Search first, to take only some."),
        false => format!("{tracks} that your search has found."),
    };
    form::note(ui, &scope);
    let has_track = app.get::<NowPlaying>().0.is_some();
    for (sheet, detail, is_offered) in [
        (
            Sheet::Export,
            "For rekordbox, as a playlist or as CSV",
            true,
        ),
        (
            Sheet::Tags,
            "Tempo, key and ReplayGain, into the files",
            CHANGES_FILES,
        ),
        (
            Sheet::Report,
            "Each track, and all of them as an album",
            true,
        ),
        (Sheet::Grid, "Correct the track that is playing", has_track),
    ] {
        if is_offered {
            let rect = form::row(ui, ITEM_PT);
            if form::list_item(ui, rect, app.title_of(sheet), detail, false).clicked() {
                app.send(ShellAction::Open(sheet));
            }
        }
    }
}
