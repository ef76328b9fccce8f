//! GLSL lets a global start from a uniform, as in `float slow = TIME / 4.0;`. The compiler drops any
//! such value without a word, so each is assigned again in a function that runs first.

use std::fmt::Write;

use crate::rewrite::{without_comments, words};

/// The functions' names start with this.
pub const PREFIX: &str = "tonescope_initialise_";

fn depth_change(letter: char) -> i32 {
    i32::from("([{".contains(letter)) - i32::from(")]}".contains(letter))
}

/// `a = 1.0; b = TIME;` for `float a = 1.0, b = TIME, c`.
fn assignments(declaration: &str) -> String {
    let mut depth = 0;
    let declarators = declaration.split(|letter| {
        depth += depth_change(letter);
        letter == ',' && depth == 0
    });
    let assignment = |declarator: &str| {
        let (declared, value) = declarator.split_once('=')?;
        // An array's length may come before or after its name.
        let outside_brackets: String = declared
            .split(['[', ']'])
            .step_by(2)
            .collect::<Vec<_>>()
            .join(" ");
        let (_, name) = words(&outside_brackets).last()?;
        let is_list = value.trim_start().starts_with('{');
        (!is_list).then(|| format!("{name} = {};", value.replace('\n', " ")))
    };
    declarators.filter_map(assignment).collect()
}

/// Adds a function after each global that has a value, on the same line. `count` numbers them.
pub fn with_initialisers(text: &str, count: &mut usize) -> String {
    let mut output = String::new();
    let mut statement = String::new();
    let mut depth = 0;
    let mut is_directive = false;
    for line in without_comments(text).split_inclusive('\n') {
        is_directive |= line.trim_start().starts_with('#');
        if is_directive {
            output += line;
            is_directive = line.trim_end().ends_with('\\');
            continue;
        }
        for letter in line.chars() {
            output.push(letter);
            depth += depth_change(letter);
            if depth != 0 || !";}".contains(letter) {
                statement.push(letter);
                continue;
            }
            let is_variable = letter == ';'
                && words(&statement).all(|(_, word)| !matches!(word, "const" | "layout"));
            let body = if is_variable {
                assignments(&statement)
            } else {
                String::new()
            };
            if !body.is_empty() {
                *count += 1;
                _ = write!(output, " void {PREFIX}{count}() {{ {body} }}");
            }
            statement.clear();
        }
    }
    output
}
