//! The Loudness report sheet.

use bevy_egui::egui::{Color32, Rect, Ui, Vec2, vec2};
use tonescope_library::report::Row;

use super::report::LoudnessReport;
use crate::{
    features::player::track::now_playing::NowPlaying,
    model::{action::TracksAction, settings::TARGET_LUFS},
    registry::AppState,
    widgets::{
        accessibility, form,
        layout::{columns, cut_right, cut_top},
        text::{self, Text},
        theme,
    },
};

/// Under this width, a track's figures go on a line below its name.
const ONE_LINE_FROM_PT: f32 = 560.0;
const LINE_PT: f32 = 22.0;
const PADDING_PT: Vec2 = vec2(0.0, 5.0);
const CELL_PT: f32 = 72.0;
const HEADINGS: [&str; 6] = ["LUFS", "Range", "Peak", "Peak at", "Max 3 s", "Gain"];

pub fn rows(ui: &mut Ui, app: &AppState) {
    let report = app.get::<LoudnessReport>();
    if report.songs.is_empty() {
        return form::note(
            ui,
            "No track is listed. Add some music, or clear the search.",
        );
    }
    let target_lufs = app.settings().meters.target_lufs;
    form::side_by_side(
        ui,
        |ui| {
            app.edit_settings(|settings| {
                let shown = |lufs: f64| format!("{} LUFS", text::decibels(Some(lufs as f32)));
                form::slider(
                    ui,
                    "Target",
                    &mut settings.meters.target_lufs,
                    TARGET_LUFS,
                    0.5,
                    shown,
                )
            });
        },
        |ui| match &report.queue {
            Some(queue) => queue.show_progress(ui, "Measuring"),
            None => form::buttons(ui, [("Save as CSV", TracksAction::SaveReport)])
                .into_iter()
                .for_each(|save| app.send(save)),
        },
    );
    ui.spacing_mut().item_spacing.y = 0.0;
    let headings = form::row(ui, LINE_PT + theme::GAP);
    for (heading, cell) in HEADINGS.into_iter().zip(cells(headings)) {
        text::CAPTION.right(ui.painter(), cell.right_center(), heading);
    }
    // It comes first, where a long list cannot hide it.
    line(
        ui,
        "Album",
        text::STRONG,
        || report.album().map(Ok),
        target_lufs,
    );
    let playing = app
        .get::<NowPlaying>()
        .0
        .as_ref()
        .map(|track| &track.song.path);
    for song in &report.songs {
        let colour = if playing == Some(&song.path) {
            theme::ACCENT
        } else {
            theme::TEXT
        };
        line(
            ui,
            &song.metadata.title,
            text::LABEL.colour(colour),
            || report.row_of(song),
            target_lufs,
        );
    }
}

fn is_wide(rect: Rect) -> bool {
    rect.width() >= ONE_LINE_FROM_PT
}

fn cells(mut line: Rect) -> impl Iterator<Item = Rect> {
    if is_wide(line) {
        line = cut_right(&mut line, CELL_PT * HEADINGS.len() as f32, 0.0);
    }
    columns(line, HEADINGS.len(), 0.0)
}

/// `row` is asked for only if the line is in sight.
fn line<'a>(
    ui: &mut Ui,
    name: &str,
    style: Text,
    row: impl FnOnce() -> Option<Result<Row, &'a str>>,
    target_lufs: f64,
) {
    let has_one_line = is_wide(ui.available_rect_before_wrap());
    let lines = if has_one_line { 1.0 } else { 2.0 };
    let rect = form::row(ui, lines * LINE_PT + 2.0 * PADDING_PT.y);
    if !ui.is_rect_visible(rect) {
        return;
    }
    let painter = ui.painter();
    painter.hline(rect.x_range(), rect.top(), theme::outline());
    let mut rest = rect.shrink2(PADDING_PT);
    let mut title = rest;
    match has_one_line {
        true => title.max.x -= CELL_PT * HEADINGS.len() as f32,
        false => title = cut_top(&mut rest, LINE_PT, 0.0),
    }
    let row = row();
    let verdict = match row {
        Some(Ok(row)) => Some(row.verdict().replace('-', "−")).filter(|verdict| verdict != "ok"),
        _ => None,
    };
    if let Some(verdict) = &verdict {
        let style = text::CAPTION
            .colour(theme::NEAR)
            .fitted(title.width() / 2.0);
        title.max.x = style.right(painter, title.right_center(), verdict).left() - theme::GAP;
    }
    style
        .fitted(title.width())
        .left(painter, title.left_center(), name);
    let words = match row {
        None => "Not measured yet".into(),
        Some(Err(cause)) => {
            let room_pt = cells(rest).map(|cell| cell.width()).sum();
            text::CAPTION.colour(theme::NEAR).fitted(room_pt).right(
                painter,
                rest.right_center(),
                cause,
            );
            cause.into()
        }
        Some(Ok(row)) => {
            let figures = figures(&row, target_lufs);
            for ((figure, colour), cell) in figures.iter().zip(cells(rest)) {
                text::DETAIL
                    .digits()
                    .colour(*colour)
                    .right(painter, cell.right_center(), figure);
            }
            let named = HEADINGS
                .iter()
                .zip(figures)
                .map(|(heading, (figure, _))| format!("{heading} {figure}"));
            Vec::from_iter(named.chain(verdict)).join(", ")
        }
    };
    accessibility::label(ui, rect, name, || format!("{name}: {words}"));
}

/// In the order of the headings.
fn figures(row: &Row, target_lufs: f64) -> [(String, Color32); 6] {
    let loudness = &row.loudness;
    let peak_colour = if row.is_over_ceiling() {
        theme::NEAR
    } else {
        theme::TEXT
    };
    let or_dash = |figure: Option<String>| figure.unwrap_or_else(|| text::decibels(None));
    [
        (text::decibels(loudness.integrated_lufs), theme::TEXT),
        (text::decibels(loudness.range_lu), theme::MUTED),
        (text::decibels(loudness.true_peak_dbtp), peak_colour),
        (or_dash(loudness.true_peak_s.map(text::clock)), theme::MUTED),
        (text::decibels(loudness.max_short_term_lufs), theme::MUTED),
        (
            or_dash(row.gain_db(target_lufs).map(text::gain)),
            theme::TEXT,
        ),
    ]
}
