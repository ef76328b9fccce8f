//! Title, artist and cover.

use std::{
    io::{Cursor, Seek, SeekFrom},
    ops::{Deref, DerefMut},
};

use symphonia::{
    core::{
        io::{BufReader, MediaSourceStream},
        meta::{
            MetadataBuilder, MetadataReader, MetadataRevision, RawValue, StandardTag,
            StandardVisualKey, Tag, Visual,
        },
    },
    default::meta::{ApeReader, Id3v2Reader},
};
use symphonia_metadata::embedded::vorbis::{VORBIS_COMMENT_METADATA_INFO, read_vorbis_comment};

use super::{catch_panic::without_panics, file_slice::FileSlice};
use crate::AnalysisTags;

/// Longer text is cut: no real title needs more.
const MAX_CHARS: usize = 300;
/// A larger cover is skipped.
pub(super) const MAX_COVER_BYTES: u64 = 16 << 20;

/// What a file says about itself. Each text is one line, and not blank. Commas keep several values apart.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tags {
    /// The track's.
    pub title: Option<String>,
    /// The track's, or failing that the album's.
    pub artist: Option<String>,
    /// The album's title.
    pub album: Option<String>,
    /// Disc, then track.
    pub number: (u64, u64),
    /// The picture as stored, not yet decoded.
    pub cover: Option<Box<[u8]>>,
}

/// Everything that has been read from a file's tags so far.
#[derive(Default)]
pub(super) struct FoundTags {
    pub names: Tags,
    pub analysis: AnalysisTags,
}

impl Deref for FoundTags {
    type Target = Tags;

    fn deref(&self) -> &Tags {
        &self.names
    }
}

impl DerefMut for FoundTags {
    fn deref_mut(&mut self) -> &mut Tags {
        &mut self.names
    }
}

/// Sets `field` unless the text is blank or an earlier, richer tag already did.
pub(super) fn offer(field: &mut Option<String>, text: &str) {
    let text: String = text
        .chars()
        .take(MAX_CHARS)
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect();
    let text = trimmed(&text);
    if field.is_none() && !text.is_empty() {
        *field = Some(text.to_owned());
    }
}

impl FoundTags {
    /// Takes from plainer tags whatever these lack.
    pub(super) fn fill_from(&mut self, Self { names: plain, .. }: Self) {
        self.title = self.title.take().or(plain.title);
        self.artist = self.artist.take().or(plain.artist);
        self.album = self.album.take().or(plain.album);
        if self.number == (0, 0) {
            self.number = plain.number;
        }
    }

    /// Gives what symphonia made of it, for anything else that is wanted from it.
    pub(super) fn absorb_id3(&mut self, bytes: Vec<u8>) -> Option<MetadataRevision> {
        let stream = MediaSourceStream::new(Box::new(Cursor::new(bytes)), Default::default());
        let read = || Id3v2Reader::try_new(stream, Default::default())?.read_all();
        let revision = without_panics(read).ok()?.ok()?.revision;
        self.absorb(&revision);
        Some(revision)
    }

    pub(super) fn absorb_ape(&mut self, tag: FileSlice, footer_bytes: u64) {
        let footer_at = tag.length_bytes().saturating_sub(footer_bytes);
        let mut stream = MediaSourceStream::new(Box::new(tag), Default::default());
        let read = || {
            stream.seek(SeekFrom::Start(footer_at))?;
            ApeReader::try_new(stream, Default::default())?.read_all()
        };
        if let Ok(Ok(found)) = without_panics(read) {
            self.absorb(&found.revision);
        }
    }

    /// As many as are whole, since those that end in a very large cover are cut.
    pub(super) fn absorb_vorbis_comments(&mut self, bytes: &[u8]) {
        let mut found = MetadataBuilder::new(VORBIS_COMMENT_METADATA_INFO);
        let mut reader = BufReader::new(bytes);
        _ = without_panics(|| read_vorbis_comment(&mut reader, &mut found, &mut Vec::new()));
        self.absorb(&found.build());
    }

    pub(super) fn absorb(&mut self, revision: &MetadataRevision) {
        for container in std::iter::once(&revision.media)
            .chain(revision.per_track.iter().map(|track| &track.metadata))
        {
            self.analysis.absorb(&container.tags);
            let text_of = |field| text_of(&container.tags, field);
            offer(&mut self.title, &text_of(Field::Title));
            offer(&mut self.artist, &text_of(Field::Artist));
            offer(&mut self.artist, &text_of(Field::AlbumArtist));
            offer(&mut self.album, &text_of(Field::Album));
            for tag in &container.tags {
                match &tag.std {
                    Some(StandardTag::DiscNumber(number)) => self.number.0 = *number,
                    Some(StandardTag::TrackNumber(number)) => self.number.1 = *number,
                    _ => {}
                }
            }
            let is_small = |visual: &&Visual| visual.data.len() as u64 <= MAX_COVER_BYTES;
            let is_front = |visual: &&Visual| visual.usage == Some(StandardVisualKey::FrontCover);
            let mut visuals = container.visuals.iter().filter(is_small);
            if let (None, Some(visual)) = (
                &self.cover,
                visuals.clone().find(is_front).or(visuals.next()),
            ) {
                self.cover = Some(visual.data.clone());
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Field {
    Title,
    Artist,
    AlbumArtist,
    Album,
}

fn field_of(tag: &Tag) -> Option<Field> {
    // Symphonia gives no meaning to a tag of several values, nor to most of Matroska's.
    let key = || {
        tag.raw
            .key
            .rsplit('@')
            .next()
            .unwrap_or_default()
            .to_ascii_uppercase()
    };
    Some(match &tag.std {
        Some(StandardTag::TrackTitle(_)) => Field::Title,
        Some(StandardTag::Artist(_)) => Field::Artist,
        Some(StandardTag::AlbumArtist(_)) => Field::AlbumArtist,
        Some(StandardTag::Album(_)) => Field::Album,
        _ => match key().as_str() {
            "TITLE" | "TIT2" | "TT2" => Field::Title,
            "ARTIST" | "TPE1" | "TP1" => Field::Artist,
            "ALBUM ARTIST" | "TPE2" | "TP2" => Field::AlbumArtist,
            "ALBUM" | "TALB" | "TAL" => Field::Album,
            _ => return None,
        },
    })
}

/// Every value of a field, whether one tag lists them or the tag is repeated.
fn text_of(tags: &[Tag], field: Field) -> String {
    let is_blank = |tag: &Tag| tag.raw.value.to_string().trim().is_empty();
    let mut tags = tags
        .iter()
        .filter(|tag| field_of(tag) == Some(field) && !is_blank(tag))
        .peekable();
    let key = tags
        .peek()
        .map(|tag| tag.raw.key.clone())
        .unwrap_or_default();
    let values = |tag: &Tag| match &tag.raw.value {
        RawValue::StringList(list) => list.join("\0"),
        single => single.to_string(),
    };
    let same = tags.filter(|tag| tag.raw.key.eq_ignore_ascii_case(&key));
    listed(&same.map(values).collect::<Vec<_>>().join("\0"))
}

/// Values that zeros keep apart, as one line with each of them once.
pub(super) fn listed(values: &str) -> String {
    let mut distinct = Vec::new();
    for value in values.split('\0').map(trimmed).take(MAX_CHARS) {
        if !value.is_empty() && !distinct.contains(&value) {
            distinct.push(value);
        }
    }
    distinct.join(", ")
}

fn trimmed(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}')
}
