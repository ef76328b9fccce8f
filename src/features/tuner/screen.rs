//! The Tune screen.

use bevy::prelude::App;
use bevy_egui::egui::{Color32, Key, Rect, Stroke, StrokeKind, Ui, Vec2, vec2};
use tonescope_audio::device::StreamState;

use super::{
    crt::{self, BEZEL, Crt},
    displayed_reading::DisplayedReading,
    double_stop_face, faces,
    layout::Layout,
    metronome, ribbon,
    ribbon_page::Page,
    small_faces,
    state::Tuner,
};
use crate::{
    engine_link::{EngineReport, Pitch},
    model::{
        PlayAlong, Power, Screen, Sheet,
        action::{Action, ShellAction, SourceAction, TunerAction},
        settings::SourceKind,
        tunings::Tunings,
    },
    registry::{AppState, Register, ScreenEntry, Slot, Tab, TopBarStyle},
    widgets::{
        accessibility,
        controls::{button, icon_button, menu_pill, pill},
        icon,
        layout::{columns, cut_left, cut_right, cut_top},
        paint,
        text::{self, Text},
        theme,
    },
};

const A4_PILL_PT: f32 = 104.0;
const NAME_SIZE_PT: f32 = 15.0;
const WARNING_PT: f32 = 16.0;
const BUTTON: Color32 = Color32::from_rgb(0x26, 0x2b, 0x38);
const HOVERED_BUTTON: Color32 = Color32::from_rgb(0x2f, 0x35, 0x44);
const BUTTON_SHADOW: Color32 = Color32::from_rgb(8, 9, 13);
const BUTTON_SHADOW_OFFSET: Vec2 = vec2(0.0, 2.0);
/// The label's size, at most, as shares of the button's width and height.
const BUTTON_TEXT_SHARES: Vec2 = vec2(0.125, 0.26);
/// A label moves over by this much for its light, which stands this far before it.
const LIT_LABEL_OFFSET: Vec2 = vec2(7.0, 0.0);
const LIGHT_GAP_PT: f32 = 11.0;
const LIGHT_RADIUS_PT: f32 = 3.5;

pub fn plugin(app: &mut App) {
    let tab = Tab {
        icon: icon::GAUGE,
        key: Key::U,
        in_top_bar: TopBarStyle::Named,
    };
    app.add_screen(ScreenEntry {
        screen: Screen::Tune,
        tab: Some(tab),
        backdrop: Some(crt::paint_chassis),
        show,
    });
}

fn show(ui: &mut Ui, area: Rect, app: &AppState) {
    let window = ui.ctx().viewport_rect().size();
    let mut layout = Layout::new(window, area);
    if let Some(StreamState::Waiting(cause)) = &app.get::<EngineReport>().output {
        let line = cut_top(&mut layout.ribbon, WARNING_PT, theme::HALF_GAP);
        let style = text::CAPTION.colour(theme::NEAR).fitted(line.width());
        style.centred(
            ui.painter(),
            line.center(),
            &format!("The keys are silent: {cause}"),
        );
    }
    let page = Page::new(&mut layout, window.x, app.get());
    header(ui, &layout, app);
    tuning_pill(ui, layout.tuning, app);
    meters(ui, &layout, app);
    buttons(ui, layout.buttons, app);
    ribbon::show(ui, page, layout.scale, app);
    if app.get::<Power>().on {
        app.show_source_fault(ui, layout.face.expand2(Vec2::X * theme::GAP));
    }
}

fn header(ui: &mut Ui, layout: &Layout, app: &AppState) {
    let mut row = layout.header;
    let a4_hz = app.settings().tuner.a4_hz;
    let a4 = format!(
        "A4 {a4_hz:.*}",
        if (a4_hz * 10.0).fract().abs() > 0.01 {
            2
        } else {
            1
        }
    );
    // Two buttons and the source's have to fit beside it.
    let a4_pt = A4_PILL_PT
        .min(row.width() - 3.0 * row.height() - theme::HALF_GAP)
        .max(theme::TARGET);
    if pill(ui, cut_right(&mut row, a4_pt, 0.0), &a4, false).clicked() {
        app.send(ShellAction::Open(Sheet::Reference));
    }
    metronome::button(ui, cut_right(&mut row, layout.header.height(), 0.0), app);
    let history = cut_right(&mut row, layout.header.height(), theme::HALF_GAP);
    if icon_button(ui, history, icon::PIANO_KEYS, "Pitch history", false).clicked() {
        app.send(ShellAction::Open(Sheet::PitchHistory));
    }
    if app.get::<PlayAlong>().on {
        let mut play = cut_left(&mut row, theme::TARGET, theme::GAP);
        Slot::PlayButton.show(ui, &mut play, app);
        text::CAPTION
            .fitted(row.width())
            .left(ui.painter(), row.left_center(), "Playing along");
        return;
    }
    // A tuner is taken to hear the microphone, so it says when it does not.
    if app.settings().source.kind != SourceKind::Input && !app.wide {
        Slot::SourcePill.show(ui, &mut row, app);
    } else {
        let at = row.left_center() + Vec2::X * theme::HALF_GAP;
        let style = Text::spaced(NAME_SIZE_PT * layout.scale.max(1.0));
        if style.width(ui.painter(), "TONESCOPE") < row.width() {
            style.left(ui.painter(), at, "TONESCOPE");
        }
    }
}

fn tuning_pill(ui: &mut Ui, rect: Rect, app: &AppState) {
    let tuner = app.get::<Tuner>();
    let settings = &app.settings().tuner;
    let tuning = tuner.tunings.get_or_chromatic(&settings.tuning);
    let names: Vec<&str> = tuner
        .targets
        .strings
        .iter()
        .filter(|_| !tuner.is_keyboard)
        .map(|string| settings.spelt(string.note).0)
        .collect();
    let capo = if settings.capo > 0 && !names.is_empty() {
        format!(" · capo {}", settings.capo)
    } else {
        String::new()
    };
    let label = format!(
        "{} · {}{capo}  {}",
        tuning.group,
        tuning.name,
        names.join(" ")
    );
    let light = if app.get::<Power>().on {
        theme::IN_TUNE
    } else {
        theme::FAINT
    };
    if menu_pill(ui, rect, "Tuning", &label, Some(light)).clicked() {
        app.send(ShellAction::Open(Sheet::Tunings));
    }
}

fn meters(ui: &mut Ui, layout: &Layout, app: &AppState) {
    if button(ui, layout.face, "Main face").clicked() {
        app.send(TunerAction::StepMainFace);
    }
    if button(ui, layout.small_face, "Small face").clicked() {
        app.send(TunerAction::StepSmallFace);
    }
    let tuner = app.get::<Tuner>();
    let settings = &app.settings().tuner;
    let crt = Crt { rect: layout.face };
    crt.paint(ui.painter(), tuner.light);
    small_faces::paint_window(ui.painter(), layout.small_face, tuner.light);
    let mut painter = ui.painter().clone();
    painter.set_opacity(tuner.light);
    let display = DisplayedReading {
        painter: &painter,
        // Among several strings, the one note that is picked out means nothing.
        reading: app
            .get::<Pitch>()
            .filter(|_| tuner.strum.is_none() && tuner.double_stop.is_none()),
        tuner,
        settings,
    };
    accessibility::announce(ui, layout.face, "reading", || {
        super::reading_in_words(app.world)
    });
    match tuner.double_stop {
        Some(heard) => double_stop_face::paint(crt, heard, &display),
        None => faces::paint(tuner.face(settings.main_face), crt, &display),
    }
    small_faces::paint(
        settings.small_face,
        layout.small_face,
        layout.small_text_scale,
        &display,
    );
}

fn buttons(ui: &mut Ui, row: Rect, app: &AppState) {
    let tuner = app.get::<Tuner>();
    let light = |on: bool| Some(if on { theme::NEAR } else { theme::FAINT });
    let power = if app.get::<Power>().on {
        theme::IN_TUNE
    } else {
        theme::OFF
    };
    let middle = match app.settings().tuner.tuning.as_str() {
        Tunings::PIANO => Some((
            "Learn",
            light(tuner.is_measuring),
            TunerAction::ToggleMeasuring.into(),
        )),
        _ if tuner.targets.strings.is_empty() => None,
        _ => Some((
            "Lock",
            light(tuner.targets.locked.is_some()),
            TunerAction::ToggleLock.into(),
        )),
    };
    let mut buttons: Vec<(&str, Option<Color32>, Action)> =
        vec![("Mode", None, TunerAction::StepMode.into())];
    buttons.extend(middle);
    buttons.push(("Power", Some(power), SourceAction::TogglePower.into()));
    for (cell, (name, light, action)) in columns(row, buttons.len(), theme::GAP).zip(buttons) {
        if panel_button(ui, cell, name, light) {
            app.send(action);
        }
    }
}

/// A button with a red light glows all over.
fn panel_button(ui: &mut Ui, rect: Rect, name: &str, light: Option<Color32>) -> bool {
    let response = button(ui, rect, name);
    let painter = ui.painter();
    accessibility::mark_chosen(
        &response,
        light.is_some_and(|light| [theme::NEAR, theme::IN_TUNE].contains(&light)),
    );
    let alarm = light == Some(theme::OFF);
    let fill = if response.hovered() {
        HOVERED_BUTTON
    } else {
        BUTTON
    };
    let edge = Stroke::new(1.0, if alarm { theme::OFF } else { BEZEL });
    painter.rect_filled(
        rect.translate(BUTTON_SHADOW_OFFSET),
        theme::KEY_RADIUS,
        BUTTON_SHADOW,
    );
    painter.rect(rect, theme::KEY_RADIUS, fill, edge, StrokeKind::Inside);
    if alarm {
        paint::glow(
            painter,
            rect.center(),
            0.8 * rect.size(),
            theme::OFF.gamma_multiply(0.4),
        );
    }
    let at = rect.center() + light.map_or(Vec2::ZERO, |_| LIT_LABEL_OFFSET);
    let label = Text::spaced((BUTTON_TEXT_SHARES * rect.size()).min_elem()).centred(
        painter,
        at,
        &name.to_uppercase(),
    );
    if let Some(light) = light {
        let at = label.left_center() - Vec2::X * LIGHT_GAP_PT;
        paint::glow(
            painter,
            at,
            Vec2::splat(LIGHT_GAP_PT),
            light.gamma_multiply(0.5),
        );
        painter.circle_filled(at, LIGHT_RADIUS_PT, light);
    }
    response.clicked()
}
