//! The beat, the bar, the drums and the song's shape, as ISF and Shadertoy files get them.

use crate::{glsl::Shader, words::words};

/// Shadertoy's name for each, in the order of `music` in `host.wgsl`. ISF's is in capitals, with no `i`.
const NAMES: [&str; 16] = [
    "iBpm",
    "iBeatPhase",
    "iBeatCount",
    "iBeatPulse",
    "iBarPhase",
    "iBarBeat",
    "iBeatsPerBar",
    "iBarCount",
    "iKick",
    "iSnare",
    "iHat",
    "iSurge",
    "iBreakdown",
    "iBuild",
    "iDrop",
    "iScaledBass",
];

pub fn isf_name(name: &str) -> String {
    name[1..].to_uppercase()
}

/// A shader's own variable takes the place of one of these anyway. Its function, its image, or its
/// input of another type would not, so then the name is left to it.
fn is_free_in(text: &str, words: &[(usize, &str)], name: &str) -> bool {
    let is_called = |&(at, word): &(usize, &str)| {
        word == name && text[at + word.len()..].trim_start().starts_with('(')
    };
    let is_input = |run: &[(usize, &str)]| {
        matches!(run[0].1, "uniform" | "varying" | "attribute" | "in" | "out")
            && run[1].1 != "float"
            && run[2].1 == name
    };
    words.iter().any(|(_, word)| *word == name)
        && !words.iter().any(is_called)
        && !words.windows(3).any(is_input)
}

/// Declares those that `text` uses.
pub fn declare(shader: &mut Shader, text: &str, spelt: fn(&str) -> String) {
    let words = Vec::from_iter(words(text));
    for (index, name) in NAMES.map(spelt).iter().enumerate() {
        if is_free_in(text, &words, name) && !shader.has_name(name) {
            let value = format!("tonescope_host_music({})[{}]", index / 4, index % 4);
            shader.add_variable("float", name, &value);
        }
    }
}
