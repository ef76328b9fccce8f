//! What an expression comes to: a value, or a place that can also be assigned to.

use super::{
    constants,
    types::{Kind, Numeric, Type},
};

/// It never changes, whatever is done after it.
#[derive(Clone)]
pub struct Value {
    pub text: String,
    pub ty: Type,
    /// The components of a scalar or a vector that is known beforehand.
    pub constant: Option<Vec<f64>>,
}

impl Value {
    pub fn new(text: String, ty: impl Into<Type>) -> Self {
        Self {
            text,
            ty: ty.into(),
            constant: None,
        }
    }

    pub fn constant(kind: Kind, components: Vec<f64>) -> Self {
        let numeric = Numeric::vector(kind, components.len());
        let literals: Vec<String> = components
            .iter()
            .map(|&value| constants::wgsl(kind, value))
            .collect();
        Self {
            text: format!("{}({})", numeric.wgsl(), literals.join(", ")),
            ty: numeric.into(),
            constant: Some(components),
        }
    }

    pub fn integer(&self) -> Option<i64> {
        let is_integer = self.ty.numeric().is_some_and(Numeric::is_integer);
        match self.constant.as_deref()? {
            [only] if is_integer => Some(*only as i64),
            _ => None,
        }
    }

    /// The columns of a matrix, the components of a vector, the elements of an array or the members of
    /// a struct. A scalar is its own.
    pub fn parts(&self) -> Vec<Self> {
        let indexed = |count: usize, ty: Type| {
            let part = |index| Self::new(format!("{}[{index}]", self.text), ty.clone());
            (0..count).map(part).collect()
        };
        match (&self.ty, &self.constant) {
            (Type::Numeric(numeric), Some(components)) => components
                .iter()
                .map(|&value| Self::constant(numeric.kind, vec![value]))
                .collect(),
            (Type::Numeric(numeric), _) if numeric.is_matrix() => {
                indexed(numeric.columns, numeric.column().into())
            }
            (Type::Numeric(numeric), _) if !numeric.is_scalar() => {
                indexed(numeric.rows, Numeric::vector(numeric.kind, 1).into())
            }
            (Type::Array(element, length), _) => indexed(*length, Type::clone(element)),
            (Type::Struct(layout), _) => {
                let member = |(index, (_, ty)): (usize, &(_, Type))| {
                    Self::new(format!("{}.m{index}", self.text), ty.clone())
                };
                layout.members.iter().enumerate().map(member).collect()
            }
            _ => vec![self.clone()],
        }
    }
}

#[derive(Clone)]
pub struct Operand {
    /// Before any swizzle. For a place, its text is a WGSL reference.
    pub base: Value,
    /// The components that are taken, where they are several or `base` is a scalar.
    pub swizzle: Option<Vec<usize>>,
    pub is_place: bool,
}

impl From<Value> for Operand {
    fn from(base: Value) -> Self {
        Self {
            base,
            swizzle: None,
            is_place: false,
        }
    }
}

impl Operand {
    pub fn place(text: String, ty: Type) -> Self {
        Self {
            is_place: true,
            ..Value::new(text, ty).into()
        }
    }

    pub fn ty(&self) -> Type {
        match (self.base.ty.numeric(), &self.swizzle) {
            (Some(numeric), Some(swizzle)) => Numeric::vector(numeric.kind, swizzle.len()).into(),
            _ => self.base.ty.clone(),
        }
    }

    pub fn with_base(&self, base: Value) -> Self {
        Self {
            base,
            swizzle: None,
            is_place: self.is_place,
        }
    }

    pub fn swizzled(&self, components: impl Iterator<Item = usize>) -> Self {
        let through = |index: usize| {
            self.swizzle
                .as_ref()
                .map_or(index, |swizzle| swizzle[index])
        };
        match Vec::from_iter(components.map(through)) {
            single if single.len() == 1 => self.with_base(self.base.parts().swap_remove(single[0])),
            several => Self {
                swizzle: Some(several),
                ..self.clone()
            },
        }
    }
}
