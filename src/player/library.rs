//! The tracks that the person has added.

use std::{
    path::{Path, PathBuf},
    sync::{
        Arc, Mutex, PoisonError,
        mpsc::{Receiver, Sender},
    },
};

use bevy::prelude::*;
use tonescope_audio::decode::Tags;

use super::{
    Music,
    scan::natural_key,
    scanner::{self, News, Request},
};
use crate::{
    settings::{Settings, SourceKind},
    ui::Notices,
};

#[derive(Debug, PartialEq)]
pub struct Track {
    pub path: PathBuf,
    pub title: String,
    pub artist: String,
    pub album: String,
    /// Lower case, for sorting and for search.
    pub(super) order: String,
    text: String,
}

impl Track {
    pub fn new(path: &Path, tags: &Tags) -> Self {
        let stem = || crate::failure::one_line(&path.file_stem().unwrap_or_default().to_string_lossy());
        let title = tags.title.clone().unwrap_or_else(stem);
        let (artist, album) =
            (tags.artist.clone().unwrap_or_default(), tags.album.clone().unwrap_or_default());
        // Tracks with no artist go last.
        let order = format!("{} {artist}\0{album}\0{:?}{}", artist.is_empty(), tags.number, path.display());
        let text = format!("{artist}\n{album}\n{title}").to_lowercase();
        Self { path: path.to_owned(), title, artist, album, order: natural_key(&order), text }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Row {
    /// The heading over the artist of this track.
    Artist(usize),
    Track(usize),
}

#[derive(Resource)]
pub struct Library {
    requests: Sender<Request>,
    news: Mutex<Receiver<News>>,
    pending: usize,
    pub tracks: Vec<Arc<Track>>,
    pub query: String,
    rows: Option<(String, Vec<Row>)>,
    /// Why tracks on the device were left out, if any were.
    pub left_out: Option<String>,
}

impl Default for Library {
    fn default() -> Self {
        let (requests, news) = scanner::start();
        Self {
            requests,
            news: Mutex::new(news),
            pending: 0,
            tracks: Vec::new(),
            query: String::new(),
            rows: None,
            left_out: None,
        }
    }
}

impl Library {
    /// Adds files and folders for this run, and plays them if asked to.
    pub fn scan(&mut self, roots: Vec<PathBuf>, play: bool) {
        self.request(Request::Scan { roots, play });
    }

    /// Adds and plays what the person picked or dropped, and remembers it.
    pub fn open(&mut self, roots: Vec<PathBuf>, settings: &mut Settings) {
        for root in roots.iter().filter_map(|root| root.to_str()) {
            if !settings.music.library.iter().any(|known| Path::new(root).starts_with(known)) {
                settings.music.library.push(root.to_owned());
            }
        }
        self.scan(roots, true);
    }

    pub fn add(&mut self, tracks: Vec<Track>) {
        self.request(Request::Add(tracks));
    }

    /// Takes out everything under `root`.
    pub fn forget(&mut self, root: PathBuf) {
        self.request(Request::Forget(root));
    }

    fn request(&mut self, request: Request) {
        self.pending += usize::from(self.requests.send(request).is_ok());
    }

    pub fn is_scanning(&self) -> bool {
        self.pending > 0
    }

    /// The tracks that match the query, under their artists. Worked out only when something changes.
    pub fn rows(&mut self) -> (&[Row], &[Arc<Track>]) {
        self.rows.take_if(|(query, _)| *query != self.query);
        let (_, rows) = self.rows.get_or_insert_with(|| {
            let (query, mut rows, mut artist) = (self.query.to_lowercase(), Vec::new(), None);
            let words: Vec<&str> = query.split_whitespace().collect();
            for (index, track) in self.tracks.iter().enumerate() {
                if words.iter().all(|word| track.text.contains(word)) {
                    let this_artist = track.text.split('\n').next();
                    if std::mem::replace(&mut artist, this_artist) != this_artist {
                        rows.push(Row::Artist(index));
                    }
                    rows.push(Row::Track(index));
                }
            }
            (self.query.clone(), rows)
        });
        (rows, &self.tracks)
    }
}

pub fn update(
    mut library: ResMut<Library>,
    mut music: ResMut<Music>,
    mut settings: ResMut<Settings>,
    mut notices: ResMut<Notices>,
) {
    let library = &mut *library;
    for news in library.news.get_mut().unwrap_or_else(PoisonError::into_inner).try_iter() {
        match news {
            News::Queue(paths) if paths.is_empty() => notices.warn("No audio files were found there"),
            News::Queue(paths) => {
                music.play_queue(paths, 0);
                settings.source.kind = SourceKind::Music;
            }
            News::Tracks(tracks) => (library.tracks, library.rows) = (tracks, None),
            News::Complaint(complaint) => notices.warn(complaint),
            News::Done => library.pending -= 1,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_group_by_artist_in_album_order_and_follow_the_search() {
        let track = |name: &str, artist: Option<&str>, number| {
            Track::new(
                Path::new(name),
                &Tags { artist: artist.map(Into::into), number: (1, number), ..Tags::default() },
            )
        };
        let mut tracks = [
            track("loose.wav", None, 0),
            track("ten.mp3", Some("Ночь"), 10),
            track("two.mp3", Some("ночь"), 2),
        ];
        tracks.sort_by(|a, b| a.order.cmp(&b.order));
        assert_eq!(tracks.each_ref().map(|track| track.title.as_str()), ["two", "ten", "loose"]);
        let mut library = Library { tracks: tracks.map(Arc::new).into(), ..Library::default() };
        assert_eq!(
            library.rows().0,
            [Row::Artist(0), Row::Track(0), Row::Track(1), Row::Artist(2), Row::Track(2)]
        );
        library.query = "TEN НОЧ".into();
        assert_eq!(library.rows().0, [Row::Artist(1), Row::Track(1)]);
    }
}
