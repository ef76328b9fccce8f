//! Runs the readings that have been asked for. One that has not costs nothing.

use super::extractor::{Extractor, Hop, Setup};

/// The place of one extractor in the bank.
pub(super) struct Slot<E: Extractor> {
    made: Option<(E::Settings, E)>,
    is_on: bool,
}

impl<E: Extractor> Slot<E> {
    pub const EMPTY: Self = Self {
        made: None,
        is_on: false,
    };

    /// Makes the extractor anew only if it has to, so that it otherwise keeps its state.
    pub fn configure(
        &mut self,
        wanted: Option<E::Settings>,
        setup: &Setup,
        value: &mut Option<E::Value>,
    ) {
        self.is_on = wanted.is_some();
        self.made.take_if(|(settings, extractor)| match wanted {
            Some(wanted) => wanted != *settings || !extractor.fits(setup),
            None => !E::PAUSES,
        });
        if self.made.is_none() {
            self.made = wanted.and_then(|settings| Some((settings, E::new(settings, setup)?)));
        }
        *value = self.running().and_then(|extractor| extractor.empty_value());
    }

    pub fn measure(&mut self, hop: &Hop, value: &mut Option<E::Value>) {
        if let Some(extractor) = self.running() {
            extractor.measure(hop, value);
        }
    }

    pub fn finish(&mut self, rest: &[f32], value: &mut Option<E::Value>) {
        if let Some(extractor) = self.running() {
            extractor.finish(rest, value);
        }
    }

    pub fn reset(&mut self) {
        if let Some((_, extractor)) = &mut self.made {
            extractor.reset();
        }
    }

    fn running(&mut self) -> Option<&mut E> {
        self.made
            .as_mut()
            .filter(|_| self.is_on)
            .map(|(_, extractor)| extractor)
    }
}

/// Takes `module::Extractor` lines. It declares the modules, and all that has a part for each.
macro_rules! register {
    ($($id:ident::$extractor:ident,)*) => {
        $(pub mod $id;)*

        /// The readings that are asked for, each with its settings.
        #[derive(Clone, Copy, Debug, Default, PartialEq)]
        pub struct Requests {
            $(
                #[doc = concat!("Asks for [`", stringify!($id), "`].")]
                pub $id: Option<<$id::$extractor as Extractor>::Settings>,
            )*
        }

        impl Requests {
            /// No reading at all.
            pub const NONE: Self = Self { $($id: None,)* };

            /// All that either asks for. Where both do, these settings count.
            pub fn or(self, other: Self) -> Self {
                Self { $($id: self.$id.or(other.$id),)* }
            }

            pub(crate) fn inputs(&self) -> Inputs {
                let mut inputs = Inputs::NONE;
                $(
                    if self.$id.is_some() {
                        inputs = inputs.and(<$id::$extractor>::INPUTS);
                    }
                )*
                inputs
            }
        }

        /// The readings at the end of one hop. One that was not asked for is None.
        #[derive(Clone, Debug, Default, PartialEq)]
        #[non_exhaustive]
        pub struct Readings {
            /// The source has one channel, which stands for both left and right.
            pub is_mono: bool,
            $(
                #[doc = concat!("See [`", stringify!($id), "`].")]
                pub $id: Option<<$id::$extractor as Extractor>::Value>,
            )*
        }

        /// Every reading, in the order that they were registered.
        pub fn catalogue() -> Vec<CatalogueEntry<Requests, Readings>> {
            vec![$(
                CatalogueEntry {
                    id: stringify!($id),
                    request: Requests { $id: Some(<$id::$extractor>::DEFAULT), ..Requests::NONE },
                    fields: <$id::$extractor>::COLUMNS
                        .iter()
                        .map(|column| column.within(|readings: &Readings| readings.$id.as_ref()))
                        .collect(),
                },
            )*]
        }

        pub(crate) struct MeterBank {
            $($id: bank::Slot<$id::$extractor>,)*
        }

        impl MeterBank {
            pub const EMPTY: Self = Self { $($id: bank::Slot::EMPTY,)* };

            pub fn configure(&mut self, requests: &Requests, setup: &Setup, readings: &mut Readings) {
                readings.is_mono = setup.layout.len() == 1;
                $(self.$id.configure(requests.$id, setup, &mut readings.$id);)*
            }

            pub fn measure(&mut self, hop: &Hop, readings: &mut Readings) {
                $(self.$id.measure(hop, &mut readings.$id);)*
            }

            pub fn finish(&mut self, rest: &[f32], readings: &mut Readings) {
                $(self.$id.finish(rest, &mut readings.$id);)*
            }

            pub fn reset(&mut self) {
                $(self.$id.reset();)*
            }
        }
    };
}

pub(super) use register;
