//! The end of Settings: the version, the privacy policy, and the licence notices.

use std::sync::LazyLock;

use bevy::prelude::App;
use bevy_egui::egui::{Id, Ui};
use tonescope_dsp::Choice;

use crate::{
    model::{
        Sheet,
        action::{ShellAction, SystemAction},
    },
    platform::capabilities,
    registry::{AppState, Register, SheetStyle},
    widgets::form,
};

const PRIVACY_POLICY: &str = include_str!("../../docs/privacy.md");
/// `packaging/licences.py` writes it.
const NOTICES: &str = include_str!("../../THIRD-PARTY-LICENCES.txt");
const RULE_LENGTH: usize = 80;
const ITEM_PT: f32 = 52.0;

struct Notice {
    works: &'static str,
    licences: &'static str,
    text: &'static str,
}

static ALL_NOTICES: LazyLock<Vec<Notice>> = LazyLock::new(|| {
    let notice = |part: &'static str| {
        let (works, rest) = part.split_once('\n')?;
        let (licences, text) = rest.split_once('\n')?;
        Some(Notice {
            works,
            licences,
            text,
        })
    };
    let rule = "=".repeat(RULE_LENGTH) + "\n";
    NOTICES.split(&rule).skip(1).filter_map(notice).collect()
});

pub fn plugin(app: &mut App) {
    app.add_section(u8::MAX, section)
        .add_sheet(Sheet::Privacy, SheetStyle::Plain, privacy_rows)
        .add_sheet(Sheet::Licences, SheetStyle::Plain, licence_rows);
}

fn section(ui: &mut Ui, app: &AppState) {
    form::heading(ui, "About");
    let sheets = [Sheet::Privacy, Sheet::Licences].map(|sheet| (sheet.label(), sheet));
    if let Some(sheet) = form::buttons(ui, sheets) {
        app.send(ShellAction::Open(sheet));
    }
    form::note(ui, concat!("Tonescope ", env!("CARGO_PKG_VERSION")));
}

/// Text whose lines were broken for a file, as paragraphs that fit the sheet.
fn paragraphs(ui: &mut Ui, text: &str) {
    for paragraph in text.trim().split("\n\n") {
        form::note(ui, &paragraph.replace('\n', " "));
    }
}

fn privacy_rows(ui: &mut Ui, app: &AppState) {
    let (_title, text) = PRIVACY_POLICY.split_once('\n').unwrap_or_default();
    paragraphs(ui, text);
    if capabilities().links_privacy_policy
        && form::buttons(ui, [("Read it on the web", ())]).is_some()
    {
        app.send(SystemAction::OpenPrivacyPolicy);
    }
}

/// A line for each notice, which opens to show it.
fn licence_rows(ui: &mut Ui, _: &AppState) {
    paragraphs(ui, NOTICES.lines().next().unwrap_or_default());
    let opened = Id::new("the licence notice that is open");
    let mut open = ui
        .data(|data| data.get_temp::<Option<usize>>(opened))
        .flatten();
    for (index, notice) in ALL_NOTICES.iter().enumerate() {
        let row = form::row(ui, ITEM_PT);
        let item = |ui: &mut Ui| form::list_item(ui, row, notice.works, notice.licences, false);
        if ui.push_id(index, item).inner.clicked() {
            open = (open != Some(index)).then_some(index);
        }
        if open == Some(index) {
            // The line itself has room for only the first few.
            if notice.works.contains(',') {
                form::note(ui, notice.works);
            }
            paragraphs(ui, notice.text);
        }
    }
    ui.data_mut(|data| data.insert_temp(opened, open));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fonts_the_decoders_and_every_system_s_crates_have_their_notices() {
        for (work, words) in [
            ("damascene-fonts-inter", "SIL OPEN FONT LICENSE"),
            ("symphonia-core", "MPL-2.0"),
            ("bevy", "Permission is hereby granted"),
            ("accesskit_ios", "MIT"),
            ("web-sys", "Apache License"),
            ("windows-sys", "Microsoft"),
        ] {
            let covers = |notice: &Notice| {
                notice.works.split(", ").any(|name| name == work)
                    && (notice.text.contains(words) || notice.licences.contains(words))
            };
            assert!(ALL_NOTICES.iter().any(covers), "{work}");
        }
    }
}
