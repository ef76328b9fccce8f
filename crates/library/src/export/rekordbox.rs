//! A rekordbox collection in XML, with one playlist that has the tracks in their order.

use std::{collections::HashMap, io};

use quick_xml::{
    Writer,
    events::{BytesDecl, Event},
};

use super::{location::Location, markers::markers};
use crate::lookup::TrackInfo;

type Xml = Writer<Vec<u8>>;

/// XML 1.0 has no way to write these, and an attribute would lose its line breaks.
fn legal(text: &str) -> String {
    text.replace(
        |c: char| c.is_control() || ['\u{fffe}', '\u{ffff}'].contains(&c),
        " ",
    )
}

pub fn write(tracks: &[TrackInfo], name: &str, folder: Option<&str>) -> Vec<u8> {
    let mut xml = Writer::new_with_indent(Vec::new(), b' ', 2);
    write_document(&mut xml, tracks, name, folder).expect("it writes to memory");
    let mut bytes = xml.into_inner();
    bytes.push(b'\n');
    bytes
}

fn write_document(
    xml: &mut Xml,
    tracks: &[TrackInfo],
    name: &str,
    folder: Option<&str>,
) -> io::Result<()> {
    // A collection has each file once, however often the playlist does.
    let mut collection = Vec::new();
    let mut ids = HashMap::new();
    let mut playlist = Vec::new();
    for track in tracks {
        let url = Location::of(&track.path, folder).url();
        playlist.push(*ids.entry(url.clone()).or_insert_with(|| {
            collection.push((track, url));
            collection.len()
        }));
    }
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    let root = xml
        .create_element("DJ_PLAYLISTS")
        .with_attribute(("Version", "1.0.0"));
    root.write_inner_content(|xml| {
        let product = [
            ("Name", "Tonescope"),
            ("Version", env!("CARGO_PKG_VERSION")),
            ("Company", ""),
        ];
        xml.create_element("PRODUCT")
            .with_attributes(product)
            .write_empty()?;
        xml.create_element("COLLECTION")
            .with_attribute(("Entries", &*collection.len().to_string()))
            .write_inner_content(|xml| {
                (1..)
                    .zip(&collection)
                    .try_for_each(|(id, (track, url))| write_track(xml, id, track, url))
            })?;
        xml.create_element("PLAYLISTS")
            .write_inner_content(|xml| write_playlist(xml, name, &playlist))?;
        Ok(())
    })?;
    Ok(())
}

fn write_track(xml: &mut Xml, id: usize, track: &TrackInfo, url: &str) -> io::Result<()> {
    let probe = &track.probe;
    let duration_s = track.duration_s.unwrap_or(0.0);
    let extension = track.path.extension().unwrap_or_default().to_string_lossy();
    let known = |number: u64| (number > 0).then(|| number.to_string());
    let attributes = [
        ("TrackID", Some(id.to_string())),
        ("Name", Some(legal(&probe.title))),
        ("Artist", Some(legal(&probe.artist))),
        ("Album", Some(legal(&probe.album))),
        (
            "Kind",
            Some(legal(&format!("{} File", extension.to_uppercase()))),
        ),
        ("Size", probe.size_bytes().and_then(known)),
        ("TotalTime", Some(format!("{duration_s:.0}"))),
        ("DiscNumber", known(probe.number.0)),
        ("TrackNumber", known(probe.number.1)),
        (
            "AverageBpm",
            track
                .beats
                .as_ref()
                .map(|map| format!("{:.2}", map.main_bpm())),
        ),
        ("SampleRate", known(probe.rate_hz.into())),
        ("Location", Some(url.into())),
        ("Tonality", track.key.map(|key| key.short_name())),
    ];
    let given = attributes
        .iter()
        .filter_map(|(name, value)| Some((*name, value.as_deref()?)));
    let element = xml.create_element("TRACK").with_attributes(given);
    let Some(map) = &track.beats else {
        return element.write_empty().map(drop);
    };
    element.write_inner_content(|xml| {
        for marker in markers(map, duration_s, probe.encoder_delay_s) {
            xml.create_element("TEMPO")
                .with_attribute(("Inizio", &*format!("{:.3}", marker.time_s)))
                .with_attribute(("Bpm", &*format!("{:.2}", marker.bpm)))
                .with_attribute(("Metro", &*format!("{}/4", marker.beats_per_bar)))
                .with_attribute(("Battito", &*marker.beat.to_string()))
                .write_empty()?;
        }
        Ok(())
    })?;
    Ok(())
}

fn write_playlist(xml: &mut Xml, name: &str, ids: &[usize]) -> io::Result<()> {
    let folder = [("Type", "0"), ("Name", "ROOT"), ("Count", "1")];
    xml.create_element("NODE")
        .with_attributes(folder)
        .write_inner_content(|xml| {
            let list = [
                ("Name", &*legal(name)),
                ("Type", "1"),
                ("KeyType", "0"),
                ("Entries", &ids.len().to_string()),
            ];
            xml.create_element("NODE")
                .with_attributes(list)
                .write_inner_content(|xml| {
                    for id in ids {
                        xml.create_element("TRACK")
                            .with_attribute(("Key", &*id.to_string()))
                            .write_empty()?;
                    }
                    Ok(())
                })?;
            Ok(())
        })?;
    Ok(())
}
