//! What the audience sees besides the picture: at most a title.

use bevy_egui::egui::{Align2, Color32, PointerButton, Rect, Shape, Ui, epaint::RectShape, pos2, vec2};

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
    let mut area = if parts.showing.view() == Some(View::Spectrogram) {
        screen
    } else {
        screen.shrink2(vec2(5.0, 6.0) * unit)
    };
    if !line.trim().is_empty() {
        area.max.y = screen.bottom() - 12.0 * unit;
    }
    parts.place_picture(area, None);
    (parts.canvas.weight, parts.canvas.corner_pt) = ((unit / 6.0).max(1.0), 0.0);
    if !line.trim().is_empty() {
        let at = pos2(screen.center().x, screen.bottom() - 6.0 * unit);
        // A dark plate keeps it legible over a bright scene.
        let plate = painter.add(Shape::Noop);
        let words = text::fitted(
            painter,
            at,
            Align2::CENTER_CENTER,
            &line,
            theme::semibold(3.6 * unit),
            theme::TEXT,
            0.9 * screen.width(),
        );
        let shade = RectShape::filled(
            words.expand2(vec2(3.0, 1.2) * unit),
            3.0 * unit,
            theme::BACKGROUND.gamma_multiply(0.85),
        );
        painter.set(plate, shade.with_blur_width(1.5 * unit));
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
    if ui.input(|input| input.pointer.button_double_clicked(PointerButton::Primary)) {
        parts.stage.on = false;
    }
}
