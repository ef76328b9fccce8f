//! The one analyser, made anew whenever the sound's format changes.

use tonescope_dsp::{Analyser, Config, meters::ChannelPosition};

#[derive(Clone, Copy, PartialEq)]
pub struct Format {
    pub rate_hz: u32,
    pub channels: usize,
}

#[derive(Default)]
pub struct Analysis {
    current: Option<(Format, Analyser)>,
    /// Sound consumed in other formats, before the device changed.
    pub earlier_s: f64,
}

impl Analysis {
    pub fn analyser(&mut self) -> Option<&mut Analyser> {
        self.current.as_mut().map(|(_, analyser)| analyser)
    }

    /// Forgets what has been heard, and keeps the time.
    pub fn restart(&mut self) {
        self.earlier_s = self.consumed_s();
        self.current = None;
    }

    /// `layout` is asked only if a new analyser is needed.
    pub fn analyser_for(
        &mut self,
        format: Format,
        layout: impl FnOnce() -> Vec<ChannelPosition>,
        config: &Config,
    ) -> &mut Analyser {
        if let Some((_, old)) = self.current.take_if(|(old, _)| *old != format) {
            self.earlier_s += old.consumed_s();
        }
        let new = || {
            (
                format,
                Analyser::with_layout(format.rate_hz, layout(), config),
            )
        };
        &mut self.current.get_or_insert_with(new).1
    }

    pub fn consumed_s(&self) -> f64 {
        self.earlier_s
            + self
                .current
                .as_ref()
                .map_or(0.0, |(_, analyser)| analyser.consumed_s())
    }
}
