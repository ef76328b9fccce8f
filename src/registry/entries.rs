//! The things that a feature can register.

use bevy::prelude::{App, Resource};
use bevy_egui::egui::{Key, Painter, Rect, Ui};

use super::{AppState, Binding, KeyHelp, Scope};
use crate::model::{Screen, Sheet, action::ShellAction};

/// Rows that flow down a page.
type Rows = fn(&mut Ui, &AppState);
/// Draws in the rectangle, and leaves in it whatever it did not use.
type SlotFiller = fn(&mut Ui, &mut Rect, &AppState);

pub struct ScreenEntry {
    pub screen: Screen,
    /// A screen with no tab has the window to itself.
    pub tab: Option<Tab>,
    /// Painted over the whole window, under the bars.
    pub backdrop: Option<fn(&Painter, Rect)>,
    pub show: fn(&mut Ui, Rect, &AppState),
}

pub struct Tab {
    pub icon: &'static str,
    pub key: Key,
    pub in_top_bar: TopBarStyle,
}

#[derive(Clone, Copy, PartialEq)]
pub enum TopBarStyle {
    /// It is what shows when no other is chosen.
    Absent,
    Named,
    Icon(&'static str),
}

pub struct SheetEntry {
    pub sheet: Sheet,
    pub style: SheetStyle,
    pub rows: Rows,
}

#[derive(Clone, Copy, PartialEq)]
pub enum SheetStyle {
    Plain,
    /// It opens at the left of a wide window.
    AtLeft,
    /// The picture stays visible, so that an option can be judged as it changes.
    SeeThrough,
    /// It starts at the top of a phone, clear of the keyboard.
    Typing,
    /// The same, and it keeps its full height while a search shortens its list.
    Searching,
    /// As wide as a waveform or a piano roll needs. It fills a phone.
    Wide,
}

/// A part of the Settings screen.
pub struct Section {
    /// Sections are sorted by this. From [`Section::SECOND_COLUMN`] on they go to the right.
    pub place: u8,
    pub rows: Rows,
}

impl Section {
    pub const SECOND_COLUMN: u8 = 100;
}

/// A control that one feature provides and other screens show.
#[derive(Clone, Copy, PartialEq)]
pub enum Slot {
    SourcePill,
    /// Rows: the sources, and the live input's channels.
    SourceRows,
    /// Rows: the live input's channels alone.
    InputMeters,
    /// All of the operator's window.
    Operator,
    ViewSwitch,
    StageButton,
    /// Options, freeze and save, at the right of the rectangle.
    PictureButtons,
    /// The playing track, at the bottom of the rectangle.
    Transport,
    /// Play or pause alone, at the right of the rectangle.
    PlayButton,
    /// The metronome while it runs, at the bottom of the rectangle.
    MetronomeStrip,
}

#[derive(Resource, Default)]
pub struct Registry {
    /// In the order of their tabs.
    pub screens: Vec<ScreenEntry>,
    pub sheets: Vec<SheetEntry>,
    pub sections: Vec<Section>,
    pub bindings: Vec<Binding>,
    pub key_help: Vec<KeyHelp>,
    slots: Vec<(Slot, SlotFiller)>,
}

impl Slot {
    /// Draws it in `room`, which is left as what it did not use.
    pub fn show(self, ui: &mut Ui, room: &mut Rect, app: &AppState) {
        for (_, fill) in app
            .get::<Registry>()
            .slots
            .iter()
            .filter(|(slot, _)| *slot == self)
        {
            fill(ui, room, app);
        }
    }
}

pub trait Register {
    fn add_screen(&mut self, entry: ScreenEntry) -> &mut Self;
    fn add_sheet(&mut self, sheet: Sheet, style: SheetStyle, rows: Rows) -> &mut Self;
    fn add_section(&mut self, place: u8, rows: Rows) -> &mut Self;
    fn fill_slot(&mut self, slot: Slot, fill: SlotFiller) -> &mut Self;
    fn add_keys(&mut self, bindings: impl IntoIterator<Item = Binding>) -> &mut Self;
    /// Adds lines of (place, keys, meaning) to the list of keys.
    fn explain_keys(
        &mut self,
        heading: &'static str,
        lines: &[(u8, &'static str, &'static str)],
    ) -> &mut Self;
}

fn change(app: &mut App, change: impl FnOnce(&mut Registry)) -> &mut App {
    change(&mut app.world_mut().get_resource_or_init());
    app
}

impl Register for App {
    fn add_screen(&mut self, entry: ScreenEntry) -> &mut Self {
        let go = ShellAction::GoTo(entry.screen);
        self.add_keys(
            entry
                .tab
                .as_ref()
                .map(|tab| Binding::new(tab.key, Scope::OffStage, go)),
        );
        change(self, |registry| {
            registry.screens.push(entry);
            registry.screens.sort_by_key(|entry| entry.screen as usize);
        })
    }

    fn add_sheet(&mut self, sheet: Sheet, style: SheetStyle, rows: Rows) -> &mut Self {
        change(self, |registry| {
            registry.sheets.push(SheetEntry { sheet, style, rows })
        })
    }

    fn add_section(&mut self, place: u8, rows: Rows) -> &mut Self {
        change(self, |registry| {
            registry.sections.push(Section { place, rows });
            registry.sections.sort_by_key(|section| section.place);
        })
    }

    fn fill_slot(&mut self, slot: Slot, fill: SlotFiller) -> &mut Self {
        change(self, |registry| registry.slots.push((slot, fill)))
    }

    fn add_keys(&mut self, bindings: impl IntoIterator<Item = Binding>) -> &mut Self {
        change(self, |registry| registry.bindings.extend(bindings))
    }

    fn explain_keys(
        &mut self,
        heading: &'static str,
        lines: &[(u8, &'static str, &'static str)],
    ) -> &mut Self {
        let help = lines.iter().map(|&(place, keys, meaning)| KeyHelp {
            place,
            heading,
            keys,
            meaning,
        });
        change(self, |registry| {
            registry.key_help.extend(help);
            registry.key_help.sort_by_key(|help| help.place);
        })
    }
}
