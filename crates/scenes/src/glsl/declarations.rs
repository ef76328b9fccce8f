//! Reads the declarations of variables, structs and functions.

use std::rc::Rc;

use super::{
    lexer::File,
    translator::{Outcome, Parameter, Symbol, Translator},
    types::{Struct, Type},
    values::{Operand, Value},
};

/// In one variable.
const MAX_SCALARS: usize = 16_384;
const MAX_DIMENSIONS: usize = 4;
const MAX_STRUCT_DEPTH: usize = 16;
const QUALIFIERS: [&str; 11] = [
    "const",
    "in",
    "out",
    "inout",
    "uniform",
    "varying",
    "attribute",
    "highp",
    "mediump",
    "lowp",
    "invariant",
];
/// These are only qualifiers before another word, since older shaders use them as names.
const NEWER_QUALIFIERS: [&str; 5] = ["flat", "smooth", "centroid", "noperspective", "precise"];

/// Precision and interpolation change nothing here.
#[derive(Clone, Copy, Default)]
struct Qualifiers {
    is_const: bool,
    /// Also for a uniform, an attribute or a varying.
    is_in: bool,
    is_out: bool,
}

impl Translator {
    pub fn type_named(&self, name: &str) -> Option<Type> {
        match self.find(name) {
            Some(Symbol::Type(ty)) => Some(ty.clone()),
            Some(Symbol::Variable(_)) => None,
            None => Type::built_in(name),
        }
    }

    fn is_at_qualifier(&self) -> bool {
        QUALIFIERS.contains(&self.peek())
            || (NEWER_QUALIFIERS.contains(&self.peek()) && self.is_name_at(1))
    }

    /// A constructor starts with a type too, but has a bracket after it.
    pub fn is_at_declaration(&self) -> bool {
        if self.type_named(self.peek()).is_none() {
            return self.is_at_qualifier() || matches!(self.peek(), "struct" | "precision");
        }
        let mut depth = 0;
        let after_type = (1..).map(|ahead| self.peek_at(ahead)).find(|&text| {
            depth += i32::from(text == "[") - i32::from(text == "]");
            text.is_empty() || (depth <= 0 && text != "]")
        });
        after_type != Some("(")
    }

    fn qualifiers(&mut self) -> Outcome<Qualifiers> {
        let mut found = Qualifiers::default();
        loop {
            if self.peek() == "layout" && self.peek_at(1) == "(" {
                while &*self.take_token()?.text != ")" {}
            }
            if !self.is_at_qualifier() {
                return Ok(found);
            }
            let word = &*self.take_token()?.text;
            found.is_const |= word == "const";
            found.is_in |= matches!(word, "in" | "inout" | "uniform" | "varying" | "attribute");
            found.is_out |= matches!(word, "out" | "inout");
        }
    }

    pub fn type_specifier(&mut self) -> Outcome<Type> {
        if self.accept("struct") {
            let ty = self.nested(Self::struct_specifier)?;
            return self.dimensions(ty);
        }
        let name = self.expect_name()?;
        let ty = self
            .type_named(&name)
            .ok_or_else(|| match name.contains("sampler") {
                true => self.fault(format!("a scene has no {name}, only sampler2D")),
                false => self.fault(format!("there is no type {name}")),
            })?;
        self.dimensions(ty)
    }

    /// Takes any `[length]` that makes an array of `element`.
    fn dimensions(&mut self, element: Type) -> Outcome<Type> {
        let mut lengths = Vec::new();
        while self.accept("[") {
            let length = if self.peek() == "]" {
                None
            } else {
                Some(self.constant_integer()?)
            };
            if length.is_some_and(|length| !(1..=MAX_SCALARS as i64).contains(&length))
                || lengths.len() == MAX_DIMENSIONS
            {
                return Err(self.fault(format!("an array has from 1 to {MAX_SCALARS} elements")));
            }
            lengths.push(length.unwrap_or(0) as usize);
            self.expect("]")?;
        }
        Ok(lengths.into_iter().rfold(element, |element, length| {
            Type::Array(element.into(), length)
        }))
    }

    pub fn check_storable(&self, ty: &Type) -> Outcome {
        match ty.scalars() {
            Some(..=MAX_SCALARS) => Ok(()),
            Some(_) => {
                Err(self.fault(format!("a {ty} is past the limit of {MAX_SCALARS} numbers")))
            }
            None => Err(self.fault(format!("a {ty} cannot be kept here"))),
        }
    }

    fn struct_specifier(&mut self) -> Outcome<Type> {
        let name = if self.peek() == "{" {
            "struct".into()
        } else {
            self.expect_name()?
        };
        self.expect("{")?;
        let mut members = Vec::new();
        while members.is_empty() || !self.accept("}") {
            self.qualifiers()?;
            let base = self.type_specifier()?;
            loop {
                let name = self.expect_name()?;
                let ty = self.dimensions(base.clone())?;
                self.check_storable(&ty)?;
                members.push((name, ty));
                if !self.accept(",") {
                    break;
                }
            }
            self.expect(";")?;
        }
        let wgsl = self.new_name('S');
        let member = |(index, (_, ty)): (usize, &(_, Type))| format!("m{index}: {}, ", ty.wgsl());
        let list: String = members.iter().enumerate().map(member).collect();
        self.add_to_module(format!("struct {wgsl} {{ {list}}}"));
        let scalars = members.iter().filter_map(|(_, ty)| ty.scalars()).sum();
        let depth = 1 + members
            .iter()
            .map(|(_, ty)| ty.struct_depth())
            .max()
            .unwrap_or(0);
        if depth > MAX_STRUCT_DEPTH {
            return Err(self.fault(format!("structs nest at most {MAX_STRUCT_DEPTH} deep")));
        }
        let ty = Type::Struct(Rc::new(Struct {
            name: name.clone(),
            wgsl,
            members,
            scalars,
            depth,
        }));
        if &*name != "struct" {
            self.declare(name, Symbol::Type(ty.clone()));
        }
        Ok(ty)
    }

    /// With its semicolon, or a function with its body.
    pub fn declaration(&mut self) -> Outcome {
        let is_about_a_name = self.peek() == "invariant"
            && matches!(self.find(self.peek_at(1)), Some(Symbol::Variable(_)));
        if is_about_a_name || matches!(self.peek(), "precision" | ";") {
            while &*self.take_token()?.text != ";" {}
            return Ok(());
        }
        let qualifiers = self.qualifiers()?;
        if self.accept(";") {
            return Ok(());
        }
        if self.is_name_at(0) && self.peek() != "struct" && self.peek_at(1) == "{" {
            self.take_token()?;
            return Err(self.fault("a scene cannot declare bindings or inputs of its own"));
        }
        let base = self.type_specifier()?;
        if self.is_global() && self.peek_at(1) == "(" {
            let name = self.expect_name()?;
            if base != Type::Void {
                self.check_storable(&base)?;
            }
            let parameters = self.parameters()?;
            return self.function(name, base, parameters);
        }
        if self.peek() != ";" {
            self.variable(qualifiers, &base)?;
        }
        while self.accept(",") {
            self.variable(qualifiers, &base)?;
        }
        self.expect(";")
    }

    /// A loop's condition may declare one variable.
    pub fn condition_variable(&mut self) -> Outcome<Operand> {
        let qualifiers = self.qualifiers()?;
        let ty = self.type_specifier()?;
        self.variable(qualifiers, &ty)
    }

    fn parameters(&mut self) -> Outcome<Vec<Parameter>> {
        self.expect("(")?;
        if self.peek_at(1) == ")" {
            self.accept("void");
        }
        let mut parameters = Vec::new();
        while !self.accept(")") {
            if !parameters.is_empty() {
                self.expect(",")?;
            }
            let Qualifiers { is_in, is_out, .. } = self.qualifiers()?;
            let base = self.type_specifier()?;
            let name = if self.is_name_at(0) {
                Some(self.expect_name()?)
            } else {
                None
            };
            let ty = self.dimensions(base)?;
            if ty != Type::Sampler || is_out {
                self.check_storable(&ty)?;
            }
            parameters.push(Parameter {
                name,
                ty,
                is_in: is_in || !is_out,
                is_out,
            });
        }
        Ok(parameters)
    }

    fn variable(&mut self, qualifiers: Qualifiers, base: &Type) -> Outcome<Operand> {
        let name = self.expect_name()?;
        let ty = self.dimensions(base.clone())?;
        let initial = if self.accept("=") {
            Some(self.initialiser(&ty)?)
        } else {
            None
        };
        let variable = match self.provided(&name, &ty, qualifiers) {
            Some(provided) => provided,
            None => self.new_own_variable(ty, qualifiers, initial)?,
        };
        self.declare(name, Symbol::Variable(variable.clone()));
        Ok(variable)
    }

    /// What an input or an output stands for, where the host or the vertex shader has it already.
    fn provided(&self, name: &str, ty: &Type, qualifiers: Qualifiers) -> Option<Operand> {
        let is_colour = qualifiers.is_out
            && self.location().file == File::Fragment
            && Type::built_in("vec4").as_ref() == Some(ty);
        let is_interface = self.is_global() && (qualifiers.is_in || qualifiers.is_out);
        match self.find(if is_colour { "gl_FragColor" } else { name }) {
            Some(Symbol::Variable(variable)) if is_interface => Some(variable.clone()),
            _ => None,
        }
    }

    fn new_own_variable(
        &mut self,
        ty: Type,
        qualifiers: Qualifiers,
        initial: Option<Value>,
    ) -> Outcome<Operand> {
        let ty = match (ty, &initial) {
            (
                Type::Array(element, 0),
                Some(Value {
                    ty: Type::Array(_, length),
                    ..
                }),
            ) => Type::Array(element, *length),
            (Type::Sampler, _) => {
                return Err(self.fault("a scene cannot declare bindings or inputs of its own"));
            }
            (ty, _) => ty,
        };
        self.check_storable(&ty)?;
        let initial = initial
            .map(|initial| self.convert(initial, &ty))
            .transpose()?;
        if let Some(constant) = initial
            .as_ref()
            .filter(|initial| qualifiers.is_const && initial.constant.is_some())
        {
            return Ok(constant.clone().into());
        }
        let name = match self.is_global() {
            true => {
                let name = self.new_name('g');
                self.add_to_module(format!("var<private> {name}: {};", ty.wgsl()));
                name
            }
            false => self.new_variable(&ty),
        };
        // WebGL starts every variable at zero, each time that its declaration is reached.
        let value = initial.map_or_else(|| format!("{}()", ty.wgsl()), |initial| initial.text);
        self.emit(format!("{name} = {value};"));
        Ok(Operand::place(name, ty))
    }

    /// A value, or a list in braces as desktop GLSL has.
    fn initialiser(&mut self, ty: &Type) -> Outcome<Value> {
        if !self.accept("{") {
            return self.single_value();
        }
        let mut values = Vec::new();
        while !self.accept("}") {
            let part = match ty {
                Type::Array(element, _) => Type::clone(element),
                Type::Struct(layout) => layout
                    .members
                    .get(values.len())
                    .map_or(Type::Void, |(_, ty)| ty.clone()),
                _ => ty
                    .numeric()
                    .map_or(Type::Void, |numeric| numeric.column().into()),
            };
            values.push(self.nested(|this| this.initialiser(&part))?);
            if self.peek() != "}" {
                self.expect(",")?;
            }
        }
        self.construct(ty, values)
    }
}
