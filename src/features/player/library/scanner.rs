//! The job that finds songs, reads their tags, and searches and sorts them.

use std::{
    collections::{HashMap, HashSet, VecDeque},
    path::{Path, PathBuf},
    sync::mpsc::{Receiver, Sender},
    time::Duration,
};

use tonescope_audio::decode::Tags;
use tonescope_library::{
    find::{CueSheets, Found, find_audio, names_tracks, without_divided_files},
    track,
};
use tonescope_runtime::{
    clock::{self, Instant},
    job::{Job, Step},
    storage::Writer,
};

use super::{
    cache::{self, LibraryCache, stamp_of},
    index::{LibraryIndex, Listing},
    song::{Metadata, Song, TempoAndKey},
};
use crate::{model::settings::SongOrder, support::wake::wake};

const STEP: Duration = Duration::from_millis(5);
/// While tags are being read, the list is renewed this often.
const PUBLISH_EVERY: Duration = Duration::from_millis(700);

pub enum ScanRequest {
    /// Keeps what it learns in this storage.
    CacheIn(Writer),
    Scan {
        roots: Vec<PathBuf>,
        play: bool,
    },
    Add(Vec<Song>),
    Forget(PathBuf),
    Search(String),
    Sort(SongOrder),
    Measured(PathBuf, TempoAndKey),
    /// Its tags have been written, and its sound is as it was.
    Retagged(PathBuf),
}

pub enum ScanEvent {
    Queue(Vec<PathBuf>),
    Listing(Listing),
    Complaint(String),
    /// This many scans and additions are complete.
    Done(usize),
}

/// A request to scan that is under way. Later requests wait for it.
struct Scan {
    roots: VecDeque<PathBuf>,
    /// The root that is being searched, and what is left of it.
    current: Option<(PathBuf, Box<dyn Iterator<Item = Found> + Send>)>,
    files: Vec<PathBuf>,
    play: bool,
}

pub struct Scanner {
    inbox: Receiver<ScanRequest>,
    outbox: Sender<ScanEvent>,
    index: LibraryIndex,
    cache: LibraryCache,
    scan: Option<Scan>,
    /// Songs that are listed by their names, or by what was remembered, until their tags are read.
    unread: VecDeque<PathBuf>,
    /// The songs that each file, folder or playlist brought.
    brought: HashMap<PathBuf, HashSet<PathBuf>>,
    open_scans: usize,
    /// When the list has to be renewed at the latest. None while it is up to date.
    publish_by: Option<Instant>,
}

impl Job for Scanner {
    type Output = ();

    fn step(&mut self) -> Step<()> {
        let started = clock::now();
        let mut is_busy = true;
        while is_busy && clock::since(started) < STEP {
            is_busy = self.work(started);
        }
        let is_due = |by: &mut Instant| self.scan.is_none() && (!is_busy || *by <= started);
        if self.publish_by.take_if(is_due).is_some() {
            self.cache.flush();
            let listing = self.index.listing();
            self.tell(ScanEvent::Listing(listing));
        }
        if is_busy {
            return Step::Continue;
        }
        if let done @ 1.. = std::mem::take(&mut self.open_scans) {
            self.tell(ScanEvent::Done(done));
        }
        Step::Idle
    }
}

impl Scanner {
    /// Resume it after each request.
    pub fn new(inbox: Receiver<ScanRequest>, outbox: Sender<ScanEvent>) -> Self {
        Self {
            inbox,
            outbox,
            index: LibraryIndex::default(),
            cache: LibraryCache::default(),
            scan: None,
            unread: VecDeque::new(),
            brought: HashMap::new(),
            open_scans: 0,
            publish_by: None,
        }
    }

    /// Deals with one entry, request or file. False if there is none.
    fn work(&mut self, now: Instant) -> bool {
        if let Some(mut scan) = self.scan.take() {
            match self.search(&mut scan) {
                true => self.scan = Some(scan),
                false => self.list(scan),
            }
        } else if let Ok(request) = self.inbox.try_recv() {
            self.take(request);
            self.publish_by = Some(now);
        } else if let Some(path) = self.unread.pop_front() {
            self.read(path, false);
            self.publish_by.get_or_insert(now + PUBLISH_EVERY);
        } else {
            return false;
        }
        true
    }

    fn take(&mut self, request: ScanRequest) {
        match request {
            ScanRequest::CacheIn(writer) => self.cache = cache::open(writer),
            ScanRequest::Scan { roots, play } => {
                self.open_scans += 1;
                self.scan = Some(Scan {
                    roots: without_divided_files(roots).into(),
                    current: None,
                    files: Vec::new(),
                    play,
                });
            }
            ScanRequest::Add(songs) => {
                self.open_scans += 1;
                for song in songs {
                    if self.index.get(&song.path).is_none() {
                        let known = self.cache.recall(&song.path);
                        self.index.put(
                            song.with_tempo_and_key(known.and_then(|known| known.tempo_and_key)),
                        );
                    }
                }
            }
            ScanRequest::Forget(root) => {
                let root = std::path::absolute(&root).unwrap_or(root);
                let mut forgotten = self.brought.remove(&root).unwrap_or_default();
                for path in self.brought.values().flatten() {
                    forgotten.remove(path);
                }
                self.index.retain(|path| !forgotten.contains(path));
            }
            ScanRequest::Search(query) => self.index.query = query,
            ScanRequest::Sort(order) => self.index.set_order(order),
            ScanRequest::Retagged(path) => self.read(path, true),
            ScanRequest::Measured(path, tempo_and_key) => {
                if let Some(song) = self.index.get(&path) {
                    let song = song.with_tempo_and_key(Some(tempo_and_key));
                    self.cache.note(&path, &song.metadata);
                    self.index.put(song);
                }
            }
        }
    }

    /// Takes the scan one entry further. False at its end.
    fn search(&mut self, scan: &mut Scan) -> bool {
        let Some((root, entries)) = &mut scan.current else {
            scan.current = scan.roots.pop_front().map(|root| {
                let root = std::path::absolute(&root).unwrap_or(root);
                let entries = find_audio(&root, CueSheets::Followed);
                (root, entries)
            });
            return scan.current.is_some();
        };
        match entries.next() {
            Some(Ok(Some(path))) => {
                self.brought
                    .entry(root.clone())
                    .or_default()
                    .insert(path.clone());
                scan.files.push(path);
            }
            // A list's faults are told when it is opened, and not again at every launch.
            Some(Err(complaint)) if scan.play || !names_tracks(root) => {
                self.tell(ScanEvent::Complaint(complaint))
            }
            Some(_) => {}
            None => scan.current = None,
        }
        true
    }

    fn list(&mut self, scan: Scan) {
        if scan.play {
            self.tell(ScanEvent::Queue(scan.files.clone()));
        }
        for path in scan.files {
            if self.index.get(&path).is_none() {
                let metadata = self.cache.recall(&path);
                let metadata =
                    metadata.unwrap_or_else(|| Metadata::of_tags(&path, &Tags::default()));
                self.index.put(Song::with_metadata(path.clone(), metadata));
            }
            self.unread.push_back(path);
        }
    }

    fn read(&mut self, path: PathBuf, is_retagged: bool) {
        let Some(known) = self.index.get(&path) else {
            return;
        };
        let stamp = stamp_of(&path);
        if stamp.is_none() {
            return self.mark_missing(&path);
        }
        let is_unchanged = stamp == known.metadata.stamp;
        if is_unchanged && !is_retagged && !known.is_missing && known.metadata.tagged.is_some() {
            return;
        }
        let has_same_sound = is_unchanged || is_retagged || known.metadata.stamp.is_none();
        // One that cannot be read is listed all the same, and says why when it is played.
        let (sound, tags) = track::describe(&path).ok().unzip();
        let tags = tags.unwrap_or_default();
        let metadata = Metadata {
            duration_s: sound.as_ref().and_then(|sound| sound.duration_s()),
            stamp,
            tagged: Some(sound.map(|sound| sound.analysis_tags()).unwrap_or_default()),
            tempo_and_key: known
                .metadata
                .tempo_and_key
                .clone()
                .filter(|_| has_same_sound),
            ..Metadata::of_tags(&path, &tags)
        };
        self.cache.note(&path, &metadata);
        self.index.put(Song::with_metadata(path, metadata));
    }

    /// Only what a list names stays in the library without its file.
    fn mark_missing(&mut self, path: &Path) {
        let lists_it = |(root, paths): (&PathBuf, &HashSet<PathBuf>)| {
            names_tracks(root) && paths.contains(path)
        };
        if !self.brought.iter().any(lists_it) {
            return self.index.retain(|other| other != path);
        }
        if let Some(mut song) = self.index.get(path).map(|song| Song::clone(song)) {
            song.is_missing = true;
            self.index.put(song);
        }
    }

    fn tell(&self, event: ScanEvent) {
        _ = self.outbox.send(event);
        wake();
    }
}
