//! Choosing a tuning, typing one's own, and the reference pitch.

use bevy::prelude::App;
use bevy_egui::egui::{Key, Ui};
use tonescope_dsp::{
    Note,
    notes::{A4_RANGE_HZ, Temperament},
};

use super::state::Tuner;
use crate::{
    model::{
        Sheet,
        action::{SystemAction, TunerAction},
        settings::{CAPO_FRETS, TOLERANCES_CENTS, TunerSettings},
        tunings::{Tuning, Tunings},
    },
    platform::capabilities,
    registry::{AppState, Register, SheetStyle},
    widgets::{controls::icon_button, form, icon, layout::cut_right, theme},
};

const A4_PRESETS: [(f64, &str); 9] = [
    (415.0, "Baroque"),
    (416.0, ""),
    (430.54, "Scientific"),
    (432.0, "Verdi"),
    (440.0, "Standard"),
    (441.0, ""),
    (442.0, "Orchestra"),
    (443.0, ""),
    (444.0, ""),
];
const ITEM_PT: f32 = 48.0;
const ITEM_GAP_PT: f32 = 2.0;

pub fn plugin(app: &mut App) {
    app.add_sheet(Sheet::Tunings, SheetStyle::Searching, tuning_list)
        .add_sheet(Sheet::OwnTuning, SheetStyle::Typing, own_tuning_form)
        .add_sheet(Sheet::Reference, SheetStyle::Plain, |ui, app| {
            app.edit_settings(|settings| {
                reference_rows(ui, &mut settings.tuner, app.get::<Tuner>().is_bowed)
            });
        })
        .add_section(20, |ui, app| {
            form::heading(ui, "Tuner");
            app.edit_settings(|settings| {
                reference_rows(ui, &mut settings.tuner, app.get::<Tuner>().is_bowed);
                if !capabilities().has_host_page {
                    form::toggle(ui, "Chime when a phone launches", &mut settings.tuner.chime);
                }
            });
        });
}

fn tuning_list(ui: &mut Ui, app: &AppState) {
    let Tuner { tunings, query, .. } = app.get();
    let mut row = form::row(ui, theme::TARGET);
    let add = cut_right(&mut row, theme::TARGET, theme::HALF_GAP);
    if let Some(query) = form::search_box(ui, row, query, "Search, like banjo or dadgad") {
        app.send(TunerAction::Search(query));
    }
    if icon_button(ui, add, icon::PLUS, "Add your own", false).clicked() {
        app.send(TunerAction::EditOwn(None));
    }
    let recent = app
        .settings()
        .tuner
        .recent
        .iter()
        .filter(|_| query.is_empty());
    let recent = recent.filter_map(|id| Some(("Recent", tunings.get(id)?)));
    let found = tunings
        .all()
        .filter(|tuning| query.is_empty() || tuning.matches(query));
    let mut group = "";
    ui.spacing_mut().item_spacing.y = ITEM_GAP_PT;
    for (heading, tuning) in recent.chain(found.map(|tuning| (tuning.group.as_str(), tuning))) {
        if std::mem::replace(&mut group, heading) != heading {
            form::heading(ui, heading);
        }
        tuning_row(ui, tuning, heading, app);
    }
    if group.is_empty() {
        form::note(
            ui,
            "No tuning matches. You can add your own with the + button.",
        );
    }
}

fn tuning_row(ui: &mut Ui, tuning: &Tuning, heading: &str, app: &AppState) {
    let options = &app.settings().tuner;
    let mut row = form::row(ui, ITEM_PT);
    if tuning.id.starts_with(Tunings::OWN_PREFIX) {
        let edit = cut_right(&mut row, ITEM_PT, 0.0);
        if icon_button(
            ui,
            edit,
            icon::PENCIL_SIMPLE,
            &format!("Edit {}", tuning.name),
            false,
        )
        .clicked()
        {
            app.send(TunerAction::EditOwn(Some(tuning.name.clone())));
        }
    }
    let measured = app.settings().piano.len();
    let is_piano = tuning.id == Tunings::PIANO;
    if tuning.id.starts_with(Tunings::SCALE_PREFIX) || (is_piano && measured > 0) {
        let forget = cut_right(&mut row, ITEM_PT, 0.0);
        if icon_button(
            ui,
            forget,
            icon::TRASH,
            &format!("Forget {}", tuning.name),
            false,
        )
        .clicked()
        {
            app.send(TunerAction::Forget(tuning.id.clone()));
        }
    }
    let title = match heading == tuning.group {
        true => tuning.name.clone(),
        false => format!("{} · {}", tuning.group, tuning.name),
    };
    let spell = |note: Note| format!("{}{}  ", note.name(options.note_names), note.octave());
    let notes: String = match measured {
        0 if is_piano => "As a usual piano, until it learns yours".into(),
        _ if is_piano => format!("Learnt from {measured} of your piano's notes"),
        _ if tuning.is_keyboard => format!("{} pitches", tuning.notes.len()),
        _ => tuning.notes.iter().map(|tuned| spell(tuned.note)).collect(),
    };
    if form::list_item(ui, row, &title, &notes, tuning.id == options.tuning).clicked() {
        app.send(TunerAction::ChooseTuning(tuning.id.clone()));
    }
}

fn own_tuning_form(ui: &mut Ui, app: &AppState) {
    let own = &app.get::<Tuner>().own;
    let mut name = own.name.clone();
    let mut notes = own.notes.clone();
    form::text_field(ui, "Name", &mut name, "Open D, sweetened");
    let last_field = form::text_field(ui, "Notes", &mut notes, "D2 A2 D3 F#3-14 A3 D4");
    let submitted = last_field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
    if name != own.name || notes != own.notes {
        app.send(TunerAction::TypeOwn { name, notes });
    }
    form::note(
        ui,
        "A letter, # or b if it has one, and the octave. Add cents to a note with + or -.",
    );
    own.fault.iter().for_each(|fault| form::warning(ui, fault));
    if form::primary_button(ui, "Save").clicked() || submitted {
        app.send(TunerAction::SaveOwn);
    }
    if own.replaces.is_some() && form::buttons(ui, [("Delete this tuning", ())]).is_some() {
        app.send(TunerAction::DeleteOwn);
    }
    if own.replaces.is_none() && form::buttons(ui, [("Open a Scala file instead", ())]).is_some() {
        app.send(SystemAction::PickScale);
    }
}

fn a4_label(a4_hz: f64) -> String {
    let preset = A4_PRESETS.iter().find(|(hz, _)| *hz == a4_hz);
    format!("{a4_hz} {}", preset.map_or("", |(_, name)| name))
        .trim_end()
        .into()
}

fn reference_rows(ui: &mut Ui, tuner: &mut TunerSettings, is_bowed: bool) {
    form::number_choice(
        ui,
        "A4 in Hz",
        &mut tuner.a4_hz,
        &A4_PRESETS.map(|(hz, _)| hz),
        a4_label,
        |ui, a4_hz| {
            form::stepped_slider(ui, "Any A4", a4_hz, A4_RANGE_HZ, 0.1, |hz| {
                format!("{hz:.1} Hz")
            });
        },
    );
    if is_bowed {
        form::toggle(ui, "Pure fifths, from A", &mut tuner.pure_fifths);
    }
    let tolerances = TOLERANCES_CENTS.map(|cents| (cents, format!("{cents} ¢")));
    form::chips(ui, "In tune within", &mut tuner.tolerance_cents, tolerances);
    form::slider(
        ui,
        "Ribbon volume",
        &mut tuner.ribbon_volume,
        0.0..=1.0,
        0.02,
        form::percent,
    );
    let mut capo = f64::from(tuner.capo);
    let frets = f64::from(*CAPO_FRETS.start())..=f64::from(*CAPO_FRETS.end());
    form::slider(ui, "Capo", &mut capo, frets, 1.0, |fret| {
        if fret == 0.0 {
            "None".into()
        } else {
            format!("Fret {fret}")
        }
    });
    tuner.capo = capo as i32;
    form::choice(ui, "Written for an instrument in", &mut tuner.written_for);
    form::choice(ui, "Note names", &mut tuner.note_names);
    form::choice(ui, "Temperament", &mut tuner.temperament);
    if tuner.temperament != Temperament::Equal || tuner.tuning.starts_with(Tunings::SCALE_PREFIX) {
        let roots = (0..12).map(|root| (root, Note(root as i32).name(tuner.note_names).to_owned()));
        form::chips(ui, "Root", &mut tuner.root, roots);
    }
}
