//! Demuxers that read some packets ahead, to put right what symphonia leaves out about them.

use std::collections::VecDeque;

use symphonia::core::{formats::Track, units::Timestamp};

use super::{
    demuxer::{Demuxed, Demuxer, SymphoniaDemuxer},
    file_slice::FileSlice,
    matroska,
    ogg::{self, Hole},
    opus,
};
use crate::Error;

/// The most that an Ogg page holds.
const PAGE_PACKETS: usize = 255;

/// Symphonia times the page after a lost one as if none were missing. That only shows at the page
/// after it, so a page's packets are held back until then.
pub(super) struct OggDemuxer {
    inner: SymphoniaDemuxer,
    file: FileSlice,
    serial: u32,
    queue: VecDeque<Demuxed>,
    queued_bytes: u64,
    /// The time at the end of the queue. None after a seek.
    end: Option<i64>,
    has_ended: bool,
    is_cut: bool,
    /// Only looked for once a time does not fit.
    holes: Option<Vec<Hole>>,
}

impl OggDemuxer {
    pub fn new(inner: SymphoniaDemuxer, file: FileSlice) -> Result<Self, Error> {
        Ok(Self {
            serial: inner.track()?.id,
            inner,
            file,
            queue: VecDeque::new(),
            queued_bytes: 0,
            end: Some(0),
            has_ended: false,
            is_cut: false,
            holes: None,
        })
    }

    fn find_hole(&mut self, is_wanted: impl Fn(&Hole) -> bool) -> Result<Option<Hole>, Error> {
        if self.holes.is_none() {
            self.holes = Some(ogg::holes(&self.file, self.serial)?);
        }
        Ok(self.holes.iter().flatten().copied().find(is_wanted))
    }

    /// Makes the queue's last page end at `granule`, if a hole is why it ends earlier.
    fn end_page_at(&mut self, granule: i64) -> Result<(), Error> {
        let Some(end) = self.end.filter(|&end| end < granule) else {
            return Ok(());
        };
        let Some(hole) = self.find_hole(|hole| hole.granule_after == granule)? else {
            return Ok(());
        };
        let is_after = |queued: &&mut Demuxed| queued.packet.pts.get() >= hole.granule_before;
        for (queued, index) in self.queue.iter_mut().filter(is_after).zip(0..) {
            let time = queued
                .packet
                .pts
                .get()
                .saturating_add(granule.saturating_sub(end));
            queued.packet.pts = Timestamp::new(time);
            queued.follows_loss = index == 0;
        }
        Ok(())
    }

    fn read_ahead(&mut self) -> Result<(), Error> {
        let Some(mut next) = self.inner.next_packet()? else {
            self.has_ended = true;
            let last = ogg::last_page(&self.file, Some(self.serial))?;
            self.is_cut = last.is_some_and(|page| !page.is_last());
            return last.map_or(Ok(()), |page| self.end_page_at(page.granule));
        };
        let packet = &next.packet;
        let time = packet.pts.get();
        let frames = [packet.trim_start, packet.dur, packet.trim_end].map(|part| part.get());
        if self.end == Some(0) && self.queue.is_empty() && time > 0 {
            next.follows_loss = self.find_hole(|hole| hole.granule_before == 0)?.is_some();
        } else {
            self.end_page_at(time)?;
        }
        self.end = Some(time.saturating_add_unsigned(frames.iter().sum()));
        self.queued_bytes += next.packet.data.len() as u64;
        self.queue.push_back(next);
        Ok(())
    }
}

impl Demuxer for OggDemuxer {
    fn track(&self) -> Result<&Track, Error> {
        self.inner.track()
    }

    fn next_packet(&mut self) -> Result<Option<Demuxed>, Error> {
        while !self.has_ended
            && self.queue.len() <= PAGE_PACKETS
            && self.queued_bytes <= 2 * ogg::LONGEST_PAGE_BYTES
        {
            self.read_ahead()?;
        }
        let next = self.queue.pop_front();
        self.queued_bytes -= next
            .as_ref()
            .map_or(0, |next| next.packet.data.len() as u64);
        Ok(next)
    }

    fn seek(&mut self, time_s: f64) -> Result<(), Error> {
        self.queue.clear();
        self.queued_bytes = 0;
        self.end = None;
        self.has_ended = false;
        self.inner.seek(time_s)
    }

    fn fault(&self) -> Option<String> {
        let is_cut = self.is_cut && self.queue.is_empty();
        let cut = is_cut.then(|| "it is cut short, or its last page is damaged".into());
        cut.or_else(|| self.inner.fault())
    }
}

/// Cuts from a Matroska track's last packet what its `DiscardPadding` says, which symphonia passes over.
pub(super) struct MatroskaDemuxer {
    inner: SymphoniaDemuxer,
    file: FileSlice,
    ahead: Option<Demuxed>,
}

impl MatroskaDemuxer {
    pub fn new(inner: SymphoniaDemuxer, file: FileSlice) -> Self {
        Self {
            inner,
            file,
            ahead: None,
        }
    }

    fn padding_frames(&self) -> Result<u64, Error> {
        use symphonia::core::codecs::audio::well_known::CODEC_ID_OPUS;
        let track = self.track()?;
        let rate_hz = match track
            .codec_params
            .as_ref()
            .and_then(|params| params.audio())
        {
            Some(params) if params.codec != CODEC_ID_OPUS => params.sample_rate.unwrap_or(0),
            _ => opus::RATE_HZ,
        };
        let padding_s = matroska::end_padding_s(&self.file, track.id)?;
        Ok((padding_s * f64::from(rate_hz)).round() as u64)
    }
}

impl Demuxer for MatroskaDemuxer {
    fn track(&self) -> Result<&Track, Error> {
        self.inner.track()
    }

    fn next_packet(&mut self) -> Result<Option<Demuxed>, Error> {
        let next = match self.ahead.take() {
            Some(next) => Some(next),
            None => self.inner.next_packet()?,
        };
        let Some(mut next) = next else {
            return Ok(None);
        };
        self.ahead = self.inner.next_packet()?;
        if self.ahead.is_none() {
            next.packet.trim_end = self.padding_frames()?.into();
        }
        Ok(Some(next))
    }

    fn seek(&mut self, time_s: f64) -> Result<(), Error> {
        self.ahead = None;
        self.inner.seek(time_s)
    }

    fn fault(&self) -> Option<String> {
        self.inner.fault()
    }
}
