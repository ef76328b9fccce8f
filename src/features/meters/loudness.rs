//! The loudness view: the figures, their history, and each channel's level.

use bevy_egui::egui::{Rect, Response, Ui};

use super::{
    MeterDisplay, channel_bars, loudness_history,
    loudness_readout::{self, Arrangement, scale_for},
};
use crate::{
    model::settings::{Settings, TARGET_LUFS},
    registry::AppState,
    renderer::View,
    widgets::{form, icon, text},
};

const ROW_FROM_WIDTH_PT: f32 = 680.0;
/// In a lower view, figures over the graph would leave it no room.
const OVER_GRAPH_FROM_HEIGHT_PT: f32 = 360.0;
const TARGETS: [(f64, &str); 3] = [
    (-14.0, "−14 Streaming"),
    (-16.0, "−16 Podcast"),
    (-23.0, "−23 Broadcast"),
];

pub const VIEW: View = View {
    icon: icon::GAUGE,
    is_meter: true,
    has_strip: false,
    readings: |_, requests| requests.loudness = Some(()),
    overlay,
    options,
    ..View::new("loudness", "Loudness", "")
};

fn overlay(ui: &mut Ui, area: Rect, _: &Response, app: &AppState) -> Rect {
    let scale = scale_for(area);
    let size = area.size() / scale;
    let arrangement = if size.y < OVER_GRAPH_FROM_HEIGHT_PT && size.x > size.y {
        Arrangement::Column
    } else if size.x >= ROW_FROM_WIDTH_PT {
        Arrangement::Row
    } else {
        Arrangement::Stack
    };
    let painter = &ui.painter().with_clip_rect(area.expand(1.0));
    let state = app.get::<MeterDisplay>().shown();
    let options = &app.settings().meters;
    let target_lufs = options.target_lufs as f32;
    let mut rest = area;
    loudness_readout::show(
        painter,
        &mut rest,
        arrangement,
        &state.loudness,
        target_lufs,
        scale,
    );
    channel_bars::show(painter, &mut rest, state, scale);
    if let Some(previous) = &state.previous {
        loudness_readout::show_previous(painter, &mut rest, previous, scale);
    }
    loudness_history::show(painter, rest, state, options, scale);
    area
}

fn options(ui: &mut Ui, settings: &mut Settings, _: &AppState) {
    let options = &mut settings.meters;
    form::heading(ui, "Loudness");
    let targets = TARGETS.map(|(lufs, label)| (lufs, label.into()));
    form::chips(ui, "Target", &mut options.target_lufs, targets);
    let shown = |lufs: f64| format!("{} LUFS", text::decibels(Some(lufs as f32)));
    form::slider(
        ui,
        "Your own target",
        &mut options.target_lufs,
        TARGET_LUFS,
        0.5,
        shown,
    );
    form::choice(ui, "History", &mut options.history);
}
