//! The `//@` lines by which a WGSL scene asks for controls and passes.

use crate::{Control, Depth, Extent, Fault, Kind, RenderTarget, control::is_name};

/// With the scene's own pass, its last frame, the logo and the views' four textures, this fits any GPU.
const MAX_PASSES: usize = 8;
const CONTROL_FORMS: &str =
    "write //@control NAME and then 0.5 0..2, on, off, event, #ff8800 or one|two|three";
const PASS_FORMS: &str =
    "write //@pass NAME, and then its share of the screen like 0.5, or its rows like 270";

#[derive(Default)]
pub struct Directives {
    pub controls: Vec<Control>,
    /// The name of each pass's function, and what it draws into.
    pub passes: Vec<(String, RenderTarget)>,
}

fn control(name: &str, words: &[&str]) -> Option<Control> {
    let number = |word: &str| word.parse::<f32>().ok().filter(|value| value.is_finite());
    let (kind, first) = match *words {
        ["on"] => (Kind::Switch, 1.0),
        ["off"] => (Kind::Switch, 0.0),
        ["event"] => (Kind::Event, 0.0),
        [colour] if colour.len() == 7 && colour.starts_with('#') => {
            let [_, red, green, blue] = u32::from_str_radix(&colour[1..], 16).ok()?.to_be_bytes();
            let default = [red, green, blue, 255].map(|byte| f32::from(byte) / 255.0);
            return Some(Control::new(name, Kind::Colour, default));
        }
        [options] if options.contains('|') => {
            let label = |option| Control::new(option, Kind::Switch, [0.0; 4]).label;
            (
                Kind::Choice((0..).zip(options.split('|').map(label)).collect()),
                0.0,
            )
        }
        [default] => (Kind::Number(0.0, 1.0), number(default)?),
        [default, range] => {
            let (low, high) = range.split_once("..")?;
            (Kind::Number(number(low)?, number(high)?), number(default)?)
        }
        _ => return None,
    };
    Some(Control::new(name, kind, [first, 0.0, 0.0, 0.0]))
}

fn target(words: &[&str]) -> Option<RenderTarget> {
    let size = match *words {
        [] => 1.0,
        [size] => size
            .parse::<f32>()
            .ok()
            .filter(|size| (0.01..1e6).contains(size))?,
        _ => return None,
    };
    let sums = match size {
        ..=1.0 => [format!("{size}*$WIDTH"), format!("{size}*$HEIGHT")],
        rows => [format!("{rows}*$WIDTH/$HEIGHT"), rows.to_string()],
    };
    Some(RenderTarget {
        size: sums.map(Extent),
        depth: Depth::Half,
        persistent: true,
    })
}

pub fn read(text: &str) -> Result<Directives, Fault> {
    let mut found = Directives::default();
    for (line, number) in text.lines().zip(1..) {
        let words: Vec<&str> = line.split_whitespace().collect();
        let fault = |cause: &str| Fault::at(number, cause);
        match words[..] {
            ["//@control", name, ref rest @ ..] if is_name(name) => {
                if found.controls.iter().any(|other| other.name == name) {
                    return Err(fault("there is a control of this name already"));
                }
                found
                    .controls
                    .push(control(name, rest).ok_or(fault(CONTROL_FORMS))?);
            }
            ["//@pass", name, ref rest @ ..] if is_name(name) => {
                if found.passes.len() == MAX_PASSES {
                    return Err(fault(&format!("the limit is {MAX_PASSES} passes")));
                }
                found
                    .passes
                    .push((name.into(), target(rest).ok_or(fault(PASS_FORMS))?));
            }
            ["//@control", ..] => return Err(fault(CONTROL_FORMS)),
            ["//@pass", ..] => return Err(fault(PASS_FORMS)),
            _ => {}
        }
    }
    Ok(found)
}
