//! The read-outs over every view: note, input level, key, tempo and bar.

use bevy_egui::egui::{Align2, Painter, Pos2, Rect, Ui, Vec2, vec2};
use tonescope_dsp::{BeatState, PitchReading};

use crate::{
    engine_link::{Beat, KeyAndTempo, Pitch, Spectrum},
    model::{Sheet, action::ShellAction},
    registry::AppState,
    widgets::{
        accessibility,
        controls::button,
        layout::cut_right,
        paint,
        text::{self, Text},
        theme,
    },
};

pub const HEIGHT_PT: f32 = theme::TARGET;
/// The HUD's own thresholds are fixed; the tuner's can be set.
const IN_TUNE_CENTS: u32 = 5;
const CLIP_SHOWN_S: f32 = 1.5;
const READING: Text = Text::semibold(32.0);
const NOTE_SIZE_PT: f32 = 36.0;
const NOTE_WIDTH_PT: f32 = 58.0;
const DETAILS_WIDTH_PT: f32 = 76.0;
const UPPER_LINE: Vec2 = vec2(0.0, -8.0);
const LOWER_LINE: Vec2 = vec2(0.0, 9.0);
const TEMPO_WIDTH_PT: f32 = 140.0;
/// These two are from the middle of the right edge.
const BPM_OFFSET: Vec2 = vec2(-38.0, 0.0);
const LIGHTS_OFFSET: Vec2 = vec2(-14.0, -8.0);
const LIGHT_PITCH_PT: f32 = 8.0;
const KEY_WIDTH_PT: f32 = 100.0;
/// A narrower row leaves the key to the tempo panel.
const ROOM_FOR_KEY_PT: f32 = 400.0;
const METER_SIZE_PT: Vec2 = vec2(110.0, 4.0);
const NARROWEST_METER_PT: f32 = 36.0;

pub fn show(ui: &mut Ui, mut row: Rect, app: &AppState) {
    let tempo = cut_right(&mut row, TEMPO_WIDTH_PT, 0.0);
    let response = button(ui, tempo, "Tempo");
    let bpm = app.get::<KeyAndTempo>().bpm;
    accessibility::describe(&response, || accessibility::tempo(bpm));
    accessibility::label(ui, row, "note", || {
        let say = |pitch: PitchReading| {
            accessibility::note(
                app.settings().tuner.spelt(pitch.note),
                pitch.cents,
                IN_TUNE_CENTS,
            )
        };
        app.get::<Pitch>().map_or("No note".into(), say)
    });
    if response.clicked() {
        app.send(ShellAction::Open(Sheet::Tempo));
    }
    let painter = ui.painter();
    paint_tempo(painter, tempo.right_center(), bpm, app.get::<Beat>());
    if row.width() > ROOM_FOR_KEY_PT {
        let edge = cut_right(&mut row, KEY_WIDTH_PT, 0.0).right_center() - Vec2::X * theme::GAP;
        if let Some(key) = app.get::<KeyAndTempo>().key {
            text::STRONG.right(painter, edge + UPPER_LINE, &text::key(key));
            text::CAPTION.right(painter, edge + LOWER_LINE, &text::recent_key_caption(key));
        }
    }
    let details_x = paint_note(painter, row.left_center(), app);
    let room = row
        .with_min_x(details_x + DETAILS_WIDTH_PT)
        .with_max_x(row.right() - theme::GAP);
    if room.width() > NARROWEST_METER_PT {
        let spectrum = app.get::<Spectrum>();
        let meter =
            Align2::RIGHT_CENTER.align_size_within_rect(METER_SIZE_PT.min(room.size()), room);
        paint::level_meter(
            painter,
            meter,
            spectrum.level_dbfs,
            spectrum.since_clip_s < CLIP_SHOWN_S,
        );
    }
}

fn paint_tempo(painter: &Painter, edge: Pos2, bpm: Option<f64>, beat: &BeatState) {
    let shown = bpm.map_or(text::DASHES.into(), |bpm| format!("{bpm:.1}"));
    let colour = if bpm.is_some() {
        theme::TEXT
    } else {
        theme::FAINT
    };
    READING
        .colour(colour)
        .digits()
        .right(painter, edge + BPM_OFFSET, &shown);
    text::CAPTION.right(painter, edge + LOWER_LINE, "BPM");
    paint::beat_lights(painter, edge + LIGHTS_OFFSET, beat, LIGHT_PITCH_PT);
}

/// Gives where the note's details start.
fn paint_note(painter: &Painter, edge: Pos2, app: &AppState) -> f32 {
    let mut details = edge + Vec2::X * NOTE_WIDTH_PT;
    let Some(pitch) = **app.get::<Pitch>() else {
        READING
            .colour(theme::FAINT)
            .left(painter, edge, text::DASHES);
        return details.x;
    };
    let spelt = app.settings().tuner.spelt(pitch.note);
    let note = text::note(
        painter,
        edge,
        Align2::LEFT_CENTER,
        spelt,
        NOTE_SIZE_PT,
        [theme::TEXT, theme::MUTED],
    );
    details.x = details.x.max(note.right() + theme::GAP);
    let style = text::STRONG.colour(theme::cents_colour(pitch.cents, IN_TUNE_CENTS));
    let painted = style
        .digits()
        .left(painter, details + UPPER_LINE, &text::cents(pitch.cents));
    if pitch.cents.abs() <= f64::from(IN_TUNE_CENTS) {
        text::tick(painter, painted);
    }
    let hz = format!("{:.*} Hz", if pitch.hz < 1000.0 { 2 } else { 1 }, pitch.hz);
    text::CAPTION
        .digits()
        .left(painter, details + LOWER_LINE, &hz);
    details.x
}
