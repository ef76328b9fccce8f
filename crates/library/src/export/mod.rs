//! Lists of tracks for other programs.

mod location;
mod m3u;
mod markers;
mod rekordbox;
mod table;

use std::path::Path;

use tonescope_dsp::{Choice, choices};

use crate::{cue, find::CueSheets, lookup::TrackInfo};

choices! {
    /// Its id is its files' extension.
    ExportFormat {
        Rekordbox = ("xml", "rekordbox"),
        Playlist = ("m3u8", "Playlist"),
        Table = ("csv", "CSV"),
    }
}

impl ExportFormat {
    /// By the extension.
    pub fn of(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        Self::ALL
            .iter()
            .copied()
            .find(|format| extension.eq_ignore_ascii_case(format.id()))
    }

    /// Whether it holds a tempo and a key.
    pub fn needs_analysis(self) -> bool {
        self != Self::Playlist
    }

    pub fn cue_sheets(self) -> CueSheets {
        match self {
            Self::Table => CueSheets::Followed,
            Self::Rekordbox | Self::Playlist => CueSheets::Ignored,
        }
    }

    /// Why it cannot hold this track, if that is so.
    pub fn refusal(self, path: &Path) -> Option<&'static str> {
        let is_of_sheet = cue::is_sheet(path) || cue::sheet_of(path).is_some();
        (is_of_sheet && self != Self::Table).then_some(
            "only CSV can hold a CUE sheet's tracks: export those as CSV, or export its audio file",
        )
    }

    /// The file's bytes. `name` is what the other program calls the list. With a `folder`, every
    /// file is said to lie there, for a list that is made on another device.
    pub fn write(self, tracks: &[TrackInfo], name: &str, folder: Option<&str>) -> Vec<u8> {
        match self {
            Self::Rekordbox => rekordbox::write(tracks, name, folder),
            Self::Playlist => m3u::write(tracks, folder),
            Self::Table => table::write(tracks).into(),
        }
    }
}
