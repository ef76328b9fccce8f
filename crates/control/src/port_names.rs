//! The names that ports go by, which stay the same when a device is plugged in again.

use crate::Port;

/// The inputs or the outputs, each with its name.
#[derive(Default)]
pub(crate) struct PortNames(Vec<(String, Port)>);

/// A port that was asked for.
#[derive(Clone, PartialEq)]
pub(crate) struct Found {
    pub port: Port,
    /// What its bindings are stored under.
    pub name: String,
}

impl PortNames {
    /// Twins are numbered, and a port keeps its number for as long as it stays.
    pub fn update(&mut self, listed: Vec<Port>) {
        self.0.retain(|(_, port)| listed.contains(port));
        for port in listed {
            if self.0.iter().any(|(_, known)| *known == port) {
                continue;
            }
            let plain = without_address(&port.name);
            let mut name = plain.to_owned();
            let mut number = 1;
            while self.0.iter().any(|(taken, _)| *taken == name) {
                number += 1;
                name = format!("{plain} ({number})");
            }
            self.0.push((name, port));
        }
    }

    pub fn names(&self) -> Vec<String> {
        self.0.iter().map(|(name, _)| name.clone()).collect()
    }

    /// A port for each wanted name, and no port for two of them. The exact name is tried first, then
    /// the name without Windows' number, and then any name that it is a part of.
    pub fn find(&self, wanted: &[&str]) -> Vec<Option<Found>> {
        type Rule = fn(&str, &str) -> Option<String>;
        let rules: [Rule; 3] = [
            |name, wanted| (name == wanted).then(|| wanted.into()),
            |name, wanted| (without_number(name) == without_number(wanted)).then(|| wanted.into()),
            |name, wanted| {
                let is_part = name.to_lowercase().contains(&wanted.to_lowercase());
                is_part.then(|| without_number(name))
            },
        ];
        let mut free = Vec::from_iter(&self.0);
        let mut found = vec![None; wanted.len()];
        for rule in rules {
            for (slot, wanted) in found.iter_mut().zip(wanted) {
                let mut names = free.iter().enumerate();
                if slot.is_none()
                    && !wanted.is_empty()
                    && let Some((index, name)) =
                        names.find_map(|(index, (name, _))| Some((index, rule(name, wanted)?)))
                {
                    let port = free.remove(index).1.clone();
                    *slot = Some(Found { port, name });
                }
            }
        }
        found
    }
}

/// ALSA ends a name with its address, like `24:0`, which changes when the device returns.
fn without_address(name: &str) -> &str {
    let is_address = |word: &str| {
        word.split_once(':').is_some_and(|(client, port)| {
            [client, port].iter().all(|part| part.parse::<u8>().is_ok())
        })
    };
    match name.rsplit_once(' ') {
        Some((rest, last)) if is_address(last) => rest,
        _ => name,
    }
}

/// Windows numbers a device by its USB socket: `2- Pad`, and `MIDIIN2 (2- Pad)` for its second port.
fn without_number(name: &str) -> String {
    fn after_number(text: &str) -> &str {
        match text.split_once("- ") {
            Some((number, rest)) if number.parse::<u8>().is_ok() => rest,
            _ => text,
        }
    }
    let parts = Vec::from_iter(name.split('(').map(after_number));
    parts.join("(")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_the_system_added_is_cut_from_a_name() {
        assert_eq!(without_address("Pad:Pad MIDI 1 24:0"), "Pad:Pad MIDI 1");
        assert_eq!(without_address("Mixer 2:Out"), "Mixer 2:Out");
        assert_eq!(without_number("MIDIIN2 (12- Pad)"), "MIDIIN2 (Pad)");
        assert_eq!(without_number("2- DJM - 900 (2)"), "DJM - 900 (2)");
    }
}
