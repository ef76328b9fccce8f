//! The correlation and balance meters.

use bevy_egui::egui::{Color32, Painter, Rect, Stroke, lerp, pos2, vec2};

use super::display_state::State;
use crate::widgets::{
    layout::{cut_left, cut_right, cut_top},
    paint,
    text::{self, Text},
    theme,
};

pub const HEIGHT_PT: f32 = 204.0;
const HEADLINE_PT: f32 = 36.0;
const MAIN_ROW_PT: f32 = 20.0;
const ENDS_PT: f32 = 24.0;
const ROW_PT: f32 = 25.0;
const NOTE_PT: f32 = 24.0;
const NAME_PT: f32 = 58.0;
const VALUE_PT: f32 = 52.0;
const MAIN_TRACK_PT: f32 = 8.0;
const TRACK_PT: f32 = 4.0;
const READING: Text = Text::semibold(28.0);
/// Wide music dips under zero now and then. Under this, parts of it cancel in mono.
const CANCELLING_UNDER: f32 = -0.3;

fn colour_of(correlation: Option<f32>) -> Color32 {
    match correlation {
        None => theme::FAINT,
        Some(..CANCELLING_UNDER) => theme::OFF,
        Some(..-0.005) => theme::NEAR,
        Some(_) => theme::IN_TUNE,
    }
}

fn signed(correlation: Option<f32>) -> String {
    match correlation {
        None => text::DASH.into(),
        Some(-0.005..0.005) => "0.00".into(),
        Some(value) => format!("{value:+.2}").replace('-', "−"),
    }
}

/// Like `L 3.0`: the louder side, and by how many decibels.
fn leaning(balance: Option<f32>) -> String {
    let Some(balance) = balance else {
        return text::DASH.into();
    };
    let side = if balance < 0.0 { "L" } else { "R" };
    match 10.0 * ((1.0 + balance.abs()) / (1.0 - balance.abs())).log10() {
        ..0.05 => "0.0".into(),
        db @ ..40.0 => format!("{side} {db:.1}"),
        _ => format!("{side} only"),
    }
}

/// A bar from the middle of `row` to `value`, in -1..1.
fn centred_bar(painter: &Painter, row: Rect, thickness: f32, value: Option<f32>, colour: Color32) {
    let track = Rect::from_center_size(row.center(), vec2(row.width(), thickness));
    painter.rect_filled(track, thickness / 2.0, theme::LINE);
    let tick = track.expand(0.6 * thickness).y_range();
    painter.vline(track.center().x, tick, Stroke::new(1.0, theme::FAINT));
    if let Some(value) = value {
        let travel = track.x_range().shrink(thickness / 2.0);
        let tip = pos2(lerp(travel, 0.5 + 0.5 * value), track.center().y);
        let bar = Rect::from_two_pos(track.center_top(), pos2(tip.x, track.bottom()));
        painter.rect_filled(bar, 0.0, colour.lerp_to_gamma(theme::LINE, 0.5));
        let glow = vec2(3.0, 2.4) * thickness;
        paint::glow(painter, tip, glow, colour.gamma_multiply(0.35));
        painter.circle_filled(tip, 0.5 * thickness + 2.0, colour);
    }
}

/// Rows that do not fit in `area` are left out.
pub fn show(painter: &Painter, mut area: Rect, state: &State, scale: f32) {
    let stereo = &state.stereo;
    let caption = text::DETAIL.scaled(scale);
    let note = match () {
        () if state.is_mono => Some(("This source is mono", theme::MUTED)),
        () if stereo.seems_inverted => Some(("One channel looks inverted", theme::NEAR)),
        () => None,
    };
    let headline = cut_top(&mut area, HEADLINE_PT * scale, 0.0);
    caption.left(painter, headline.left_center(), "Correlation");
    let colour = stereo.correlation.map_or(theme::FAINT, |_| theme::TEXT);
    let reading = READING.scaled(scale).colour(colour).digits();
    reading.right(
        painter,
        headline.right_center(),
        &signed(stereo.correlation),
    );
    let main = cut_top(&mut area, MAIN_ROW_PT * scale, 0.0);
    let colour = colour_of(stereo.correlation);
    centred_bar(
        painter,
        main,
        MAIN_TRACK_PT * scale,
        stereo.correlation,
        colour,
    );
    let ends = cut_top(&mut area, ENDS_PT * scale, 0.0).translate(vec2(0.0, -theme::HALF_GAP));
    let axis = text::AXIS.scaled(scale);
    axis.left(painter, ends.left_center(), "−1");
    axis.centred(painter, ends.center(), "0");
    axis.right(painter, ends.right_center(), "+1");

    let bands = ["Lows", "Mids", "Highs"]
        .into_iter()
        .zip(stereo.band_correlations);
    let rows = bands
        .map(|(name, value)| (name, value, signed(value), colour_of(value)))
        .chain([(
            "Balance",
            stereo.balance,
            leaning(stereo.balance),
            theme::ACCENT,
        )]);
    let kept_pt = note.map_or(0.0, |_| NOTE_PT * scale);
    for (name, value, words, colour) in rows {
        if area.height() + 1.0 < ROW_PT * scale + kept_pt {
            break;
        }
        let mut row = cut_top(&mut area, ROW_PT * scale, 0.0);
        let name_cell = cut_left(&mut row, NAME_PT * scale, 0.0);
        caption.left(painter, name_cell.left_center(), name);
        let value_cell = cut_right(&mut row, VALUE_PT * scale, 0.0);
        let style = caption.colour(value.map_or(theme::FAINT, |_| theme::TEXT));
        style
            .digits()
            .right(painter, value_cell.right_center(), &words);
        centred_bar(painter, row, TRACK_PT * scale, value, colour);
    }
    if let Some((words, colour)) = note {
        let row = cut_top(&mut area, NOTE_PT * scale, 0.0);
        caption
            .colour(colour)
            .left(painter, row.left_center(), words);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reading_is_never_infinite_or_a_negative_nought() {
        assert_eq!(
            [None, Some(-0.001), Some(-1.0)].map(signed),
            ["–", "0.00", "−1.00"]
        );
        let balances = [None, Some(0.0), Some(0.6), Some(-1.0)];
        assert_eq!(balances.map(leaning), ["–", "0.0", "R 6.0", "L only"]);
    }
}
