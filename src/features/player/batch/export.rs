//! The Export sheet, and the export that it starts.

use std::path::PathBuf;

use bevy::prelude::{ResMut, Resource};
use bevy_egui::egui::Ui;
use tonescope_dsp::Choice;
use tonescope_library::{
    export::ExportFormat,
    host::outcome,
    lookup::{Store, TrackInfo},
};

use super::queue::{AppHost, Faults, Queue, counted};
use crate::{
    features::player::library::resource::Library,
    model::{action::TracksAction, settings::Settings},
    platform::Saver,
    platform::capabilities,
    registry::AppState,
    support::jobs,
    widgets::form,
};

/// The files' paths here mean nothing to the computer that reads the export.
fn asks_for_folder(format: ExportFormat) -> bool {
    let system = capabilities();
    format != ExportFormat::Table && (system.has_music_library || !system.has_folders)
}

struct Running {
    queue: Queue<Result<TrackInfo, String>>,
    tracks: Vec<TrackInfo>,
    format: ExportFormat,
    files_folder: Option<String>,
}

#[derive(Resource, Default)]
pub struct Exporter {
    running: Option<Running>,
    /// Of the latest export.
    summary: Option<String>,
    faults: Faults,
}

impl Exporter {
    pub fn start(&mut self, mut paths: Vec<PathBuf>, store: Store, settings: &Settings) {
        let format = settings.music.export_format;
        *self = Self::default();
        paths.retain(|path| {
            format
                .refusal(path)
                .inspect(|cause| self.faults.add(path, cause))
                .is_none()
        });
        self.running = Some(Running {
            queue: Queue::start(paths, move |path| {
                jobs::spawn(store.look_up::<AppHost>(path, format.needs_analysis()))
            }),
            tracks: Vec::new(),
            format,
            files_folder: asks_for_folder(format)
                .then(|| settings.music.export_files_folder.clone()),
        });
    }
}

pub fn update(mut exporter: ResMut<Exporter>, mut saver: ResMut<Saver>) {
    let Exporter {
        running,
        summary,
        faults,
    } = &mut *exporter;
    while let Some(running) = running
        && let Some((path, output)) = running.queue.take()
    {
        match outcome(Some(output)) {
            Ok(track) => {
                track
                    .remarks
                    .iter()
                    .for_each(|remark| faults.add(&path, remark));
                running.tracks.push(track);
            }
            Err(cause) => faults.add(&path, &cause),
        }
    }
    if let Some(Running {
        tracks,
        format,
        files_folder,
        ..
    }) = running.take_if(|running| running.queue.is_done())
    {
        *summary = Some(format!(
            "The export has {}.",
            counted(tracks.len(), "track")
        ));
        if !tracks.is_empty() {
            saver.save("tonescope", format.id(), move |name| {
                format.write(&tracks, name, files_folder.as_deref())
            });
        }
    }
}

pub fn rows(ui: &mut Ui, app: &AppState) {
    let exporter = app.get::<Exporter>();
    if let Some(running) = &exporter.running {
        running.queue.show_progress(ui, "Track");
        form::note(
            ui,
            "You can close this sheet meanwhile. Tracks are analysed only once.",
        );
        if form::buttons(ui, [("Stop", ())]).is_some() {
            app.send(TracksAction::StopExport);
        }
    } else {
        options(ui, app);
    }
    exporter
        .summary
        .iter()
        .for_each(|summary| form::note(ui, summary));
    exporter.faults.show(ui);
}

fn options(ui: &mut Ui, app: &AppState) {
    app.edit_settings(|settings| form::choice(ui, "Format", &mut settings.music.export_format));
    let format = app.settings().music.export_format;
    let contents = match format {
        ExportFormat::Rekordbox => {
            "XML with each track's tempo, key and beat grid, as you have corrected them."
        }
        ExportFormat::Playlist => "An M3U8 list, in the order that you see.",
        ExportFormat::Table => "Title, artist, tempo and key, as you have corrected them.",
    };
    form::note(ui, contents);
    if asks_for_folder(format) {
        app.edit_settings(|settings| {
            let folder = &mut settings.music.export_files_folder;
            form::text_field(
                ui,
                "The files' folder on your computer",
                folder,
                "/Users/you/Music",
            );
        });
    }
    let folder = &app.get::<Saver>().folder;
    if !folder.as_os_str().is_empty() && !capabilities().has_music_library {
        form::note(ui, &format!("It is saved in {}.", folder.display()));
    }
    let count = app.get::<Library>().songs().count();
    if count == 0 {
        form::note(
            ui,
            "No track is listed. Add some music, or clear the search.",
        );
    } else if form::primary_button(ui, &format!("Export {}", counted(count, "track"))).clicked() {
        app.send(TracksAction::Export);
    }
}
