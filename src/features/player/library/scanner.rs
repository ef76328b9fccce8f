//! The thread that finds songs, reads their tags, and searches and sorts them.

use std::{
    collections::{HashMap, HashSet, VecDeque},
    path::{Path, PathBuf},
    sync::mpsc::{self, Receiver, Sender},
    time::{Duration, Instant},
};

use tonescope_audio::decode::{self, Tags};

use super::{
    cache::{LibraryCache, stamp_of},
    find_files::audio_files,
    index::{LibraryIndex, Listing},
    playlist_files::is_list,
    song::{Metadata, Song, TempoAndKey},
};
use crate::{model::settings::SongOrder, support::wake::wake};

/// Tags are read for this long between looks for a request, and shown this often.
const READ_FOR: Duration = Duration::from_millis(20);
const PUBLISH_EVERY: Duration = Duration::from_millis(700);

pub enum ScanRequest {
    /// Keeps what it learns in this folder.
    RememberIn(PathBuf),
    Scan {
        roots: Vec<PathBuf>,
        play: bool,
    },
    Add(Vec<Song>),
    Forget(PathBuf),
    Search(String),
    Sort(SongOrder),
    Measured(PathBuf, TempoAndKey),
}

pub enum ScanEvent {
    Queue(Vec<PathBuf>),
    Listing(Listing),
    Complaint(String),
    /// This many scans and additions are complete.
    Done(usize),
}

/// The thread ends when either of these is dropped.
pub fn start() -> (Sender<ScanRequest>, Receiver<ScanEvent>) {
    let (requests, inbox) = mpsc::channel();
    let (outbox, events) = mpsc::channel();
    let scanner = Scanner {
        outbox,
        index: LibraryIndex::default(),
        cache: LibraryCache::default(),
        unread: VecDeque::new(),
        listed: HashMap::new(),
        open_scans: 0,
    };
    std::thread::spawn(move || scanner.run(&inbox));
    (requests, events)
}

struct Scanner {
    outbox: Sender<ScanEvent>,
    index: LibraryIndex,
    cache: LibraryCache,
    /// Songs that are listed by their names, or by what was remembered, until their tags are read.
    unread: VecDeque<PathBuf>,
    /// The songs that each playlist brought.
    listed: HashMap<PathBuf, HashSet<PathBuf>>,
    open_scans: usize,
}

impl Scanner {
    fn run(mut self, inbox: &Receiver<ScanRequest>) {
        let mut published = Instant::now();
        loop {
            let mut requests: Vec<ScanRequest> = inbox.try_iter().collect();
            if requests.is_empty() && self.unread.is_empty() {
                let Ok(request) = inbox.recv() else { return };
                requests.push(request);
            }
            let was_asked = !requests.is_empty();
            requests.into_iter().for_each(|request| self.take(request));
            let started = Instant::now();
            while started.elapsed() < READ_FOR
                && let Some(path) = self.unread.pop_front()
            {
                self.read(path);
            }
            if was_asked || self.unread.is_empty() || published.elapsed() > PUBLISH_EVERY {
                self.cache.flush();
                let listing = self.index.listing();
                if !self.tell(ScanEvent::Listing(listing)) {
                    return;
                }
                published = Instant::now();
            }
            if self.unread.is_empty() {
                let done = std::mem::take(&mut self.open_scans);
                self.tell(ScanEvent::Done(done));
            }
        }
    }

    fn take(&mut self, request: ScanRequest) {
        match request {
            ScanRequest::RememberIn(folder) => self.cache = LibraryCache::open(&folder),
            ScanRequest::Scan { roots, play } => {
                self.open_scans += 1;
                self.scan(&roots, play);
            }
            ScanRequest::Add(songs) => {
                self.open_scans += 1;
                for mut song in songs {
                    if self.index.get(&song.path).is_none() {
                        song.metadata.tempo_and_key = self
                            .cache
                            .recall(&song.path)
                            .and_then(|metadata| metadata.tempo_and_key);
                        self.index.put(song);
                    }
                }
            }
            ScanRequest::Forget(root) => {
                let listed = self.listed.remove(&root).unwrap_or_default();
                self.index
                    .retain(|path| !path.starts_with(&root) && !listed.contains(path));
            }
            ScanRequest::Search(query) => self.index.query = query,
            ScanRequest::Sort(order) => self.index.set_order(order),
            ScanRequest::Measured(path, tempo_and_key) => {
                if let Some(song) = self.index.get(&path) {
                    let mut song = Song::clone(song);
                    song.metadata.tempo_and_key = Some(tempo_and_key);
                    self.cache.note(&path, &song.metadata);
                    self.index.put(song);
                }
            }
        }
    }

    fn scan(&mut self, roots: &[PathBuf], play: bool) {
        let mut files = Vec::new();
        for root in roots {
            let root = std::path::absolute(root).unwrap_or_else(|_| root.clone());
            // A list's faults are told when it is opened, and not again at every launch.
            let is_told = play || !is_list(&root);
            let mut complain =
                |complaint| _ = is_told && self.tell(ScanEvent::Complaint(complaint));
            let found = audio_files(&root, &mut complain);
            if is_list(&root) {
                let known = found.iter().filter(|path| self.index.get(path).is_none());
                self.listed.entry(root).or_default().extend(known.cloned());
            }
            files.extend(found);
        }
        if play {
            self.tell(ScanEvent::Queue(files.clone()));
        }
        for path in files {
            if self.index.get(&path).is_none() {
                let metadata = self.cache.recall(&path);
                let metadata =
                    metadata.unwrap_or_else(|| Metadata::of_tags(&path, &Tags::default()));
                self.index.put(Song::with_metadata(path.clone(), metadata));
            }
            self.unread.push_back(path);
        }
    }

    fn read(&mut self, path: PathBuf) {
        let Some(known) = self.index.get(&path) else {
            return;
        };
        let stamp = stamp_of(&path);
        if stamp.is_none() {
            return self.mark_missing(&path);
        }
        if stamp == known.metadata.stamp && !known.is_missing {
            return;
        }
        // One that cannot be read is listed all the same, and says why when it is played.
        let (tags, duration_s) = decode::describe(&path).unwrap_or_default();
        let metadata = Metadata {
            duration_s,
            stamp,
            tempo_and_key: known
                .metadata
                .tempo_and_key
                .clone()
                .filter(|_| known.metadata.stamp.is_none()),
            ..Metadata::of_tags(&path, &tags)
        };
        self.cache.note(&path, &metadata);
        self.index.put(Song::with_metadata(path, metadata));
    }

    /// Only what a list names stays in the library without its file.
    fn mark_missing(&mut self, path: &Path) {
        if !self.listed.values().any(|listed| listed.contains(path)) {
            return self.index.retain(|other| other != path);
        }
        if let Some(mut song) = self.index.get(path).map(|song| Song::clone(song)) {
            song.is_missing = true;
            self.index.put(song);
        }
    }

    /// False once the library is gone.
    fn tell(&self, events: ScanEvent) -> bool {
        let sent = self.outbox.send(events).is_ok();
        wake();
        sent
    }
}
