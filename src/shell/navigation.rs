//! A top bar in a wide window, and a tab bar on phones and tablets.

use bevy_egui::egui::{Rect, Ui, Vec2, vec2};
use tonescope_dsp::Choice;

use crate::{
    model::{Screen, Sheet, action::ShellAction},
    registry::{AppState, Registry, Slot, Tab, TopBarStyle},
    widgets::{
        accessibility,
        controls::{button, icon_button, pill},
        icon,
        layout::{cut_bottom, cut_left, cut_right},
        text::{self, Text},
        theme,
    },
};

const WIDE_FROM_PT: Vec2 = vec2(1000.0, 600.0);
const NAMED_BUTTON_PT: f32 = 76.0;
const TAB_BAR_PT: f32 = 56.0;
const MAX_TAB_BAR_WIDTH_PT: f32 = 560.0;
const RAIL_PT: f32 = 72.0;
const TAB_ICON: Text = Text::icon(23.0);
const TAB_ICON_OFFSET: Vec2 = vec2(0.0, -8.0);
const TAB_LABEL_OFFSET: Vec2 = vec2(0.0, 14.0);

pub fn is_wide(safe: Rect) -> bool {
    safe.width() >= WIDE_FROM_PT.x && safe.height() >= WIDE_FROM_PT.y
}

fn tabs<'w>(app: &AppState<'w>) -> Vec<(Screen, &'w Tab)> {
    let screens = app.get::<Registry>().screens.iter();
    screens
        .filter_map(|entry| Some((entry.screen, entry.tab.as_ref()?)))
        .collect()
}

pub fn top_bar(ui: &mut Ui, mut bar: Rect, app: &AppState) {
    let mut tabs = tabs(app);
    tabs.retain(|(_, tab)| tab.in_top_bar != TopBarStyle::Absent);
    let width = |tab: &Tab| {
        if tab.in_top_bar == TopBarStyle::Named {
            NAMED_BUTTON_PT
        } else {
            theme::TARGET
        }
    };
    let tabs_pt: f32 = tabs
        .iter()
        .map(|(_, tab)| width(tab) + theme::HALF_GAP)
        .sum();
    let mut buttons = cut_right(
        &mut bar,
        tabs_pt + theme::TARGET + theme::HALF_GAP + NAMED_BUTTON_PT,
        theme::GAP,
    );
    Slot::ViewSwitch.show(ui, &mut bar, app);
    for (screen, tab) in tabs {
        let rect = cut_left(&mut buttons, width(tab), theme::HALF_GAP);
        let chosen = app.screen() == screen;
        let response = match tab.in_top_bar {
            TopBarStyle::Icon(glyph) => icon_button(ui, rect, glyph, screen.label(), chosen),
            _ => pill(ui, rect, screen.label(), chosen),
        };
        if response.clicked() {
            app.send(ShellAction::GoTo(if chosen {
                Screen::default()
            } else {
                screen
            }));
        }
    }
    let help = cut_left(&mut buttons, theme::TARGET, theme::HALF_GAP);
    if icon_button(ui, help, icon::QUESTION, "Keys", false).clicked() {
        app.send(ShellAction::Open(Sheet::Keys));
    }
    Slot::StageButton.show(ui, &mut buttons, app);
}

/// Along the bottom, or down the side of a window that is wider than tall, where height is scarce.
pub fn tab_bar(ui: &mut Ui, window: Rect, area: &mut Rect, app: &AppState) {
    let tabs = tabs(app);
    let count = tabs.len() as f32;
    let rail = area.width() > area.height();
    let bar = if rail {
        cut_left(area, RAIL_PT, 0.0)
    } else {
        cut_bottom(area, TAB_BAR_PT, 0.0)
    };
    let backing = if rail {
        window.with_max_x(bar.right())
    } else {
        window.with_min_y(bar.top())
    };
    let edge_end = if rail {
        backing.right_bottom()
    } else {
        backing.left_top()
    };
    ui.painter().rect_filled(backing, 0.0, theme::BACKGROUND);
    ui.painter()
        .line_segment([backing.right_top(), edge_end], theme::outline());
    let size = match rail {
        true => vec2(bar.width(), (bar.height() / count).min(RAIL_PT)),
        false => vec2(bar.width().min(MAX_TAB_BAR_WIDTH_PT) / count, bar.height()),
    };
    let pitch = size * if rail { Vec2::Y } else { Vec2::X };
    for (index, (screen, tab)) in tabs.into_iter().enumerate() {
        let centre = bar.center() + pitch * (index as f32 - (count - 1.0) / 2.0);
        let response = button(ui, Rect::from_center_size(centre, size), screen.label());
        accessibility::mark_chosen(&response, app.screen() == screen);
        if response.clicked() {
            app.send(ShellAction::GoTo(screen));
        }
        let colour = if app.screen() == screen {
            theme::ACCENT
        } else {
            theme::MUTED
        };
        let painter = ui.painter();
        TAB_ICON
            .colour(colour)
            .centred(painter, centre + TAB_ICON_OFFSET, tab.icon);
        text::AXIS
            .colour(colour)
            .centred(painter, centre + TAB_LABEL_OFFSET, screen.label());
    }
}
