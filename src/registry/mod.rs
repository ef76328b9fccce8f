//! Where each feature enters its screen, sheets, settings sections and keys, for the shell to lay
//! out. The shell names no feature, and no feature names another.

mod entries;
mod keys;
mod state;

pub use entries::{
    Register, Registry, ScreenEntry, Section, SheetEntry, SheetStyle, Slot, Tab, TopBarStyle,
};
pub use keys::{Binding, KeyHelp, NUMBER_KEYS, Scope};
pub use state::{AppState, NoControls, OperatorCamera, Pane, Placement};
