//! Title, artist and cover.

use symphonia::core::meta::{MetadataRevision, StandardTag, StandardVisualKey};

/// Longer text is cut: no real title needs more.
const MAX_CHARS: usize = 300;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tags {
    pub title: Option<String>,
    pub artist: Option<String>,
    pub album: Option<String>,
    /// Disc, then track.
    pub number: (u64, u64),
    /// The picture as stored, not yet decoded.
    pub cover: Option<Box<[u8]>>,
}

/// Sets `field` unless the text is blank or an earlier, richer tag already did.
pub(super) fn offer(field: &mut Option<String>, text: &str) {
    let text: String = text.chars().take(MAX_CHARS).map(|c| if c.is_control() { ' ' } else { c }).collect();
    let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    if field.is_none() && !text.is_empty() {
        *field = Some(text.to_owned());
    }
}

impl Tags {
    pub(super) fn absorb(&mut self, revision: &MetadataRevision) {
        for container in
            std::iter::once(&revision.media).chain(revision.per_track.iter().map(|track| &track.metadata))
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
                        match tag.raw.key.rsplit('@').next().unwrap_or_default().to_ascii_uppercase().as_str()
                        {
                            "TITLE" => offer(&mut self.title, &tag.raw.value.to_string()),
                            "ARTIST" => offer(&mut self.artist, &tag.raw.value.to_string()),
                            _ => {}
                        }
                    }
                }
            }
            self.artist = self.artist.take().or(album_artist);
            let front =
                container.visuals.iter().find(|visual| visual.usage == Some(StandardVisualKey::FrontCover));
            if let (None, Some(visual)) = (&self.cover, front.or(container.visuals.first())) {
                self.cover = Some(visual.data.clone());
            }
        }
    }
}
