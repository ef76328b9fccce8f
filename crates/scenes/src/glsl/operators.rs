//! Unary and binary operators, on values that have been evaluated.

use super::{
    constants,
    translator::{Outcome, Translator},
    types::{Kind, Numeric, Type},
    values::Value,
};

impl Translator {
    pub fn unary(&mut self, operator: &str, value: Value) -> Outcome<Value> {
        let fits = |numeric: &Numeric| match operator {
            "!" => *numeric == Numeric::BOOL,
            "~" => numeric.is_integer(),
            _ => numeric.kind != Kind::Bool,
        };
        let Some(numeric) = value.ty.numeric().filter(fits) else {
            return Err(self.fault(format!("{operator} does not take a {}", value.ty)));
        };
        if let Some(components) = value.constant {
            let results = components
                .into_iter()
                .map(|value| constants::unary(operator, numeric.kind, value));
            return Ok(Value::constant(numeric.kind, results.collect()));
        }
        let text = &value.text;
        Ok(match operator {
            "+" => value,
            "-" if numeric.is_matrix() => self.bind(format!("{text} * -1f"), numeric),
            "-" if numeric.kind == Kind::Uint => self.bind(format!("0u - {text}"), numeric),
            _ => self.bind(format!("{operator}{text}"), numeric),
        })
    }

    /// Any but `&&` and `||`, which decide whether their right side is evaluated.
    pub fn binary(&mut self, operator: &str, left: Value, right: Value) -> Outcome<Value> {
        let types = [left.ty.clone(), right.ty.clone()];
        let result = match (operator, left.ty.numeric().zip(right.ty.numeric())) {
            ("==", _) => self.equality(left, right),
            ("!=", _) => self
                .equality(left, right)
                .map(|equal| self.unary("!", equal))
                .transpose()?,
            (_, Some((a, b))) if a.is_matrix() || b.is_matrix() => {
                self.on_matrices(operator, left, right)
            }
            (_, Some((a, b))) => {
                let fits = match operator {
                    "^^" => [a, b] == [Numeric::BOOL; 2],
                    _ if a.kind == Kind::Bool || b.kind == Kind::Bool => false,
                    "<" | ">" | "<=" | ">=" => a.is_scalar() && b.is_scalar(),
                    "+" | "-" | "*" | "/" => true,
                    _ => a.is_integer() && b.is_integer(),
                };
                self.componentwise(operator, left, right).filter(|_| fits)
            }
            _ => None,
        };
        result.ok_or_else(|| {
            self.fault(format!(
                "{operator} does not take a {} and a {}",
                types[0], types[1]
            ))
        })
    }

    /// On scalars and vectors. A comparison gives a truth for each component.
    pub fn componentwise(&mut self, operator: &str, left: Value, right: Value) -> Option<Value> {
        let (a, b) = left.ty.numeric().zip(right.ty.numeric())?;
        if a.is_matrix() || b.is_matrix() || (a.rows != b.rows && a.rows.min(b.rows) > 1) {
            return None;
        }
        let rows = a.rows.max(b.rows);
        let (kind, right_kind) = match operator {
            "<<" | ">>" => (a.kind, Kind::Uint),
            _ => (a.kind.max(b.kind), a.kind.max(b.kind)),
        };
        let [left, right] = [(left, kind), (right, right_kind)].map(|(value, kind)| {
            let value = self.cast(value, kind);
            self.splat(value, rows)
        });
        let is_comparison = ["<", ">", "<=", ">=", "==", "!=", "^^"].contains(&operator);
        let result_kind = if is_comparison { Kind::Bool } else { kind };
        let folded = left
            .constant
            .as_ref()
            .zip(right.constant.as_ref())
            .and_then(|(left, right)| {
                left.iter()
                    .zip(right)
                    .map(|(&left, &right)| constants::binary(operator, kind, left, right))
                    .collect()
            });
        if let Some(components) = folded {
            return Some(Value::constant(result_kind, components));
        }
        let left = if right.constant.is_some() {
            self.at_run_time(left)
        } else {
            left
        };
        let operator = if operator == "^^" { "!=" } else { operator };
        Some(self.bind(
            format!("({}) {operator} ({})", left.text, right.text),
            Numeric::vector(result_kind, rows),
        ))
    }

    fn on_matrices(&mut self, operator: &str, left: Value, right: Value) -> Option<Value> {
        let (a, b) = left.ty.numeric().zip(right.ty.numeric())?;
        if a.kind == Kind::Bool || b.kind == Kind::Bool {
            return None;
        }
        let [left, right] = [left, right].map(|value| self.cast(value, Kind::Float));
        let product = match operator {
            "*" if a.is_scalar() || b.is_scalar() => {
                if a.is_matrix() {
                    a
                } else {
                    b
                }
            }
            "*" if !a.is_matrix() => {
                (a.rows == b.rows).then_some(Numeric::vector(Kind::Float, b.columns))?
            }
            "*" => (a.columns == b.rows).then_some(Numeric::matrix(b.columns, a.rows))?,
            "+" | "-" | "/" => return self.columnwise(operator, left, right),
            _ => return None,
        };
        Some(self.bind(format!("{} * {}", left.text, right.text), product))
    }

    /// On two matrices of one shape, or a matrix and a scalar.
    pub fn columnwise(&mut self, operator: &str, left: Value, right: Value) -> Option<Value> {
        let (a, b) = left.ty.numeric().zip(right.ty.numeric())?;
        let shape = Some(if a.is_scalar() { b } else { a })
            .filter(|shape| shape.is_matrix() && (b == *shape || b.is_scalar()))?;
        let pairs = left
            .parts()
            .into_iter()
            .cycle()
            .zip(right.parts().into_iter().cycle())
            .take(shape.columns);
        let columns = pairs
            .map(|(left, right)| self.componentwise(operator, left, right))
            .collect::<Option<_>>()?;
        Some(self.compose(shape, columns))
    }

    fn equality(&mut self, left: Value, right: Value) -> Option<Value> {
        if !left.ty.converts_to(&right.ty) && !right.ty.converts_to(&left.ty) {
            return None;
        }
        let truths = match &left.ty {
            Type::Void | Type::Sampler => return None,
            Type::Numeric(numeric) if !numeric.is_matrix() => {
                self.componentwise("==", left, right)?.parts()
            }
            _ => {
                let pairs = left.parts().into_iter().zip(right.parts());
                pairs
                    .map(|(left, right)| self.equality(left, right))
                    .collect::<Option<_>>()?
            }
        };
        truths.into_iter().reduce(|all, next| {
            match all.constant.as_ref().zip(next.constant.as_ref()) {
                Some((all, next)) => Value::constant(Kind::Bool, vec![all[0] * next[0]]),
                None => self.bind(format!("{} & {}", all.text, next.text), Numeric::BOOL),
            }
        })
    }
}
