//! The theme and the controls, which know no feature.

pub mod accessibility;
mod bidi;
pub mod controls;
mod fallback_fonts;
pub mod form;
mod icons;
pub mod layout;
pub mod paint;
pub mod palettes;
pub mod text;
pub mod theme;
pub mod tiles;

pub use icons::subset::regular as icon;
