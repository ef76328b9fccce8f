//! Checks on shader code, before and after it is parsed.

use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};

/// The shader compiler recurses as deeply as the source nests, and would overflow its stack.
const MAX_NESTING: usize = 24;
const MAX_OPERATORS: usize = 100;
const MAX_BRANCHES: usize = 40;

/// The first line on which brackets, the operators of one statement, or `else` branches pile up too far.
pub fn too_deep_at(source: &str) -> Option<usize> {
    let mut nesting = 0usize;
    let mut operators = 0;
    let mut branches = 0;
    let mut previous = ' ';
    let too_deep = |line: &str| {
        let code = line.split("//").next().unwrap_or_default();
        branches =
            if code.starts_with("fn ") { 0 } else { branches } + code.matches("else").count();
        code.chars()
            .filter(|letter| !letter.is_whitespace())
            .any(|letter| {
                nesting = (nesting + usize::from("([{".contains(letter)))
                    .saturating_sub(usize::from(")]}".contains(letter)));
                // The sign of a number in a table is not a link in a chain.
                let link = ("+-*/%&|^!~<[".contains(letter) && !",(".contains(previous))
                    || (previous == '.' && letter.is_alphabetic());
                operators = if ";{}".contains(letter) {
                    0
                } else {
                    operators + usize::from(link)
                };
                previous = letter;
                nesting > MAX_NESTING || operators > MAX_OPERATORS || branches > MAX_BRANCHES
            })
    };
    source.lines().position(too_deep).map(|index| index + 1)
}

/// Holds it to what every GPU can run. The error has where it is, outermost first, and why.
pub fn validate(module: &naga::Module) -> Result<ModuleInfo, (Vec<naga::Span>, String)> {
    let mut validator = Validator::new(ValidationFlags::all(), Capabilities::empty());
    validator.validate(module).map_err(|error| {
        let outermost: &dyn std::error::Error = error.as_inner();
        let innermost = std::iter::successors(Some(outermost), |cause| cause.source()).last();
        let spans = error.spans().map(|(span, _)| *span).collect();
        (
            spans,
            innermost.map(ToString::to_string).unwrap_or_default(),
        )
    })
}
