//! Reading, indexing and assigning to an operand.

use super::{
    translator::{Outcome, Translator},
    types::{Kind, Numeric, Type},
    values::{Operand, Value},
};

const COMPONENTS: [&str; 3] = ["xyzw", "rgba", "stpq"];

impl Translator {
    /// Evaluates `text` now, and gives its name.
    pub fn bind(&mut self, text: impl AsRef<str>, ty: impl Into<Type>) -> Value {
        let name = self.new_name('t');
        self.emit(format!("let {name} = {};", text.as_ref()));
        Value::new(name, ty)
    }

    /// WGSL refuses a constant expression that overflows or is NaN, which GLSL leaves to the GPU.
    pub fn at_run_time(&mut self, value: Value) -> Value {
        match value.constant {
            Some(_) => self.bind(value.text, value.ty),
            None => value,
        }
    }

    /// A variable of the function that is being translated. Gives its name.
    pub fn new_variable(&mut self, ty: &Type) -> String {
        let name = self.new_name('v');
        let line = self.line(format!("var {name}: {};", ty.wgsl()));
        self.body.variables.push(line);
        name
    }

    pub fn load(&mut self, operand: &Operand) -> Value {
        let base = match operand.is_place {
            true => self.bind(&operand.base.text, operand.base.ty.clone()),
            false => operand.base.clone(),
        };
        let (Some(swizzle), Some(numeric)) = (&operand.swizzle, operand.ty().numeric()) else {
            return base;
        };
        let parts = base.parts();
        self.compose(
            numeric,
            swizzle.iter().map(|&index| parts[index].clone()).collect(),
        )
    }

    /// Gives the value as it was stored.
    pub fn store(&mut self, place: &Operand, value: Value) -> Outcome<Value> {
        if !place.is_place {
            return Err(self.fault("this cannot be assigned to"));
        }
        let value = self.convert(value, &place.ty())?;
        let Some(swizzle) = &place.swizzle else {
            self.emit(format!("{} = {};", place.base.text, value.text));
            return Ok(value);
        };
        let components = place.base.parts();
        for (&index, part) in swizzle.iter().zip(value.parts()) {
            self.emit(format!("{} = {};", components[index].text, part.text));
        }
        Ok(value)
    }

    /// A member or a swizzle.
    pub fn select_field(&mut self, operand: &Operand, name: &str) -> Outcome<Operand> {
        let found = match operand.ty() {
            Type::Struct(layout) => {
                let index = layout.members.iter().position(|(own, _)| **own == *name);
                index.map(|index| operand.with_base(operand.base.parts().swap_remove(index)))
            }
            Type::Numeric(numeric) if !numeric.is_matrix() && name.len() <= 4 => {
                let in_set = |set: &&str| {
                    name.chars()
                        .map(|letter| set[..numeric.rows].find(letter))
                        .collect::<Option<Vec<_>>>()
                };
                COMPONENTS
                    .iter()
                    .find_map(in_set)
                    .map(|components| operand.swizzled(components.into_iter()))
            }
            _ => None,
        };
        found.ok_or_else(|| self.fault(format!("a {} has no .{name}", operand.ty())))
    }

    /// An index outside the bounds is clamped, as in WebGL.
    pub fn select_element(&mut self, operand: Operand, index: Value) -> Outcome<Operand> {
        let (length, element) = match operand.ty() {
            Type::Array(element, length) => (length, Type::clone(&element)),
            Type::Numeric(numeric) if numeric.is_matrix() => {
                (numeric.columns, numeric.column().into())
            }
            Type::Numeric(numeric) if !numeric.is_scalar() => {
                (numeric.rows, Numeric::vector(numeric.kind, 1).into())
            }
            other => return Err(self.fault(format!("a {other} has no elements"))),
        };
        if !index
            .ty
            .numeric()
            .is_some_and(|index| index.is_scalar() && index.is_integer())
        {
            return Err(self.fault(format!("an index must be an int, not a {}", index.ty)));
        }
        let known = index
            .integer()
            .map(|index| index.clamp(0, length as i64 - 1) as usize);
        if let (Some(index), Some(Numeric { rows: 1, .. })) = (known, element.numeric())
            && operand.ty().numeric().is_some()
        {
            return Ok(operand.swizzled([index].into_iter()));
        }
        let mut index = match known {
            Some(index) => index.to_string(),
            None => {
                self.bind(
                    format!("clamp(i32({}), 0, {})", index.text, length - 1),
                    Numeric::INT,
                )
                .text
            }
        };
        let operand = if operand.is_place {
            operand
        } else {
            self.load(&operand).into()
        };
        if let Some(swizzle) = &operand.swizzle {
            let places = Value::constant(
                Kind::Int,
                swizzle.iter().map(|&place| place as f64).collect(),
            );
            index = self
                .bind(format!("{}[{index}]", places.text), Numeric::INT)
                .text;
        }
        Ok(operand.with_base(Value::new(
            format!("{}[{index}]", operand.base.text),
            element,
        )))
    }
}
