//! How tightly the binary operators bind, in expressions and in `#if`.

/// The loosest first.
const BINARY: [&[&str]; 11] = [
    &["||"],
    &["^^"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", ">", "<=", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];

pub fn precedence(operator: &str) -> Option<u8> {
    Some(BINARY.iter().position(|level| level.contains(&operator))? as u8)
}
