//! A loop that never ends would hang a GPU, so all of a pixel's loops share one budget of iterations.

use crate::words::{without_comments, words};

/// A ray marcher of 250 steps through 8 octaves of noise, with 16 samples a pixel, fits.
pub const MAX_ITERATIONS: u32 = 50_000;

/// `source` is WGSL, whose lines keep their numbers. Once the budget is spent, every loop ends.
pub fn with_bounded_loops(source: &str) -> String {
    let code = without_comments(source);
    let guard = format!(
        " tonescope_iterations += 1u; if tonescope_iterations > {MAX_ITERATIONS}u {{ break; }}"
    );
    let mut bounded = String::new();
    let mut copied = 0;
    for (at, _) in words(source).filter(|(_, word)| matches!(*word, "for" | "while" | "loop")) {
        // No expression has a brace, so the next one opens the body.
        if let Some(brace) = code[at..].find('{').filter(|_| at >= copied) {
            bounded += &source[copied..=at + brace];
            bounded += &guard;
            copied = at + brace + 1;
        }
    }
    bounded + &source[copied..]
}

/// What the guard counts in.
pub const COUNTER: &str = "var<private> tonescope_iterations: u32;";
