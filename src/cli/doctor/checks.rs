//! The checks that can run on any thread. None changes anything.

use tonescope_audio::{
    Error,
    device::{Direction, system},
};

use super::check_result::CheckResult;
use crate::{
    app::gpu,
    cli::listings::describe_device,
    model::settings::{self, SettingsFile},
    support::{failure::Failure, ffmpeg::best_encoder},
};

const RESTART_SOUND: &str = "restart the sound server, or the computer";

pub fn gpu() -> CheckResult {
    let Some(adapter) = gpu::find_adapter() else {
        return CheckResult::explaining(gpu::NO_ADAPTER, CheckResult::failed, "");
    };
    let driver = format!("{} {}", adapter.driver, adapter.driver_info);
    let finding = format!("{}, through {:?}", adapter.name, adapter.backend);
    let result = match adapter.device_type {
        wgpu::DeviceType::Cpu => CheckResult::warning(
            finding,
            "this draws in software, which is slow; install your card's driver",
        ),
        _ => CheckResult::ok(finding),
    };
    result.listing((!driver.trim().is_empty()).then(|| format!("Driver: {}", driver.trim())))
}

pub fn sound_system() -> CheckResult {
    match system().describe() {
        Ok(name) if name == "ALSA" => CheckResult::warning(
            "ALSA, with no sound server",
            "to share devices and hear what the computer plays, start PipeWire or PulseAudio",
        ),
        Ok(name) => CheckResult::ok(name),
        Err(cause) => CheckResult::explaining(cause, CheckResult::failed, RESTART_SOUND),
    }
}

pub fn inputs() -> CheckResult {
    devices(Direction::Input)
}

pub fn outputs() -> CheckResult {
    devices(Direction::Output)
}

fn devices(direction: Direction) -> CheckResult {
    let devices = match system().list(direction) {
        Ok(devices) => devices,
        Err(cause) => return CheckResult::explaining(cause, CheckResult::failed, RESTART_SOUND),
    };
    let result = match devices.iter().any(|device| device.is_default) {
        true => CheckResult::ok(format!("{} found", devices.len())),
        false if devices.is_empty() => {
            CheckResult::explaining(Error::NoDevice(direction.word()), CheckResult::warning, "")
        }
        false => CheckResult::warning(
            "none is the default",
            "choose one in the system's sound settings",
        ),
    };
    result.listing(devices.iter().map(describe_device))
}

pub fn ffmpeg() -> CheckResult {
    let complaint = match best_encoder() {
        Ok(encoder) => match encoder.caveat() {
            Some(caveat) => caveat,
            None => return CheckResult::ok(format!("videos use {}", encoder.name)),
        },
        Err(Failure::Cause(cause)) => cause,
        Err(other) => format!("{other:?}"),
    };
    match complaint.strip_prefix("ffmpeg ") {
        Some(fault) => CheckResult::warning(fault, "install it again"),
        None => CheckResult::explaining(complaint, CheckResult::warning, ""),
    }
}

pub fn settings_folder() -> CheckResult {
    const MOVE_IT: &str = "set TONESCOPE_CONFIG_DIR to a folder that you can write to";
    let Some(folder) = settings::folder() else {
        return CheckResult::failed("there is no home folder", MOVE_IT);
    };
    // The folder is made at the first save, so until then it is its parent that counts.
    let absolute = std::path::absolute(&folder).unwrap_or(folder.clone());
    let nearest = absolute.ancestors().find(|folder| folder.exists());
    if let Err(error) = tempfile::tempfile_in(nearest.unwrap_or(&folder)) {
        return CheckResult::failed(
            format!("{} cannot be written to ({error})", folder.display()),
            MOVE_IT,
        );
    }
    let (_, _, complaints) = SettingsFile::open(&folder);
    match complaints.is_empty() {
        true => CheckResult::ok(folder.display()),
        false => {
            CheckResult::warning(folder.display(), "mend or delete those lines").listing(complaints)
        }
    }
}
