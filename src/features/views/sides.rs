//! Left and right, or mid and side, in the flat views: their options and their labels.

use bevy_egui::egui::{Align2, Painter, Rect, Ui, pos2, vec2};

use crate::{
    engine_link::LatestReadings,
    model::settings::{Channels, SideLayout, ViewSettings},
    registry::AppState,
    widgets::{form, paint, text, theme},
};

const LEGEND_INSET_PT: f32 = 10.0;

pub fn rows(ui: &mut Ui, options: &mut ViewSettings) {
    form::choice(ui, "Channels", &mut options.channels);
    if options.channels != Channels::Mixed {
        form::choice(ui, "Layout", &mut options.sides);
    }
}

/// None while the channels are mixed.
pub fn names(app: &AppState) -> Option<[&'static str; 2]> {
    match app.settings().view.channels {
        Channels::Mixed => None,
        _ if app.get::<LatestReadings>().is_mono => Some(["Mono source", ""]),
        Channels::LeftRight => Some(["Left", "Right"]),
        Channels::MidSide => Some(["Mid", "Side"]),
    }
}

/// Names mirrored sides in these two corners of `area`, and overlaid ones by their colours.
pub fn label(painter: &Painter, area: Rect, corners: [Align2; 2], app: &AppState) {
    let Some(names) = names(app) else { return };
    if app.settings().view.sides == SideLayout::Overlaid {
        let entries = [0, 1].map(|side| (names[side], theme::SIDES[side]));
        let rows = area.shrink2(vec2(theme::HALF_GAP, LEGEND_INSET_PT));
        let at = pos2(rows.right(), corners[0].pos_in_rect(&rows).y);
        return paint::legend(painter, at, &entries, text::CAPTION);
    }
    for (name, corner) in names.into_iter().zip(corners) {
        let at = corner.pos_in_rect(&area.shrink(theme::HALF_GAP));
        text::CAPTION.paint(painter, at, corner, name);
    }
}

/// For a view whose first side is above its second.
pub const STACKED: [Align2; 2] = [Align2::RIGHT_TOP, Align2::RIGHT_BOTTOM];
