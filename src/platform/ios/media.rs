//! The device's music library, through `MPMediaQuery`.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

use block2::RcBlock;
use objc2::rc::autoreleasepool;
use objc2_media_player::{
    MPMediaItem, MPMediaLibrary, MPMediaLibraryAuthorizationStatus, MPMediaQuery,
};
use parking_lot::Mutex;
use tonescope_audio::decode::Tags;
use tonescope_runtime::thread;

use crate::{model::action::MusicAction, platform::library_items::LeftOut, support::wake::wake};

static FOUND: Mutex<Option<MusicAction>> = Mutex::new(None);
/// A song's URL carries no tags, so they are kept from the query.
static TAGS: Mutex<BTreeMap<PathBuf, Tags>> = Mutex::new(BTreeMap::new());

pub fn take_songs() -> Option<MusicAction> {
    FOUND.lock().take()
}

pub fn tags_of(url: &Path) -> Tags {
    let known = || {
        let tags = TAGS.lock();
        tags.get(url).cloned()
    };
    // The last track is opened at launch, before anyone has looked at the library.
    // SAFETY: this only reads the status, and never prompts.
    let status = unsafe { MPMediaLibrary::authorizationStatus() };
    if known().is_none() && status == MPMediaLibraryAuthorizationStatus::Authorized {
        autoreleasepool(|_| query());
    }
    known().unwrap_or_default()
}

/// Prompts the first time. The answer turns up in `take_songs`.
pub fn ask_for_songs() {
    let answer = RcBlock::new(|status: MPMediaLibraryAuthorizationStatus| {
        thread::spawn("music library", move || {
            let (songs, left_out) = match status {
                MPMediaLibraryAuthorizationStatus::Authorized => autoreleasepool(|_| query()),
                _ => (
                    Vec::new(),
                    Some("Your music library is not allowed. You can allow it in Settings.".into()),
                ),
            };
            *FOUND.lock() = Some(MusicAction::AddSongs { songs, left_out });
            wake();
        });
    });
    // SAFETY: the block captures nothing, so it may run on any thread.
    unsafe { MPMediaLibrary::requestAuthorization(&answer) };
}

/// The songs that can be played, and a line about those that cannot.
fn query() -> (Vec<(PathBuf, Tags)>, Option<String>) {
    let mut left_out = LeftOut::default();
    // SAFETY: access has been granted, and the query is used on this thread alone.
    let items = unsafe { MPMediaQuery::songsQuery().items() };
    let tracks = items
        .iter()
        .flat_map(|items| items.iter())
        .filter_map(|item| track(&item, &mut left_out))
        .collect();
    (tracks, left_out.explanation())
}

fn track(item: &MPMediaItem, left_out: &mut LeftOut) -> Option<(PathBuf, Tags)> {
    // SAFETY: these only read properties of an item that the query returned.
    let (url, protected, [title, artist, album], number) = unsafe {
        let texts = [item.title(), item.artist(), item.albumTitle()]
            .map(|text| text.map(|text| text.to_string()));
        (
            item.assetURL(),
            item.hasProtectedAsset(),
            texts,
            (item.discNumber() as u64, item.albumTrackNumber() as u64),
        )
    };
    let url = PathBuf::from(
        left_out.admit(
            url.and_then(|url| url.absoluteString())
                .map(|url| url.to_string()),
            protected,
        )?,
    );
    let tags = Tags {
        title,
        artist,
        album,
        number,
        cover: None,
    };
    TAGS.lock().insert(url.clone(), tags.clone());
    Some((url, tags))
}
