//! The translator's state: its place in the tokens, the names in scope, and the WGSL so far.

use std::{
    collections::{BTreeSet, HashMap},
    rc::Rc,
};

use super::{
    lexer::{Location, TOO_LARGE, Token},
    types::Type,
    values::{Operand, Value},
};
use crate::Fault;

/// Of statements and expressions together. Each bracket takes two.
const MAX_NESTING: usize = 160;
const MAX_LINES: usize = 400_000;

pub type Outcome<T = ()> = Result<T, Fault>;

/// A line of WGSL, and the GLSL that it comes from.
pub struct Line {
    pub text: String,
    pub location: Location,
}

#[derive(Clone)]
pub struct Parameter {
    pub name: Option<Rc<str>>,
    pub ty: Type,
    pub is_in: bool,
    pub is_out: bool,
}

pub struct Function {
    pub name: Rc<str>,
    pub wgsl: String,
    pub location: Location,
    pub parameters: Vec<Parameter>,
    pub returns: Type,
    /// Its lines, and the places of the functions that it calls.
    pub definition: Option<(Vec<Line>, BTreeSet<usize>)>,
}

#[derive(Clone)]
pub enum Symbol {
    Variable(Operand),
    Type(Type),
}

/// A function's WGSL, or that of the globals' initialisers.
#[derive(Default)]
pub struct Body {
    /// All come first, since one that is declared in a `case` is still there in the next.
    pub variables: Vec<Line>,
    pub lines: Vec<Line>,
    /// Places in [`Translator::functions`].
    pub calls: BTreeSet<usize>,
    /// None outside a function.
    pub returns: Option<Type>,
}

#[derive(Default)]
pub struct Translator {
    tokens: Vec<Token>,
    next: usize,
    nesting: usize,
    name_count: usize,
    line_count: usize,
    globals: HashMap<Rc<str>, Symbol>,
    /// Innermost last.
    scopes: Vec<HashMap<Rc<str>, Symbol>>,
    pub functions: Vec<Function>,
    /// The places of those that can be called by each name.
    pub overloads: HashMap<Rc<str>, Vec<usize>>,
    /// Structs and global variables.
    module: Vec<Line>,
    pub body: Body,
}

impl Translator {
    pub fn add_image(&mut self, name: &str, binding: usize) {
        let text = format!("image{binding}");
        let declaration = format!("@group(0) @binding({binding}) var {text}: texture_2d<f32>;");
        if self.module.iter().all(|line| line.text != declaration) {
            self.add_to_module(declaration);
        }
        self.declare(
            name.into(),
            Symbol::Variable(Value::new(text, Type::Sampler).into()),
        );
    }

    /// Takes a whole file, which sees what earlier ones have declared.
    pub fn translate(&mut self, tokens: Vec<Token>) -> Outcome {
        self.tokens = tokens;
        self.next = 0;
        while self.next < self.tokens.len() {
            self.declaration()?;
        }
        Ok(())
    }

    pub fn forget_function(&mut self, name: &str) {
        self.overloads.remove(name);
    }

    /// The WGSL, in which `translated_main` gives the globals their values and calls `entry`.
    pub fn finish(mut self, entry: &str) -> Outcome<Vec<Line>> {
        let result = self.call(entry, Vec::new())?;
        self.emit(format!("return {}; }}", result.text));
        let Body {
            variables,
            lines,
            calls,
            ..
        } = std::mem::take(&mut self.body);
        self.add_to_module("fn translated_main() -> vec4f {".into());
        self.module.extend(variables.into_iter().chain(lines));
        let mut wanted = Vec::from_iter(calls);
        let mut seen = BTreeSet::new();
        while let Some(index) = wanted.pop() {
            if seen.insert(index) {
                let (lines, calls) = self.functions[index].take_definition()?;
                self.module.extend(lines);
                wanted.extend(calls);
            }
        }
        Ok(self.module)
    }

    /// The text of the token so many ahead, which is empty past the end.
    pub fn peek_at(&self, ahead: usize) -> &str {
        self.tokens
            .get(self.next + ahead)
            .map_or("", |token| &token.text)
    }

    pub fn peek(&self) -> &str {
        self.peek_at(0)
    }

    pub fn is_name_at(&self, ahead: usize) -> bool {
        self.tokens
            .get(self.next + ahead)
            .is_some_and(Token::is_name)
    }

    pub fn take_token(&mut self) -> Outcome<Token> {
        let token = self.tokens.get(self.next).cloned();
        let token = token.ok_or_else(|| self.fault("the file ends too early"))?;
        self.next += 1;
        Ok(token)
    }

    /// Takes the next token if it is this one.
    pub fn accept(&mut self, text: &str) -> bool {
        let is_next = self.peek() == text;
        self.next += usize::from(is_next);
        is_next
    }

    pub fn expect(&mut self, text: &str) -> Outcome {
        match self.accept(text) {
            true => Ok(()),
            false => Err(self.expected(text)),
        }
    }

    pub fn expect_name(&mut self) -> Outcome<Rc<str>> {
        match self.is_name_at(0) {
            true => Ok(self.take_token()?.text),
            false => Err(self.expected("a name")),
        }
    }

    pub fn expected(&self, what: &str) -> Fault {
        self.fault(format!("expected {what}, and found \"{}\"", self.peek()))
    }

    /// That of the last token that was taken.
    pub fn location(&self) -> Location {
        let last = self.tokens.get(self.next.saturating_sub(1));
        last.map(|token| token.location).unwrap_or_default()
    }

    pub fn fault(&self, cause: impl ToString) -> Fault {
        self.location().fault(cause)
    }

    /// Goes around whatever can call itself.
    pub fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        if self.nesting == MAX_NESTING || self.line_count > MAX_LINES {
            return Err(self.fault(TOO_LARGE));
        }
        self.nesting += 1;
        let outcome = inner(self);
        self.nesting -= 1;
        outcome
    }

    pub fn scoped<T>(&mut self, inner: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.scopes.push(HashMap::new());
        let outcome = inner(self);
        self.scopes.pop();
        outcome
    }

    pub fn is_global(&self) -> bool {
        self.scopes.is_empty()
    }

    pub fn declare(&mut self, name: Rc<str>, symbol: Symbol) {
        self.scopes
            .last_mut()
            .unwrap_or(&mut self.globals)
            .insert(name, symbol);
    }

    pub fn find(&self, name: &str) -> Option<&Symbol> {
        let mut scopes = self.scopes.iter().rev().chain([&self.globals]);
        scopes.find_map(|scope| scope.get(name))
    }

    /// No name of the shader's own is kept, so none can clash with one of WGSL's.
    pub fn new_name(&mut self, letter: char) -> String {
        self.name_count += 1;
        format!("{letter}_{}", self.name_count)
    }

    pub fn line(&mut self, text: String) -> Line {
        self.line_count += 1 + text.len() / 100;
        Line {
            text,
            location: self.location(),
        }
    }

    pub fn emit(&mut self, text: impl Into<String>) {
        let line = self.line(text.into());
        self.body.lines.push(line);
    }

    pub fn add_to_module(&mut self, text: String) {
        let line = self.line(text);
        self.module.push(line);
    }

    /// Gives the lines that `inner` emits, to be put somewhere else.
    pub fn capture<T>(
        &mut self,
        inner: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<(T, Vec<Line>)> {
        let outer = std::mem::take(&mut self.body.lines);
        let outcome = inner(self);
        let lines = std::mem::replace(&mut self.body.lines, outer);
        Ok((outcome?, lines))
    }
}
