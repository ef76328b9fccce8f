//! The built-in functions that WGSL has something like. `shaders/host.glsl` defines the others.

use super::{
    translator::Translator,
    types::{Kind, Numeric},
    values::Value,
};

/// What a function takes.
#[derive(Clone, Copy)]
enum Takes {
    /// Scalars or vectors of at least this kind, which are all made alike.
    Any(Kind),
    /// The same, but not scalars alone.
    Vectors,
    Exactly(Kind, usize),
}

/// What it gives.
#[derive(Clone, Copy)]
enum Gives {
    Same,
    /// The same shape, of this kind.
    Shaped(Kind),
    Exactly(Kind, usize),
}

const FLOATS: Takes = Takes::Any(Kind::Float);
const NUMBERS: Takes = Takes::Any(Kind::Int);
const SCALAR: Gives = Gives::Exactly(Kind::Float, 1);
const PACKED: Gives = Gives::Exactly(Kind::Uint, 1);
const UINT: Takes = Takes::Exactly(Kind::Uint, 1);
/// These take one float or vector, and have the same name in WGSL.
const ALIKE: &str = "radians degrees sin cos tan asin acos atan sinh cosh asinh acosh atanh exp log exp2 log2 sqrt floor trunc round ceil fract fwidth fwidthFine fwidthCoarse";

/// In its WGSL, `$0` is the first argument, `$T` the result's type, and `$U` the `uint` type of that shape.
fn signature(name: &str, count: usize) -> Option<(Takes, Gives, String)> {
    use Kind::*;
    let same = |takes: Takes, wgsl: &'static str| (takes, Gives::Same, wgsl);
    let (takes, gives, wgsl) = match (name, count) {
        (_, 1) if ALIKE.split(' ').any(|alike| alike == name) => {
            return Some((FLOATS, Gives::Same, format!("{name}($0)")));
        }
        ("dFdx" | "dFdxFine" | "dFdxCoarse" | "dFdy" | "dFdyFine" | "dFdyCoarse", 1) => {
            return Some((FLOATS, Gives::Same, name.replacen('F', "p", 1) + "($0)"));
        }
        // Metal's own gives NaN above about 44. At 15 it is 1 to the last bit.
        ("tanh", 1) => same(FLOATS, "tanh(clamp($0, $T(-15), $T(15)))"),
        ("atan", 2) => same(FLOATS, "atan2($0, $1)"),
        ("pow", 2) => same(FLOATS, "pow($0, $1)"),
        ("inversesqrt", 1) => same(FLOATS, "inverseSqrt($0)"),
        ("roundEven", 1) => same(FLOATS, "round($0)"),
        ("mod", 2) => same(FLOATS, "$0 - $1 * floor($0 / $1)"),
        ("mix", 3) => same(FLOATS, "mix($0, $1, $2)"),
        ("step", 2) => same(FLOATS, "step($0, $1)"),
        ("fma", 3) => same(FLOATS, "$0 * $1 + $2"),
        // Written out, since many shaders give the edges in falling order, which not every GPU's own takes.
        ("smoothstep", 3) => same(
            FLOATS,
            "saturate(($2 - $0) / ($1 - $0)); $R * $R * (3 - 2 * $R)",
        ),
        ("abs", 1) => same(NUMBERS, "abs($0)"),
        ("sign", 1) => same(NUMBERS, "sign($0)"),
        ("min", 2) => same(NUMBERS, "min($0, $1)"),
        ("max", 2) => same(NUMBERS, "max($0, $1)"),
        ("clamp", 3) => same(NUMBERS, "min(max($0, $1), $2)"),
        ("isnan", 1) => (
            FLOATS,
            Gives::Shaped(Bool),
            "(bitcast<$U>($0) & $U(0x7fffffff)) > $U(0x7f800000)",
        ),
        ("isinf", 1) => (
            FLOATS,
            Gives::Shaped(Bool),
            "(bitcast<$U>($0) & $U(0x7fffffff)) == $U(0x7f800000)",
        ),
        ("floatBitsToInt", 1) => (FLOATS, Gives::Shaped(Int), "bitcast<$T>($0)"),
        ("floatBitsToUint", 1) => (FLOATS, Gives::Shaped(Uint), "bitcast<$T>($0)"),
        ("intBitsToFloat" | "uintBitsToFloat", 1) => {
            (NUMBERS, Gives::Shaped(Float), "bitcast<$T>($0)")
        }
        ("bitCount", 1) => (NUMBERS, Gives::Shaped(Int), "$T(countOneBits($0))"),
        ("findLSB", 1) => (NUMBERS, Gives::Shaped(Int), "$T(firstTrailingBit($0))"),
        ("findMSB", 1) => (NUMBERS, Gives::Shaped(Int), "$T(firstLeadingBit($0))"),
        ("bitfieldReverse", 1) => same(NUMBERS, "reverseBits($0)"),
        ("packSnorm2x16", 1) => (Takes::Exactly(Float, 2), PACKED, "pack2x16snorm($0)"),
        ("packUnorm2x16", 1) => (Takes::Exactly(Float, 2), PACKED, "pack2x16unorm($0)"),
        ("packSnorm4x8", 1) => (Takes::Exactly(Float, 4), PACKED, "pack4x8snorm($0)"),
        ("packUnorm4x8", 1) => (Takes::Exactly(Float, 4), PACKED, "pack4x8unorm($0)"),
        ("unpackSnorm2x16", 1) => (UINT, Gives::Exactly(Float, 2), "unpack2x16snorm($0)"),
        ("unpackUnorm2x16", 1) => (UINT, Gives::Exactly(Float, 2), "unpack2x16unorm($0)"),
        ("unpackSnorm4x8", 1) => (UINT, Gives::Exactly(Float, 4), "unpack4x8snorm($0)"),
        ("unpackUnorm4x8", 1) => (UINT, Gives::Exactly(Float, 4), "unpack4x8unorm($0)"),
        ("length", 1) => (Takes::Vectors, SCALAR, "length($0)"),
        ("distance", 2) => (Takes::Vectors, SCALAR, "distance($0, $1)"),
        ("dot", 2) => (Takes::Vectors, SCALAR, "dot($0, $1)"),
        ("cross", 2) => same(Takes::Exactly(Float, 3), "cross($0, $1)"),
        ("normalize", 1) => same(Takes::Vectors, "normalize($0)"),
        ("faceforward", 3) => same(Takes::Vectors, "faceForward($0, $1, $2)"),
        ("reflect", 2) => same(Takes::Vectors, "reflect($0, $1)"),
        _ => return None,
    };
    Some((takes, gives, wgsl.into()))
}

fn comparison(name: &str) -> Option<&'static str> {
    Some(match name {
        "lessThan" => "<",
        "lessThanEqual" => "<=",
        "greaterThan" => ">",
        "greaterThanEqual" => ">=",
        "equal" => "==",
        "notEqual" => "!=",
        _ => return None,
    })
}

impl Translator {
    /// None if there is no such function for these arguments.
    pub fn built_in(&mut self, name: &str, arguments: &[Value]) -> Option<Value> {
        let types: Vec<Numeric> = arguments
            .iter()
            .map(|argument| argument.ty.numeric())
            .collect::<Option<_>>()?;
        let argument = |index: usize| arguments[index].clone();
        let is_truth = |numeric: Numeric| numeric.kind == Kind::Bool;
        let (wgsl, result) = match (name, &types[..]) {
            (_, &[a, b])
                if comparison(name).is_some() && a.rows == b.rows && is_truth(a) == is_truth(b) =>
            {
                return self.componentwise(comparison(name)?, argument(0), argument(1));
            }
            ("matrixCompMult", &[a, b]) if a == b => {
                return self.columnwise("*", argument(0), argument(1));
            }
            ("outerProduct", &[column, row])
                if !column.is_scalar() && !row.is_scalar() && !row.is_matrix() =>
            {
                let column_vector = self.cast(argument(0), Kind::Float);
                let scaled = |factor| self.componentwise("*", column_vector.clone(), factor);
                let columns = argument(1)
                    .parts()
                    .into_iter()
                    .map(scaled)
                    .collect::<Option<_>>()?;
                return Some(self.compose(Numeric::matrix(row.rows, column.rows), columns));
            }
            ("any" | "all", &[only]) if is_truth(only) => (format!("{name}($0)"), Numeric::BOOL),
            ("not", &[only]) if is_truth(only) => ("!$0".into(), only),
            ("mix", &[a, b, choice])
                if is_truth(choice) && a == b && a.with_kind(Kind::Bool) == choice =>
            {
                ("select($0, $1, $2)".into(), a)
            }
            ("transpose", &[only]) if only.is_matrix() => (
                "transpose($0)".into(),
                Numeric::matrix(only.rows, only.columns),
            ),
            ("determinant", &[only]) if only.is_matrix() && only.rows == only.columns => {
                ("determinant($0)".into(), Numeric::FLOAT)
            }
            _ => return self.on_components(name, arguments, &types),
        };
        Some(self.fill_in(&wgsl, arguments.to_vec(), result))
    }

    fn on_components(
        &mut self,
        name: &str,
        arguments: &[Value],
        types: &[Numeric],
    ) -> Option<Value> {
        let (takes, gives, wgsl) = signature(name, arguments.len())?;
        let rows = types.iter().map(|numeric| numeric.rows).max()?;
        let widest = types.iter().map(|numeric| numeric.kind).max()?;
        let common = match takes {
            Takes::Any(least) => Numeric::vector(widest.max(least), rows),
            Takes::Vectors => (rows > 1).then_some(Numeric::vector(Kind::Float, rows))?,
            Takes::Exactly(kind, rows) => Numeric::vector(kind, rows),
        };
        let may_be_scalar = arguments.len() > 1 && matches!(takes, Takes::Any(_));
        let fits = |own: &Numeric| {
            let has_rows = own.rows == common.rows || (own.is_scalar() && may_be_scalar);
            has_rows && !own.is_matrix() && own.kind != Kind::Bool && own.kind <= common.kind
        };
        if !types.iter().all(fits) {
            return None;
        }
        let alike = |argument: &Value| {
            let value = self.cast(argument.clone(), common.kind);
            self.splat(value, common.rows)
        };
        let arguments = arguments.iter().map(alike).collect();
        let result = match gives {
            Gives::Same => common,
            Gives::Shaped(kind) => common.with_kind(kind),
            Gives::Exactly(kind, rows) => Numeric::vector(kind, rows),
        };
        Some(self.fill_in(&wgsl, arguments, result))
    }

    /// After a semicolon in `wgsl`, `$R` is what came before it.
    fn fill_in(&mut self, wgsl: &str, arguments: Vec<Value>, result: Numeric) -> Value {
        let mut wgsl = wgsl
            .replace("$T", &result.wgsl())
            .replace("$U", &result.with_kind(Kind::Uint).wgsl());
        for (index, argument) in arguments.into_iter().enumerate() {
            wgsl = wgsl.replace(&format!("${index}"), &self.at_run_time(argument).text);
        }
        if let Some((first, second)) = wgsl.split_once(';') {
            wgsl = second.replace("$R", &self.bind(first, result).text);
        }
        self.bind(wgsl, result)
    }
}
