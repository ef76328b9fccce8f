//! What the audience sees besides the picture: at most a title and the layer.

use bevy::prelude::App;
use bevy_egui::egui::{
    Color32, Painter, PointerButton, Rect, Sense, Shape, Ui, Vec2, epaint::RectShape, vec2,
};

use super::{layer, render_scale::ScaledPicture, show::Stage};
use crate::{
    model::{Screen, action::StageAction},
    platform::Conditions,
    registry::{AppState, Placement, Register, ScreenEntry},
    renderer::{Canvas, shown_view},
    widgets::{paint::WHOLE_TEXTURE, text::Text},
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

pub fn plugin(app: &mut App) {
    app.add_screen(ScreenEntry {
        screen: Screen::Stage,
        tab: None,
        backdrop: None,
        show,
    });
}

fn show(ui: &mut Ui, screen: Rect, app: &AppState) {
    if let Some(picture) = app.get::<ScaledPicture>().0 {
        ui.painter()
            .image(picture, screen, WHOLE_TEXTURE, Color32::WHITE);
    }
    // Brightness and blackout have already acted on the picture.
    ui.set_opacity(app.get::<Canvas>().brightness.powi(2));
    let painter = &mut ui.painter().clone();
    let conditions = app.get::<Conditions>();
    let mut layer_area =
        layer::safe_area(screen, !conditions.is_phone()).intersect(conditions.safe_area(screen));
    let unit = screen.size().min_elem() / 100.0;
    let fills_screen = shown_view(app.world).is_some_and(|view| view.uses_columns);
    let mut area = if fills_screen {
        screen
    } else {
        screen.shrink2(MARGIN * unit)
    };
    let title = layer::with_track(&app.settings().stage.title, app);
    if !title.trim().is_empty() {
        area.max.y = screen.bottom() - TITLE_BAND * unit;
        layer_area.max.y = layer_area.bottom().min(area.bottom());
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
    painter.multiply_opacity(1.0 - app.get::<Stage>().layer_faded);
    layer::paint(painter, screen, layer_area, app);
    // With no keyboard, two quick taps leave; one stray touch does not.
    if ui.input(|input| input.pointer.button_double_clicked(PointerButton::Primary)) {
        app.send(StageAction::Leave);
    }
}

fn paint_title(painter: &Painter, band: Rect, title: &str, unit: f32) {
    // A dark plate keeps it legible over a bright scene.
    let plate = painter.add(Shape::Noop);
    let style = Text::semibold(TITLE_SIZE * unit).fitted(TITLE_WIDTH_SHARE * band.width());
    let words = style.centred(painter, band.center(), title);
    let shade = RectShape::filled(
        words.expand2(PLATE_PADDING * unit),
        PLATE_RADIUS * unit,
        Color32::BLACK.gamma_multiply(0.85),
    );
    painter.set(plate, shade.with_blur_width(PLATE_BLUR * unit));
}
