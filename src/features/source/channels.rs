//! The channels of the live input, each with a meter, and its trim.

use bevy_egui::egui::{Rect, Ui, Vec2, vec2};
use tonescope_audio::device::StreamState;
use tonescope_dsp::math::{FLOOR_DBFS, power_to_db};

use crate::{
    engine_link::EngineReport,
    model::{
        action::SourceAction,
        settings::{SourceKind, TRIM_DB},
    },
    registry::AppState,
    widgets::{accessibility, controls::chip_background, form, layout, paint, text, theme},
};

const METER_FALL_DB_PER_S: f32 = 24.0;
const CLIP_SHOWN_S: f32 = 3.0;
const CLIPPING_DBFS: f32 = -0.01;
const CLIPPING: &str = "Clipping: turn the gain down";
const CLIPPING_OFFSET: Vec2 = vec2(0.0, 5.0);
const LABEL_PT: f32 = 76.0;
const NUMBER_OFFSET: Vec2 = vec2(22.0, 0.0);
const METER_LEFT_PT: f32 = 42.0;
const METER_RIGHT_PT: f32 = 14.0;
const METER_HEIGHT_PT: f32 = 6.0;

#[derive(Clone, Copy)]
struct Meter {
    level_dbfs: f32,
    /// How much longer its clip light stays on.
    clip_s: f32,
}

pub fn rows(ui: &mut Ui, app: &AppState) {
    let source = &app.settings().source;
    let engine = app.get::<EngineReport>();
    if source.kind != SourceKind::Input {
        return;
    }
    if let Some(StreamState::Live(device)) = &engine.input {
        let meters = meters(
            ui,
            &engine.channel_peaks,
            device.channels.into(),
            source.trim_db as f32,
        );
        // In the label's own line, so that nothing moves under the pointer.
        let line = ui.scope(|ui| form::label(ui, "Channels")).response.rect;
        if meters.iter().any(|meter| meter.clip_s > 0.0) {
            accessibility::announce(ui, line, "clipping", || CLIPPING.into());
            let style = text::DETAIL
                .colour(theme::NEAR)
                .fitted(line.width() - LABEL_PT);
            style.right(
                ui.painter(),
                line.right_center() + CLIPPING_OFFSET,
                CLIPPING,
            );
        }
        for (pair, first) in meters.chunks(2).zip((1..).step_by(2)) {
            let cells = layout::columns(form::row(ui, theme::TARGET), 2, theme::GAP);
            for ((&meter, channel), cell) in pair.iter().zip(first..).zip(cells) {
                let chosen = source.channels.is_empty() || source.channels.contains(&channel);
                if channel_button(ui, cell, channel, chosen, meter) {
                    app.send(SourceAction::ToggleChannel(channel));
                }
            }
        }
    }
    app.edit_settings(|settings| {
        form::slider(
            ui,
            "Trim",
            &mut settings.source.trim_db,
            TRIM_DB,
            0.5,
            |db| format!("{db:+.1} dB"),
        );
    });
}

/// From "all", a tap picks that channel's pair; after that each tap adds or removes one.
pub fn toggle(channels: &mut Vec<u16>, channel: u16, count: u16) {
    let first = channel - (channel + 1) % 2;
    match channels.iter().position(|&chosen| chosen == channel) {
        Some(index) => drop(channels.remove(index)),
        None if channels.is_empty() && count > 2 => channels.extend(first..=count.min(first + 1)),
        None => channels.push(channel),
    }
    channels.sort_unstable();
}

fn meters(ui: &Ui, peaks: &[f32], count: usize, trim_db: f32) -> Vec<Meter> {
    let step_s = ui.input(|input| input.stable_dt);
    ui.data_mut(|data| {
        let meters = data.get_temp_mut_or_default::<Vec<Meter>>("channel meters".into());
        meters.resize(
            count,
            Meter {
                level_dbfs: FLOOR_DBFS,
                clip_s: 0.0,
            },
        );
        for (index, meter) in meters.iter_mut().enumerate() {
            let peak_dbfs = power_to_db(peaks.get(index).map_or(0.0, |peak| peak * peak));
            let clipping = peak_dbfs + trim_db.max(0.0) > CLIPPING_DBFS;
            meter.level_dbfs =
                (meter.level_dbfs - METER_FALL_DB_PER_S * step_s).max(peak_dbfs + trim_db);
            meter.clip_s = if clipping {
                CLIP_SHOWN_S
            } else {
                meter.clip_s - step_s
            };
        }
        meters.clone()
    })
}

fn channel_button(ui: &mut Ui, rect: Rect, channel: u16, chosen: bool, meter: Meter) -> bool {
    let response = chip_background(ui, rect, &format!("Channel {channel}"), chosen);
    let style = text::STRONG.colour(if chosen { theme::TEXT } else { theme::MUTED });
    style.digits().centred(
        ui.painter(),
        rect.left_center() + NUMBER_OFFSET,
        &channel.to_string(),
    );
    let room = rect
        .with_min_x(rect.left() + METER_LEFT_PT)
        .with_max_x(rect.right() - METER_RIGHT_PT);
    let bar = Rect::from_center_size(room.center(), vec2(room.width(), METER_HEIGHT_PT));
    paint::level_meter(ui.painter(), bar, meter.level_dbfs, meter.clip_s > 0.0);
    response.clicked()
}
