//! A bar for each band.

use super::{axes, zoom::Zoom};
use crate::{renderer::View, widgets::icon};

pub const VIEW: View = View {
    thumbnail: include_bytes!("../../../assets/thumbnails/bars.jpg"),
    icon: icon::WAVEFORM,
    has_sides: true,
    overlay: |ui, area, response, app| {
        axes::around_bands(
            ui.painter(),
            area,
            axes::pointer(response),
            Zoom::WHOLE,
            app,
        )
    },
    ..View::new(
        "bars",
        "Bars",
        concat!(
            include_str!("../../../shaders/bars.wgsl"),
            include_str!("../../../shaders/detail.wgsl")
        ),
    )
};
