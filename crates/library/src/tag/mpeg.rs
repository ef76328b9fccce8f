//! MP3, whose ID3v2 tag comes first.

use std::io::{self, BufReader, Write};

use lofty::{
    config::ParseOptions,
    file::AudioFile,
    id3::v2::Id3v2Tag,
    mpeg::MpegFile,
    tag::{Accessor, Tag},
};
use tonescope_audio::decode::Tags;
use tonescope_runtime::files::OpenFile;

use super::{
    bytes::{read_at, reader_at, splice},
    entries::{Entry, Item},
    id3,
};

/// With its length, which is 0 if there is none.
fn leading_tag(file: &OpenFile) -> io::Result<(id3::Tag, u64)> {
    let length = id3::length_bytes(&read_at(file, 0, id3::HEADER_BYTES as u64)?);
    Ok((id3::Tag::parse(&read_at(file, 0, length)?)?, length))
}

pub fn items(file: &OpenFile) -> io::Result<Vec<Item>> {
    Ok(leading_tag(file)?.0.items().collect())
}

pub fn write(
    file: &OpenFile,
    copy: &mut impl Write,
    entries: &[Entry],
    names: &Tags,
) -> io::Result<()> {
    let (mut tag, length) = leading_tag(file)?;
    // Most players pass over ID3v1 once there is ID3v2, and the track would lose its title.
    if tag.items().next().is_none()
        && let Some(older) = version_1(file, names)
    {
        tag = id3::Tag::parse(&[])?;
        tag.add(&older)?;
    }
    tag.set(entries)?;
    splice(file, 0..length, &tag.to_bytes(), copy)
}

/// The file's ID3v1 tag as ID3v2. `names` are its texts, read in their own code page.
fn version_1(file: &OpenFile, names: &Tags) -> Option<Id3v2Tag> {
    let mut reader = BufReader::new(reader_at(file, 0).ok()?);
    let read = MpegFile::read_from(&mut reader, ParseOptions::new().read_properties(false)).ok()?;
    let mut tag = Tag::from(read.id3v1()?.clone());
    names
        .title
        .iter()
        .for_each(|title| tag.set_title(title.clone()));
    names
        .artist
        .iter()
        .for_each(|artist| tag.set_artist(artist.clone()));
    names
        .album
        .iter()
        .for_each(|album| tag.set_album(album.clone()));
    Some(tag.into())
}
