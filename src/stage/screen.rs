//! What the audience sees besides the picture: at most a title.

use bevy_egui::egui::{Align2, Color32, Rect, Ui, pos2, vec2};

use crate::{
    settings::SourceKind,
    ui::{Parts, text, theme},
    views::View,
};

pub fn show(ui: &mut Ui, parts: &mut Parts) {
    let (screen, painter) = (ui.max_rect(), ui.painter());
    if let Some(picture) = parts.stage.scaled_picture {
        painter.image(picture, screen, Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)), Color32::WHITE);
    }
    let unit = screen.size().min_elem() / 100.0;
    let playing = parts.music.loaded.as_ref().filter(|_| parts.settings.source.kind == SourceKind::Music);
    let (title, artist) = playing.map_or(("", ""), |loaded| (&loaded.track.title, &loaded.track.artist));
    let line = parts.settings.stage.title.replace("{title}", title).replace("{artist}", artist);
    let mut area = screen;
    if parts.showing.view() != Some(View::Spectrogram) {
        area = screen.shrink2(vec2(5.0, 6.0) * unit);
        area.max.y -= if line.trim().is_empty() { 0.0 } else { 6.0 * unit };
    }
    parts.place_picture(area, None);
    (parts.canvas.weight, parts.canvas.corner_pt) = ((unit / 6.0).max(1.0), 0.0);
    if !line.trim().is_empty() {
        let at = pos2(screen.center().x, screen.bottom() - 6.0 * unit);
        let font = theme::semibold(3.6 * unit);
        text::fitted(
            painter,
            at + vec2(0.0, 0.2 * unit),
            Align2::CENTER_CENTER,
            &line,
            font.clone(),
            Color32::from_black_alpha(200),
            area.width(),
        );
        text::fitted(painter, at, Align2::CENTER_CENTER, &line, font, theme::TEXT, area.width());
    }
    if parts.stage.darkness > 0.0 {
        // Blending is in linear light, where most of what the eye sees happens near black.
        let cover = 1.0 - (1.0 - parts.stage.darkness).powf(2.2);
        painter.rect_filled(
            screen.expand(2.0),
            0.0,
            Color32::from_black_alpha((255.0 * cover).round() as u8),
        );
    }
    // With no keyboard, two quick taps leave; one stray touch does not.
    if ui.input(|input| input.pointer.button_double_clicked(bevy_egui::egui::PointerButton::Primary)) {
        parts.stage.on = false;
    }
}
