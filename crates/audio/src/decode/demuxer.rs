//! Where a track's packets come from, and symphonia's readers as one such place.

use std::io::ErrorKind;

use symphonia::core::{
    errors::Error as SymphoniaError,
    formats::{FormatReader, SeekMode, SeekTo, Track, TrackType, probe::Hint},
    io::{MediaSource, MediaSourceStream},
    meta::{MetadataRevision, well_known::METADATA_ID_ID3V1},
    packet::Packet,
    units::Time,
};

use super::{catch_panic::without_panics, file_slice::is_read_failure};
use crate::Error;

/// After this many faults in a row a reader is getting nowhere.
pub(super) const MAX_FAULTS: u32 = 200;

pub(super) struct Demuxed {
    pub packet: Packet,
    /// Packets before it are missing, and its time says for how long.
    pub follows_loss: bool,
    /// It is the first of another stream, which needs a new decoder.
    pub starts_stream: bool,
}

impl From<Packet> for Demuxed {
    fn from(packet: Packet) -> Self {
        Self {
            packet,
            follows_loss: false,
            starts_stream: false,
        }
    }
}

pub(super) trait Demuxer: Send {
    fn track(&self) -> Result<&Track, Error>;

    /// None at the end, which for a cut file is as far as it goes.
    fn next_packet(&mut self) -> Result<Option<Demuxed>, Error>;

    /// Goes to `time_s` on the container's clock, or a little before.
    fn seek(&mut self, time_s: f64) -> Result<(), Error>;

    /// What is wrong with as much of the container as has been read.
    fn fault(&self) -> Option<String>;
}

pub(super) fn explain(error: SymphoniaError) -> Error {
    match error {
        SymphoniaError::IoError(error) => error.into(),
        SymphoniaError::Unsupported(what) if what.contains("probe") => Error::NotAudio,
        SymphoniaError::Unsupported(what) => Error::Unsupported(format!("its encoding ({what})")),
        other => Error::Damaged(other.to_string()),
    }
}

pub(super) struct SymphoniaDemuxer {
    pub reader: Box<dyn FormatReader>,
    track_id: u32,
    faults: u64,
}

fn audio_track(reader: &dyn FormatReader) -> Result<&Track, Error> {
    reader.default_track(TrackType::Audio).ok_or_else(|| {
        match reader.first_track(TrackType::Audio) {
            Some(_) => Error::Unsupported("its codec".into()),
            None => Error::Unreadable("the file has no sound track that can be played".into()),
        }
    })
}

impl SymphoniaDemuxer {
    pub fn probe(source: impl MediaSource + 'static) -> Result<Self, Error> {
        let source = MediaSourceStream::new(Box::new(source), Default::default());
        let probe = symphonia::default::get_probe();
        let open = || probe.probe(&Hint::new(), source, Default::default(), Default::default());
        let reader = without_panics(open)?.map_err(explain)?;
        Ok(Self {
            track_id: audio_track(reader.as_ref())?.id,
            reader,
            faults: 0,
        })
    }

    /// Without ID3v1, which [`id3`](super::id3) reads.
    pub fn take_metadata(&mut self) -> Vec<MetadataRevision> {
        let mut log = self.reader.metadata();
        let mut revisions: Vec<_> = std::iter::from_fn(|| log.pop()).collect();
        revisions.extend(log.current().cloned());
        revisions.retain(|revision| revision.info.metadata != METADATA_ID_ID3V1);
        revisions
    }

    pub fn duration_s(&self) -> Option<f64> {
        let track = self.track().ok()?;
        let media = self.reader.media_info();
        let (base, duration) =
            (track.time_base.zip(track.duration)).or(media.time_base.zip(media.duration))?;
        Some(base.calc_duration_saturating(duration).as_secs_f64()).filter(|&time_s| time_s > 0.0)
    }
}

impl Demuxer for SymphoniaDemuxer {
    fn track(&self) -> Result<&Track, Error> {
        audio_track(self.reader.as_ref())
    }

    fn next_packet(&mut self) -> Result<Option<Demuxed>, Error> {
        let faults_before = self.faults;
        let mut starts_stream = false;
        let mut tries = 0;
        while tries < MAX_FAULTS {
            match without_panics(|| self.reader.next_packet())? {
                Ok(Some(packet)) if packet.track_id == self.track_id => {
                    return Ok(Some(Demuxed {
                        packet,
                        follows_loss: self.faults > faults_before,
                        starts_stream,
                    }));
                }
                Ok(Some(_)) => continue,
                Ok(None) => break,
                Err(SymphoniaError::IoError(error)) if is_read_failure(&error) => {
                    return Err(error.into());
                }
                Err(SymphoniaError::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => {
                    break;
                }
                Err(SymphoniaError::ResetRequired) => {
                    self.track_id = self.track()?.id;
                    starts_stream = true;
                }
                Err(_) => self.faults += 1,
            }
            tries += 1;
        }
        Ok(None)
    }

    fn seek(&mut self, time_s: f64) -> Result<(), Error> {
        let target = SeekTo::Time {
            time: Time::try_from_secs_f64(time_s).unwrap_or_default(),
            track_id: Some(self.track_id),
        };
        without_panics(|| self.reader.seek(SeekMode::Accurate, target))?.map_err(explain)?;
        Ok(())
    }

    fn fault(&self) -> Option<String> {
        (self.faults > 0).then(|| "its container is damaged".into())
    }
}
