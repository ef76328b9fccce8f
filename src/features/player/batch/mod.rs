//! Work on all of the tracks that are listed: exporting them, writing their tags, and their loudness report.

mod export;
mod menu;
mod queue;
pub mod report;
mod report_table;
mod tagging;

use bevy::prelude::*;
use bevy_egui::egui::Key;
use export::Exporter;
use report::LoudnessReport;
use tagging::Tagger;
use tonescope_library::lookup::Store;

use super::library::resource::Library;
use crate::{
    model::{
        Advance, Phase, Sheet, StorageWriter,
        action::{Handle, ShellAction, TracksAction},
        settings::Settings,
    },
    platform::Saver,
    registry::{Binding, Register, Scope, SheetStyle},
};

pub fn plugin(app: &mut App) {
    let update = (export::update, tagging::update, report::update);
    app.init_resource::<Exporter>()
        .init_resource::<Tagger>()
        .init_resource::<LoudnessReport>()
        .add_systems(Advance, update.chain().in_set(Phase::Decide))
        .handle(handle)
        .add_sheet(Sheet::Tracks, SheetStyle::Plain, menu::rows)
        .add_sheet(Sheet::Export, SheetStyle::Typing, export::rows)
        .add_sheet(Sheet::Tags, SheetStyle::Plain, tagging::rows)
        .add_sheet(Sheet::Report, SheetStyle::Wide, report_table::rows)
        .add_keys([
            Binding::new(Key::E, Scope::OffStage, ShellAction::Open(Sheet::Tracks)).with_command(),
        ])
        .explain_keys(
            "Music",
            &[(38, "Ctrl+E", "Export, tags and loudness report")],
        );
}

fn handle(
    In(action): In<TracksAction>,
    mut exporter: ResMut<Exporter>,
    mut tagger: ResMut<Tagger>,
    mut saver: ResMut<Saver>,
    report: Res<LoudnessReport>,
    library: Res<Library>,
    settings: Res<Settings>,
    writer: Option<Res<StorageWriter>>,
) {
    let listed = || library.songs().map(|song| song.path.clone()).collect();
    let store = || {
        Store::new(
            writer.as_ref().map(|writer| writer.0.clone()),
            settings.tempo.range,
            true,
        )
    };
    match action {
        TracksAction::Export => exporter.start(listed(), store(), &settings),
        TracksAction::StopExport => *exporter = Exporter::default(),
        TracksAction::ToggleTagField(field) => tagger.toggle(field),
        TracksAction::ToggleOverwrite => tagger.request.overwrites ^= true,
        TracksAction::AskToTag => tagger.ask(listed()),
        TracksAction::Tag => tagger.start(store()),
        TracksAction::StopTagging => tagger.stop(),
        TracksAction::SaveReport => {
            let table = report.csv(settings.meters.target_lufs);
            saver.save("loudness-report", "csv", move |_| table.into());
        }
    }
}
