//! The card with the playing track, its buttons and its overview.

use bevy_egui::egui::{
    Align2, Color32, Image, Painter, Rect, Sense, Shape, Stroke, TextureOptions, Ui, Vec2, lerp, pos2, vec2,
};
use tonescope_audio::device::LinkState;

use super::Loaded;
use crate::{
    settings::SourceKind,
    ui::{
        Parts, form, text, theme,
        widgets::{self, cut_bottom, cut_left, cut_right},
    },
    views::Palette,
};

/// From this width everything fits on one line.
const ONE_LINE_PT: f32 = 560.0;
const BAR_PITCH_PT: f32 = 3.0;

/// A `slim` card leaves out the overview where that would need a second line.
pub fn height(width_pt: f32, slim: bool) -> f32 {
    match (slim, width_pt >= ONE_LINE_PT) {
        (true, _) => 56.0,
        (_, true) => 68.0,
        _ => 112.0,
    }
}

pub fn toggle_playing(parts: &mut Parts) {
    if parts.music.loaded.is_some() {
        parts.music.playing = !is_playing(parts);
        (parts.settings.source.kind, parts.tuner.powered) = (SourceKind::Music, true);
    }
}

fn is_playing(parts: &Parts) -> bool {
    parts.music.playing && parts.tuner.powered && parts.settings.source.kind == SourceKind::Music
}

pub fn show(ui: &mut Ui, card: Rect, parts: &mut Parts) {
    widgets::card(ui.painter(), card, 16.0, theme::PANEL);
    let mut row = card.shrink2(vec2(10.0, if card.height() > 60.0 { 10.0 } else { 6.0 }));
    let (about, buttons, mut timeline);
    if card.width() >= ONE_LINE_PT {
        about = cut_left(&mut row, (0.24 * card.width()).min(280.0), theme::GAP);
        buttons = cut_left(&mut row, 3.0 * theme::TARGET, theme::GAP);
        if card.width() > 900.0 {
            let mut volume = cut_right(&mut row, 128.0, theme::GAP);
            let speaker = cut_left(&mut volume, 24.0, 0.0).center();
            ui.painter().text(
                speaker,
                Align2::CENTER_CENTER,
                egui_phosphor::regular::SPEAKER_HIGH,
                theme::icons(17.0),
                theme::MUTED,
            );
            form::slider_in(ui, volume, "Volume", &mut parts.settings.music.volume, 0.0..=1.0, 0.02);
        }
        timeline = Some(row);
    } else {
        timeline = (card.height() > 100.0).then(|| cut_bottom(&mut row, theme::TARGET, 0.0));
        buttons = cut_right(&mut row, 3.0 * theme::TARGET, 0.0);
        about = row;
    }
    show_buttons(ui, buttons, parts);
    let silent = matches!(parts.status.output, Some(LinkState::Waiting(_)));
    let position_s = parts.music.position_s;
    let Some(loaded) = &mut parts.music.loaded else { return };
    show_about(ui, about, loaded, silent);
    if let Some(time_s) = timeline.take().and_then(|rect| show_timeline(ui, rect, loaded, position_s)) {
        parts.music.seek(time_s);
    }
}

fn show_about(ui: &mut Ui, mut rect: Rect, loaded: &mut Loaded, silent: bool) {
    let side = rect.height();
    let cover = cut_left(&mut rect, side, 12.0);
    if let Some(image) = loaded.cover.take() {
        loaded.cover_texture = Some(ui.ctx().load_texture("cover", image, TextureOptions::LINEAR));
    }
    match &loaded.cover_texture {
        Some(texture) => Image::new(texture).corner_radius(8).paint_at(ui, cover),
        None => paint_blank_cover(ui.painter(), cover),
    }
    let (detail, colour) =
        if silent { ("No output device", theme::NEAR) } else { (loaded.track.artist.as_str(), theme::MUTED) };
    let at = |offset: f32| rect.left_center() + vec2(0.0, if detail.is_empty() { 0.0 } else { offset });
    text::fitted(
        ui.painter(),
        at(-9.0),
        Align2::LEFT_CENTER,
        &loaded.track.title,
        theme::semibold(14.0),
        theme::TEXT,
        rect.width(),
    );
    text::fitted(
        ui.painter(),
        at(10.0),
        Align2::LEFT_CENTER,
        detail,
        theme::regular(13.0),
        colour,
        rect.width(),
    );
}

fn paint_blank_cover(painter: &Painter, rect: Rect) {
    painter.rect_filled(rect, 8.0, theme::HOVER);
    let bars = widgets::columns(rect.shrink(0.2 * rect.width()), 5, 2.0);
    for ((bar, stop), height) in bars.zip(Palette::Spectrum.stops()).zip([0.45, 0.8, 1.0, 0.6, 0.35]) {
        let [red, green, blue, _] = stop.to_array().map(|part| (255.0 * part) as u8);
        painter.rect_filled(
            bar.shrink2(vec2(0.0, 0.5 * (1.0 - height) * bar.height())),
            2.0,
            Color32::from_rgb(red, green, blue),
        );
    }
}

fn show_buttons(ui: &mut Ui, rect: Rect, parts: &mut Parts) {
    let triangle = |painter: &Painter, centre: bevy_egui::egui::Pos2, direction: f32, size: f32, colour| {
        let corners =
            [vec2(direction, 0.0), vec2(-0.7 * direction, direction), vec2(-0.7 * direction, -direction)];
        painter.add(Shape::convex_polygon(
            corners.map(|corner| centre + corner * size).into(),
            colour,
            Stroke::NONE,
        ));
    };
    let playing = is_playing(parts);
    let names = ["Previous", if playing { "Pause" } else { "Play" }, "Next"];
    for ((cell, name), direction) in widgets::columns(rect, 3, 0.0).zip(names).zip([-1, 0, 1]) {
        let response = widgets::control(ui, cell, name, Sense::click());
        let (painter, centre) = (ui.painter(), cell.center());
        if direction == 0 {
            painter.circle_filled(centre, 19.0, theme::TEXT);
            if playing {
                for side in [-4.0, 4.0] {
                    painter.rect_filled(
                        Rect::from_center_size(centre + vec2(side, 0.0), vec2(4.5, 15.0)),
                        1.0,
                        theme::BACKGROUND,
                    );
                }
            } else {
                triangle(painter, centre + Vec2::X, 1.0, 8.0, theme::BACKGROUND);
            }
        } else {
            let usable = direction < 0 || parts.music.has_next();
            let colour = if !usable {
                theme::FAINT
            } else if response.hovered() {
                theme::TEXT
            } else {
                theme::MUTED
            };
            triangle(painter, centre, direction as f32, 6.5, colour);
            painter.rect_filled(
                Rect::from_center_size(centre + vec2(7.0 * direction as f32, 0.0), vec2(2.0, 13.0)),
                1.0,
                colour,
            );
        }
        match direction {
            _ if !response.clicked() => {}
            0 => toggle_playing(parts),
            1 => parts.music.next(),
            _ => parts.music.previous(),
        }
    }
}

fn clock(time_s: f64) -> String {
    match time_s as u64 {
        whole @ 3600.. => format!("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60),
        whole => format!("{}:{:02}", whole / 60, whole % 60),
    }
}

/// Gives the time to seek to, once the pointer lets go.
fn show_timeline(ui: &mut Ui, mut rect: Rect, loaded: &Loaded, position_s: f64) -> Option<f64> {
    let duration_s = loaded.duration_s.unwrap_or(0.0).max(position_s).max(0.001);
    let label_pt = if duration_s < 3600.0 { 40.0 } else { 56.0 };
    let labels = [cut_left(&mut rect, label_pt, 4.0), cut_right(&mut rect, label_pt, 4.0)];
    let response = widgets::control(ui, rect, "Position", Sense::click_and_drag());
    let pointed_s = response
        .interact_pointer_pos()
        .map(|at| duration_s * f64::from(((at.x - rect.left()) / rect.width()).clamp(0.0, 1.0)));
    let (painter, shown_s) = (ui.painter(), pointed_s.unwrap_or(position_s));
    for (label, time_s) in labels.into_iter().zip([shown_s, duration_s]) {
        text::digits(
            painter,
            label.center(),
            Align2::CENTER_CENTER,
            &clock(time_s),
            theme::regular(12.0),
            theme::MUTED,
        );
    }
    let x_at = |time_s: f64| lerp(rect.x_range(), (time_s / duration_s) as f32);
    let (count, overview) = ((rect.width() / BAR_PITCH_PT) as usize, &loaded.overview);
    for bar in 0..count {
        let covered = &overview[bar * overview.len() / count..((bar + 1) * overview.len()).div_ceil(count)];
        let loudness = covered.iter().sum::<f32>() / covered.len().max(1) as f32;
        let centre = pos2(rect.left().round() + 1.0 + bar as f32 * BAR_PITCH_PT, rect.center().y);
        let colour = if centre.x <= x_at(shown_s) { theme::ACCENT } else { theme::FAINT };
        painter.rect_filled(Rect::from_center_size(centre, vec2(2.0, 2.0 + 30.0 * loudness)), 0.0, colour);
    }
    if let Some(grid) = loaded.grid() {
        // Every beat where there is room, and otherwise every fourth, sixteenth and so on.
        let mut every_s = 60.0 / grid.bpm;
        while x_at(every_s) - rect.left() < 6.0 && every_s < duration_s {
            every_s *= 4.0;
        }
        let beats_s = (0..).map(|beat| grid.first_beat_s + f64::from(beat) * every_s);
        for beat_s in beats_s.take_while(|&beat_s| beat_s < duration_s).take(count) {
            painter.vline(
                x_at(beat_s),
                rect.center().y + 18.0..=rect.center().y + 21.0,
                Stroke::new(1.0, theme::MUTED),
            );
        }
    }
    match form::arrow_steps(ui, &response) {
        0 => pointed_s.filter(|_| response.clicked() || response.drag_stopped()),
        steps => Some(position_s + 5.0 * f64::from(steps)),
    }
}
