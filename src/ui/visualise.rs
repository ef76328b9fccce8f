//! The Visualise screen: the picture, with the HUD over it and a few controls around it.

use bevy_egui::egui::{Align2, Rect, Sense, Ui, vec2};
use egui_phosphor::regular as icon;
use tonescope_dsp::Choice;

use super::{
    Parts, Screen, Sheet, axes, hud, source, text, theme,
    widgets::{self, cut_bottom, cut_left, cut_right, cut_top},
};
use crate::{
    player,
    settings::SourceKind,
    views::{Orbit, View},
};

const SEGMENT_PADDING_PT: f32 = 26.0;

pub fn show(ui: &mut Ui, mut area: Rect, parts: &mut Parts) {
    let (short, compact) = (area.height() < 440.0, !parts.shell.wide && !parts.shell.bare);
    if compact {
        let mut top = cut_top(&mut area, theme::TARGET, if short { 0.0 } else { theme::GAP });
        picture_buttons(ui, &mut top, parts);
        if widgets::icon_button(
            ui,
            cut_right(&mut top, theme::TARGET, 4.0),
            icon::PROJECTOR_SCREEN,
            "Stage",
            false,
        )
        .clicked()
        {
            parts.shell.sheet = Some(Sheet::SoundCheck);
        }
        if top.width() > 400.0 && short {
            let switch_pt = switch_width(ui).min(top.width() - 156.0).max(7.0 * theme::TARGET);
            view_switch(ui, cut_right(&mut top, switch_pt, 4.0), parts);
            source::pill(ui, top, parts);
        } else {
            source::pill(ui, top, parts);
            let switch =
                widgets::narrowed(cut_bottom(&mut area, theme::TARGET, theme::GAP), switch_width(ui));
            view_switch(ui, switch, parts);
        }
    }
    let mut hud_row = cut_top(&mut area, hud::HEIGHT_PT, if short { 0.0 } else { theme::GAP });
    if parts.settings.source.kind == SourceKind::Music && parts.music.loaded.is_some() && !parts.shell.bare {
        let slim = compact && area.height() < 700.0;
        let height = player::transport_height(area.width(), slim);
        player::transport(ui, cut_bottom(&mut area, height, theme::GAP), parts);
    }
    // Round and receding pictures leave their top corners empty, so on a wide screen the HUD can sit in them.
    let narrow_top = parts.showing.view().is_some_and(|view| view == View::Circular || view.is_landscape());
    let raised = narrow_top && area.width() > 2.0 * area.height();
    picture(ui, area.with_min_y(if raised { hud_row.top() + theme::GAP } else { area.top() }), parts);
    if parts.shell.wide && !parts.shell.bare {
        let mut buttons =
            cut_right(&mut hud_row, 2.0 * theme::TARGET + 4.0, theme::MARGIN).shrink2(vec2(0.0, 4.0));
        picture_buttons(ui, &mut buttons, parts);
    }
    hud::show(ui, hud_row, parts);
    if let Some(trouble) = source::trouble(parts)
        && widgets::message(ui, area, &trouble.headline, &trouble.detail, trouble.action)
    {
        (trouble.act)(parts);
    }
}

fn picture_buttons(ui: &mut Ui, row: &mut Rect, parts: &mut Parts) {
    if widgets::icon_button(ui, cut_right(row, theme::TARGET, 4.0), icon::FADERS, "View options", false)
        .clicked()
    {
        parts.shell.sheet = Some(Sheet::ViewOptions);
    }
    let frozen = parts.showing.frozen;
    parts.showing.frozen ^=
        widgets::icon_button(ui, cut_right(row, theme::TARGET, 4.0), icon::SNOWFLAKE, "Freeze", frozen)
            .clicked();
}

fn picture(ui: &mut Ui, mut area: Rect, parts: &mut Parts) {
    (parts.canvas.weight, parts.canvas.corner_pt) = ((area.height() / 640.0).max(1.0), 10.0);
    let Some(view) = parts.showing.view() else { return parts.place_picture(ui.ctx().viewport_rect(), None) };
    let strip_pt = (0.09 * area.height()).min(64.0);
    let strip = (view.has_strip() && parts.settings.view.waveform && area.height() > 270.0)
        .then(|| cut_bottom(&mut area, strip_pt, theme::GAP));
    let response = ui.interact(area, "picture".into(), Sense::CLICK | Sense::DRAG);
    if view.is_landscape() {
        let (pinch, wheel_pt, fingers) =
            ui.input(|input| (input.zoom_delta(), input.smooth_scroll_delta.y, input.multi_touch()));
        if fingers.is_none() {
            parts.orbit.drag([response.drag_delta().x, response.drag_delta().y].into());
        }
        if response.hovered() || fingers.is_some() {
            parts.orbit.zoom(pinch * (wheel_pt / 400.0).exp2());
        }
        if response.double_clicked() {
            *parts.orbit = Orbit::default();
        }
        area = area.shrink(theme::GAP);
    } else {
        area = axes::show(
            ui.painter(),
            area,
            view,
            response.interact_pointer_pos().or(response.hover_pos()),
            parts,
        );
    }
    parts.place_picture(area, strip);
}

pub fn choose_view(parts: &mut Parts, view: View) {
    (parts.settings.view.name, parts.shell.screen, parts.showing.frozen) = (view, Screen::Visualise, false);
    parts.showing.cut_to(view.id());
}

fn segment_width(ui: &Ui, view: View) -> f32 {
    (text::width(ui.painter(), view.label(), theme::regular(14.0)) + SEGMENT_PADDING_PT).round()
}

pub fn switch_width(ui: &Ui) -> f32 {
    View::ALL.iter().map(|&view| segment_width(ui, view)).sum::<f32>() + 12.0
}

/// The views side by side. Where their names do not fit, only the chosen one is named.
pub fn view_switch(ui: &mut Ui, rect: Rect, parts: &mut Parts) {
    widgets::card(ui.painter(), rect.shrink2(vec2(0.0, 2.0)), rect.height() / 2.0, theme::PANEL);
    let current = parts.showing.view().filter(|_| parts.shell.screen == Screen::Visualise);
    let all_named = rect.width() > switch_width(ui) - 1.0;
    let mut rest = if all_named { rect.shrink2(vec2(6.0, 0.0)) } else { rect };
    let (named, others) = (current.unwrap_or_default(), (View::ALL.len() - 1) as f32);
    let named_pt = (segment_width(ui, named) + 12.0)
        .min(rest.width() - others * theme::TARGET)
        .max(rest.width() / (others + 1.0));
    let icon_pt = (rest.width() - named_pt) / others;
    for &view in View::ALL {
        let width = match view == named {
            _ if all_named => segment_width(ui, view),
            true => named_pt,
            false => icon_pt,
        };
        let cell = cut_left(&mut rest, width, 0.0);
        let response = widgets::control(ui, cell, view.label(), Sense::click());
        if current == Some(view) {
            ui.painter().rect_filled(
                cell.shrink2(vec2(0.0, 6.0)).intersect(rect.shrink(6.0)),
                16.0,
                theme::RAISED,
            );
        }
        let colour = if current == Some(view) || response.hovered() { theme::TEXT } else { theme::MUTED };
        let size =
            (14.0 * (width - 10.0) / text::width(ui.painter(), view.label(), theme::regular(14.0))).min(14.0);
        let (label, font) = match all_named || (view == named && size >= 11.0) {
            true => (view.label(), theme::regular(size.floor())),
            false => (view.icon(), theme::icons(19.0)),
        };
        ui.painter().text(
            cell.intersect(rect.shrink(6.0)).center(),
            Align2::CENTER_CENTER,
            label,
            font,
            colour,
        );
        if response.clicked() {
            choose_view(parts, view);
        }
    }
}
