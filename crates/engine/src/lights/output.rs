//! One output of lights, as a URL gives it: `sacn://desk?universe=2&lamps=1,4,7&mode=pulse`.

use std::{ops::RangeInclusive, str::FromStr};

const MAX_PIXELS: usize = 4096;
/// A universe has 512 channels, of which pixels use 510, so that none is split between two.
pub(super) const UNIVERSE_CHANNELS: usize = 512;
const UNIVERSE_PIXELS: usize = 170;
const FORM: &str = "write ddp://, sacn:// or artnet:// and a host, like ddp://wled.local?pixels=60";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Protocol {
    Ddp,
    Sacn,
    ArtNet,
}

impl Protocol {
    fn port(self) -> u16 {
        match self {
            Self::Ddp => 4048,
            Self::Sacn => 5568,
            Self::ArtNet => 6454,
        }
    }

    /// The first is the default. DDP has none.
    fn universes(self) -> RangeInclusive<usize> {
        match self {
            Self::Ddp => 0..=0,
            Self::Sacn => 1..=63_999,
            Self::ArtNet => 0..=32_767,
        }
    }
}

/// What the lights show.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum LightMode {
    /// From bass at the first pixel to treble at the last.
    Spectrum,
    /// A pulse on each beat.
    Pulse,
    /// The picture's colours, from left to right.
    Picture,
}

/// Where lights are, and what they show.
#[derive(Clone, Debug, PartialEq)]
pub struct LightOutput {
    pub(super) mode: LightMode,
    pub(super) protocol: Protocol,
    /// As `host:port`.
    pub(super) address: String,
    pub(super) first_universe: u16,
    /// Each pixel's red channel, counted from 0 through the universes.
    pub(super) channels: Vec<usize>,
}

impl LightOutput {
    pub(super) fn channel_count(&self) -> usize {
        self.channels.iter().max().map_or(0, |last| last + 3)
    }
}

fn number(name: &str, text: &str, range: RangeInclusive<usize>) -> Result<usize, String> {
    let found = text
        .trim()
        .parse()
        .ok()
        .filter(|value| range.contains(value));
    found.ok_or_else(|| format!("{name} must be from {} to {}", range.start(), range.end()))
}

fn address(host_and_port: &str, protocol: Protocol) -> Result<String, String> {
    let (host, port) = match host_and_port.rsplit_once(':') {
        // The colons of an IPv6 address are within its brackets.
        Some((host, port)) if !port.ends_with(']') => (host, number("the port", port, 1..=65_535)?),
        _ => (host_and_port, protocol.port().into()),
    };
    let is_part_of_host = |letter: char| letter.is_alphanumeric() || ".-_:[]%".contains(letter);
    match !host.is_empty() && host.chars().all(is_part_of_host) {
        true => Ok(format!("{host}:{port}")),
        false => Err(FORM.into()),
    }
}

fn strip_channels(pixels: usize, protocol: Protocol) -> Vec<usize> {
    let channel = |pixel: usize| match protocol {
        Protocol::Ddp => 3 * pixel,
        _ => pixel / UNIVERSE_PIXELS * UNIVERSE_CHANNELS + pixel % UNIVERSE_PIXELS * 3,
    };
    (0..pixels).map(channel).collect()
}

fn lamp_channels(addresses: &str) -> Result<Vec<usize>, String> {
    let mut channels = Vec::<usize>::new();
    for address in addresses.split(',') {
        let channel = number("a lamp's address", address, 1..=UNIVERSE_CHANNELS - 2)? - 1;
        if channels.iter().any(|other| other.abs_diff(channel) < 3) {
            return Err(format!(
                "the lamp at {address} overlaps another: each takes three channels"
            ));
        }
        channels.push(channel);
    }
    Ok(channels)
}

impl FromStr for LightOutput {
    type Err = String;

    fn from_str(url: &str) -> Result<Self, String> {
        let url = url.trim().to_lowercase();
        let (protocol, rest) = match url.split_once("://") {
            Some(("ddp", rest)) => (Protocol::Ddp, rest),
            Some(("sacn", rest)) => (Protocol::Sacn, rest),
            Some(("artnet", rest)) => (Protocol::ArtNet, rest),
            _ => return Err(FORM.into()),
        };
        let (host, query) = rest.split_once('?').unwrap_or((rest, ""));
        let mut mode = LightMode::Spectrum;
        let mut universe = *protocol.universes().start();
        let mut channels = None;
        for option in query.split('&').filter(|option| !option.is_empty()) {
            match option.split_once('=').unwrap_or((option, "")) {
                ("mode", "spectrum") => mode = LightMode::Spectrum,
                ("mode", "pulse") => mode = LightMode::Pulse,
                ("mode", "picture") => mode = LightMode::Picture,
                ("mode", _) => return Err("mode must be spectrum, pulse or picture".into()),
                ("universe", _) if protocol == Protocol::Ddp => {
                    return Err("DDP has no universes".into());
                }
                ("universe", text) => universe = number("universe", text, protocol.universes())?,
                ("pixels" | "lamps", _) if channels.is_some() => {
                    return Err("give pixels or lamps, and only once".into());
                }
                ("pixels", text) => {
                    channels = Some(strip_channels(
                        number("pixels", text, 1..=MAX_PIXELS)?,
                        protocol,
                    ))
                }
                ("lamps", text) => channels = Some(lamp_channels(text)?),
                (name, _) => {
                    return Err(format!(
                        "there is no \"{name}\": there are pixels, lamps, universe and mode"
                    ));
                }
            }
        }
        let output = Self {
            mode,
            protocol,
            address: address(host.trim_end_matches('/'), protocol)?,
            first_universe: universe as u16,
            channels: channels.unwrap_or_else(|| strip_channels(UNIVERSE_PIXELS, protocol)),
        };
        let last_universe = universe + (output.channel_count() - 1) / UNIVERSE_CHANNELS;
        match protocol == Protocol::Ddp || protocol.universes().contains(&last_universe) {
            true => Ok(output),
            false => Err("these pixels run past the last universe".into()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_url_has_its_protocol_s_defaults() {
        for (url, address, universe, channel_count) in [
            ("ddp://wled.local?pixels=300", "wled.local:4048", 0, 900),
            (" SACN://10.0.0.9/?Pixels=171 ", "10.0.0.9:5568", 1, 515),
            ("artnet://[::1]?universe=7&lamps=10,1", "[::1]:6454", 7, 12),
            ("artnet://[::1]:7000", "[::1]:7000", 0, 510),
        ] {
            let output: LightOutput = url.parse().unwrap();
            let found = (
                &*output.address,
                output.first_universe,
                output.channel_count(),
            );
            assert_eq!(found, (address, universe, channel_count));
        }
    }

    #[test]
    fn a_bad_url_is_refused_with_its_cause() {
        for (url, cause) in [
            ("wled.local", "write ddp://"),
            ("ddp://?pixels=3", "write ddp://"),
            ("ddp://a:0", "the port must be"),
            ("ddp://a?pixels=0", "from 1 to 4096"),
            ("ddp://a?pixels=99999999999999999999", "from 1 to 4096"),
            ("ddp://a?universe=1", "no universes"),
            ("ddp://a?pixel=3", "there is no \"pixel\""),
            ("ddp://a?mode=strobe", "mode must be"),
            ("sacn://a?universe=0", "from 1 to 63999"),
            (
                "sacn://a?universe=63999&pixels=171",
                "past the last universe",
            ),
            ("sacn://a?lamps=511", "from 1 to 510"),
            ("sacn://a?lamps=1,3", "overlaps"),
            ("sacn://a?lamps=1&pixels=2", "only once"),
        ] {
            let fault = url.parse::<LightOutput>().unwrap_err();
            assert!(fault.contains(cause), "{url}: {fault}");
        }
    }
}
