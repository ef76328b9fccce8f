//! Cuts GLSL into tokens.

use std::rc::Rc;

use crate::Fault;

pub const TOO_LARGE: &str = "this nests, chains or expands too far: split it into smaller steps";

/// Longest first.
const OPERATORS: [&str; 22] = [
    "<<=", ">>=", "++", "--", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "^^", "+=", "-=",
    "*=", "/=", "%=", "&=", "|=", "^=", "##",
];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum File {
    #[default]
    Host,
    Vertex,
    Fragment,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Location {
    pub file: File,
    pub line: usize,
}

impl Location {
    pub fn fault(self, cause: impl ToString) -> Fault {
        Fault {
            line: if self.file == File::Host {
                1
            } else {
                self.line
            },
            in_vertex_file: self.file == File::Vertex,
            cause: cause.to_string(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Token {
    pub text: Rc<str>,
    pub location: Location,
    pub follows_space: bool,
    /// It names a macro that it came out of, and so is never expanded.
    pub is_final: bool,
}

impl Token {
    pub fn is_name(&self) -> bool {
        self.text
            .starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
    }

    pub fn is_number(&self) -> bool {
        self.text
            .trim_start_matches('.')
            .starts_with(|first: char| first.is_ascii_digit())
    }
}

/// The text's bytes with one kind of line end and no line continuations, and the line of each.
fn spliced(text: &str) -> (Vec<u8>, Vec<usize>) {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let mut bytes = Vec::new();
    let mut lines = Vec::new();
    for (line, number) in text.split('\n').zip(1..) {
        match line.strip_suffix('\\') {
            Some(continued) => bytes.extend(continued.bytes()),
            None => bytes.extend(line.bytes().chain([b'\n'])),
        }
        lines.resize(bytes.len(), number);
    }
    (bytes, lines)
}

fn is_in_word(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || *byte == b'_'
}

fn number_length(bytes: &[u8]) -> usize {
    let is_hex = matches!(bytes, [b'0', b'x' | b'X', ..]);
    let goes_on = |pair: &&[u8]| match **pair {
        [b'e' | b'E', b'+' | b'-'] => !is_hex,
        [_, next] => is_in_word(&next) || next == b'.',
        _ => false,
    };
    1 + bytes.windows(2).take_while(goes_on).count()
}

/// The tokens of each line. A comment over several lines does not end one.
pub fn lines(text: &str, file: File) -> Vec<Vec<Token>> {
    let (bytes, numbers) = spliced(text);
    let mut lines = Vec::new();
    let mut tokens = Vec::new();
    let mut follows_space = false;
    let mut at = 0;
    while let rest @ [first, ..] = &bytes[at..] {
        let (length, is_token) = match rest {
            [b'/', b'/', ..] => (
                rest.iter().take_while(|&&byte| byte != b'\n').count(),
                false,
            ),
            [b'/', b'*', inside @ ..] => {
                let end = inside.windows(2).position(|pair| pair == b"*/");
                (end.map_or(rest.len(), |end| end + 4), false)
            }
            // Pasted text often has spaces that are not ASCII.
            [..=b' ' | 0x7f.., ..] => (1, false),
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => (number_length(rest), true),
            _ if is_in_word(first) => (
                rest.iter().take_while(|byte| is_in_word(byte)).count(),
                true,
            ),
            _ => {
                let operator = OPERATORS
                    .iter()
                    .find(|operator| rest.starts_with(operator.as_bytes()));
                (operator.map_or(1, |operator| operator.len()), true)
            }
        };
        if is_token {
            tokens.push(Token {
                text: String::from_utf8_lossy(&rest[..length]).into(),
                location: Location {
                    file,
                    line: numbers[at],
                },
                follows_space,
                is_final: false,
            });
        } else if *first == b'\n' {
            lines.push(std::mem::take(&mut tokens));
        }
        follows_space = !is_token;
        at += length;
    }
    lines.push(tokens);
    lines
}
