//! The read-outs over every view: note, input level and tempo.

use bevy_egui::egui::{Align2, Rect, Sense, Ui, Vec2, pos2, vec2};

use super::{Parts, Sheet, text, theme, widgets};

pub const HEIGHT_PT: f32 = 52.0;
/// The HUD's own thresholds are fixed; the tuner's can be set.
const IN_TUNE_CENTS: u32 = 5;
const CLIP_SHOWN_S: f32 = 1.5;

pub fn show(ui: &mut Ui, mut row: Rect, parts: &mut Parts) {
    let tempo = widgets::cut_right(&mut row, 140.0, 0.0);
    if widgets::control(ui, tempo, "Tempo", Sense::click()).clicked() {
        parts.shell.sheet = Some(Sheet::Tempo);
    }
    let (painter, y) = (ui.painter(), row.center().y);
    let bpm = parts.beat.bpm;
    let shown_bpm = bpm.map_or("– –".into(), |bpm| format!("{bpm:.1}"));
    let colour = if bpm.is_some() { theme::TEXT } else { theme::FAINT };
    text::digits(
        painter,
        pos2(tempo.right() - 38.0, y),
        Align2::RIGHT_CENTER,
        &shown_bpm,
        theme::semibold(32.0),
        colour,
    );
    painter.text(
        pos2(tempo.right(), y + 9.0),
        Align2::RIGHT_CENTER,
        "BPM",
        theme::regular(12.0),
        theme::MUTED,
    );
    let (dot, flash) = (
        pos2(tempo.right() - 13.0, y - 9.0),
        bpm.map_or(0.0, |_| 0.25 + 0.75 * (1.0 - parts.beat.phase).powi(3)),
    );
    widgets::glow(painter, dot, Vec2::splat(15.0), theme::ACCENT.gamma_multiply(0.6 * flash));
    painter.circle_filled(dot, 5.0, theme::LINE.lerp_to_gamma(theme::ACCENT, flash));

    let mut details_x = row.left() + 58.0;
    match **parts.pitch {
        Some(pitch) => {
            let spelt = text::spelt(pitch.note, &parts.settings.tuner);
            let note = text::note(
                painter,
                row.left_center(),
                Align2::LEFT_CENTER,
                spelt,
                36.0,
                [theme::TEXT, theme::MUTED],
            );
            details_x = details_x.max(note.right() + theme::GAP);
            let colour = theme::cents_colour(pitch.cents, IN_TUNE_CENTS);
            text::digits(
                painter,
                pos2(details_x, y - 8.0),
                Align2::LEFT_CENTER,
                &text::cents(pitch.cents),
                theme::semibold(14.0),
                colour,
            );
            let hz = format!("{:.*} Hz", if pitch.hz < 1000.0 { 2 } else { 1 }, pitch.hz);
            text::digits(
                painter,
                pos2(details_x, y + 9.0),
                Align2::LEFT_CENTER,
                &hz,
                theme::regular(12.0),
                theme::MUTED,
            );
        }
        None => {
            _ = painter.text(
                row.left_center(),
                Align2::LEFT_CENTER,
                "– –",
                theme::semibold(32.0),
                theme::FAINT,
            )
        }
    }
    let room = row.with_min_x(details_x + 76.0).with_max_x(row.right() - theme::GAP);
    if room.width() > 36.0 {
        let meter = Align2::RIGHT_CENTER.align_size_within_rect(vec2(room.width().min(110.0), 4.0), room);
        widgets::level_meter(
            painter,
            meter,
            parts.spectrum.level_dbfs,
            parts.spectrum.since_clip_s < CLIP_SHOWN_S,
        );
    }
}
