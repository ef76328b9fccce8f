//! Notes, their names, temperaments, and the pitches that a tuner aims for.

mod note;
mod scala;
mod stretch;
mod targets;
mod temperament;

pub use note::{Note, NoteError, NoteNames, TunedNote, parse_notes};
#[doc(hidden)]
pub use scala::{KeyMap, ScalaError, ScalaScale};
pub(crate) use stretch::partial_ratio;
#[doc(hidden)]
pub use stretch::stretched_keys;
pub use targets::{A4_RANGE_HZ, Scale, Targets, Transposition};
pub(crate) use targets::{RANGE_HZ, TargetPitch};
pub use temperament::Temperament;
#[doc(hidden)]
pub use temperament::pure_fifths_offset_cents;
