//! The card with the playing track and its buttons.

use bevy::prelude::App;
use bevy_egui::egui::{
    Color32, Painter, Pos2, Rect, Shape, Stroke, TextureHandle, TextureOptions, Ui, Vec2, vec2,
};
use tonescope_audio::device::StreamState;

use super::{play_mode, timeline};
use crate::{
    engine_link::EngineReport,
    features::player::{
        actions::is_playing,
        track::{
            cover::paint_cover,
            now_playing::{NowPlaying, PlayingTrack},
        },
    },
    model::{
        Sheet,
        action::{MusicAction, ShellAction},
    },
    registry::{AppState, Register, Slot},
    widgets::{
        accessibility,
        controls::button,
        form, icon,
        layout::{cut_bottom, cut_left, cut_right},
        paint,
        text::{self, Text},
        theme,
    },
};

/// From this width everything fits on one line, and from the next the volume, shuffle and repeat do too.
const ONE_LINE_FROM_PT: f32 = 560.0;
const VOLUME_FROM_PT: f32 = 900.0;
/// A picture with less height than this gets the slim card.
const SLIM_UNDER_PT: f32 = 700.0;
const SLIM_PT: f32 = 48.0;
const ONE_LINE_PT: f32 = 68.0;
const TWO_LINES_PT: f32 = 112.0;
const PADDING_PT: Vec2 = vec2(10.0, 10.0);
const SLIM_PADDING_PT: Vec2 = vec2(6.0, 2.0);
const ABOUT_SHARE: f32 = 0.24;
const WIDEST_ABOUT_PT: f32 = 280.0;
const VOLUME_PT: f32 = 128.0;
const SPEAKER_PT: f32 = 24.0;
const SPEAKER: Text = Text::icon(17.0).colour(theme::MUTED);
const COVER_GAP_PT: f32 = 12.0;
const TITLE_RISE_PT: f32 = 9.0;
const ARTIST_DROP_PT: f32 = 10.0;
const PLAY_RADIUS_PT: f32 = 19.0;
const PLAY_ARROW_PT: f32 = 8.0;
const PAUSE_BAR_PT: Vec2 = vec2(4.5, 15.0);
const PAUSE_BAR_OFFSET_PT: f32 = 4.0;
const SKIP_ARROW_PT: f32 = 6.5;
const SKIP_BAR_PT: Vec2 = vec2(2.0, 13.0);
const SKIP_BAR_OFFSET_PT: f32 = 7.0;

pub fn plugin(app: &mut App) {
    app.fill_slot(Slot::Transport, |ui, room, app| {
        let slim = room.height() < SLIM_UNDER_PT;
        show(ui, room, slim, app);
    })
    .fill_slot(Slot::PlayButton, |ui, room, app| {
        let rect = cut_right(room, theme::TARGET, theme::HALF_GAP);
        if play_button(
            ui,
            rect,
            is_playing(app.get::<EngineReport>(), app.get(), app.has_music()),
        ) {
            app.send(MusicAction::TogglePlaying);
        }
    });
}

/// Takes the bottom of `room`, if there is a track. A `slim` card has no second line for the overview.
pub fn show(ui: &mut Ui, room: &mut Rect, slim: bool, app: &AppState) {
    let Some(track) = &app.get::<NowPlaying>().0 else {
        return;
    };
    let one_line = room.width() >= ONE_LINE_FROM_PT;
    let height = match one_line {
        _ if slim => SLIM_PT,
        true => ONE_LINE_PT,
        false => TWO_LINES_PT,
    };
    let card = cut_bottom(
        room,
        height,
        if slim { theme::HALF_GAP } else { theme::GAP },
    );
    paint::card(ui.painter(), card, theme::CARD_RADIUS, theme::PANEL);
    let mut row = card.shrink2(if slim { SLIM_PADDING_PT } else { PADDING_PT });
    if one_line {
        about(
            ui,
            cut_left(
                &mut row,
                (ABOUT_SHARE * card.width()).min(WIDEST_ABOUT_PT),
                theme::GAP,
            ),
            track,
            app,
        );
        buttons(ui, cut_left(&mut row, 3.0 * theme::TARGET, theme::GAP), app);
        if card.width() > VOLUME_FROM_PT {
            volume(ui, cut_right(&mut row, VOLUME_PT, theme::GAP), app);
            play_mode::buttons(ui, cut_right(&mut row, 2.0 * theme::TARGET, 0.0), app);
        }
        timeline::show(ui, row, track, app);
    } else {
        let second_line = (!slim).then(|| cut_bottom(&mut row, theme::TARGET, 0.0));
        buttons(ui, cut_right(&mut row, 3.0 * theme::TARGET, 0.0), app);
        about(ui, row, track, app);
        second_line
            .into_iter()
            .for_each(|line| timeline::show(ui, line, track, app));
    }
}

fn volume(ui: &mut Ui, mut rect: Rect, app: &AppState) {
    let speaker = cut_left(&mut rect, SPEAKER_PT, 0.0);
    SPEAKER.centred(ui.painter(), speaker.center(), icon::SPEAKER_HIGH);
    app.edit_settings(|settings| {
        form::slider_in(
            ui,
            rect,
            "Volume",
            &mut settings.music.volume,
            0.0..=1.0,
            0.02,
        )
    });
}

fn about(ui: &mut Ui, mut rect: Rect, track: &PlayingTrack, app: &AppState) {
    if button(ui, rect, "Practise this track").clicked() {
        app.send(ShellAction::Open(Sheet::Practice));
    }
    let side = rect.height();
    let cover = cut_left(&mut rect, side, COVER_GAP_PT).shrink(if side > theme::TARGET {
        0.0
    } else {
        theme::HALF_GAP
    });
    paint_cover(ui, cover, cover_texture(ui, track).as_ref());
    accessibility::label(ui, rect, "track", || {
        format!(
            "{} {}",
            track.song.metadata.title, track.song.metadata.artist
        )
    });
    let silent = matches!(
        app.get::<EngineReport>().output,
        Some(StreamState::Waiting(_))
    );
    let changes = changes_in_words(track, app);
    let (detail, colour) = match changes.as_str() {
        _ if silent => ("No output device", theme::NEAR),
        "" => (track.song.metadata.artist.as_str(), theme::MUTED),
        changes => (changes, theme::ACCENT),
    };
    let at = |drop_pt: f32| {
        rect.left_center() + vec2(0.0, if detail.is_empty() { 0.0 } else { drop_pt })
    };
    text::STRONG.fitted(rect.width()).left(
        ui.painter(),
        at(-TITLE_RISE_PT),
        &track.song.metadata.title,
    );
    text::DETAIL
        .colour(colour)
        .fitted(rect.width())
        .left(ui.painter(), at(ARTIST_DROP_PT), detail);
}

/// Like `75% · −2 st`, and empty for a track that is played as it is.
fn changes_in_words(track: &PlayingTrack, app: &AppState) -> String {
    let speed = app.get::<EngineReport>().speed.map(form::percent);
    let semitones = Some(track.practice().semitones).filter(|&semitones| semitones != 0.0);
    let transposition = semitones.map(|semitones| format!("{semitones:+} st").replace('-', "−"));
    Vec::from_iter(speed.into_iter().chain(transposition)).join(" · ")
}

/// Made once for each track.
fn cover_texture(ui: &Ui, track: &PlayingTrack) -> Option<TextureHandle> {
    let image = track.cover.as_ref()?;
    let kept = ui.data(|data| data.get_temp::<(u64, TextureHandle)>("cover".into()));
    if let Some((_, texture)) = kept.filter(|(serial, _)| *serial == track.serial) {
        return Some(texture);
    }
    let texture = ui
        .ctx()
        .load_texture("cover", image.clone(), TextureOptions::LINEAR);
    ui.data_mut(|data| data.insert_temp("cover".into(), (track.serial, texture.clone())));
    Some(texture)
}

/// It points left for a negative size.
fn paint_arrow(painter: &Painter, centre: Pos2, size_pt: f32, colour: Color32) {
    let corners =
        [vec2(1.0, 0.0), vec2(-0.7, 1.0), vec2(-0.7, -1.0)].map(|corner| centre + corner * size_pt);
    painter.add(Shape::convex_polygon(corners.into(), colour, Stroke::NONE));
}

fn buttons(ui: &mut Ui, mut rect: Rect, app: &AppState) {
    let report = app.get::<EngineReport>();
    let mut cell = || cut_left(&mut rect, theme::TARGET, 0.0);
    if skip_button(ui, cell(), "Previous", -1.0, true) {
        app.send(MusicAction::Previous);
    }
    if play_button(ui, cell(), is_playing(report, app.get(), app.has_music())) {
        app.send(MusicAction::TogglePlaying);
    }
    if skip_button(ui, cell(), "Next", 1.0, report.playback.has_next) {
        app.send(MusicAction::Next);
    }
}

fn play_button(ui: &mut Ui, rect: Rect, playing: bool) -> bool {
    let response = button(ui, rect, if playing { "Pause" } else { "Play" });
    ui.painter()
        .circle_filled(rect.center(), PLAY_RADIUS_PT, theme::TEXT);
    if playing {
        for side_pt in [-PAUSE_BAR_OFFSET_PT, PAUSE_BAR_OFFSET_PT] {
            let bar = Rect::from_center_size(rect.center() + Vec2::X * side_pt, PAUSE_BAR_PT);
            ui.painter().rect_filled(bar, 1.0, theme::BACKGROUND);
        }
    } else {
        paint_arrow(
            ui.painter(),
            rect.center() + Vec2::X,
            PLAY_ARROW_PT,
            theme::BACKGROUND,
        );
    }
    response.clicked()
}

fn skip_button(ui: &mut Ui, rect: Rect, name: &str, direction: f32, usable: bool) -> bool {
    let response = button(ui, rect, name);
    let colour = match response.hovered() {
        _ if !usable => theme::FAINT,
        true => theme::TEXT,
        false => theme::MUTED,
    };
    paint_arrow(
        ui.painter(),
        rect.center(),
        direction * SKIP_ARROW_PT,
        colour,
    );
    let bar = Rect::from_center_size(
        rect.center() + Vec2::X * direction * SKIP_BAR_OFFSET_PT,
        SKIP_BAR_PT,
    );
    ui.painter().rect_filled(bar, 1.0, colour);
    response.clicked()
}
