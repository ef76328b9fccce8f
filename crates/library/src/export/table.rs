//! A row of CSV for each track. Its times are Tonescope's own, with no encoder delay.

use crate::{
    csv_text::{file_field, number_field, text_field},
    lookup::TrackInfo,
};

const HEADER: &str =
    "file,title,artist,album,duration_s,bpm,first_beat_s,first_downbeat_s,key,camelot,start_s";

pub fn write(tracks: &[TrackInfo]) -> String {
    let mut text = format!("{HEADER}\n");
    for track in tracks {
        let end_s = track.duration_s.unwrap_or(0.0);
        let beats = || track.beats.iter().flat_map(|map| map.beats_until(end_s));
        let downbeat = beats().find(|(_, place)| place.is_some_and(|place| place.beat == 1));
        let fields = [
            file_field(&track.path),
            text_field(&track.probe.title),
            text_field(&track.probe.artist),
            text_field(&track.probe.album),
            number_field(track.duration_s, 3),
            number_field(track.beats.as_ref().map(|map| map.main_bpm()), 2),
            number_field(beats().next().map(|beat| beat.0), 4),
            number_field(downbeat.map(|beat| beat.0), 4),
            track.key.map(|key| key.to_string()).unwrap_or_default(),
            track.key.map(|key| key.camelot()).unwrap_or_default(),
            number_field(track.probe.start_s, 3),
        ];
        text += &(fields.join(",") + "\n");
    }
    text
}
