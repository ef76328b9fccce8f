//! The panel before the show.

use bevy_egui::egui::{Align2, Rect, Sense, Ui, pos2, vec2};
use tonescope_audio::device::LinkState;
use tonescope_dsp::math::power_to_db;

use super::check_osc_address;
use crate::{
    settings::{DELAY_MS, SourceKind, TRIM_DB},
    ui::{Parts, form, source_rows, text, theme, widgets},
};

const CHANGE_EVERY_BEATS: [u32; 6] = [0, 8, 16, 32, 64, 128];
const METER_FALL_DB_PER_S: f32 = 24.0;
const CLIP_SHOWN_S: f32 = 3.0;

pub fn show(ui: &mut Ui, parts: &mut Parts) {
    if form::primary_button(ui, "Start the show").clicked() {
        (parts.stage.on, parts.shell.sheet) = (true, None);
    }
    form::note(
        ui,
        "Escape or a double tap leaves the stage. Arrows change the picture, B blacks out, F freezes and T taps the tempo.",
    );
    form::heading(ui, "Sound");
    source_rows(ui, parts);
    input_rows(ui, parts);
    let stage = &mut parts.settings.stage;
    form::slider(ui, "Picture delay", &mut stage.delay_ms, DELAY_MS, 5.0, |ms| format!("{ms:.0} ms"));

    form::heading(ui, "Picture");
    let pictures = parts.catalogue.pictures.iter().map(|picture| (picture.id.clone(), picture.label.clone()));
    form::chips(ui, "Start with", &mut stage.picture, pictures);
    parts.scenes.faults.values().for_each(|fault| form::warning(ui, fault));
    let every =
        CHANGE_EVERY_BEATS.map(|beats| (beats, if beats == 0 { "Never".into() } else { beats.to_string() }));
    form::chips(ui, "Change every so many beats", &mut stage.change_every_beats, every);
    form::slider(ui, "Glow", &mut stage.glow, 0.0..=1.0, 0.05, |glow| format!("{:.0}%", 100.0 * glow));
    form::text_field(ui, "Title line", &mut stage.title, "None. {artist} and {title} follow the music.");
    if parts.stage.monitors.len() > 1 {
        let monitors = parts.stage.monitors.iter().map(|name| (name.clone(), name.clone()));
        form::chips(
            ui,
            "Monitor",
            &mut stage.monitor,
            [(String::new(), "Main".into())].into_iter().chain(monitors),
        );
    }
    form::choice(ui, "Palette", &mut parts.settings.view.palette);
    form::heading(ui, "OSC");
    osc_rows(ui, parts);
}

/// The channels of the live input, each with a meter, and its trim.
pub fn input_rows(ui: &mut Ui, parts: &mut Parts) {
    if parts.settings.source.kind != SourceKind::Input {
        return;
    }
    let source = &mut parts.settings.source;
    if let Some(LinkState::Live(device)) = &parts.status.input {
        let meters =
            meters(ui, &parts.status.channel_peaks, usize::from(device.channels), source.trim_db as f32);
        form::label(ui, "Channels");
        for (pair, first) in meters.chunks(2).zip((1..).step_by(2)) {
            let (row, _) = ui.allocate_exact_size(vec2(ui.available_width(), theme::TARGET), Sense::hover());
            for ((&meter, channel), cell) in
                pair.iter().zip(first..).zip(widgets::columns(row, 2, theme::GAP))
            {
                let chosen = source.channels.is_empty() || source.channels.contains(&channel);
                if channel_button(ui, cell, channel, chosen, meter) {
                    toggle_channel(&mut source.channels, channel, device.channels);
                }
            }
        }
        if meters.iter().any(|&(_, clip_s)| clip_s > 0.0) {
            form::warning(ui, "Clipping. Turn the mixer, the interface's gain or the trim down.");
        }
    }
    form::slider(ui, "Trim", &mut source.trim_db, TRIM_DB, 0.5, |db| format!("{db:+.1} dB"));
}

/// From "all", a tap picks that channel's pair; after that each tap adds or removes one.
fn toggle_channel(channels: &mut Vec<u16>, channel: u16, count: u16) {
    let first = channel - (channel + 1) % 2;
    match channels.iter().position(|&chosen| chosen == channel) {
        Some(index) => drop(channels.remove(index)),
        None if channels.is_empty() && count > 2 => channels.extend(first..=count.min(first + 1)),
        None => channels.push(channel),
    }
    channels.sort_unstable();
}

/// Each channel's falling level in dBFS, and how much longer its clip light stays on.
fn meters(ui: &Ui, peaks: &[f32], count: usize, trim_db: f32) -> Vec<(f32, f32)> {
    let step_s = ui.input(|input| input.stable_dt);
    ui.data_mut(|data| {
        let meters = data.get_temp_mut_or_default::<Vec<(f32, f32)>>("channel meters".into());
        meters.resize(count, (-120.0, 0.0));
        for (index, (level_dbfs, clip_s)) in meters.iter_mut().enumerate() {
            let peak_dbfs = power_to_db(peaks.get(index).map_or(0.0, |peak| peak * peak));
            *level_dbfs = (*level_dbfs - METER_FALL_DB_PER_S * step_s).max(peak_dbfs + trim_db);
            *clip_s = if peak_dbfs + trim_db.max(0.0) > -0.01 { CLIP_SHOWN_S } else { *clip_s - step_s };
        }
        meters.clone()
    })
}

fn channel_button(
    ui: &mut Ui,
    rect: Rect,
    channel: u16,
    chosen: bool,
    (level_dbfs, clip_s): (f32, f32),
) -> bool {
    let response = widgets::chip_background(ui, rect, &format!("Channel {channel}"), chosen);
    let colour = if chosen { theme::TEXT } else { theme::MUTED };
    text::digits(
        ui.painter(),
        rect.left_center() + vec2(22.0, 0.0),
        Align2::CENTER_CENTER,
        &channel.to_string(),
        theme::semibold(14.0),
        colour,
    );
    let bar = Rect::from_min_max(
        pos2(rect.left() + 42.0, rect.center().y - 3.0),
        pos2(rect.right() - 14.0, rect.center().y + 3.0),
    );
    widgets::level_meter(ui.painter(), bar, level_dbfs, clip_s > 0.0);
    response.clicked()
}

pub fn osc_rows(ui: &mut Ui, parts: &mut Parts) {
    let osc = &mut parts.settings.osc;
    form::toggle(ui, "Send OSC", &mut osc.enabled);
    if !osc.enabled {
        return;
    }
    // The address takes effect when typing ends, so that nothing is sent to a half-typed one.
    let typed = parts.shell.osc_draft.get_or_insert_with(|| osc.address.clone());
    let typing = form::text_field(ui, "Address", typed, "host:port").has_focus();
    match check_osc_address(typed.trim()) {
        Ok(()) if !typing => osc.address = typed.trim().to_owned(),
        Ok(()) => {}
        Err(advice) => form::warning(ui, &format!("Not an address: {advice}")),
    }
    parts.status.osc_fault.iter().for_each(|fault| form::warning(ui, fault));
}
