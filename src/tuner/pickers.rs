//! Choosing a tuning, typing one's own, and the reference pitch.

use bevy_egui::egui::Ui;
use egui_phosphor::regular as icon;
use tonescope_dsp::{
    Note,
    notes::{A4_RANGE_HZ, Temperament},
};

use super::{Tunings, own_notes, tunings::Tuning};
use crate::{
    settings::{CAPO_FRETS, Settings, TOLERANCES_CENTS},
    ui::{Parts, Sheet, form, theme, widgets},
};

const A4_PRESETS_HZ: [f64; 9] = [415.0, 416.0, 430.54, 432.0, 440.0, 441.0, 442.0, 443.0, 444.0];
const RECENTS: usize = 4;

/// An own tuning as it is being typed.
#[derive(Default)]
pub struct Draft {
    /// The saved tuning that this replaces.
    editing: Option<String>,
    name: String,
    notes: String,
    fault: Option<String>,
}

fn choose(settings: &mut Settings, id: String) {
    let recent = &mut settings.tuner.recent;
    recent.retain(|other| *other != id);
    recent.insert(0, id.clone());
    recent.truncate(RECENTS);
    settings.tuner.tuning = id;
}

pub fn tuning_list(ui: &mut Ui, parts: &mut Parts) {
    let mut row = form::row(ui, theme::TARGET);
    let add = widgets::cut_right(&mut row, theme::TARGET, 4.0);
    form::text_box(ui, row, "Search", &mut parts.tuner.query, "Search, like banjo or dadgad");
    let mut draft =
        widgets::icon_button(ui, add, icon::PLUS, "Add your own", false).clicked().then(Draft::default);
    let (tunings, query, settings) = (&parts.tuner.tunings, &parts.tuner.query, &parts.settings);
    let recent = settings
        .tuner
        .recent
        .iter()
        .filter(|_| query.is_empty())
        .filter_map(|id| tunings.get(id))
        .map(|tuning| ("Recent", tuning));
    let found = tunings
        .all()
        .filter(|tuning| query.is_empty() || tuning.matches(query))
        .map(|tuning| (tuning.group.as_str(), tuning));
    let (mut group, mut chosen) = ("", None);
    ui.spacing_mut().item_spacing.y = 2.0;
    for (heading, tuning) in recent.chain(found) {
        if std::mem::replace(&mut group, heading) != heading {
            form::heading(ui, heading);
        }
        let mut row = form::row(ui, 48.0);
        if let Some(notes) =
            settings.tunings.get(&tuning.name).filter(|_| tuning.id.starts_with(Tunings::OWN_PREFIX))
        {
            let edit = widgets::cut_right(&mut row, 48.0, 0.0);
            if widgets::icon_button(ui, edit, icon::PENCIL_SIMPLE, &format!("Edit {}", tuning.name), false)
                .clicked()
            {
                draft = Some(Draft {
                    editing: Some(tuning.name.clone()),
                    name: tuning.name.clone(),
                    notes: notes.clone(),
                    fault: None,
                });
            }
        }
        let title = if heading == tuning.group {
            tuning.name.clone()
        } else {
            format!("{} · {}", tuning.group, tuning.name)
        };
        if form::list_item(ui, row, &title, &spelt_out(tuning, settings), tuning.id == settings.tuner.tuning)
            .clicked()
        {
            chosen = Some(tuning.id.clone());
        }
    }
    if group.is_empty() {
        form::note(ui, "No tuning matches. You can add your own with the + button.");
    }
    if let Some(id) = chosen {
        choose(&mut parts.settings, id);
        (parts.shell.sheet, parts.tuner.query) = (None, String::new());
    }
    if let Some(draft) = draft {
        (parts.tuner.draft, parts.shell.sheet) = (draft, Some(Sheet::OwnTuning));
    }
}

fn spelt_out(tuning: &Tuning, settings: &Settings) -> String {
    let spell = |note: Note| format!("{}{}  ", note.name(settings.tuner.note_names), note.octave());
    tuning.notes.iter().map(|tuned| spell(tuned.note)).collect()
}

impl Draft {
    fn save(&self, settings: &mut Settings) -> Result<(), String> {
        let (name, id) = (self.name.trim(), Tunings::own_id(&self.name));
        own_notes(&self.notes)?;
        if name.is_empty() {
            return Err("Give the tuning a name".into());
        }
        if settings
            .tunings
            .keys()
            .any(|other| Tunings::own_id(other) == id && Some(other) != self.editing.as_ref())
        {
            return Err(format!("You already have a tuning called \"{name}\""));
        }
        self.delete(settings);
        settings.tunings.insert(name.into(), self.notes.trim().into());
        choose(settings, id);
        Ok(())
    }

    fn delete(&self, settings: &mut Settings) {
        settings.tunings.retain(|name, _| Some(name) != self.editing.as_ref());
    }
}

pub fn own_tuning_form(ui: &mut Ui, parts: &mut Parts) {
    let draft = &mut parts.tuner.draft;
    form::text_field(ui, "Name", &mut draft.name, "Open D, sweetened");
    form::text_field(ui, "Notes", &mut draft.notes, "D2 A2 D3 F#3-14 A3 D4");
    form::note(ui, "A letter, # or b if it has one, and the octave. Add cents to a note with + or -.");
    draft.fault.iter().for_each(|fault| form::warning(ui, fault));
    if form::primary_button(ui, "Save").clicked() {
        draft.fault = draft.save(&mut parts.settings).err();
        parts.shell.sheet.take_if(|_| draft.fault.is_none());
    }
    if draft.editing.is_some() && form::buttons(ui, &["Delete this tuning"]).is_some() {
        draft.delete(&mut parts.settings);
        parts.shell.sheet = Some(Sheet::Tunings);
    }
}

pub fn reference_rows(ui: &mut Ui, parts: &mut Parts) {
    let tuner = &mut parts.settings.tuner;
    form::chips(ui, "A4 in Hz", &mut tuner.a4_hz, A4_PRESETS_HZ.map(|hz| (hz, hz.to_string())));
    form::slider(ui, "Any other A4", &mut tuner.a4_hz, A4_RANGE_HZ, 0.1, |hz| format!("{hz:.1} Hz"));
    if let Some(index) = form::buttons(ui, &["−0.1 Hz", "+0.1 Hz"]) {
        tuner.a4_hz = (((tuner.a4_hz * 10.0).round() + [-1.0, 1.0][index]) / 10.0)
            .clamp(*A4_RANGE_HZ.start(), *A4_RANGE_HZ.end());
    }
    form::chips(
        ui,
        "In tune within",
        &mut tuner.tolerance_cents,
        TOLERANCES_CENTS.map(|cents| (cents, format!("{cents} ¢"))),
    );
    let mut capo = f64::from(tuner.capo);
    let frets = f64::from(*CAPO_FRETS.start())..=f64::from(*CAPO_FRETS.end());
    form::slider(ui, "Capo", &mut capo, frets, 1.0, |fret| {
        if fret == 0.0 { "None".into() } else { format!("Fret {fret}") }
    });
    tuner.capo = capo as i32;
    form::choice(ui, "Written for an instrument in", &mut tuner.written_for);
    form::choice(ui, "Note names", &mut tuner.note_names);
    form::choice(ui, "Temperament", &mut tuner.temperament);
    if tuner.temperament != Temperament::Equal {
        let roots = (0..12).map(|root| (root, Note(root as i32).name(tuner.note_names).to_owned()));
        form::chips(ui, "Root", &mut tuner.root, roots);
    }
}
