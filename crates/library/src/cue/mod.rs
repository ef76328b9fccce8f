//! CUE sheets, which divide long files into tracks. The third track of `album.cue` has the path
//! `album.cue#03`.

mod excerpt;
mod parser;
mod sheet;

pub use sheet::{CueTrack, is_sheet, read_sheet, sheet_of, track_at};
