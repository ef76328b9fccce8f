//! The list of songs.

use bevy_egui::egui::{Align2, Rect, ScrollArea, Ui, Vec2, vec2};

use super::cover_cache::cover_of;
use crate::{
    features::player::{
        library::{index::Row, resource::Library, song::Song},
        track::{analysis_queue::AnalysisQueue, cover::paint_cover, now_playing::NowPlaying},
    },
    model::{action::MusicAction, settings::SongOrder},
    registry::AppState,
    widgets::{
        accessibility,
        controls::button,
        form,
        layout::{cut_left, cut_right},
        text, theme,
    },
};

const ROW_PT: f32 = 52.0;
const ROW_PADDING_PT: Vec2 = vec2(8.0, 6.0);
const COVER_GAP_PT: f32 = 12.0;
const LINE_OFFSET: Vec2 = vec2(0.0, 9.0);
const ARTIST_RISE_PT: f32 = 10.0;
const RULE_RISE_PT: f32 = 3.0;
/// From this width the tempo, the key and the length each have a column.
const COLUMNS_FROM_PT: f32 = 600.0;
const LENGTH_PT: f32 = 60.0;
const MEASURE_PT: f32 = 88.0;

pub fn show(ui: &mut Ui, app: &AppState) {
    let rows = &app.get::<Library>().listing.rows;
    ui.spacing_mut().item_spacing.y = 0.0;
    // Only the rows in sight are laid out, however long the list.
    let area = ScrollArea::vertical().auto_shrink(false);
    area.show_rows(ui, ROW_PT, rows.len(), |ui, visible| {
        if visible != app.get::<AnalysisQueue>().in_sight {
            app.send(MusicAction::ShowRows(visible.clone()));
        }
        for place in visible {
            let rect = form::row(ui, ROW_PT);
            match &rows[place] {
                Row::Artist(song) => artist_heading(ui, rect, &song.metadata.artist),
                Row::Song(song) if song_row(ui, rect, song, app) => play_from(rows, place, app),
                Row::Song(_) => {}
            }
        }
    });
}

fn play_from(rows: &[Row], place: usize, app: &AppState) {
    let songs = rows.iter().filter_map(Row::song);
    app.send(MusicAction::Play {
        paths: songs.map(|song| song.path.clone()).collect(),
        index: rows[..place].iter().filter_map(Row::song).count(),
    });
}

/// True if it was pressed.
fn song_row(ui: &mut Ui, rect: Rect, song: &Song, app: &AppState) -> bool {
    let response = button(ui, rect, &song.metadata.title);
    accessibility::describe(&response, || in_words(song));
    let playing = app.get::<NowPlaying>().0.as_ref();
    let is_playing = playing.is_some_and(|track| track.song.path == song.path);
    if is_playing || response.hovered() {
        ui.painter()
            .rect_filled(rect, theme::FIELD_RADIUS, theme::HOVER);
    }
    let mut rest = rect.shrink2(ROW_PADDING_PT);
    let side_pt = rest.height();
    let cover = cut_left(&mut rest, side_pt, COVER_GAP_PT);
    paint_cover(ui, cover, cover_of(ui.ctx(), &song.path).as_ref());
    if song.is_missing {
        let mark = cut_right(&mut rest, MEASURE_PT, theme::GAP);
        text::DETAIL
            .colour(theme::NEAR)
            .right(ui.painter(), mark.right_center(), "Missing");
    } else {
        figures(ui, &mut rest, song);
    }
    let under_heading = app.settings().music.order == SongOrder::Artist;
    let artist = Some(song.metadata.artist.as_str()).filter(|_| !under_heading);
    let has_room = rect.width() >= COLUMNS_FROM_PT;
    let tags = song
        .tags_in_words()
        .filter(|_| has_room)
        .map(|tags| format!("Tagged {tags}"));
    let names = artist
        .into_iter()
        .chain([song.metadata.album.as_str()])
        .chain(tags.as_deref());
    let detail = Vec::from_iter(names.filter(|name| !name.is_empty())).join(" · ");
    let offset = if detail.is_empty() {
        Vec2::ZERO
    } else {
        LINE_OFFSET
    };
    let colour = match is_playing {
        _ if song.is_missing => theme::MUTED,
        true => theme::ACCENT,
        false => theme::TEXT,
    };
    let title = text::BODY.colour(colour).fitted(rest.width());
    title.left(
        ui.painter(),
        rest.left_center() - offset,
        &song.metadata.title,
    );
    text::CAPTION
        .fitted(rest.width())
        .left(ui.painter(), rest.left_center() + offset, &detail);
    response.clicked()
}

fn in_words(song: &Song) -> String {
    if song.is_missing {
        return "Missing".into();
    }
    let parts = [
        Some(song.metadata.artist.clone()).filter(|artist| !artist.is_empty()),
        song.duration_s()
            .map(|length_s| text::clock(length_s.round())),
        song.bpm_text().map(|bpm| bpm + " BPM"),
        song.key.map(text::key),
    ];
    Vec::from_iter(parts.into_iter().flatten()).join(" · ")
}

/// Takes the right of `rest`, for the length, the tempo and the key.
fn figures(ui: &Ui, rest: &mut Rect, song: &Song) {
    let painter = ui.painter();
    let length = song
        .duration_s()
        .map(|length_s| text::clock(length_s.round()))
        .unwrap_or_default();
    let bpm = song.bpm_text();
    let style = text::DETAIL.digits();
    if rest.width() < COLUMNS_FROM_PT {
        let at = cut_right(rest, MEASURE_PT, 0.0).right_center();
        let tempo_and_key =
            Vec::from_iter(bpm.into_iter().chain(song.key.map(text::short_key))).join(" · ");
        let offset = if tempo_and_key.is_empty() {
            Vec2::ZERO
        } else {
            LINE_OFFSET
        };
        style.right(painter, at - offset, &length);
        text::CAPTION
            .digits()
            .right(painter, at + offset, &tempo_and_key);
        return;
    }
    let key = song
        .key
        .map(|key| format!("{} · {}", text::short_key(key), key.camelot()));
    let bpm = bpm.map(|bpm| bpm + " BPM");
    for (width_pt, figure) in [
        (LENGTH_PT, Some(length)),
        (MEASURE_PT, key),
        (MEASURE_PT, bpm),
    ] {
        let at = cut_right(rest, width_pt, theme::GAP).right_center();
        style.right(painter, at, &figure.unwrap_or_default());
    }
}

fn artist_heading(ui: &Ui, rect: Rect, artist: &str) {
    let inside = rect.shrink2(Vec2::X * ROW_PADDING_PT.x);
    let name = if artist.is_empty() {
        "Unknown artist"
    } else {
        artist
    };
    accessibility::label(ui, rect, name, || name.into());
    let style = text::STRONG.colour(theme::MUTED).fitted(inside.width());
    let at = inside.left_bottom() - Vec2::Y * ARTIST_RISE_PT;
    style.paint(ui.painter(), at, Align2::LEFT_BOTTOM, name);
    ui.painter().hline(
        inside.x_range(),
        rect.bottom() - RULE_RISE_PT,
        theme::outline(),
    );
}
