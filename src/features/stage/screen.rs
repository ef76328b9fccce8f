//! What the audience sees besides the picture: at most a title.

use bevy::prelude::App;
use bevy_egui::egui::{
    Color32, Painter, PointerButton, Pos2, Rect, Sense, Shape, Ui, Vec2, epaint::RectShape, pos2,
    vec2,
};

use super::{render_scale::ScaledPicture, show::Stage};
use crate::{
    engine_link::EngineReport,
    model::{Screen, action::StageAction, settings::SourceKind, title_of},
    registry::{AppState, Placement, Register, ScreenEntry},
    renderer::shown_view,
    widgets::{text::Text, theme},
};

// These are in hundredths of the screen's shorter side.
const MARGIN: Vec2 = vec2(5.0, 6.0);
const TITLE_BAND: f32 = 12.0;
const TITLE_SIZE: f32 = 3.6;
const PLATE_PADDING: Vec2 = vec2(3.0, 1.2);
const PLATE_RADIUS: f32 = 3.0;
const PLATE_BLUR: f32 = 1.5;

const TITLE_WIDTH_SHARE: f32 = 0.9;
/// Lines grow with the screen once its shorter side passes this.
const PLAIN_LINES_PT: f32 = 600.0;
const WHOLE_TEXTURE: Rect = Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0));

pub fn plugin(app: &mut App) {
    app.add_screen(ScreenEntry {
        screen: Screen::Stage,
        tab: None,
        backdrop: None,
        show,
    });
}

fn show(ui: &mut Ui, screen: Rect, app: &AppState) {
    let painter = &ui.painter().clone();
    if let Some(picture) = app.get::<ScaledPicture>().0 {
        painter.image(picture, screen, WHOLE_TEXTURE, Color32::WHITE);
    }
    let unit = screen.size().min_elem() / 100.0;
    let fills_screen = shown_view(app.world).is_some_and(|view| view.uses_columns);
    let mut area = if fills_screen {
        screen
    } else {
        screen.shrink2(MARGIN * unit)
    };
    let title = title_line(app);
    if !title.trim().is_empty() {
        area.max.y = screen.bottom() - TITLE_BAND * unit;
        paint_title(painter, screen.with_min_y(area.bottom()), &title, unit);
    }
    let weight = (screen.size().min_elem() / PLAIN_LINES_PT).max(1.0);
    if let Some(meter) = shown_view(app.world).filter(|view| view.is_meter) {
        let response = ui.interact(area, "meter".into(), Sense::hover());
        area = (meter.overlay)(ui, area, &response, app);
    }
    app.place_picture(Placement {
        weight,
        ..Placement::bare(area)
    });
    let darkness = app.get::<Stage>().darkness;
    if darkness > 0.0 {
        // Blending is in linear light, where most of what the eye sees happens near black.
        let cover = 1.0 - (1.0 - darkness).powf(2.2);
        painter.rect_filled(
            screen.expand(theme::GAP),
            0.0,
            Color32::from_black_alpha((255.0 * cover).round() as u8),
        );
    }
    // With no keyboard, two quick taps leave; one stray touch does not.
    if ui.input(|input| input.pointer.button_double_clicked(PointerButton::Primary)) {
        app.send(StageAction::Leave);
    }
}

fn title_line(app: &AppState) -> String {
    let settings = app.settings();
    let track = app
        .get::<EngineReport>()
        .playback
        .track
        .as_ref()
        .filter(|_| settings.source.kind == SourceKind::Music);
    let title = track
        .map(|track| title_of(&track.path, &track.tags))
        .unwrap_or_default();
    let artist = track
        .and_then(|track| track.tags.artist.as_deref())
        .unwrap_or_default();
    settings
        .stage
        .title
        .replace("{title}", &title)
        .replace("{artist}", artist)
}

fn paint_title(painter: &Painter, band: Rect, title: &str, unit: f32) {
    // A dark plate keeps it legible over a bright scene.
    let plate = painter.add(Shape::Noop);
    let style = Text::semibold(TITLE_SIZE * unit).fitted(TITLE_WIDTH_SHARE * band.width());
    let words = style.centred(painter, band.center(), title);
    let shade = RectShape::filled(
        words.expand2(PLATE_PADDING * unit),
        PLATE_RADIUS * unit,
        theme::BACKGROUND.gamma_multiply(0.85),
    );
    painter.set(plate, shade.with_blur_width(PLATE_BLUR * unit));
}
