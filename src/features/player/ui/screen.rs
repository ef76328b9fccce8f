//! The Music screen: the library, with its search.

use bevy::prelude::{App, Res, ResMut};
use bevy_egui::egui::{Key, Rect, Ui, Vec2, vec2};
use tonescope_library::search::mixes_with;

use super::{rows, transport};
use crate::{
    engine_link::EngineReport,
    features::player::{library::resource::Library, track::now_playing::NowPlaying},
    model::{
        FaultCard, Power, Screen, Sheet, SourceFault,
        action::{MusicAction, ShellAction, SystemAction},
        settings::{Settings, SourceKind},
    },
    platform::capabilities,
    registry::{AppState, Register, ScreenEntry, Section, Tab, TopBarStyle},
    widgets::{
        controls::{icon_button, message, pill},
        form, icon,
        layout::{cut_right, cut_top, narrowed, within},
        text, theme,
    },
};

const PAGE_PT: f32 = 1100.0;
/// A page that is shorter and wider than this has no line to spare, so the search joins the header.
const SHARED_HEADER_PT: Vec2 = vec2(480.0, 440.0);
const SEARCH_SHARE: f32 = 0.45;
const COUNT_OFFSET: Vec2 = vec2(12.0, 4.0);
const SLIM_TRANSPORT_UNDER_PT: f32 = 340.0;
const LEFT_OUT_PT: f32 = 34.0;
const TAKE_OUT_PT: f32 = 96.0;

/// The header's buttons, from the right, as (icon, name, whether it asks for a folder).
fn pickers() -> &'static [(&'static str, &'static str, bool)] {
    const FILES: (&str, &str, bool) = (icon::FILE_PLUS, "Open files", false);
    match capabilities().has_folders {
        _ if capabilities().has_music_library => {
            &[(icon::ARROW_CLOCKWISE, "Look for music", true), FILES]
        }
        true => &[(icon::FOLDER_PLUS, "Add a folder", true), FILES],
        false => &[FILES],
    }
}

pub fn plugin(app: &mut App) {
    let tab = Tab {
        icon: icon::MUSIC_NOTES,
        key: Key::L,
        in_top_bar: TopBarStyle::Named,
    };
    app.add_screen(ScreenEntry {
        screen: Screen::Music,
        tab: Some(tab),
        backdrop: None,
        show,
    })
    .add_section(11, |ui, app| {
        app.edit_settings(|settings| {
            form::slider(
                ui,
                "Music volume",
                &mut settings.music.volume,
                0.0..=1.0,
                0.02,
                form::percent,
            )
        });
    })
    .add_section(Section::SECOND_COLUMN + 20, library_section);
}

pub fn report_no_track(
    mut source_fault: ResMut<SourceFault>,
    settings: Res<Settings>,
    power: Res<Power>,
    report: Res<EngineReport>,
    library: Res<Library>,
) {
    let has_track =
        report.playback.track.is_some() || report.playback.playing || library.is_scanning();
    if power.on && settings.source.kind == SourceKind::Music && !has_track {
        let open = ShellAction::GoTo(Screen::Music);
        source_fault.0 = Some(FaultCard::new(
            "No track is playing",
            "Pick one from your music.",
            "Open Music",
            open,
        ));
    }
}

fn show(ui: &mut Ui, area: Rect, app: &AppState) {
    let library = app.get::<Library>();
    let mut page = narrowed(area, PAGE_PT);
    header(ui, &mut page, app);
    let slim = page.height() < SLIM_TRANSPORT_UNDER_PT;
    transport::show(ui, &mut page, slim, app);
    if let Some(left_out) = &library.left_out {
        within(ui, cut_top(&mut page, LEFT_OUT_PT, 0.0), "left out", |ui| {
            form::note(ui, left_out)
        });
    }
    if library.listing.count == 0 {
        empty(ui, page, app);
    } else if !library.listing.rows.is_empty() {
        within(ui, page, "tracks", |ui| rows::show(ui, app));
    } else if message(
        ui,
        page,
        "Nothing matches",
        "No track has all of those words, with such a key and tempo.",
        "Clear the search",
    ) {
        app.send(MusicAction::Search(String::new()));
    }
}

fn header(ui: &mut Ui, page: &mut Rect, app: &AppState) {
    let library = app.get::<Library>();
    let mut row = cut_top(page, theme::TARGET, theme::GAP);
    for &(glyph, name, folder) in pickers() {
        if icon_button(
            ui,
            cut_right(&mut row, theme::TARGET, theme::HALF_GAP),
            glyph,
            name,
            false,
        )
        .clicked()
        {
            app.send(SystemAction::PickMusic { folder });
        }
    }
    if library.listing.count > 0 {
        let tools = cut_right(&mut row, theme::TARGET, theme::HALF_GAP);
        if icon_button(ui, tools, icon::EXPORT, "Export, tags and report", false).clicked() {
            app.send(ShellAction::Open(Sheet::Tracks));
        }
    }
    let mut search = match page.width() > SHARED_HEADER_PT.x && page.height() < SHARED_HEADER_PT.y {
        true => cut_right(&mut row, SEARCH_SHARE * page.width(), theme::GAP),
        false => cut_top(page, theme::TARGET, theme::GAP),
    };
    let order = cut_right(&mut search, theme::TARGET, theme::HALF_GAP);
    if icon_button(ui, order, icon::ARROWS_DOWN_UP, "Order and level", false).clicked() {
        app.send(ShellAction::Open(Sheet::Order));
    }
    mixes_button(ui, &mut search, app);
    let at = text::TITLE
        .left(ui.painter(), row.left_center(), "Music")
        .right_center()
        + COUNT_OFFSET;
    let count = library.listing.count;
    let noun = if count == 1 { "track" } else { "tracks" };
    let so_far = if library.is_scanning() {
        " so far…"
    } else {
        ""
    };
    text::DETAIL.fitted(row.right() - at.x).left(
        ui.painter(),
        at,
        &format!("{count} {noun}{so_far}"),
    );
    if let Some(query) = form::search_box(ui, search, &library.query, "Search names, 9A or 120-126")
    {
        app.send(MusicAction::Search(query));
    }
}

/// It writes its search into the field, where it can be widened or narrowed.
fn mixes_button(ui: &mut Ui, row: &mut Rect, app: &AppState) {
    let Some(track) = &app.get::<NowPlaying>().0 else {
        return;
    };
    let query = mixes_with(
        track.beats.as_ref().map(|beats| beats.main_bpm()),
        track.key(),
    );
    if query.is_empty() {
        return;
    }
    let is_on = app.get::<Library>().query == query;
    let rect = cut_right(row, theme::TARGET, theme::HALF_GAP);
    if icon_button(ui, rect, icon::INTERSECT, "Mixes with this track", is_on).clicked() {
        app.send(MusicAction::Search(if is_on {
            String::new()
        } else {
            query
        }));
    }
}

fn empty(ui: &mut Ui, area: Rect, app: &AppState) {
    let system = capabilities();
    let detail = match system.has_folders {
        _ if system.has_music_library => {
            "Play songs from your music library, or choose files, which are copied to Tonescope's folder."
        }
        false => "Open some files. They are not uploaded, and stay here until this page is closed.",
        true if system.takes_drops => "Add a folder, open some files, or drop them on this window.",
        true => "Add a folder, or open some files.",
    };
    let folder = system.has_folders && !system.has_music_library;
    let action = if folder {
        "Choose a folder"
    } else {
        "Choose files"
    };
    if !app.get::<Library>().is_scanning() && message(ui, area, "No music yet", detail, action) {
        app.send(SystemAction::PickMusic { folder });
    }
}

fn library_section(ui: &mut Ui, app: &AppState) {
    let roots = &app.settings().music.library;
    if !roots.is_empty() {
        form::heading(ui, "Library");
        form::note(ui, "Taking one out leaves its files alone.");
    }
    for root in roots {
        let mut row = form::row(ui, theme::TARGET);
        let button = cut_right(&mut row, TAKE_OUT_PT, theme::GAP);
        text::LABEL
            .fitted(row.width())
            .left(ui.painter(), row.left_center(), root);
        if pill(ui, button, "Take out", false).clicked() {
            app.send(MusicAction::Forget(root.clone()));
        }
    }
}
