//! Finding and describing cpal's devices.

use cpal::{
    Device, Host, SupportedStreamConfig,
    traits::{DeviceTrait, HostTrait},
};

use crate::{
    Error,
    device::{DeviceInfo, Direction, backend::missing},
};

/// Windows and macOS record an output device as an input.
const RECORDS_OUTPUTS: bool = cfg!(any(target_os = "windows", target_os = "macos"));

pub(super) struct CpalDevice {
    pub device: Device,
    pub config: SupportedStreamConfig,
    pub info: DeviceInfo,
}

pub(super) fn host() -> Host {
    // Left alone, ALSA prints a page of warnings for every card that it does not find.
    #[cfg(target_os = "linux")]
    drop(alsa::Output::local_error_handler());
    #[cfg(target_os = "windows")]
    start_enumerator_thread();
    cpal::default_host()
}

/// cpal keeps one device enumerator, made in the COM apartment of the first thread that asks, and
/// it dangles once that thread ends. So the first to ask is a thread that never does.
#[cfg(target_os = "windows")]
fn start_enumerator_thread() {
    static STARTED: std::sync::Once = std::sync::Once::new();
    STARTED.call_once(|| {
        let (ready, waiting) = std::sync::mpsc::channel::<()>();
        tonescope_runtime::thread::spawn("COM apartment", move || {
            drop(cpal::default_host().devices());
            drop(ready);
            loop {
                std::thread::park();
            }
        });
        _ = waiting.recv();
    });
}

fn input_config(device: &Device) -> Result<SupportedStreamConfig, Error> {
    let usual = device.default_input_config()?;
    if !cfg!(target_os = "macos") {
        return Ok(usual);
    }
    // Core Audio's default covers an interface's first stream only; the supported ones cover all.
    let all = device
        .supported_input_configs()?
        .map(|config| config.channels());
    let channels = all.fold(usual.channels(), u16::max);
    Ok(SupportedStreamConfig::new(
        channels,
        usual.sample_rate(),
        *usual.buffer_size(),
        usual.sample_format(),
    ))
}

fn describe(
    device: Device,
    direction: Direction,
    default: Option<&Device>,
) -> Result<CpalDevice, Error> {
    let records_output =
        RECORDS_OUTPUTS && direction == Direction::Input && !device.supports_input();
    let config = match direction {
        Direction::Input if !records_output => input_config(&device)?,
        _ => device.default_output_config()?,
    };
    let id = device.id()?;
    let name = device.description()?.name().to_owned();
    let info = DeviceInfo {
        name: if records_output {
            format!("Sound of {name}")
        } else {
            name
        },
        is_default: default.is_some_and(|default| default.id().is_ok_and(|default| default == id)),
        is_system_sound: records_output,
        skips_silence: records_output,
        ..DeviceInfo::new(
            direction,
            &id.to_string(),
            config.channels(),
            config.sample_rate(),
        )
    };
    Ok(CpalDevice {
        device,
        config,
        info,
    })
}

fn default_device(host: &Host, direction: Direction) -> Option<Device> {
    match direction {
        Direction::Input => host.default_input_device(),
        Direction::Output => host.default_output_device(),
    }
}

/// ALSA lists its converters and bridges as if they were devices, and some complain when asked about.
fn is_alsa_filter(id: &str) -> bool {
    const FILTERS: &str =
        "a52 jack lavrate null oss samplerate speex speexrate upmix usbstream vdownmix";
    id.strip_prefix("alsa:").is_some_and(|name| {
        FILTERS
            .split(' ')
            .any(|filter| name.split(':').next() == Some(filter))
    })
}

pub(super) fn all(direction: Direction) -> Result<Vec<DeviceInfo>, Error> {
    let host = host();
    let default = default_device(&host, direction);
    let devices = host
        .devices()?
        .filter(|device| device.id().is_ok_and(|id| !is_alsa_filter(&id.to_string())));
    Ok(devices
        .filter_map(|device| Some(describe(device, direction, default.as_ref()).ok()?.info))
        .collect())
}

/// The device with this id, or the system's default.
pub(super) fn one(direction: Direction, id: Option<&str>) -> Result<CpalDevice, Error> {
    let host = host();
    let default = default_device(&host, direction);
    let candidates: Vec<Device> = match id {
        Some(id) => host
            .devices()?
            .filter(|device| device.id().is_ok_and(|own| own.to_string() == id))
            .collect(),
        None => default.iter().cloned().collect(),
    };
    let mut fault = missing(direction, id);
    for device in candidates {
        match describe(device, direction, default.as_ref()) {
            Ok(found) => return Ok(found),
            Err(refusal @ (Error::Denied | Error::Busy)) => fault = refusal,
            Err(_) => {}
        }
    }
    Err(fault)
}

/// cpal's device for one that was described a moment ago.
pub(super) fn again(info: &DeviceInfo, by_id: bool) -> Result<CpalDevice, Error> {
    let found = one(info.direction, by_id.then_some(&info.id))?;
    if found.info.channels != info.channels || found.info.rate_hz != info.rate_hz {
        return Err(Error::Device("it is changing its format".into()));
    }
    Ok(found)
}
