//! Ogg Vorbis and Opus, whose second packet holds the comments.

use std::io::{self, BufReader, Seek, SeekFrom, Write};

use ogg_pager::{
    CONTAINS_FIRST_PAGE_OF_BITSTREAM, CONTAINS_LAST_PAGE_OF_BITSTREAM, Packets, Page, PageHeader,
};
use tonescope_runtime::files::OpenFile;

use super::{
    bytes::{damaged, reader_at},
    entries::{Dialect, Entry, Item},
    vorbis_comments::Comments,
};

pub struct Codec {
    pub dialect: Dialect,
    header_packets: isize,
    /// What its comments start with.
    mark: &'static [u8],
}

pub const VORBIS: Codec = Codec {
    dialect: Dialect::VorbisComments,
    header_packets: 3,
    mark: b"\x03vorbis",
};
pub const OPUS: Codec = Codec {
    dialect: Dialect::Opus,
    header_packets: 2,
    mark: b"OpusTags",
};

struct Headers {
    serial: u32,
    packets: Vec<Vec<u8>>,
    comments: Comments,
    /// Sound that shares the last header's page, as the oldest encoders left it.
    shared_page: Option<Page>,
    /// It stands at the next page.
    reader: BufReader<OpenFile>,
}

impl Codec {
    fn headers(&self, file: &OpenFile) -> io::Result<Headers> {
        let fault = || damaged("its header");
        let mut reader = BufReader::new(reader_at(file, 0)?);
        let serial = PageHeader::read(&mut reader)
            .map_err(|_| fault())?
            .stream_serial;
        reader.rewind()?;
        let (packets, shared_page) =
            Packets::read_count(&mut reader, self.header_packets).map_err(|_| fault())?;
        let comments = packets
            .get(1)
            .and_then(|packet| packet.strip_prefix(self.mark));
        Ok(Headers {
            serial,
            comments: Comments::parse(comments.ok_or_else(fault)?)?,
            packets: packets.iter().map(Vec::from).collect(),
            shared_page,
            reader,
        })
    }

    pub fn items(&self, file: &OpenFile) -> io::Result<Vec<Item>> {
        Ok(self.headers(file)?.comments.items())
    }

    pub fn write(
        &self,
        file: &OpenFile,
        copy: &mut impl Write,
        entries: &[Entry],
    ) -> io::Result<()> {
        let Headers {
            serial,
            mut packets,
            mut comments,
            shared_page,
            mut reader,
        } = self.headers(file)?;
        comments.set(entries);
        packets[1] = [self.mark, &comments.to_bytes()].concat();
        let packets = packets.iter().map(Vec::as_slice);
        let headers = ogg_pager::paginate(packets, serial, 0, CONTAINS_FIRST_PAGE_OF_BITSTREAM)
            .map_err(io::Error::other)?;
        let mut numbers = 0..;
        let mut put = |mut page: Page| {
            if page.header().stream_serial == serial {
                page.header_mut().sequence_number = numbers.next().unwrap_or(0);
                page.gen_crc();
            }
            copy.write_all(&page.as_bytes())
        };
        headers
            .into_iter()
            .chain(shared_page)
            .try_for_each(&mut put)?;
        // The headers may now fill more pages, so the rest of the stream is numbered anew.
        let mut at = reader.stream_position()?;
        while let Ok(page) = Page::read(&mut reader) {
            let header = page.header();
            let is_last = header.stream_serial == serial
                && header.header_type_flag() & CONTAINS_LAST_PAGE_OF_BITSTREAM != 0;
            at = page.end;
            put(page)?;
            if is_last {
                break;
            }
        }
        reader.seek(SeekFrom::Start(at))?;
        io::copy(&mut reader, copy).map(drop)
    }
}
