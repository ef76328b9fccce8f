//! The JSON that Shadertoy's export and its API give.

use serde_json::Value;

use super::tab::{Channel, Tab, TabKind, buffer_letter};
use crate::{Fault, Sampling};

pub fn is_export(text: &str) -> bool {
    text.trim_start().starts_with(['{', '[']) && text.contains("\"renderpass\"")
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// None for the Sound tab, which draws nothing.
fn kind_of(pass: &Value) -> Result<Option<TabKind>, String> {
    let name = pass["name"].as_str().unwrap_or_default();
    match pass["type"].as_str().unwrap_or_default() {
        "image" => Ok(Some(TabKind::Image)),
        "common" => Ok(Some(TabKind::Common)),
        "sound" => Ok(None),
        "buffer" if let Some(letter) = buffer_letter(name) => Ok(Some(TabKind::Buffer(letter))),
        other => Err(format!("its tab \"{name}\", a {other}, is not supported")),
    }
}

/// Shadertoy's own pictures and videos are not in an export, so others stand in.
fn channel_of(input: &Value, passes: &[Value]) -> Result<Channel, String> {
    // The API has the first name, and the export the second.
    let kind = input["ctype"].as_str().or(input["type"].as_str());
    let writes_it = |pass: &&Value| {
        list(&pass["outputs"])
            .iter()
            .any(|output| output["id"] == input["id"])
    };
    match kind.unwrap_or_default() {
        "buffer" => match passes
            .iter()
            .filter(writes_it)
            .find_map(|pass| buffer_letter(pass["name"].as_str()?))
        {
            Some(letter) => Ok(Channel::Buffer(letter)),
            None => Ok(Channel::Black),
        },
        "music" | "musicstream" | "mic" => Ok(Channel::Sound),
        "texture" => Ok(Channel::Noise),
        "video" | "webcam" => Ok(Channel::Logo),
        "keyboard" => Ok(Channel::Black),
        other => Err(format!("an input of the type \"{other}\" is not supported")),
    }
}

fn tab_of(kind: TabKind, pass: &Value, passes: &[Value]) -> Result<Tab, String> {
    let mut channels = [Channel::Black; 4];
    let mut samplers = Vec::new();
    for input in list(&pass["inputs"]) {
        let index = input["channel"].as_u64().filter(|&index| index < 4);
        let index = index.ok_or("an input's channel must be from 0 to 3")? as usize;
        channels[index] = channel_of(input, passes)?;
        if matches!(channels[index], Channel::Buffer(_)) {
            samplers.push(&input["sampler"]);
        }
    }
    // A pass has one sampler, and noise has to be blended.
    let all_have = |key: &str, value: &str| {
        !samplers.is_empty() && samplers.iter().all(|sampler| sampler[key] == value)
    };
    Ok(Tab {
        kind,
        code: pass["code"]
            .as_str()
            .ok_or(format!("its tab {kind} has no code"))?
            .replace("\r\n", "\n"),
        sampling: Sampling {
            repeats: all_have("wrap", "repeat"),
            is_nearest: all_have("filter", "nearest") && !channels.contains(&Channel::Noise),
        },
        channels,
    })
}

pub fn tabs(json: &str) -> Result<Vec<Tab>, Fault> {
    let whole: Value = serde_json::from_str(json)
        .map_err(|error| Fault::at(error.line(), format!("this export is damaged: {error}")))?;
    let shader = [&whole, &whole["Shader"], &whole[0], &whole["shaders"][0]];
    let passes = shader
        .iter()
        .find_map(|shader| shader["renderpass"].as_array());
    let passes = passes.map_or(&[][..], Vec::as_slice);
    let tab = |pass: &Value| {
        kind_of(pass)?
            .map(|kind| tab_of(kind, pass, passes))
            .transpose()
    };
    let tabs: Result<Vec<Tab>, String> = passes
        .iter()
        .filter_map(|pass| tab(pass).transpose())
        .collect();
    tabs.map_err(|cause| Fault::at(1, cause))
}
