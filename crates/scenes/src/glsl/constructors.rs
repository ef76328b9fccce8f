//! Conversions and constructors.

use super::{
    constants,
    translator::{Outcome, Translator},
    types::{Kind, Numeric, Type},
    values::Value,
};

fn listed(values: &[Value]) -> String {
    Vec::from_iter(values.iter().map(|value| value.text.as_str())).join(", ")
}

impl Translator {
    /// Only where no constructor is needed for it.
    pub fn convert(&mut self, value: Value, ty: &Type) -> Outcome<Value> {
        match ty.numeric() {
            _ if !value.ty.converts_to(ty) => {
                Err(self.fault(format!("a {} is given where a {ty} is needed", value.ty)))
            }
            Some(numeric) => Ok(self.cast(value, numeric.kind)),
            None => Ok(value),
        }
    }

    /// For a scalar or a vector.
    pub fn cast(&mut self, value: Value, kind: Kind) -> Value {
        match (
            value.ty.numeric().filter(|numeric| numeric.kind != kind),
            &value.constant,
        ) {
            (None, _) => value,
            (_, Some(components)) => Value::constant(
                kind,
                components
                    .iter()
                    .map(|&value| constants::converted(value, kind))
                    .collect(),
            ),
            (Some(numeric), None) => {
                let numeric = numeric.with_kind(kind);
                self.bind(format!("{}({})", numeric.wgsl(), value.text), numeric)
            }
        }
    }

    /// A scalar or a vector as one of so many rows, which it has unless it is a scalar.
    pub fn splat(&mut self, value: Value, rows: usize) -> Value {
        match value.ty.numeric().filter(|numeric| numeric.rows < rows) {
            Some(scalar) => self.compose(Numeric::vector(scalar.kind, rows), vec![value; rows]),
            None => value,
        }
    }

    /// From its components or columns, which have its kind.
    pub fn compose(&mut self, numeric: Numeric, mut parts: Vec<Value>) -> Value {
        let known: Option<Vec<f64>> = parts
            .iter()
            .map(|part| Some(part.constant.as_ref()?[0]))
            .collect();
        match known {
            _ if numeric.is_scalar() => parts.swap_remove(0),
            Some(components) if !numeric.is_matrix() => Value::constant(numeric.kind, components),
            _ => self.bind(format!("{}({})", numeric.wgsl(), listed(&parts)), numeric),
        }
    }

    pub fn construct(&mut self, ty: &Type, arguments: Vec<Value>) -> Outcome<Value> {
        let (ty, wanted): (Type, Vec<Type>) = match ty {
            Type::Numeric(numeric) => return self.construct_numeric(*numeric, arguments),
            Type::Array(element, length) => {
                let length = if *length == 0 {
                    arguments.len()
                } else {
                    *length
                };
                (
                    Type::Array(element.clone(), length),
                    vec![Type::clone(element); length],
                )
            }
            Type::Struct(layout) => (
                ty.clone(),
                layout.members.iter().map(|(_, ty)| ty.clone()).collect(),
            ),
            Type::Void | Type::Sampler => (ty.clone(), Vec::new()),
        };
        self.check_storable(&ty)?;
        if wanted.len() != arguments.len() {
            return Err(self.fault(format!(
                "a {ty} is made of {} values, not {}",
                wanted.len(),
                arguments.len()
            )));
        }
        let convert = |(argument, ty)| self.convert(argument, ty);
        let parts: Vec<Value> = arguments
            .into_iter()
            .zip(&wanted)
            .map(convert)
            .collect::<Outcome<_>>()?;
        Ok(self.bind(format!("{}({})", ty.wgsl(), listed(&parts)), ty))
    }

    fn construct_numeric(&mut self, numeric: Numeric, arguments: Vec<Value>) -> Outcome<Value> {
        let count = numeric.rows * numeric.columns;
        let mut scalars = Vec::new();
        for argument in &arguments {
            if argument.ty.numeric().is_none() || scalars.len() >= count {
                return Err(self.fault(format!(
                    "a {} has no room for this {}",
                    Type::from(numeric),
                    argument.ty
                )));
            }
            scalars.extend(argument.parts().iter().flat_map(Value::parts));
        }
        let cell = |index: usize| (index / numeric.rows, index % numeric.rows);
        let identity = |(column, row)| Value::constant(Kind::Float, vec![f64::from(column == row)]);
        let only = arguments
            .first()
            .filter(|_| arguments.len() == 1)
            .and_then(|only| only.ty.numeric());
        let scalars: Vec<Value> = match only {
            Some(only) if only.is_scalar() => {
                let is_filled = |(column, row)| column == row || !numeric.is_matrix();
                (0..count)
                    .map(cell)
                    .map(|cell| {
                        if is_filled(cell) {
                            scalars[0].clone()
                        } else {
                            identity(cell)
                        }
                    })
                    .collect()
            }
            Some(only) if only.is_matrix() && numeric.is_matrix() => {
                let copied = |(column, row): (usize, usize)| match column < only.columns
                    && row < only.rows
                {
                    true => scalars[column * only.rows + row].clone(),
                    false => identity((column, row)),
                };
                (0..count).map(cell).map(copied).collect()
            }
            _ if scalars.len() < count => {
                return Err(self.fault(format!(
                    "a {} is made of {count} numbers, not {}",
                    Type::from(numeric),
                    scalars.len()
                )));
            }
            _ => scalars,
        };
        let scalars = scalars
            .into_iter()
            .take(count)
            .map(|scalar| self.cast(scalar, numeric.kind))
            .collect();
        Ok(self.compose(numeric, scalars))
    }
}
