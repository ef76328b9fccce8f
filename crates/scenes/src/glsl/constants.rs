//! Arithmetic on scalars that are known beforehand, as an array's length and a `case` must be.
//! An `f64` holds a value of any kind exactly.

use super::types::Kind;

/// Integers wrap, as in GLSL.
fn wrapped(kind: Kind, integer: i64) -> f64 {
    match kind {
        Kind::Int => f64::from(integer as i32),
        _ => f64::from(integer as u32),
    }
}

pub fn literal(text: &str) -> Option<(Kind, f64)> {
    let text = text.to_ascii_lowercase();
    let (kind, digits) = text
        .strip_suffix('u')
        .map_or((Kind::Int, &*text), |digits| (Kind::Uint, digits));
    let integer = |digits: &str, radix| {
        Some((
            kind,
            wrapped(kind, u32::from_str_radix(digits, radix).ok()?.into()),
        ))
    };
    match digits.strip_prefix("0x") {
        Some(digits) => integer(digits, 16),
        None if digits.contains(['.', 'e', 'f']) => {
            let value: f32 = text.strip_suffix('f').unwrap_or(&text).parse().ok()?;
            Some((Kind::Float, value.min(f32::MAX).into()))
        }
        None => integer(digits, if digits.starts_with('0') { 8 } else { 10 }),
    }
}

/// As a WGSL literal of that kind.
pub fn wgsl(kind: Kind, value: f64) -> String {
    match kind {
        Kind::Bool => (value != 0.0).to_string(),
        Kind::Int => format!("i32({value})"),
        Kind::Uint => format!("{value}u"),
        Kind::Float => format!("{:e}f", value as f32),
    }
}

pub fn converted(value: f64, kind: Kind) -> f64 {
    match kind {
        Kind::Bool => f64::from(value != 0.0),
        Kind::Int | Kind::Uint => wrapped(kind, value as i64),
        Kind::Float => f64::from(value as f32),
    }
}

pub fn unary(operator: &str, kind: Kind, value: f64) -> f64 {
    match operator {
        "-" => converted(-value, kind),
        "!" => f64::from(value == 0.0),
        "~" => wrapped(kind, !(value as i64)),
        _ => value,
    }
}

/// `kind` is that of the operands. None where the result is no number, or is left to the GPU.
pub fn binary(operator: &str, kind: Kind, left: f64, right: f64) -> Option<f64> {
    let truth = match operator {
        "<" => left < right,
        ">" => left > right,
        "<=" => left <= right,
        ">=" => left >= right,
        "==" => left == right,
        "!=" => left != right,
        "&&" => left != 0.0 && right != 0.0,
        "||" => left != 0.0 || right != 0.0,
        "^^" => (left != 0.0) != (right != 0.0),
        _ if kind == Kind::Float => return float_arithmetic(operator, left as f32, right as f32),
        _ => {
            return Some(wrapped(
                kind,
                integer_arithmetic(operator, left as i64, right as i64)?,
            ));
        }
    };
    Some(truth.into())
}

fn float_arithmetic(operator: &str, left: f32, right: f32) -> Option<f64> {
    let result = match operator {
        "+" => left + right,
        "-" => left - right,
        "*" => left * right,
        "/" => left / right,
        _ => return None,
    };
    result.is_finite().then_some(result.into())
}

fn integer_arithmetic(operator: &str, left: i64, right: i64) -> Option<i64> {
    Some(match operator {
        "+" => left + right,
        "-" => left - right,
        "*" => left.wrapping_mul(right),
        "/" => left.checked_div(right)?,
        "%" => left.checked_rem(right)?,
        "&" => left & right,
        "|" => left | right,
        "^" => left ^ right,
        "<<" => left << (right & 31),
        ">>" => left >> (right & 31),
        _ => return None,
    })
}
