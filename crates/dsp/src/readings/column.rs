//! A reading's numbers, by which CSV and OSC carry it without knowing its type.

/// One number of a reading of type `Value`.
pub struct Column<Value> {
    name: &'static str,
    decimals: usize,
    number: fn(&Value) -> Option<f32>,
    osc_placeholder: Option<f32>,
}

impl<Value> Column<Value> {
    /// `name` carries its unit. Where `number` gives None, CSV has an empty field and OSC sends 0.
    pub const fn new(
        name: &'static str,
        decimals: usize,
        number: fn(&Value) -> Option<f32>,
    ) -> Self {
        Self {
            name,
            decimals,
            number,
            osc_placeholder: Some(0.0),
        }
    }

    /// OSC sends `placeholder` for None.
    pub const fn or_in_osc(mut self, placeholder: f32) -> Self {
        self.osc_placeholder = Some(placeholder);
        self
    }

    /// OSC leaves it out. A reading of only such columns does not run for OSC.
    pub const fn csv_only(mut self) -> Self {
        self.osc_placeholder = None;
        self
    }

    /// The same column, read from whatever holds the value.
    pub(super) fn within<Holder: 'static>(
        &'static self,
        value: fn(&Holder) -> Option<&Value>,
    ) -> Field<Holder> {
        Field {
            name: self.name,
            decimals: self.decimals,
            osc_placeholder: self.osc_placeholder,
            number: Box::new(move |holder| (self.number)(value(holder)?)),
        }
    }
}

/// A [`Column`] that is read from all of a frame's `Readings`.
#[non_exhaustive]
pub struct Field<Readings> {
    /// Its heading in CSV.
    pub name: &'static str,
    /// How many CSV prints.
    pub decimals: usize,
    /// What OSC sends when there is no number. None if OSC leaves it out.
    pub osc_placeholder: Option<f32>,
    /// Reads it.
    pub number: Box<dyn Fn(&Readings) -> Option<f32> + Send>,
}

/// One registered reading.
#[non_exhaustive]
pub struct CatalogueEntry<Requests, Readings> {
    /// Its module's name, which is also its name for `measure` and the end of its OSC address.
    pub id: &'static str,
    /// Asks for it alone, with its default settings.
    pub request: Requests,
    /// Its columns.
    pub fields: Vec<Field<Readings>>,
}
