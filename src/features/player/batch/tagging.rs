//! The Write tags sheet. No file is changed until the person has confirmed which.

use std::path::PathBuf;

use bevy::prelude::{Res, ResMut, Resource};
use bevy_egui::egui::Ui;
use tonescope_dsp::Choice;
use tonescope_library::{
    host::outcome,
    lookup::Store,
    tag::{Field, TagRequest, Tagged, tag_file},
};
use tonescope_runtime::job;

use super::queue::{Faults, Queue, counted};
use crate::{
    features::player::library::resource::Library,
    model::{Notices, OpenSheet, Sheet, action::TracksAction},
    platform::CHANGES_FILES,
    registry::AppState,
    support::jobs,
    widgets::form,
};

enum Stage {
    Choosing,
    /// The files that the confirmation is for.
    Confirming(Vec<PathBuf>),
    Writing(Queue<Result<Tagged, String>>),
}

#[derive(Clone, Copy, Default)]
struct Counts {
    changed: usize,
    unchanged: usize,
    failed: usize,
}

impl Counts {
    fn in_words(self) -> String {
        let others = [
            (self.unchanged, "needed no change"),
            (self.failed, "could not be changed"),
        ];
        let others = others
            .iter()
            .filter(|(count, _)| *count > 0)
            .map(|(count, what)| format!(", {count} {what}"));
        format!(
            "Tags written to {}{}.",
            counted(self.changed, "file"),
            String::from_iter(others)
        )
    }
}

#[derive(Resource)]
pub struct Tagger {
    pub request: TagRequest,
    stage: Stage,
    /// Of the latest run.
    counts: Option<Counts>,
    faults: Faults,
}

impl Default for Tagger {
    fn default() -> Self {
        Self {
            request: TagRequest {
                fields: Field::ALL.into(),
                overwrites: false,
                is_dry_run: false,
            },
            stage: Stage::Choosing,
            counts: None,
            faults: Faults::default(),
        }
    }
}

impl Tagger {
    pub fn toggle(&mut self, toggled: Field) {
        let is_wanted = |field: &Field| self.request.fields.contains(field) != (*field == toggled);
        self.request.fields = Field::ALL.iter().copied().filter(is_wanted).collect();
    }

    pub fn ask(&mut self, paths: Vec<PathBuf>) {
        self.stage = Stage::Confirming(paths);
        self.counts = None;
        self.faults = Faults::default();
    }

    pub fn start(&mut self, store: Store) {
        let (Stage::Confirming(paths), true) = (&mut self.stage, CHANGES_FILES) else {
            return;
        };
        let request = self.request.clone();
        self.counts = Some(Counts::default());
        self.stage = Stage::Writing(Queue::start(std::mem::take(paths), move |path| {
            let path = path.to_owned();
            let request = request.clone();
            let store = store.clone();
            jobs::spawn(job::once(move || tag_file(&path, &request, &store)))
        }));
    }

    /// A file that is under way is finished whole.
    pub fn stop(&mut self) {
        self.stage = Stage::Choosing;
    }
}

pub fn update(
    mut tagger: ResMut<Tagger>,
    mut notices: ResMut<Notices>,
    library: Res<Library>,
    sheet: Res<OpenSheet>,
) {
    let Tagger {
        stage,
        counts,
        faults,
        ..
    } = &mut *tagger;
    let is_in_sight = sheet.0 == Some(Sheet::Tags);
    let queue = match stage {
        Stage::Writing(queue) => queue,
        Stage::Confirming(_) if !is_in_sight => return *stage = Stage::Choosing,
        _ => return,
    };
    let counts = counts.get_or_insert_default();
    while let Some((path, output)) = queue.take() {
        match outcome(Some(output)) {
            Ok(tagged) if tagged.is_changed => {
                counts.changed += 1;
                tagged
                    .remarks
                    .iter()
                    .for_each(|remark| faults.add(&path, remark));
                library.reread(path);
            }
            Ok(_) => counts.unchanged += 1,
            Err(cause) => {
                counts.failed += 1;
                faults.add(&path, &cause);
            }
        }
    }
    if queue.is_done() {
        *stage = Stage::Choosing;
        if !is_in_sight {
            notices.tell(counts.in_words());
        }
    }
}

pub fn rows(ui: &mut Ui, app: &AppState) {
    let tagger = app.get::<Tagger>();
    let action = match &tagger.stage {
        Stage::Choosing => options(ui, tagger, app),
        Stage::Confirming(paths) => confirmation(ui, &tagger.request, paths.len()),
        Stage::Writing(queue) => {
            queue.show_progress(ui, "File");
            form::buttons(ui, [("Stop", TracksAction::StopTagging)])
        }
    };
    action.into_iter().for_each(|action| app.send(action));
    tagger
        .counts
        .iter()
        .for_each(|counts| form::note(ui, &counts.in_words()));
    tagger.faults.show(ui);
}

fn options(ui: &mut Ui, tagger: &Tagger, app: &AppState) -> Option<TracksAction> {
    let request = &tagger.request;
    let chips = Field::ALL
        .iter()
        .map(|field| (field.label(), request.fields.contains(field)));
    let toggled = form::switch_chips(ui, "Write", chips)
        .map(|index| TracksAction::ToggleTagField(Field::ALL[index]));
    let overwrite = form::is_toggled(ui, "Replace what a file has already", request.overwrites);
    let count = app.get::<Library>().songs().count();
    let is_asked = count > 0
        && !request.fields.is_empty()
        && form::primary_button(ui, &format!("Write to {}…", counted(count, "file"))).clicked();
    toggled
        .or(overwrite.then_some(TracksAction::ToggleOverwrite))
        .or(is_asked.then_some(TracksAction::AskToTag))
}

fn confirmation(ui: &mut Ui, request: &TagRequest, count: usize) -> Option<TracksAction> {
    form::label(ui, &format!("Change {}?", counted(count, "file")));
    let fields = Vec::from_iter(request.fields.iter().map(|field| field.label())).join(", ");
    match request.overwrites {
        true => form::warning(
            ui,
            &format!("{fields}: written in place of any that a file has. That cannot be undone."),
        ),
        false => form::note(ui, &format!("{fields}: written where a file has none.")),
    }
    form::note(ui, "The sound and every other tag stay as they are.");
    form::buttons(
        ui,
        [
            ("Cancel", TracksAction::StopTagging),
            ("Write the tags", TracksAction::Tag),
        ],
    )
}
