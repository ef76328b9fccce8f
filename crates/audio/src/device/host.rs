//! Finding devices.

use std::sync::{Arc, Mutex, PoisonError};

use cpal::{
    Device, Host, SampleFormat, SupportedStreamConfig,
    traits::{DeviceTrait, HostTrait},
};

use crate::Error;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Direction {
    Input,
    Output,
}

impl Direction {
    pub fn word(self) -> &'static str {
        match self {
            Self::Input => "input",
            Self::Output => "output",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct DeviceInfo {
    /// Stays the same when the device is unplugged and returns.
    pub id: String,
    pub name: String,
    pub direction: Direction,
    pub channels: u16,
    pub rate_hz: u32,
    pub is_default: bool,
    /// It carries what the computer itself is playing.
    pub is_system_sound: bool,
}

pub(crate) struct Found {
    pub device: Device,
    pub config: SupportedStreamConfig,
    pub info: DeviceInfo,
    /// It was asked for by id, not as the default.
    #[cfg_attr(not(target_os = "linux"), expect(dead_code, reason = "only a sound server moves streams"))]
    pub named: bool,
}

impl Found {
    pub fn is_on_sound_server(&self) -> bool {
        self.info.id.starts_with("pulseaudio:")
    }

    /// The sound server converts any format to floats, including those that cpal cannot stream.
    pub fn stream_format(&self) -> SampleFormat {
        if self.is_on_sound_server() { SampleFormat::F32 } else { self.config.sample_format() }
    }
}

/// Windows and macOS record an output device as an input; Linux lists monitors among its inputs.
const RECORDS_OUTPUTS: bool = cfg!(any(target_os = "windows", target_os = "macos"));

#[cfg(target_os = "linux")]
fn connect(previous: Option<&Host>) -> Result<Arc<Host>, Error> {
    use cpal::HostId;
    // A sound server that restarts is waited for: falling back to ALSA would seize its hardware.
    let server_expected = previous.is_some_and(|host| host.id() == HostId::PulseAudio)
        || std::env::var_os("PULSE_SERVER").is_some();
    match cpal::host_from_id(HostId::PulseAudio) {
        Ok(host) => Ok(Arc::new(host)),
        Err(_) if server_expected => Err(Error::Device("the sound server is not running".into())),
        Err(_) => {
            // Left alone, ALSA prints a page of warnings for every card that it does not find.
            drop(alsa::Output::local_error_handler());
            Ok(Arc::new(cpal::host_from_id(HostId::Alsa)?))
        }
    }
}

#[cfg(not(target_os = "linux"))]
fn connect(_previous: Option<&Host>) -> Result<Arc<Host>, Error> {
    Ok(Arc::new(cpal::default_host()))
}

/// One connection serves the whole process until it dies, since cpal never closes a live one.
fn host() -> Result<Arc<Host>, Error> {
    static HOST: Mutex<Option<Arc<Host>>> = Mutex::new(None);
    let mut kept = HOST.lock().unwrap_or_else(PoisonError::into_inner);
    match kept.as_ref() {
        Some(host) if host.id().name() == "PulseAudio" && host.devices().is_ok() => Ok(host.clone()),
        previous => {
            let host = connect(previous.map(Arc::as_ref))?;
            Ok(kept.insert(host).clone())
        }
    }
}

fn describe(device: Device, direction: Direction, default: Option<&Device>) -> Result<Found, Error> {
    let records_output = RECORDS_OUTPUTS && direction == Direction::Input && !device.supports_input();
    let config = match direction {
        Direction::Input if !records_output => device.default_input_config()?,
        _ => device.default_output_config()?,
    };
    let (id, name) = (device.id()?, device.description()?.name().to_owned());
    let info = DeviceInfo {
        is_default: default.is_some_and(|default| default.id().is_ok_and(|default| default == id)),
        id: id.to_string(),
        is_system_sound: records_output || id.to_string().ends_with(".monitor"),
        name: if records_output { format!("Sound of {name}") } else { name },
        direction,
        channels: config.channels(),
        rate_hz: config.sample_rate(),
    };
    Ok(Found { device, config, info, named: false })
}

fn default_device(host: &Host, direction: Direction) -> Option<Device> {
    match direction {
        Direction::Input => host.default_input_device(),
        Direction::Output => host.default_output_device(),
    }
}

/// ALSA lists its converters and bridges as if they were devices, and some complain when asked about.
fn is_alsa_filter(id: &str) -> bool {
    const FILTERS: &str = "a52 jack lavrate null oss samplerate speex speexrate upmix usbstream vdownmix";
    id.strip_prefix("alsa:")
        .is_some_and(|name| FILTERS.split(' ').any(|filter| name.split(':').next() == Some(filter)))
}

pub fn list(direction: Direction) -> Result<Vec<DeviceInfo>, Error> {
    let host = host()?;
    let default = default_device(&host, direction);
    let devices =
        host.devices()?.filter(|device| device.id().is_ok_and(|id| !is_alsa_filter(&id.to_string())));
    Ok(devices.filter_map(|device| Some(describe(device, direction, default.as_ref()).ok()?.info)).collect())
}

/// The device with this id, or the system's default.
pub(crate) fn locate(direction: Direction, id: Option<&str>) -> Result<Found, Error> {
    let host = host()?;
    let default = default_device(&host, direction);
    let missing = || Error::NoDevice(direction.word());
    match id {
        None => {
            describe(default.clone().ok_or_else(missing)?, direction, default.as_ref()).map_err(|_| missing())
        }
        Some(id) => {
            let named =
                host.devices()?.filter(|device| device.id().is_ok_and(|found| found.to_string() == id));
            let mut usable = named.filter_map(|device| describe(device, direction, default.as_ref()).ok());
            usable
                .next()
                .map(|found| Found { named: true, ..found })
                .ok_or_else(|| Error::Device("it is not connected".into()))
        }
    }
}

/// The input that a person means by `default` or by a part of its name.
pub fn find_input(wanted: &str) -> Result<DeviceInfo, Error> {
    if wanted.eq_ignore_ascii_case("default") {
        return Ok(locate(Direction::Input, None)?.info);
    }
    let (inputs, lowered) = (list(Direction::Input)?, wanted.to_lowercase());
    let best = |matches: &dyn Fn(&str) -> bool| {
        let by =
            |text: fn(&DeviceInfo) -> &str| inputs.iter().find(|input| matches(&text(input).to_lowercase()));
        by(|input| &input.name).or_else(|| by(|input| input.id.split_once(':').map_or("", |(_, own)| own)))
    };
    let exact = inputs.iter().find(|input| input.id == wanted).or_else(|| best(&|text| text == lowered));
    exact.or_else(|| best(&|text| text.contains(&lowered))).cloned().ok_or_else(|| {
        let names: Vec<String> = inputs.iter().map(|input| format!("\"{}\"", input.name)).collect();
        Error::UnknownDevice {
            wanted: wanted.into(),
            known: if names.is_empty() { "none".into() } else { names.join(", ") },
        }
    })
}
