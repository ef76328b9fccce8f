//! Title, artist and cover.

use symphonia::{
    core::{
        io::MediaSourceStream,
        meta::{MetadataReader, MetadataRevision, StandardTag, StandardVisualKey},
    },
    default::meta::Id3v2Reader,
};

use super::catch_panic::without_panics;

/// Longer text is cut: no real title needs more.
const MAX_CHARS: usize = 300;
/// A larger cover is skipped.
const MAX_COVER_BYTES: usize = 16 << 20;

/// What a file says about itself. Each text is one line, and not blank.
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

/// Sets `field` unless the text is blank or an earlier, richer tag already did.
pub(super) fn offer(field: &mut Option<String>, text: &str) {
    let text: String = text
        .chars()
        .take(MAX_CHARS)
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect();
    let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    if field.is_none() && !text.is_empty() {
        *field = Some(text.to_owned());
    }
}

impl Tags {
    /// Takes from plainer tags whatever these lack.
    pub(super) fn fill_from(&mut self, plain: Self) {
        self.title = self.title.take().or(plain.title);
        self.artist = self.artist.take().or(plain.artist);
        self.album = self.album.take().or(plain.album);
        if self.number == (0, 0) {
            self.number = plain.number;
        }
    }

    /// Matroska keeps the title apart from its tags, in a Title element that symphonia does not pass on.
    pub(super) fn absorb_matroska_title(&mut self, head: &[u8]) {
        let after = |bytes: &[u8], id: &[u8]| {
            bytes
                .windows(id.len())
                .rposition(|found| found == id)
                .map(|at| at + id.len())
        };
        let info = after(head, b"\x15\x49\xa9\x66")
            .map_or(&[][..], |start| &head[start..head.len().min(start + 256)]);
        // A length with its top bit set is one byte long, which is enough for a title.
        if let Some([length @ 0x81..=0xfe, rest @ ..]) =
            after(info, b"\x7b\xa9").map(|start| &info[start..])
            && let Some(Ok(title)) = rest.get(..usize::from(length & 0x7f)).map(str::from_utf8)
        {
            offer(&mut self.title, title);
        }
    }

    pub(super) fn absorb_id3(&mut self, bytes: Vec<u8>) {
        let stream =
            MediaSourceStream::new(Box::new(std::io::Cursor::new(bytes)), Default::default());
        let read = || Id3v2Reader::try_new(stream, Default::default())?.read_all();
        if let Ok(Ok(found)) = without_panics(read) {
            self.absorb(&found.revision);
        }
    }

    pub(super) fn absorb(&mut self, revision: &MetadataRevision) {
        for container in std::iter::once(&revision.media)
            .chain(revision.per_track.iter().map(|track| &track.metadata))
        {
            let mut album_artist = None;
            for tag in &container.tags {
                match &tag.std {
                    Some(StandardTag::TrackTitle(text)) => offer(&mut self.title, text),
                    Some(StandardTag::Artist(text)) => offer(&mut self.artist, text),
                    Some(StandardTag::AlbumArtist(text)) => offer(&mut album_artist, text),
                    Some(StandardTag::Album(text)) => offer(&mut self.album, text),
                    Some(StandardTag::DiscNumber(number)) => self.number.0 = *number,
                    Some(StandardTag::TrackNumber(number)) => self.number.1 = *number,
                    // Matroska tags only get a standard meaning when they name a target, and few do.
                    _ => {
                        match tag
                            .raw
                            .key
                            .rsplit('@')
                            .next()
                            .unwrap_or_default()
                            .to_ascii_uppercase()
                            .as_str()
                        {
                            "TITLE" => offer(&mut self.title, &tag.raw.value.to_string()),
                            "ARTIST" => offer(&mut self.artist, &tag.raw.value.to_string()),
                            _ => {}
                        }
                    }
                }
            }
            self.artist = self.artist.take().or(album_artist);
            let front = container
                .visuals
                .iter()
                .find(|visual| visual.usage == Some(StandardVisualKey::FrontCover));
            if let (None, Some(visual)) = (&self.cover, front.or(container.visuals.first()))
                && visual.data.len() <= MAX_COVER_BYTES
            {
                self.cover = Some(visual.data.clone());
            }
        }
    }
}
