//! Every song of the library, and the rows that a search and an order make of them.

use std::{
    collections::HashMap,
    path::{Path, PathBuf},
    sync::Arc,
};

use tonescope_library::search::Query;

use super::song::Song;
use crate::model::settings::SongOrder;

#[derive(Clone, Debug, PartialEq)]
pub enum Row {
    /// The heading over the artist of this song.
    Artist(Arc<Song>),
    Song(Arc<Song>),
}

impl Row {
    pub fn song(&self) -> Option<&Arc<Song>> {
        match self {
            Self::Song(song) => Some(song),
            Self::Artist(_) => None,
        }
    }
}

/// What the Music screen shows.
#[derive(Default)]
pub struct Listing {
    /// Of all songs, matching or not.
    pub count: usize,
    pub rows: Vec<Row>,
}

#[derive(Default)]
pub struct LibraryIndex {
    songs: Vec<Arc<Song>>,
    places: HashMap<PathBuf, usize>,
    /// Places in `songs`. It is kept, since sorting what is nearly in order is quick.
    sorted: Vec<usize>,
    is_sorted: bool,
    order: SongOrder,
    pub query: String,
}

impl LibraryIndex {
    pub fn get(&self, path: &Path) -> Option<&Arc<Song>> {
        Some(&self.songs[*self.places.get(path)?])
    }

    /// In place of any song of the same path.
    pub fn put(&mut self, song: Song) {
        self.is_sorted = false;
        if let Some(&place) = self.places.get(&song.path) {
            return self.songs[place] = Arc::new(song);
        }
        self.places.insert(song.path.clone(), self.songs.len());
        self.sorted.push(self.songs.len());
        self.songs.push(Arc::new(song));
    }

    pub fn retain(&mut self, keep: impl Fn(&Path) -> bool) {
        self.songs.retain(|song| keep(&song.path));
        self.places = self
            .songs
            .iter()
            .map(|song| song.path.clone())
            .zip(0..)
            .collect();
        self.sorted = (0..self.songs.len()).collect();
        self.is_sorted = false;
    }

    pub fn set_order(&mut self, order: SongOrder) {
        self.order = order;
        self.is_sorted = false;
    }

    pub fn listing(&mut self) -> Listing {
        if !std::mem::replace(&mut self.is_sorted, true) {
            self.sorted
                .sort_by(|&a, &b| self.songs[a].compare(&self.songs[b], self.order));
        }
        let query = Query::parse(&self.query);
        let mut rows: Vec<Row> = Vec::new();
        let songs = self.sorted.iter().map(|&place| &self.songs[place]);
        for song in songs.filter(|song| song.matches(&query)) {
            let last = rows.last().and_then(Row::song);
            if self.order == SongOrder::Artist && last.is_none_or(|last| !last.has_artist_of(song))
            {
                rows.push(Row::Artist(song.clone()));
            }
            rows.push(Row::Song(song.clone()));
        }
        Listing {
            count: self.songs.len(),
            rows,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{
        super::song::{Metadata, TempoAndKey},
        *,
    };

    #[test]
    fn rows_follow_the_order_and_the_search() {
        let mut index = LibraryIndex::default();
        for (title, artist, number, bpm, camelot) in [
            ("loose", "", 0, Some(90.0), Some("10A")),
            ("ten", "Ночь", 10, None, Some("9B")),
            ("two", "ночь", 2, Some(128.0), None),
        ] {
            let metadata = Metadata {
                title: title.into(),
                artist: artist.into(),
                number: (1, number),
                tempo_and_key: Some(TempoAndKey {
                    bpm,
                    camelot: camelot.map(Into::into),
                    ..TempoAndKey::default()
                }),
                ..Metadata::default()
            };
            index.put(Song::with_metadata(title.into(), metadata));
        }
        let mut titles = |order, query: &str| {
            index.set_order(order);
            index.query = query.into();
            let title = |row: &Row| {
                row.song()
                    .map_or("-".into(), |song| song.metadata.title.clone())
            };
            Vec::from_iter(index.listing().rows.iter().map(title)).join(" ")
        };
        assert_eq!(titles(SongOrder::Artist, ""), "- two ten - loose");
        assert_eq!(titles(SongOrder::Artist, "TEN НОЧ"), "- ten");
        assert_eq!(titles(SongOrder::Title, ""), "loose ten two");
        assert_eq!(titles(SongOrder::Title, "9B 10A"), "loose ten");
        assert_eq!(titles(SongOrder::Title, "120-128"), "two");
        assert_eq!(titles(SongOrder::Tempo, ""), "loose two ten");
        assert_eq!(titles(SongOrder::Key, ""), "ten loose two");
    }
}
