//! The commands that list things: `devices`, `tunings` and `info`.

use std::{
    io::{Write, stdout},
    path::Path,
};

use serde_json::{Value, json};
use tonescope_audio::{
    AudioFile,
    device::{DeviceInfo, Direction, system},
};
use tonescope_runtime::storage::Folder;

use super::piped;
use crate::{
    model::{
        settings::{self, Settings},
        tunings::{Tuning, Tunings},
    },
    support::failure::{Failure, Outcome, one_line, report, report_in},
};

pub fn print_json(value: &Value) -> Outcome {
    Ok(writeln!(stdout(), "{value:#}")?)
}

pub fn rounded(value: f64, decimals: i32) -> f64 {
    (value * 10f64.powi(decimals)).round() / 10f64.powi(decimals)
}

pub fn devices(json: bool) -> Outcome {
    let devices = [
        system().list(Direction::Input)?,
        system().list(Direction::Output)?,
    ]
    .concat();
    if devices.is_empty() {
        report("no sound devices were found: connect one, or start PipeWire or PulseAudio");
    }
    if json {
        let entries = devices.iter().map(|device| {
            json!({
                "direction": device.direction.word(), "name": device.name, "id": device.id, "channels": device.channels,
                "sample_rate": device.rate_hz, "default": device.is_default, "system_sound": device.is_system_sound,
            })
        });
        return print_json(&entries.collect());
    }
    for device in devices {
        writeln!(
            stdout(),
            "{:<6} {}",
            device.direction.word(),
            describe_device(&device)
        )?;
    }
    Ok(())
}

pub fn describe_device(device: &DeviceInfo) -> String {
    let name = one_line(&device.name);
    let default = if device.is_default { "  (default)" } else { "" };
    format!(
        "{:>2} ch {:>6} Hz  {name}{default}",
        device.channels, device.rate_hz
    )
}

/// For the tunings that the person has made. Nothing else in them may change a command's result.
pub fn saved_settings() -> Settings {
    let Some(folder) = settings::folder() else {
        return Settings::default();
    };
    let (settings, complaints) = settings::load(&Folder(folder));
    complaints.iter().for_each(report);
    Settings {
        tuner: Default::default(),
        ..settings
    }
}

pub fn tunings(json: bool) -> Outcome {
    let saved = saved_settings();
    let tunings = saved.all_tunings();
    let mut entries = Vec::new();
    let is_listed = |tuning: &&Tuning| tuning.id != Tunings::PIANO || !saved.piano.is_empty();
    for tuning in tunings.all().filter(is_listed) {
        let notes: Vec<String> = tuning.notes.iter().map(ToString::to_string).collect();
        if json {
            entries
                .push(json!({ "id": tuning.id, "group": tuning.group, "name": tuning.name, "notes": notes }));
        } else {
            let line = format!(
                "{:<38} {:<19} {:<24} {}",
                tuning.id,
                tuning.group,
                tuning.name,
                notes.join(" ")
            );
            writeln!(stdout(), "{}", one_line(line.trim_end()))?;
        }
    }
    if json {
        print_json(&entries.into())
    } else {
        Ok(())
    }
}

pub fn info(path: &Path) -> Outcome {
    let blame = |error| Failure::in_file(path, error);
    let (sound, tags) = piped::open(path).map_err(blame)?;
    let rate_hz = sound.rate_hz();
    let channels = sound.channels();
    let mut reader = AudioFile::from(sound);
    let mut frames = 0u64;
    let mut energy = 0.0;
    while let Some(block) = reader.read_mono().map_err(blame)? {
        frames += block.len() as u64;
        energy += block
            .iter()
            .map(|&sample| f64::from(sample) * f64::from(sample))
            .sum::<f64>();
    }
    reader
        .omission()
        .into_iter()
        .for_each(|cause| report_in(path, cause));
    print_json(&json!({
        "sample_rate": rate_hz,
        "channels": channels,
        "frames": frames,
        "duration_s": rounded(frames as f64 / f64::from(rate_hz), 6),
        "rms_dbfs": (energy > 0.0).then(|| rounded(10.0 * (energy / frames as f64).log10(), 3)),
        "title": tags.title,
        "artist": tags.artist,
    }))
}
