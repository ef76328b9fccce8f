//! Directives and macros. Expansion has a budget, since a few lines can ask for more than memory holds.

use std::{collections::HashMap, rc::Rc};

use super::{
    constants,
    lexer::{self, File, Location, TOO_LARGE, Token},
    precedence::precedence,
    types::Kind,
};
use crate::Fault;

/// Once macros are expanded.
const MAX_TOKENS: usize = 200_000;
/// Of tokens that expansion handles on the way there.
const MAX_STEPS: usize = 10 * MAX_TOKENS;
const MAX_NESTING: usize = 100;

struct Macro {
    /// None for one that takes no brackets.
    parameters: Option<Vec<Rc<str>>>,
    body: Vec<Token>,
}

/// An open `#if`.
struct Conditional {
    location: Location,
    is_active: bool,
    /// No later branch may be.
    is_settled: bool,
}

enum Pending {
    Token(Token),
    /// The end of the innermost macro that is being expanded.
    End,
}

#[derive(Clone, Default)]
pub struct Preprocessor {
    macros: HashMap<Rc<str>, Rc<Macro>>,
    expanding: Vec<Rc<str>>,
    steps: usize,
}

impl Preprocessor {
    /// Its macros stay for the next text.
    pub fn run(&mut self, text: &str, file: File) -> Result<Vec<Token>, Fault> {
        let mut output = Vec::new();
        let mut passage = Vec::new();
        let mut open: Vec<Conditional> = Vec::new();
        for line in lexer::lines(text, file) {
            let is_active = open.last().is_none_or(|innermost| innermost.is_active);
            match &line[..] {
                [mark, rest @ ..] if &*mark.text == "#" => {
                    output.extend(self.expand(std::mem::take(&mut passage), 0)?);
                    if let [name, rest @ ..] = rest {
                        self.directive(name, rest, is_active, &mut open)?;
                    }
                }
                _ if is_active => passage.extend(line),
                _ => {}
            }
        }
        if let Some(unclosed) = open.last() {
            return Err(unclosed.location.fault("this #if has no #endif"));
        }
        output.extend(self.expand(passage, 0)?);
        match output.get(MAX_TOKENS) {
            Some(token) => Err(token.location.fault(TOO_LARGE)),
            None => Ok(output),
        }
    }

    fn directive(
        &mut self,
        name: &Token,
        rest: &[Token],
        is_active: bool,
        open: &mut Vec<Conditional>,
    ) -> Result<(), Fault> {
        let location = name.location;
        let no_if = || location.fault(format!("this #{} has no #if", name.text));
        let is_defined = rest
            .first()
            .is_some_and(|token| self.macros.contains_key(&token.text));
        match &*name.text {
            word @ ("if" | "ifdef" | "ifndef") => {
                let holds = is_active
                    && match word {
                        "if" => self.condition(rest, location)?,
                        _ => is_defined == (word == "ifdef"),
                    };
                open.push(Conditional {
                    location,
                    is_active: holds,
                    is_settled: holds || !is_active,
                });
            }
            word @ ("elif" | "else") => {
                let branch = open.last_mut().ok_or_else(no_if)?;
                branch.is_active =
                    !branch.is_settled && (word == "else" || self.condition(rest, location)?);
                branch.is_settled |= branch.is_active;
            }
            "endif" => _ = open.pop().ok_or_else(no_if)?,
            _ if !is_active => {}
            "define" => self.define(rest).ok_or_else(|| {
                location.fault("write #define NAME, or #define NAME(a, b), and then its text")
            })?,
            "undef" => _ = rest.first().map(|token| self.macros.remove(&token.text)),
            "error" => {
                let words: Vec<&str> = rest.iter().map(|token| &*token.text).collect();
                return Err(location.fault(format!("#error {}", words.join(" "))));
            }
            "version" | "extension" | "pragma" | "line" => {}
            other => return Err(location.fault(format!("there is no directive #{other}"))),
        }
        Ok(())
    }

    fn define(&mut self, tokens: &[Token]) -> Option<()> {
        let (name, mut body) = tokens.split_first().filter(|(name, _)| name.is_name())?;
        let mut parameters = None;
        if body
            .first()
            .is_some_and(|token| &*token.text == "(" && !token.follows_space)
        {
            let end = body.iter().position(|token| &*token.text == ")")?;
            let names = body[1..end].iter().filter(|token| token.is_name());
            parameters = Some(names.map(|token| token.text.clone()).collect());
            body = &body[end + 1..];
        }
        let body = body.to_vec();
        self.macros
            .insert(name.text.clone(), Rc::new(Macro { parameters, body }));
        Some(())
    }

    fn spend(&mut self, steps: usize, location: Location) -> Result<(), Fault> {
        self.steps += steps;
        match self.steps > MAX_STEPS || self.expanding.len() > MAX_NESTING {
            true => Err(location.fault(TOO_LARGE)),
            false => Ok(()),
        }
    }

    /// `pending` has the next token last.
    fn next_token(&mut self, pending: &mut Vec<Pending>) -> Option<Token> {
        loop {
            match pending.pop()? {
                Pending::Token(mut token) => {
                    token.is_final |= self.expanding.contains(&token.text);
                    return Some(token);
                }
                Pending::End => _ = self.expanding.pop(),
            }
        }
    }

    fn expand(&mut self, tokens: Vec<Token>, nesting: usize) -> Result<Vec<Token>, Fault> {
        let mut pending: Vec<Pending> = tokens.into_iter().rev().map(Pending::Token).collect();
        let mut output = Vec::new();
        while let Some(mut token) = self.next_token(&mut pending) {
            self.spend(
                if nesting > MAX_NESTING { MAX_STEPS } else { 1 },
                token.location,
            )?;
            if &*token.text == "__LINE__" {
                token.text = token.location.line.to_string().into();
            }
            let found = self
                .macros
                .get(&token.text)
                .filter(|_| !token.is_final)
                .cloned();
            let is_call = || {
                let next = pending
                    .iter()
                    .rev()
                    .find(|next| matches!(next, Pending::Token(_)));
                matches!(next, Some(Pending::Token(next)) if &*next.text == "(")
            };
            let Some(found) = found.filter(|found| found.parameters.is_none() || is_call()) else {
                output.push(token);
                continue;
            };
            let arguments = match &found.parameters {
                Some(parameters) => self.arguments(&token, parameters.len(), &mut pending)?,
                None => Vec::new(),
            };
            let replacement = self.substitute(&found, arguments, token.location, nesting)?;
            self.expanding.push(token.text);
            pending.push(Pending::End);
            pending.extend(replacement.into_iter().rev().map(Pending::Token));
        }
        Ok(output)
    }

    fn arguments(
        &mut self,
        name: &Token,
        count: usize,
        pending: &mut Vec<Pending>,
    ) -> Result<Vec<Vec<Token>>, Fault> {
        let wrong = || {
            name.location
                .fault(format!("{} takes {count} arguments", name.text))
        };
        self.next_token(pending);
        let mut arguments = Vec::new();
        let mut argument = Vec::new();
        let mut depth = 0;
        loop {
            let token = self.next_token(pending).ok_or_else(wrong)?;
            self.spend(1, token.location)?;
            match (&*token.text, depth) {
                (")", 0) => break,
                (",", 0) => arguments.push(std::mem::take(&mut argument)),
                (text, _) => {
                    depth += i32::from(text == "(") - i32::from(text == ")");
                    argument.push(token);
                }
            }
        }
        if count > 0 || !argument.is_empty() {
            arguments.push(argument);
        }
        Some(arguments)
            .filter(|arguments| arguments.len() == count)
            .ok_or_else(wrong)
    }

    /// The macro's body with these arguments in it. A fault in that body is told at the call.
    fn substitute(
        &mut self,
        found: &Macro,
        arguments: Vec<Vec<Token>>,
        location: Location,
        nesting: usize,
    ) -> Result<Vec<Token>, Fault> {
        let expand = |argument: &Vec<Token>| self.expand(argument.clone(), nesting + 1);
        let expanded: Vec<Vec<Token>> = arguments.iter().map(expand).collect::<Result<_, _>>()?;
        let is_paste = |index: usize| {
            found
                .body
                .get(index)
                .is_some_and(|token| &*token.text == "##")
        };
        let mut output: Vec<Token> = Vec::new();
        for (index, token) in found
            .body
            .iter()
            .enumerate()
            .filter(|(index, _)| !is_paste(*index))
        {
            let follows_paste = is_paste(index.wrapping_sub(1));
            let mut tokens = match found
                .parameters
                .iter()
                .flatten()
                .position(|name| *name == token.text)
            {
                Some(place) if follows_paste || is_paste(index + 1) => arguments[place].clone(),
                Some(place) => expanded[place].clone(),
                None => vec![Token {
                    location,
                    ..token.clone()
                }],
            };
            if let (true, Some(last), false) = (follows_paste, output.last_mut(), tokens.is_empty())
            {
                last.text = [&*last.text, &*tokens.remove(0).text].concat().into();
                last.is_final = false;
                self.spend(last.text.len(), location)?;
            }
            self.spend(1 + tokens.len(), location)?;
            output.extend(tokens);
        }
        Ok(output)
    }

    fn condition(&mut self, tokens: &[Token], location: Location) -> Result<bool, Fault> {
        let mut known = Vec::new();
        let mut rest = tokens;
        while let [token, after @ ..] = rest {
            let mut token = token.clone();
            rest = after;
            if &*token.text == "defined" {
                let is_bracketed = after.first().is_some_and(|next| &*next.text == "(");
                let name = after.get(usize::from(is_bracketed));
                let is_defined = name.is_some_and(|name| self.macros.contains_key(&name.text));
                token.text = u8::from(is_defined).to_string().into();
                rest = after
                    .get(if is_bracketed { 3 } else { 1 }..)
                    .unwrap_or_default();
            }
            known.push(token);
        }
        let expanded = self.expand(known, 0)?;
        let mut rest = &expanded[..];
        let value = evaluate(&mut rest, 0, 0).filter(|_| rest.is_empty());
        Ok(value.ok_or_else(|| location.fault("this condition cannot be worked out"))? != 0.0)
    }
}

/// Takes an integer expression off the front of `tokens`. A name that is no macro is 0.
fn evaluate(tokens: &mut &[Token], least_precedence: u8, nesting: usize) -> Option<f64> {
    let first = tokens.split_off_first().filter(|_| nesting < MAX_NESTING)?;
    let mut value = match &*first.text {
        "(" => {
            let inner = evaluate(tokens, 0, nesting + 1)?;
            tokens
                .split_off_first()
                .filter(|token| &*token.text == ")")?;
            inner
        }
        sign @ ("+" | "-" | "!" | "~") => {
            constants::unary(sign, Kind::Int, evaluate(tokens, u8::MAX, nesting + 1)?)
        }
        _ if first.is_name() => 0.0,
        text => {
            constants::literal(text)
                .filter(|(kind, _)| *kind != Kind::Float)?
                .1
        }
    };
    while let Some(operator) = tokens.first()
        && let Some(own) = precedence(&operator.text).filter(|own| *own >= least_precedence)
    {
        tokens.split_off_first();
        let right = evaluate(tokens, own + 1, nesting + 1)?;
        // A division by zero is valid on the side of `&&` that does not count.
        value = constants::binary(&operator.text, Kind::Int, value, right).unwrap_or(0.0);
    }
    Some(value)
}
