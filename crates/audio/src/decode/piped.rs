//! Sound from a reader that cannot go back, such as standard input.

use std::{
    io::{self, Read, Write},
    time::Duration,
};

use tonescope_runtime::{clock::Instant, files::OpenFile};

use super::{
    FoundTags, Tags, container::Container, file_slice::FileSlice, open_slice, pcm::Pcm, pcm_layout,
};
use crate::{Error, Sound};

/// What ends within this time and size is kept whole, and so reads exactly as its file would.
const PATIENCE: Duration = Duration::from_secs(1);
const KEPT_BYTES: u64 = 256 << 20;
/// Enough for any uncompressed format's header.
const HEADER_BYTES: u64 = 8192;
/// For the formats that keep their index at the end.
const MAX_BYTES: u64 = 4 << 30;

pub(super) fn open(
    mut reader: impl Read + Send + Sync + 'static,
    now: impl Fn() -> Instant,
) -> Result<(Box<dyn Sound>, Tags), Error> {
    let mut kept = tempfile::tempfile()?;
    let mut kept_bytes = io::copy(&mut (&mut reader).take(HEADER_BYTES), &mut kept)?;
    let started = now();
    let mut piece = vec![0; 1 << 16];
    while now() - started < PATIENCE && kept_bytes < KEPT_BYTES {
        match reader.read(&mut piece) {
            Ok(0) => return open_slice(FileSlice::whole(OpenFile::of(kept)?)),
            Ok(count) => {
                kept.write_all(&piece[..count])?;
                kept_bytes += count as u64;
            }
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error.into()),
        }
    }
    let so_far = FileSlice::whole(OpenFile::of(kept.try_clone()?)?);
    let head = so_far.read_at(0, super::unsupported::HEAD_BYTES)?;
    if let Some(refusal) = super::unsupported::by_first_bytes(&head) {
        return Err(refusal);
    }
    if head.starts_with(b"caff") || head.get(4..8) == Some(b"ftyp") {
        io::Seek::seek(&mut kept, io::SeekFrom::End(0))?;
        if kept_bytes + io::copy(&mut reader.take(MAX_BYTES), &mut kept)? > MAX_BYTES {
            return Err(Error::Unreadable("it is past the limit of 4 GB".into()));
        }
        return open_slice(FileSlice::whole(OpenFile::of(kept)?));
    }
    let mut tags = FoundTags::default();
    let sound: Box<dyn Sound> = match pcm_layout(&so_far, &mut tags)? {
        Some(layout) => {
            let samples = so_far.part(layout.start..kept_bytes).chain(reader);
            Box::new(Pcm::arriving(Box::new(samples), layout))
        }
        None => Box::new(Container::arriving(so_far.chain(reader), &mut tags)?),
    };
    Ok((sound, tags.names))
}
