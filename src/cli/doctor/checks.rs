//! The checks. None changes anything.

use tonescope_audio::{
    Error,
    device::{Direction, system},
};
use tonescope_runtime::storage::Folder;

use super::check_result::CheckResult;
use crate::{
    app::{NO_DISPLAY, gpu},
    cli::listings::describe_device,
    features::stage::monitor_labels,
    model::settings,
    platform::{MonitorInfo, list_monitors, window_system},
    support::{ffmpeg::best_encoder, log},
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
    let problem = match best_encoder() {
        Ok(encoder) => match encoder.caveat() {
            Some(caveat) => caveat,
            None => return CheckResult::ok(format!("videos use {}", encoder.name)),
        },
        Err(problem) => problem,
    };
    CheckResult::explaining(problem, CheckResult::warning, "install it again")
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
    let (_, complaints) = settings::load(&Folder(folder.clone()));
    let result = match complaints.is_empty() {
        true => CheckResult::ok(folder.display()),
        false => {
            CheckResult::warning(folder.display(), "mend or delete those lines").listing(complaints)
        }
    };
    result.listing([format!("Log: {}", folder.join(log::FILE_NAME).display())])
}

/// It must run on the main thread.
pub fn monitors() -> CheckResult {
    let Some(monitors) = list_monitors() else {
        return CheckResult::explaining(NO_DISPLAY, CheckResult::failed, "");
    };
    if monitors.is_empty() {
        return CheckResult::warning("none is connected", "connect one, and switch it on");
    }
    let labels = monitor_labels(monitors.iter().map(|monitor| monitor.name.clone()));
    let line = |((monitor, label), number): ((&MonitorInfo, String), u32)| {
        let [width, height] = monitor.size_px;
        let rate = match monitor.refresh_millihertz {
            Some(millihertz @ 1..) => format!(" at {:.0} Hz", f64::from(millihertz) / 1000.0),
            _ => String::new(),
        };
        format!("{number}  {label}, {width}x{height}{rate}")
    };
    let system = window_system::name().map_or(String::new(), |name| format!(", on {name}"));
    CheckResult::ok(format!("{} found{system}", monitors.len()))
        .listing(monitors.iter().zip(labels).zip(1..).map(line))
}
