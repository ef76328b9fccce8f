//! Paints a picture's thumbnail: a scene as it looks now, and a view as a still.

use bevy_egui::egui::{
    Color32, ColorImage, Context, Id, Rect, StrokeKind, TextureHandle, TextureOptions, Ui, Vec2,
    epaint::RectShape,
};

use image::imageops::{self, FilterType};

use super::{Picture, Thumbnails, View};
use crate::{
    registry::AppState,
    widgets::{paint::WHOLE_TEXTURE, text::Text, theme},
};

const VIEW_ICON: Text = Text::icon(26.0).colour(theme::MUTED);
/// As `scripts/view-thumbnails` draws them.
const LARGEST_STILL_PX: Vec2 = Vec2::new(352.0, 198.0);

pub fn paint_thumbnail(ui: &Ui, rect: Rect, picture: &Picture, app: &AppState) {
    let painter = ui.painter();
    painter.rect_filled(rect, theme::KEY_RADIUS, theme::BACKGROUND);
    let texture = match &picture.view {
        Some(view) => still_of(ui.ctx(), view, rect).map(|still| (still.id(), WHOLE_TEXTURE)),
        None => app.get::<Thumbnails>().ask_for(&picture.id),
    };
    if let Some((texture, part)) = texture {
        painter.add(
            RectShape::filled(rect, theme::KEY_RADIUS, Color32::WHITE).with_texture(texture, part),
        );
    } else if let Some(view) = &picture.view {
        VIEW_ICON.centred(painter, rect.center(), view.icon);
    }
    painter.rect_stroke(
        rect,
        theme::KEY_RADIUS,
        theme::outline(),
        StrokeKind::Inside,
    );
}

/// It is decoded at the size that it shows at, since egui's textures have no mipmaps.
fn still_of(context: &Context, view: &View, rect: Rect) -> Option<TextureHandle> {
    let id = Id::new(("thumbnail", view.id));
    let size_px = (rect.size() * context.pixels_per_point()).min(LARGEST_STILL_PX);
    let size = [size_px.x, size_px.y].map(|px| px.round().max(1.0) as usize);
    let kept = context.data(|data| data.get_temp::<TextureHandle>(id));
    if let Some(kept) = kept.filter(|kept| kept.size() == size) {
        return Some(kept);
    }
    let still = image::load_from_memory(view.thumbnail).ok()?.into_rgb8();
    let still = imageops::resize(&still, size[0] as u32, size[1] as u32, FilterType::Triangle);
    let image = ColorImage::from_rgb(size, &still);
    let texture = context.load_texture(view.id, image, TextureOptions::LINEAR);
    context.data_mut(|data| data.insert_temp(id, texture.clone()));
    Some(texture)
}
