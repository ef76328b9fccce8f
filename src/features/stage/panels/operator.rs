//! The operator's window: the live controls and the input, the gallery, and a page of details.

use bevy_egui::egui::{Id, Rect, ScrollArea, Ui};

use super::{control, gallery, layer, learning_note, lights, live, looks, scene};
use crate::{
    engine_link::{EngineReport, Spectrum},
    features::stage::{bindings::Bindings, midi::MidiLink, osc::OscIn, scenes::Scenes},
    model::{Notices, SourceFault, action::StageAction},
    registry::{AppState, Slot},
    renderer::Catalogue,
    widgets::{
        controls::pill,
        form,
        layout::{cut_bottom, cut_left, cut_right, cut_top, within},
        paint, theme,
    },
};

const LIVE_PT: f32 = 300.0;
const DETAILS_PT: f32 = 360.0;
/// In a narrower window the gallery is one of the pages.
const THREE_COLUMNS_FROM_PT: f32 = 960.0;
const FAULTS_PT: f32 = 88.0;
const LEVEL_PT: f32 = 8.0;
const CLIP_SHOWN_S: f32 = 3.0;

type Rows = fn(&mut Ui, &AppState);
const PAGES: [(&str, Rows); 5] = [
    ("Scene", scene::rows),
    ("Layer", layer::rows),
    ("Looks", looks::rows),
    ("Control", control_rows),
    ("Gallery", |ui, app| {
        gallery::cue_rows(ui, app);
        gallery::rows(ui, app);
    }),
];

fn control_rows(ui: &mut Ui, app: &AppState) {
    control::rows(ui, app);
    form::heading(ui, "Lights");
    lights::rows(ui, app);
}

fn scroll(ui: &mut Ui, area: Rect, name: &str, rows: impl FnOnce(&mut Ui)) {
    within(ui, area, name, |ui| {
        ScrollArea::vertical().auto_shrink(false).show(ui, rows)
    });
}

fn card(ui: &Ui, rect: Rect) -> Rect {
    paint::card(ui.painter(), rect, theme::CARD_RADIUS, theme::PANEL);
    rect.shrink(theme::MARGIN - theme::HALF_GAP)
}

pub fn show(ui: &mut Ui, window: Rect, app: &AppState) {
    let mut area = window.shrink(theme::GAP);
    let has_three = area.width() > THREE_COLUMNS_FROM_PT;
    let live_pt = LIVE_PT.min(area.width() / 2.0);
    let mut left = card(ui, cut_left(&mut area, live_pt, theme::GAP));
    let leave = cut_bottom(&mut left, theme::TARGET, theme::GAP);
    if pill(ui, leave, "End the show", false).clicked() {
        app.send(StageAction::Leave);
    }
    // What comes and goes takes its room from the bottom, so that no button moves.
    let faults = faults(app);
    if !faults.is_empty() || app.get::<Bindings>().learning.is_some() {
        let height_pt = FAULTS_PT.min(left.height() / 3.0);
        scroll(
            ui,
            cut_bottom(&mut left, height_pt, theme::GAP),
            "faults",
            |ui| {
                learning_note(ui, app);
                faults.iter().for_each(|fault| form::warning(ui, fault));
            },
        );
    }
    scroll(ui, left, "live", |ui| {
        live::rows(ui, app);
        input_rows(ui, app);
    });
    let details = if has_three {
        cut_right(&mut area, DETAILS_PT, theme::GAP)
    } else {
        area
    };
    if has_three {
        let mut middle = card(ui, area);
        middle.min.y = within(ui, middle, "cue", |ui| {
            gallery::cue_rows(ui, app);
            ui.min_rect().bottom()
        });
        scroll(ui, middle, "gallery", |ui| gallery::rows(ui, app));
    }
    let details = card(ui, details);
    pages(
        ui,
        details,
        &PAGES[..PAGES.len() - usize::from(has_three)],
        app,
    );
}

fn pages(ui: &mut Ui, mut area: Rect, pages: &[(&str, Rows)], app: &AppState) {
    let id = Id::new("the operator's page");
    let open = ui
        .data(|data| data.get_temp(id))
        .unwrap_or(0)
        .min(pages.len() - 1);
    let names = Vec::from_iter(pages.iter().map(|(name, _)| *name));
    let bar = cut_top(&mut area, theme::TARGET, theme::HALF_GAP);
    let open = within(ui, bar, "pages", |ui| form::tabs(ui, &names, open));
    ui.data_mut(|data| data.insert_temp(id, open));
    let (name, rows) = pages[open];
    scroll(ui, area, name, |ui| rows(ui, app));
}

fn input_rows(ui: &mut Ui, app: &AppState) {
    form::heading(ui, "Input");
    let spectrum = app.get::<Spectrum>();
    let meter = form::row(ui, LEVEL_PT);
    paint::level_meter(
        ui.painter(),
        meter,
        spectrum.level_dbfs,
        spectrum.since_clip_s < CLIP_SHOWN_S,
    );
    Slot::InputMeters.show(ui, &mut ui.available_rect_before_wrap(), app);
}

/// All that is wrong now, and then the latest news that says something else.
fn faults(app: &AppState) -> Vec<String> {
    let source_fault = app.get::<SourceFault>().0.iter();
    let mut faults: Vec<String> = source_fault
        .map(|card| format!("{}. {}", card.headline, card.detail))
        .collect();
    faults.extend(app.get::<Scenes>().faults.values().cloned());
    faults.extend(app.get::<Catalogue>().gpu_faults().cloned());
    faults.extend(app.get::<MidiLink>().status.faults.iter().cloned());
    faults.extend(app.get::<OscIn>().fault().map(String::from));
    let sinks = app.get::<EngineReport>().sink_faults.iter();
    faults.extend(sinks.map(|fault| format!("{}: {}", fault.name, fault.cause)));
    for notice in app.get::<Notices>().newest_first() {
        if !faults.iter().any(|fault| fault.starts_with(notice)) {
            faults.push(notice.into());
        }
    }
    faults
}
