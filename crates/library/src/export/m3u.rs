//! An extended M3U playlist in UTF-8.

use super::location::Location;
use crate::lookup::TrackInfo;

pub fn write(tracks: &[TrackInfo], folder: Option<&str>) -> Vec<u8> {
    let mut text = String::from("#EXTM3U\n");
    for track in tracks {
        let names = [&track.probe.artist[..], &track.probe.title];
        let name = Vec::from_iter(names.into_iter().filter(|name| !name.is_empty())).join(" - ");
        // Some readers end a line at these too.
        let name = name.replace(['\u{2028}', '\u{2029}'], " ");
        let length_s = track.duration_s.map_or(-1.0, f64::round);
        let location = Location::of(&track.path, folder);
        let entry = match location.as_line() {
            Some(line) if line.starts_with('#') => format!("./{line}"),
            Some(line) => line.into(),
            None => location.url(),
        };
        text += &format!("#EXTINF:{length_s},{name}\n{entry}\n");
    }
    text.into()
}
