//! The layer over the picture: the logo, the track's cover and two lines of text.

use std::sync::Arc;

use bevy_egui::egui::{
    Align, Align2, Color32, ColorImage, Context, Id, Painter, Rect, TextureHandle, TextureId,
    TextureOptions, Vec2, epaint::RectShape, pos2, vec2,
};
use image::{RgbaImage, imageops};
use tonescope_dsp::Choice;

use crate::{
    engine_link::EngineReport,
    model::{
        settings::{Place, SourceKind},
        title_of,
    },
    registry::AppState,
    renderer::{Bitmap, Logo, TrackCover, own_mark},
    widgets::{paint::WHOLE_TEXTURE, text::Text},
};

// These are shares of the screen's shorter side.
const MARGIN: f32 = 0.05;
const GAP: f32 = 0.012;
const COVER_RADIUS: f32 = 0.012;
/// Apps lay their buttons and captions over these shares of a vertical video: each side, the top and the bottom.
const VERTICAL_MARGINS: [f32; 3] = [0.12, 0.14, 0.35];
const VERTICAL_FROM_RATIO: f32 = 1.4;
/// A soft shade keeps a line legible over a bright scene. These two are shares of its height.
const SHADE_REACH: Vec2 = vec2(0.35, 0.05);
const SHADE_BLUR: f32 = 0.9;
const SHADE: Color32 = Color32::from_black_alpha(190);
/// A line that is too long shrinks to this share of its size before it is cut short.
const LEAST_TEXT_SHARE: f32 = 0.6;

enum Content {
    Picture { texture: TextureId, radius_pt: f32 },
    Line(Text, String),
}

struct Part {
    content: Content,
    size: Vec2,
    place: Place,
}

/// Where the layer's parts may go.
pub fn safe_area(screen: Rect, is_for_video: bool) -> Rect {
    let [side, top, bottom] = VERTICAL_MARGINS;
    match is_for_video && screen.height() > VERTICAL_FROM_RATIO * screen.width() {
        true => Rect::from_min_max(
            screen.lerp_inside(vec2(side, top)),
            screen.lerp_inside(vec2(1.0 - side, 1.0 - bottom)),
        ),
        false => screen.shrink(MARGIN * screen.size().min_elem()),
    }
}

/// With `{artist}` and `{title}` filled in.
pub fn with_track(text: &str, app: &AppState) -> String {
    let track = app.get::<EngineReport>().playback.track.as_ref();
    let track = track.filter(|_| app.settings().source.kind == SourceKind::Music);
    let title = track
        .map(|track| title_of(&track.path, &track.tags))
        .unwrap_or_default();
    let artist = track
        .and_then(|track| track.tags.artist.as_deref())
        .unwrap_or_default();
    // In one pass, so that a title is never read as a placeholder.
    let pieces = text
        .split("{title}")
        .map(|piece| piece.replace("{artist}", artist));
    Vec::from_iter(pieces).join(&title)
}

/// A picture, halved as often as its size on screen allows, since egui's textures have no mipmaps.
#[derive(Clone)]
struct Reduced {
    source: Arc<ColorImage>,
    halvings: u32,
    texture: TextureHandle,
}

fn reduced(
    context: &Context,
    name: &'static str,
    source: &Arc<ColorImage>,
    side_pt: f32,
) -> TextureId {
    let [width, height] = source.size.map(|px| px as u32);
    let side_px = (side_pt * context.pixels_per_point()).max(1.0);
    let halvings = (width.max(height) as f32 / side_px).log2() as u32;
    let id = Id::new(("reduced", name));
    let kept = context.data(|data| data.get_temp::<Reduced>(id));
    if let Some(kept) =
        kept.filter(|kept| Arc::ptr_eq(&kept.source, source) && kept.halvings == halvings)
    {
        return kept.texture.id();
    }
    let whole = RgbaImage::from_raw(width, height, source.as_raw().to_vec()).unwrap_or_default();
    let small = imageops::thumbnail(
        &whole,
        (width >> halvings).max(1),
        (height >> halvings).max(1),
    );
    let image = ColorImage::from_rgba_premultiplied(
        [small.width() as usize, small.height() as usize],
        &small,
    );
    let texture = context.load_texture(name, image, TextureOptions::LINEAR);
    let texture_id = texture.id();
    context.data_mut(|data| {
        data.insert_temp(
            id,
            Reduced {
                source: source.clone(),
                halvings,
                texture,
            },
        )
    });
    texture_id
}

/// The person's logo, or else Tonescope's mark, the right way up.
fn logo_image(context: &Context, logo: Option<&Bitmap>) -> Arc<ColorImage> {
    let id = Id::new("the layer's logo");
    let kept = context.data(|data| data.get_temp::<(Option<Bitmap>, Arc<ColorImage>)>(id));
    if let Some((_, image)) =
        kept.filter(|(source, _)| source.as_ref().map(Arc::as_ptr) == logo.map(Arc::as_ptr))
    {
        return image;
    }
    let upright = imageops::flip_vertical(&*logo.cloned().unwrap_or_else(own_mark));
    let size = [upright.width() as usize, upright.height() as usize];
    let image = Arc::new(ColorImage::from_rgba_unmultiplied(size, &upright));
    context.data_mut(|data| data.insert_temp(id, (logo.cloned(), image.clone())));
    image
}

fn parts(painter: &Painter, unit_pt: f32, area: Rect, app: &AppState) -> Vec<Part> {
    let layer = &app.settings().layer;
    let context = painter.ctx();
    let picture = |name, image: &Arc<ColorImage>, share: f64, radius: f32, place| {
        let shape = vec2(image.width() as f32, image.height() as f32);
        // A wide logo covers as much as a square one.
        let scale = (share as f32 * unit_pt / (shape.x * shape.y).sqrt())
            .min((area.size() / shape).min_elem());
        Part {
            content: Content::Picture {
                texture: reduced(context, name, image, scale * shape.max_elem()),
                radius_pt: radius * unit_pt,
            },
            size: scale * shape,
            place,
        }
    };
    let line = |text: &str, style: fn(f32) -> Text, share: f64, place| {
        let text = Some(with_track(text, app).trim().to_owned()).filter(|text| !text.is_empty())?;
        let style = style((share as f32 * unit_pt).max(1.0)).colour(Color32::WHITE);
        let fit = (0.99 * area.width() / style.width(painter, &text)).clamp(LEAST_TEXT_SHARE, 1.0);
        let style = style.scaled(fit).fitted(area.width());
        Some(Part {
            size: style.galley(painter, &text).size(),
            content: Content::Line(style, text),
            place,
        })
    };
    let logo = layer
        .logo
        .then(|| logo_image(context, app.get::<Logo>().0.as_ref()));
    let cover = app.get::<TrackCover>().image().filter(|_| layer.cover);
    let parts = [
        logo.map(|logo| picture("logo", &logo, layer.logo_size, 0.0, layer.logo_place)),
        cover.map(|cover| {
            picture(
                "cover",
                cover,
                layer.cover_size,
                COVER_RADIUS,
                layer.cover_place,
            )
        }),
        line(
            &layer.first_line,
            Text::semibold,
            layer.first_size,
            layer.first_place,
        ),
        line(
            &layer.second_line,
            Text::regular,
            layer.second_size,
            layer.second_place,
        ),
    ];
    parts.into_iter().flatten().collect()
}

/// Parts that share a place stand one under the other.
fn lay_out(parts: &[Part], area: Rect, gap_pt: f32) -> Vec<Rect> {
    let mut rects = vec![Rect::NOTHING; parts.len()];
    for (index, &place) in Place::ALL.iter().enumerate() {
        let sides = [Align::Min, Align::Center, Align::Max];
        let align = Align2([sides[index % 3], sides[index / 3]]);
        let here = parts.iter().filter(|part| part.place == place);
        let height_pt = here.map(|part| part.size.y + gap_pt).sum::<f32>() - gap_pt;
        let mut top = align
            .align_size_within_rect(vec2(0.0, height_pt), area)
            .top()
            .max(area.top());
        for (part, rect) in parts
            .iter()
            .zip(&mut rects)
            .filter(|(part, _)| part.place == place)
        {
            let left = align.align_size_within_rect(part.size, area).left();
            *rect = Rect::from_min_size(pos2(left, top), part.size);
            top += part.size.y + gap_pt;
        }
    }
    rects
}

/// `area` is the part of `screen` that it keeps to.
pub fn paint(painter: &Painter, screen: Rect, area: Rect, app: &AppState) {
    let unit_pt = screen.size().min_elem();
    if !area.is_positive() {
        return;
    }
    let parts = parts(painter, unit_pt, area, app);
    let rects = lay_out(&parts, area, GAP * unit_pt);
    for (part, rect) in parts.iter().zip(&rects) {
        if let Content::Line(..) = part.content {
            let shade = RectShape::filled(
                rect.expand2(SHADE_REACH * rect.height()),
                rect.height() / 2.0,
                SHADE,
            );
            painter.add(shade.with_blur_width(SHADE_BLUR * rect.height()));
        }
    }
    for (part, &rect) in parts.iter().zip(&rects) {
        match &part.content {
            &Content::Picture { texture, radius_pt } => {
                painter.add(
                    RectShape::filled(rect, radius_pt, Color32::WHITE)
                        .with_texture(texture, WHOLE_TEXTURE),
                );
            }
            Content::Line(style, text) => {
                _ = style.paint(painter, rect.min, Align2::LEFT_TOP, text)
            }
        }
    }
}
