//! Colours, sizes and fonts.

use std::sync::Arc;

use bevy_egui::egui::{
    Color32, Context, FontData, FontDefinitions, FontFamily, FontId, FontTweak, Stroke, TextStyle,
    Theme, epaint::text::VariationCoords, style::ScrollStyle, vec2,
};

use super::icon;

pub const BACKGROUND: Color32 = Color32::from_rgb(0x07, 0x09, 0x0e);
pub const PANEL: Color32 = Color32::from_rgb(0x12, 0x16, 0x1f);
pub const HOVER: Color32 = Color32::from_rgb(0x1b, 0x21, 0x2e);
pub const RAISED: Color32 = Color32::from_rgb(0x29, 0x31, 0x45);
pub const LINE: Color32 = Color32::from_rgb(0x25, 0x2b, 0x38);
pub const TEXT: Color32 = Color32::from_rgb(0xee, 0xf2, 0xf8);
pub const MUTED: Color32 = Color32::from_rgb(0x8b, 0x95, 0xa7);
pub const FAINT: Color32 = Color32::from_rgb(0x46, 0x4f, 0x62);
pub const ACCENT: Color32 = Color32::from_rgb(0x22, 0xd3, 0xee);
pub const IN_TUNE: Color32 = Color32::from_rgb(0x4a, 0xde, 0x80);
pub const NEAR: Color32 = Color32::from_rgb(0xff, 0xb5, 0x47);
pub const OFF: Color32 = Color32::from_rgb(0xff, 0x4d, 0x4d);
/// Left and right, or mid and side.
pub const SIDES: [Color32; 2] = [ACCENT, Color32::from_rgb(0xff, 0x5f, 0xa8)];

pub const GAP: f32 = 8.0;
pub const HALF_GAP: f32 = GAP / 2.0;
pub const MARGIN: f32 = 16.0;
/// The smallest thing that a finger is asked to hit.
pub const TARGET: f32 = 44.0;
/// Room kept clear for a scroll bar.
const SCROLL_BAR: f32 = 10.0;
const SCROLL_HANDLE: f32 = 6.0;
pub const KEY_RADIUS: f32 = 10.0;
pub const FIELD_RADIUS: f32 = 12.0;
pub const CARD_RADIUS: f32 = 16.0;
pub const SHEET_RADIUS: f32 = 20.0;
pub const BODY_SIZE_PT: f32 = 15.0;
/// Within this many cents a note is near, if not yet in tune.
pub const NEAR_CENTS: f64 = 25.0;

const SEMIBOLD: &str = "semibold";
const ICONS: &str = "icons";

pub fn regular(size: f32) -> FontId {
    FontId::proportional(size)
}

pub fn semibold(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name(SEMIBOLD.into()))
}

pub fn icons(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name(ICONS.into()))
}

/// The families that show people's own text.
pub fn text_families() -> [FontFamily; 2] {
    [FontFamily::Proportional, FontFamily::Name(SEMIBOLD.into())]
}

pub fn outline() -> Stroke {
    Stroke::new(1.0, LINE)
}

pub fn cents_colour(cents: f64, tolerance_cents: u32) -> Color32 {
    match cents.abs() {
        error if error <= f64::from(tolerance_cents) => IN_TUNE,
        ..=NEAR_CENTS => NEAR,
        _ => OFF,
    }
}

pub fn install(context: &Context) {
    let inter = |weight: f32| {
        let tweak = FontTweak {
            coords: VariationCoords::new([(b"wght", weight)]),
            ..FontTweak::default()
        };
        FontData::from_static(damascene_fonts_inter::INTER_VARIABLE).tweak(tweak)
    };
    let faces = [
        ("regular", inter(470.0)),
        (SEMIBOLD, inter(630.0)),
        (
            "accidentals",
            FontData::from_static(include_bytes!("../../assets/accidentals.ttf")),
        ),
        (ICONS, FontData::from_static(&icon::FONT)),
    ];
    let mut fonts = FontDefinitions::empty();
    fonts
        .font_data
        .extend(faces.map(|(name, data)| (name.to_owned(), Arc::new(data))));
    for (family, names) in [
        (FontFamily::Proportional, ["regular", "accidentals"]),
        (FontFamily::Monospace, ["regular", "accidentals"]),
        (FontFamily::Name(SEMIBOLD.into()), [SEMIBOLD, "accidentals"]),
        (FontFamily::Name(ICONS.into()), [ICONS, "regular"]),
    ] {
        fonts
            .families
            .insert(family, names.map(String::from).into());
    }
    context.set_fonts(fonts);
    context.set_theme(Theme::Dark);
    context.options_mut(|options| options.zoom_with_keyboard = false);
    context.all_styles_mut(|style| {
        style
            .text_styles
            .insert(TextStyle::Body, regular(BODY_SIZE_PT));
        style.spacing.item_spacing = vec2(GAP, GAP);
        style.spacing.scroll = ScrollStyle {
            bar_width: SCROLL_HANDLE,
            floating_allocated_width: SCROLL_BAR,
            ..ScrollStyle::floating()
        };
        style.interaction.selectable_labels = false;
        style.animation_time = 0.0;
        style.visuals.override_text_color = Some(TEXT);
        style.visuals.weak_text_color = Some(MUTED);
        style.visuals.selection.bg_fill = ACCENT.gamma_multiply(0.35);
        style.visuals.text_cursor.stroke = Stroke::new(2.0, ACCENT);
        // A blinking cursor would keep an idle app drawing.
        style.visuals.text_cursor.blink = false;
    });
}
