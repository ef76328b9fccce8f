//! The frame around the screens: a tab bar on phones and tablets, a top bar when wide.

use bevy::prelude::Resource;
use bevy_egui::egui::{Align2, Color32, Context, LayerId, Order, Rect, Sense, Ui, UiBuilder, vec2};
use egui_phosphor::regular as icon;
use tonescope_dsp::{Choice, choices, tempo::TapTempo};

use super::{
    Parts, keys, settings_screen, sheets, source, text, theme, visualise,
    widgets::{self, cut_bottom, cut_left, cut_right, cut_top},
};
use crate::{player, settings::SourceKind, stage, tuner};

const WIDE_FROM_PT: [f32; 2] = [1000.0, 520.0];
const TAB_BAR_PT: f32 = 56.0;
const RAIL_PT: f32 = 72.0;
const WORDMARK_S: f64 = 0.9;

choices! {
    Screen {
        Visualise = ("visualise", "Visualise"),
        Tune = ("tune", "Tune"),
        Music = ("music", "Music"),
        Settings = ("settings", "Settings"),
    }
}

choices! {
    Sheet {
        Source = ("source", "Source"),
        ViewOptions = ("view", "View options"),
        Tempo = ("tempo", "Tempo"),
        Tunings = ("tunings", "Tunings"),
        OwnTuning = ("own-tuning", "Your own tuning"),
        Reference = ("reference", "Pitch and notes"),
        SoundCheck = ("sound-check", "Sound check"),
        Keys = ("keys", "Keys"),
    }
}

#[derive(Resource, Default)]
pub struct Shell {
    pub screen: Screen,
    pub sheet: Option<Sheet>,
    /// For a video: the read-outs with nothing to press.
    pub bare: bool,
    /// Shows the wordmark first, as a phone launch does.
    pub launching: bool,
    /// Whether the top bar is in use.
    pub wide: bool,
    pub taps: TapTempo,
    pub osc_draft: Option<String>,
    pub(super) inputs: source::InputList,
}

impl Screen {
    fn icon(self) -> &'static str {
        match self {
            Self::Visualise => icon::CHART_BAR,
            Self::Tune => icon::GAUGE,
            Self::Music => icon::MUSIC_NOTES,
            Self::Settings => icon::SLIDERS_HORIZONTAL,
        }
    }
}

pub fn go_to(parts: &mut Parts, screen: Screen) {
    // Someone who opens the tuner with no music playing has an instrument in hand.
    if screen == Screen::Tune && parts.settings.source.kind == SourceKind::Music && !parts.music.playing {
        parts.settings.source.kind = SourceKind::Input;
    }
    (parts.shell.screen, parts.shell.sheet) = (screen, None);
}

pub fn show(context: &Context, parts: &mut Parts) {
    let screen = context.viewport_rect();
    parts.canvas.size_pt = [screen.width(), screen.height()].into();
    (parts.canvas.pixels_per_point, parts.canvas.area) = (context.pixels_per_point(), None);
    parts.canvas.sweep = parts.stage.on || parts.settings.view.reduce_motion || parts.platform.reduce_motion;
    let dropped: Vec<_> =
        context.input(|input| input.raw.dropped_files.iter().map(|file| file.path().to_owned()).collect());
    if !dropped.is_empty() {
        parts.library.open(dropped, &mut parts.settings);
    }
    keys::handle(context, parts);
    let ui = &mut Ui::new(
        context.clone(),
        "shell".into(),
        UiBuilder::new().layer_id(LayerId::background()).max_rect(screen),
    );
    if parts.stage.on {
        return stage::stage_screen(ui, parts);
    }
    let safe = parts.platform.safe_area(screen);
    if safe.width() < 200.0 || safe.height() < 180.0 {
        // Too small for any control: the picture alone.
        return parts.place_picture(safe, None);
    }
    parts.shell.wide = safe.width() >= WIDE_FROM_PT[0] && safe.height() >= WIDE_FROM_PT[1];
    if parts.shell.screen == Screen::Tune {
        tuner::paint_chassis(ui.painter(), screen);
    }
    let mut area = safe;
    match (parts.shell.bare, parts.shell.wide) {
        (true, _) => area = area.shrink(theme::MARGIN),
        (_, true) => {
            area = area.shrink2(vec2(24.0, theme::MARGIN));
            top_bar(ui, cut_top(&mut area, theme::TARGET, theme::GAP), parts);
        }
        _ => {
            tab_bar(ui, screen, &mut area, parts);
            area = area.shrink2(vec2(theme::MARGIN, theme::GAP));
        }
    }
    widgets::within(ui, area, parts.shell.screen.id(), |ui| match parts.shell.screen {
        Screen::Visualise => visualise::show(ui, area, parts),
        Screen::Tune => tuner::tuner_screen(ui, area, parts),
        Screen::Music => player::music_screen(ui, area, parts),
        Screen::Settings => settings_screen::show(ui, area, parts),
    });
    sheets::show(context, screen, safe, parts);
    parts.notices.show(context, area.with_max_y(area.bottom() - 96.0));
    parts.shell.launching &= show_wordmark(context, screen, parts.shell.launching);
    parts.platform.paint_preview(context, screen);
}

fn top_bar(ui: &mut Ui, bar: Rect, parts: &mut Parts) {
    let mut rest = bar;
    let mut buttons = cut_right(&mut rest, 2.0 * theme::TARGET + 3.0 * 76.0 + 16.0, theme::GAP);
    let switch_width = visualise::switch_width(ui).min(rest.width() - 150.0);
    let centre_x = bar.center().x.min(rest.right() - switch_width / 2.0);
    let switch = Rect::from_center_size([centre_x, bar.center().y].into(), vec2(switch_width, bar.height()));
    source::pill(ui, rest.with_max_x(switch.left() - theme::GAP), parts);
    visualise::view_switch(ui, switch, parts);
    let mut toggle = |parts: &mut Parts, screen: Screen, width: f32, ui: &mut Ui| {
        let (rect, chosen) = (cut_left(&mut buttons, width, 4.0), parts.shell.screen == screen);
        let response = match screen {
            Screen::Settings => widgets::icon_button(ui, rect, icon::GEAR_SIX, screen.label(), chosen),
            _ => widgets::pill(ui, rect, screen.label(), chosen),
        };
        if response.clicked() {
            go_to(parts, if chosen { Screen::Visualise } else { screen });
        }
    };
    toggle(parts, Screen::Tune, 76.0, ui);
    toggle(parts, Screen::Music, 76.0, ui);
    toggle(parts, Screen::Settings, theme::TARGET, ui);
    if widgets::icon_button(ui, cut_left(&mut buttons, theme::TARGET, 4.0), icon::QUESTION, "Keys", false)
        .clicked()
    {
        parts.shell.sheet = Some(Sheet::Keys);
    }
    if widgets::pill(ui, buttons, "Stage", false).clicked() {
        parts.shell.sheet = Some(Sheet::SoundCheck);
    }
}

/// Along the bottom, or down the side of a phone that is turned, where height is scarce.
fn tab_bar(ui: &mut Ui, screen: Rect, area: &mut Rect, parts: &mut Parts) {
    let rail = area.height() < WIDE_FROM_PT[1] && area.width() > area.height();
    let bar = if rail { cut_left(area, RAIL_PT, 0.0) } else { cut_bottom(area, TAB_BAR_PT, 0.0) };
    let (backing, edge) = match rail {
        true => {
            (screen.with_max_x(bar.right()), [[bar.right(), screen.top()], [bar.right(), screen.bottom()]])
        }
        false => (screen.with_min_y(bar.top()), [[screen.left(), bar.top()], [screen.right(), bar.top()]]),
    };
    ui.painter().rect_filled(backing, 0.0, theme::BACKGROUND);
    ui.painter().line_segment(edge.map(Into::into), theme::outline());
    let size = if rail {
        vec2(bar.width(), bar.height() / 4.0)
    } else {
        vec2(bar.width().min(560.0) / 4.0, bar.height())
    };
    for (index, &tab) in Screen::ALL.iter().enumerate() {
        let along = if rail { vec2(0.0, size.y) } else { vec2(size.x, 0.0) };
        let cell = Rect::from_center_size(bar.center() + along * (index as f32 - 1.5), size);
        if widgets::control(ui, cell, tab.label(), Sense::click()).clicked() {
            go_to(parts, tab);
        }
        let colour = if parts.shell.screen == tab { theme::ACCENT } else { theme::MUTED };
        ui.painter().text(
            cell.center() - vec2(0.0, 8.0),
            Align2::CENTER_CENTER,
            tab.icon(),
            theme::icons(23.0),
            colour,
        );
        ui.painter().text(
            cell.center() + vec2(0.0, 14.0),
            Align2::CENTER_CENTER,
            tab.label(),
            theme::regular(11.0),
            colour,
        );
    }
}

/// Returns whether it is still showing.
fn show_wordmark(context: &Context, screen: Rect, launching: bool) -> bool {
    let left_s = WORDMARK_S - context.input(|input| input.time);
    if launching && left_s > 0.0 {
        let mut painter = context.layer_painter(LayerId::new(Order::Foreground, "wordmark".into()));
        painter.set_opacity((left_s / 0.25).min(1.0) as f32);
        painter.rect_filled(screen, 0.0, theme::BACKGROUND);
        widgets::glow(&painter, screen.center(), vec2(190.0, 80.0), Color32::from_rgb(10, 48, 56));
        text::spaced(&painter, screen.center(), Align2::CENTER_CENTER, "TONESCOPE", 26.0, theme::TEXT);
        context.request_repaint();
    }
    left_s > 0.0
}
