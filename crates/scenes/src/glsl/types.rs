//! GLSL's types, and what WGSL calls them.

use std::{fmt, rc::Rc};

/// In the order of implicit conversion, which leaves out `Bool`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Bool,
    Int,
    Uint,
    Float,
}

const KINDS: [Kind; 4] = [Kind::Bool, Kind::Int, Kind::Uint, Kind::Float];

impl Kind {
    /// Its name in GLSL, the letter before its vectors there, and its name in WGSL.
    fn names(self) -> [&'static str; 3] {
        match self {
            Self::Bool => ["bool", "b", "bool"],
            Self::Int => ["int", "i", "i32"],
            Self::Uint => ["uint", "u", "u32"],
            Self::Float => ["float", "", "f32"],
        }
    }
}

/// A scalar, a vector or a matrix.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Numeric {
    pub kind: Kind,
    pub rows: usize,
    /// More than one only in a matrix.
    pub columns: usize,
}

impl Numeric {
    pub const BOOL: Self = Self::vector(Kind::Bool, 1);
    pub const INT: Self = Self::vector(Kind::Int, 1);
    pub const FLOAT: Self = Self::vector(Kind::Float, 1);

    /// A scalar, if it has one row.
    pub const fn vector(kind: Kind, rows: usize) -> Self {
        Self {
            kind,
            rows,
            columns: 1,
        }
    }

    pub const fn matrix(columns: usize, rows: usize) -> Self {
        Self {
            kind: Kind::Float,
            rows,
            columns,
        }
    }

    pub fn with_kind(self, kind: Kind) -> Self {
        Self { kind, ..self }
    }

    pub fn column(self) -> Self {
        Self::vector(self.kind, self.rows)
    }

    pub fn is_scalar(self) -> bool {
        self.rows == 1
    }

    pub fn is_matrix(self) -> bool {
        self.columns > 1
    }

    pub fn is_integer(self) -> bool {
        matches!(self.kind, Kind::Int | Kind::Uint)
    }

    pub fn wgsl(self) -> String {
        let scalar = self.kind.names()[2];
        match (self.columns, self.rows) {
            (1, 1) => scalar.into(),
            (1, rows) => format!("vec{rows}<{scalar}>"),
            (columns, rows) => format!("mat{columns}x{rows}<{scalar}>"),
        }
    }
}

#[derive(Debug)]
pub struct Struct {
    pub name: Rc<str>,
    pub wgsl: String,
    /// WGSL calls them `m0`, `m1` and so on.
    pub members: Vec<(Rc<str>, Type)>,
    pub scalars: usize,
    /// 1 if it has no struct in it.
    pub depth: usize,
}

impl PartialEq for Struct {
    fn eq(&self, other: &Self) -> bool {
        self.wgsl == other.wgsl
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Void,
    Numeric(Numeric),
    /// A length of zero is yet to be taken from an initialiser.
    Array(Rc<Type>, usize),
    Struct(Rc<Struct>),
    Sampler,
}

impl From<Numeric> for Type {
    fn from(numeric: Numeric) -> Self {
        Self::Numeric(numeric)
    }
}

impl Type {
    pub fn built_in(name: &str) -> Option<Self> {
        let size = |digit: u8| {
            (b'2'..=b'4')
                .contains(&digit)
                .then(|| usize::from(digit - b'0'))
        };
        let numeric = match name.as_bytes() {
            b"void" => return Some(Self::Void),
            b"sampler2D" | b"sampler2DRect" => return Some(Self::Sampler),
            [b'm', b'a', b't', both] => Numeric::matrix(size(*both)?, size(*both)?),
            [b'm', b'a', b't', columns, b'x', rows] => {
                Numeric::matrix(size(*columns)?, size(*rows)?)
            }
            [letter @ .., b'v', b'e', b'c', rows] => {
                let kind = KINDS
                    .into_iter()
                    .find(|kind| kind.names()[1].as_bytes() == letter)?;
                Numeric::vector(kind, size(*rows)?)
            }
            _ => Numeric::vector(KINDS.into_iter().find(|kind| kind.names()[0] == name)?, 1),
        };
        Some(numeric.into())
    }

    pub fn numeric(&self) -> Option<Numeric> {
        match self {
            Self::Numeric(numeric) => Some(*numeric),
            _ => None,
        }
    }

    /// How many it is made of. None for what no variable can hold.
    pub fn scalars(&self) -> Option<usize> {
        match self {
            Self::Numeric(numeric) => Some(numeric.rows * numeric.columns),
            Self::Array(element, length @ 1..) => Some(element.scalars()?.saturating_mul(*length)),
            Self::Struct(layout) => Some(layout.scalars),
            _ => None,
        }
    }

    pub fn struct_depth(&self) -> usize {
        match self {
            Self::Array(element, _) => element.struct_depth(),
            Self::Struct(layout) => layout.depth,
            _ => 0,
        }
    }

    /// Whether it is `other`, or desktop GLSL would make it that unasked.
    pub fn converts_to(&self, other: &Self) -> bool {
        match self.numeric().zip(other.numeric()) {
            Some((from, to)) if from.kind != Kind::Bool => {
                from.kind <= to.kind && from.with_kind(to.kind) == to
            }
            _ => self == other,
        }
    }

    pub fn wgsl(&self) -> String {
        match self {
            Self::Void => String::new(),
            Self::Numeric(numeric) => numeric.wgsl(),
            Self::Array(element, length) => format!("array<{}, {length}>", element.wgsl()),
            Self::Struct(layout) => layout.wgsl.clone(),
            Self::Sampler => "texture_2d<f32>".into(),
        }
    }
}

/// As GLSL has it.
impl fmt::Display for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Void => write!(formatter, "void"),
            Self::Numeric(Numeric {
                kind,
                rows,
                columns,
            }) => match (columns, rows) {
                (1, 1) => write!(formatter, "{}", kind.names()[0]),
                (1, _) => write!(formatter, "{}vec{rows}", kind.names()[1]),
                _ if columns == rows => write!(formatter, "mat{rows}"),
                _ => write!(formatter, "mat{columns}x{rows}"),
            },
            Self::Array(element, 0) => write!(formatter, "{element}[]"),
            Self::Array(element, length) => write!(formatter, "{element}[{length}]"),
            Self::Struct(layout) => write!(formatter, "{}", layout.name),
            Self::Sampler => write!(formatter, "sampler2D"),
        }
    }
}
