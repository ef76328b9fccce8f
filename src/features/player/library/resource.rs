//! The songs that the person has added.

use std::{
    path::PathBuf,
    sync::{
        Arc,
        mpsc::{self, Receiver, Sender},
    },
};

use bevy::prelude::*;
use parking_lot::Mutex;
use tonescope_runtime::{job::Task, storage::Writer};

use super::{
    index::{Listing, Row},
    scanner::{ScanEvent, ScanRequest, Scanner},
    song::{Song, TempoAndKey},
};
use crate::{
    model::{
        Notices,
        action::{Act, MusicAction},
        settings::{Settings, SongOrder},
    },
    support::jobs,
};

#[derive(Resource)]
pub struct Library {
    scanner: Task<()>,
    requests: Sender<ScanRequest>,
    events: Mutex<Receiver<ScanEvent>>,
    pending: usize,
    order: SongOrder,
    pub query: String,
    pub listing: Listing,
    /// Counts the listings, so that others can tell a new one.
    pub edition: u64,
    /// Why songs on the device were left out, if any were.
    pub left_out: Option<String>,
}

impl Default for Library {
    fn default() -> Self {
        let (requests, inbox) = mpsc::channel();
        let (outbox, events) = mpsc::channel();
        Self {
            scanner: jobs::spawn(Scanner::new(inbox, outbox)),
            requests,
            events: Mutex::new(events),
            pending: 0,
            order: SongOrder::default(),
            query: String::new(),
            listing: Listing::default(),
            edition: 0,
            left_out: None,
        }
    }
}

impl Library {
    /// Keeps tags, tempi and keys for the next run.
    pub fn cache_in(&mut self, writer: Writer) {
        self.request(ScanRequest::CacheIn(writer));
    }

    /// Adds files, folders and lists for this run, and plays them if asked to.
    pub fn scan(&mut self, roots: Vec<PathBuf>, play: bool) {
        self.pending += usize::from(self.request(ScanRequest::Scan { roots, play }));
    }

    pub fn add(&mut self, songs: Vec<Song>) {
        self.pending += usize::from(self.request(ScanRequest::Add(songs)));
    }

    /// Takes out the songs that `root` alone brought.
    pub fn forget(&mut self, root: PathBuf) {
        self.request(ScanRequest::Forget(root));
    }

    pub fn search(&mut self, query: String) {
        self.query.clone_from(&query);
        self.request(ScanRequest::Search(query));
    }

    pub fn learn(&self, path: PathBuf, tempo_and_key: TempoAndKey) {
        self.request(ScanRequest::Measured(path, tempo_and_key));
    }

    /// Reads a song's tags again, after they have been written.
    pub fn reread(&self, path: PathBuf) {
        self.request(ScanRequest::Retagged(path));
    }

    /// Those that are listed, in their order.
    pub fn songs(&self) -> impl Iterator<Item = &Arc<Song>> {
        self.listing.rows.iter().filter_map(Row::song)
    }

    fn request(&self, request: ScanRequest) -> bool {
        let is_sent = self.requests.send(request).is_ok();
        self.scanner.resume();
        is_sent
    }

    pub fn is_scanning(&self) -> bool {
        self.pending > 0
    }
}

pub fn update(
    mut library: ResMut<Library>,
    mut notices: ResMut<Notices>,
    settings: Res<Settings>,
    mut commands: Commands,
) {
    if library.order != settings.music.order {
        library.order = settings.music.order;
        library.request(ScanRequest::Sort(library.order));
    }
    while let Ok(events) = library.events.get_mut().try_recv() {
        match events {
            ScanEvent::Queue(paths) if paths.is_empty() => {
                notices.warn("No audio files were found there")
            }
            ScanEvent::Queue(paths) => commands.act(MusicAction::Play { paths, index: 0 }),
            ScanEvent::Listing(listing) => {
                library.listing = listing;
                library.edition += 1;
            }
            ScanEvent::Complaint(complaint) => notices.warn(complaint),
            ScanEvent::Done(count) => library.pending -= count,
        }
    }
}
