//! The panel before the show.

use bevy::prelude::App;
use bevy_egui::egui::{Key, Rect, Ui};

use super::{
    full_screen::Monitors,
    panels,
    scenes::{NO_SCENES, Scenes},
};
use crate::{
    model::{
        Sheet,
        action::{ShellAction, StageAction},
        settings::{DELAY_MS, StageSettings},
    },
    platform::{Conditions, capabilities},
    registry::{AppState, Binding, Register, Scope, Section, SheetStyle, Slot},
    widgets::{
        controls::{button, icon_button, pill},
        form, icon,
        layout::cut_right,
        theme,
    },
};

const CHANGE_EVERY_BEATS: [u32; 6] = [0, 8, 16, 32, 64, 128];
const IN_SILENCE: [(&str, &str); 3] = [("aurora", "Aurora"), ("logo", "Logo"), ("", "No change")];
const OPEN: ShellAction = ShellAction::Open(Sheet::SoundCheck);

pub fn plugin(app: &mut App) {
    app.add_sheet(Sheet::SoundCheck, SheetStyle::Plain, rows)
        .add_section(Section::SECOND_COLUMN + 10, settings_section)
        .fill_slot(Slot::StageButton, stage_button)
        .add_keys([Binding::new(Key::S, Scope::OffStage, OPEN).with_shift()]);
}

fn stage_button(ui: &mut Ui, room: &mut Rect, app: &AppState) {
    let response = if app.wide {
        pill(ui, *room, "Stage", false)
    } else {
        let rect = cut_right(room, theme::TARGET, theme::HALF_GAP);
        icon_button(ui, rect, icon::PROJECTOR_SCREEN, "Stage", false)
    };
    if response.clicked() {
        app.send(OPEN);
    }
}

fn settings_section(ui: &mut Ui, app: &AppState) {
    form::heading(ui, "Stage");
    if capabilities().has_udp {
        panels::osc_rows(ui, app);
    }
    if capabilities().picks_scenes
        && app.get::<Scenes>().has_own()
        && form::buttons(ui, [("Remove the scenes that I added", ())]).is_some()
    {
        app.send(StageAction::ForgetScenes);
    }
    if let Some(sheet) = form::buttons(
        ui,
        [("Sound check", Sheet::SoundCheck), ("Keys", Sheet::Keys)],
    ) {
        app.send(ShellAction::Open(sheet));
    }
}

fn rows(ui: &mut Ui, app: &AppState) {
    if !capabilities().draws_scenes {
        return form::warning(ui, NO_SCENES);
    }
    if form::primary_button(ui, "Start the show").clicked() {
        app.send(StageAction::Start);
    }
    form::note(
        ui,
        "Escape or a double tap leaves the stage. Arrows change the picture, B blacks out, F freezes and T taps the tempo.",
    );
    if app.get::<Conditions>().display_may_sleep {
        form::warning(
            ui,
            "The display may sleep during the show. Turn off its screen saver in the system's settings.",
        );
    }
    form::heading(ui, "Sound");
    Slot::SourceRows.show(ui, &mut ui.available_rect_before_wrap(), app);
    app.edit_settings(|settings| {
        form::slider(
            ui,
            "Picture delay",
            &mut settings.stage.delay_ms,
            DELAY_MS,
            5.0,
            |ms| format!("{ms:.0} ms"),
        );
        picture_rows(ui, &mut settings.stage, app);
    });
}

fn picture_rows(ui: &mut Ui, stage: &mut StageSettings, app: &AppState) {
    form::heading(ui, "Picture");
    let preview = panels::preview(ui, app);
    if button(ui, preview, "The first picture").clicked() {
        app.send(ShellAction::Open(Sheet::Gallery));
    }
    for sheets in [
        [Sheet::Gallery, Sheet::Scene],
        [Sheet::Layer, Sheet::Looks],
        [Sheet::Control, Sheet::Lights],
    ] {
        let is_offered = |sheet: &Sheet| match sheet {
            Sheet::Control => capabilities().has_midi,
            Sheet::Lights => capabilities().has_udp,
            _ => true,
        };
        let sheets = sheets.into_iter().filter(is_offered);
        if let Some(sheet) = form::buttons(ui, sheets.map(|sheet| (app.title_of(sheet), sheet))) {
            app.send(ShellAction::Open(sheet));
        }
    }
    app.get::<Scenes>()
        .faults
        .values()
        .for_each(|fault| form::warning(ui, fault));
    let every = CHANGE_EVERY_BEATS.map(|beats| {
        (
            beats,
            if beats == 0 {
                "Never".into()
            } else {
                beats.to_string()
            },
        )
    });
    form::chips(
        ui,
        "Change every so many beats",
        &mut stage.change_every_beats,
        every,
    );
    if stage.change_every_beats > 0 {
        form::toggle(
            ui,
            "Calm in a breakdown, cut on the drop",
            &mut stage.follows_song,
        );
    }
    let in_silence = IN_SILENCE.map(|(id, label)| (id.to_owned(), label.to_owned()));
    form::chips(ui, "In a silence", &mut stage.silence_picture, in_silence);
    form::slider(ui, "Glow", &mut stage.glow, 0.0..=1.0, 0.05, form::percent);
    form::text_field(
        ui,
        "Title line",
        &mut stage.title,
        "None. {artist} and {title} follow the music.",
    );
    let monitors = &app.get::<Monitors>().names;
    if monitors.len() > 1 {
        let named = monitors.iter().map(|name| (name.clone(), name.clone()));
        form::chips(
            ui,
            "Monitor",
            &mut stage.monitor,
            [(String::new(), "Main".into())].into_iter().chain(named),
        );
        form::toggle(ui, "Operator's window on the other", &mut stage.operator);
    }
}
