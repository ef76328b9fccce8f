//! The Music screen: the library, searchable and grouped by artist.

use bevy_egui::egui::{Align2, Rect, ScrollArea, Ui, vec2};
use egui_phosphor::regular as icon;

use super::{library::Row, transport};
use crate::{
    ios::Request,
    settings::SourceKind,
    ui::{
        Parts, form, text, theme,
        widgets::{self, cut_bottom, cut_right, cut_top},
    },
};

const ROW_PT: f32 = 48.0;

/// Asks for files or a folder. On iOS it reads the music library and Tonescope's folder in Files.
pub fn pick(parts: &mut Parts, folder: bool) {
    parts.platform.request(Request::PickMusic { folder });
}

pub fn show(ui: &mut Ui, area: Rect, parts: &mut Parts) {
    let mut page = widgets::narrowed(area, 1100.0);
    let mut header = cut_top(&mut page, theme::TARGET, theme::GAP);
    if cfg!(target_os = "ios") {
        if widgets::icon_button(
            ui,
            cut_right(&mut header, theme::TARGET, 4.0),
            icon::ARROW_CLOCKWISE,
            "Look for music",
            false,
        )
        .clicked()
        {
            pick(parts, true);
        }
    } else {
        for (glyph, name, folder) in
            [(icon::FOLDER_PLUS, "Add a folder", true), (icon::FILE_PLUS, "Open files", false)]
        {
            if widgets::icon_button(ui, cut_right(&mut header, theme::TARGET, 4.0), glyph, name, false)
                .clicked()
            {
                pick(parts, folder);
            }
        }
    }
    // A short screen has no line to spare for the search field.
    let search = match page.height() < 440.0 && page.width() > 480.0 {
        true => cut_right(&mut header, 0.45 * page.width(), theme::GAP),
        false => cut_top(&mut page, theme::TARGET, theme::GAP),
    };
    let title = ui.painter().text(
        header.left_center(),
        Align2::LEFT_CENTER,
        "Music",
        theme::semibold(26.0),
        theme::TEXT,
    );
    let count = parts.library.tracks.len();
    let count = format!(
        "{count} {}{}",
        if count == 1 { "track" } else { "tracks" },
        if parts.library.is_scanning() { " so far…" } else { "" }
    );
    text::fitted(
        ui.painter(),
        title.right_center() + vec2(12.0, 4.0),
        Align2::LEFT_CENTER,
        &count,
        theme::regular(13.0),
        theme::MUTED,
        header.right() - title.right() - 12.0,
    );
    form::text_box(ui, search, "Search", &mut parts.library.query, "Search titles, artists and albums");
    if parts.music.loaded.is_some() {
        let height = transport::height(page.width(), page.height() < 340.0);
        transport::show(ui, cut_bottom(&mut page, height, theme::GAP), parts);
    }
    if let Some(left_out) = &parts.library.left_out {
        widgets::within(ui, cut_top(&mut page, 34.0, 0.0), "left out", |ui| form::note(ui, left_out));
    }
    if parts.library.tracks.is_empty() {
        return empty(ui, page, parts);
    }
    if parts.library.rows().0.is_empty() {
        if widgets::message(
            ui,
            page,
            "Nothing matches",
            "No title, artist or album has all of those words.",
            "Clear the search",
        ) {
            parts.library.query.clear();
        }
        return;
    }
    widgets::within(ui, page, "tracks", |ui| list(ui, parts));
}

fn empty(ui: &mut Ui, area: Rect, parts: &mut Parts) {
    let (detail, action) = match cfg!(target_os = "ios") {
        true => (
            "Play songs from your music library, or files that you put in Tonescope's folder in the Files app.",
            "Look for music",
        ),
        false => ("Add a folder, open some files, or drop them on this window.", "Choose a folder"),
    };
    if !parts.library.is_scanning() && widgets::message(ui, area, "No music yet", detail, action) {
        pick(parts, true);
    }
}

fn list(ui: &mut Ui, parts: &mut Parts) {
    let (rows, tracks) = parts.library.rows();
    let playing = parts.music.loaded.as_ref().map(|loaded| loaded.track.path.as_path());
    let mut chosen = None;
    ui.spacing_mut().item_spacing.y = 0.0;
    // Only the rows in sight are laid out, however long the list.
    ScrollArea::vertical().auto_shrink(false).show_rows(ui, ROW_PT, rows.len(), |ui, visible| {
        for place in visible {
            let rect = form::row(ui, ROW_PT);
            match rows[place] {
                Row::Artist(index) => {
                    let artist = Some(tracks[index].artist.as_str())
                        .filter(|artist| !artist.is_empty())
                        .unwrap_or("Unknown artist");
                    let at = rect.left_bottom() + vec2(12.0, -10.0);
                    text::fitted(
                        ui.painter(),
                        at,
                        Align2::LEFT_BOTTOM,
                        artist,
                        theme::semibold(14.0),
                        theme::MUTED,
                        rect.width() - 24.0,
                    );
                    ui.painter().hline(rect.shrink(12.0).x_range(), rect.bottom() - 3.0, theme::outline());
                }
                Row::Track(index) => {
                    let track = &tracks[index];
                    if form::list_item(ui, rect, &track.title, &track.album, playing == Some(&track.path))
                        .clicked()
                    {
                        chosen = Some(place);
                    }
                }
            }
        }
    });
    if let Some(place) = chosen {
        let path =
            |row: &Row| if let Row::Track(index) = row { Some(tracks[*index].path.clone()) } else { None };
        parts.music.play_queue(
            rows.iter().filter_map(path).collect(),
            rows[..place].iter().filter_map(path).count(),
        );
        (parts.settings.source.kind, parts.tuner.powered) = (SourceKind::Music, true);
    }
}
