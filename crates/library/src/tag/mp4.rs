//! M4A. lofty writes its item list, and moves the offsets of the sound. It is handed the old items as
//! raw data, since it would otherwise resize their numbers and drop what it cannot read.

use std::{
    fs::File,
    io::{self, Seek},
};

use lofty::{
    config::WriteOptions,
    mp4::{Atom, AtomData, AtomIdent, DataType, Ilst},
    tag::TagExt,
};
use tonescope_runtime::files::OpenFile;

use super::{
    bytes::{big_endian, damaged, read_at, reader_at},
    entries::{Entry, Item},
};

const MOST_BOXES: usize = 100_000;
const MOST_DEPTH: usize = 8;
const CONTAINERS: [&[u8; 4]; 7] = [
    b"moov", b"trak", b"mdia", b"minf", b"stbl", b"udta", b"meta",
];
/// Padding, the sound, and the offsets to it. The decoded sound vouches for these.
const MOVABLE: [&[u8; 4]; 8] = [
    b"free", b"skip", b"wide", b"mdat", b"stco", b"co64", b"moof", b"mfra",
];
const ITUNES: &str = "com.apple.iTunes";
/// Of a box's version and flags, or of an item's type.
const WORD_BYTES: usize = 4;

struct Mp4Box {
    name: [u8; 4],
    start: u64,
    end: u64,
}

impl Mp4Box {
    fn read(&self, file: &OpenFile) -> io::Result<Vec<u8>> {
        read_at(file, self.start, self.end - self.start)
    }
}

/// What follows the last whole box is passed over.
fn boxes(file: &OpenFile, mut at: u64, end: u64) -> io::Result<Vec<Mp4Box>> {
    let mut found = Vec::new();
    while at + 8 <= end && found.len() < MOST_BOXES {
        let header = read_at(file, at, 16)?;
        let ([size, name, long_size @ ..], _) = header.as_chunks::<4>() else {
            break;
        };
        let (header_bytes, bytes) = match big_endian(size) {
            0 => (8, end - at),
            1 => (16, big_endian(long_size.as_flattened())),
            bytes => (8, bytes),
        };
        if !(header_bytes..=end - at).contains(&bytes) {
            break;
        }
        found.push(Mp4Box {
            name: *name,
            start: at + header_bytes,
            end: at + bytes,
        });
        at += bytes;
    }
    Ok(found)
}

/// One value of an item.
struct Datum {
    ident: AtomIdent<'static>,
    /// Its type, its locale, and then the value.
    content: Vec<u8>,
}

impl Datum {
    fn item(&self) -> Item {
        let name = match &self.ident {
            AtomIdent::Fourcc(name) => name.iter().copied().map(char::from).collect(),
            AtomIdent::Freeform { mean, name } if mean == ITUNES => name.to_string(),
            AtomIdent::Freeform { mean, name } => format!("{mean}:{name}"),
        };
        Item {
            name,
            value: self.content.clone(),
        }
    }
}

#[derive(Default)]
struct Contents {
    /// Of the list that lofty replaces.
    data: Vec<Datum>,
    others: Vec<Item>,
}

impl Contents {
    fn of(file: &OpenFile) -> io::Result<Self> {
        let mut contents = Self::default();
        contents.walk(file, boxes(file, 0, file.size_bytes())?, &[])?;
        Ok(contents)
    }

    fn walk(
        &mut self,
        file: &OpenFile,
        children: Vec<Mp4Box>,
        path: &[&[u8; 4]],
    ) -> io::Result<()> {
        let is_in_tags = path == [b"moov", b"udta", b"meta"];
        for child in children
            .iter()
            .filter(|child| !MOVABLE.contains(&&child.name))
        {
            if is_in_tags && child.name == *b"keys" {
                return Err(io::Error::other(
                    "its tags are QuickTime's, which DJ programs do not read",
                ));
            } else if is_in_tags && child.name == *b"ilst" {
                let mut items = boxes(file, child.start, child.end)?.into_iter();
                items.try_for_each(|item| self.add_item(file, &item))?;
            } else if CONTAINERS.contains(&&child.name) && path.len() < MOST_DEPTH {
                // ISO's has a version before its boxes, and QuickTime's has not.
                let has_version =
                    child.name == *b"meta" && read_at(file, child.start + 4, 4)? != b"hdlr";
                let start = child.start + if has_version { WORD_BYTES as u64 } else { 0 };
                self.walk(
                    file,
                    boxes(file, start, child.end)?,
                    &[path, &[&child.name]].concat(),
                )?;
            } else {
                self.add_other(file, child)?;
            }
        }
        Ok(())
    }

    fn add_other(&mut self, file: &OpenFile, other: &Mp4Box) -> io::Result<()> {
        self.others.push(Item {
            name: format!("{} box", String::from_utf8_lossy(&other.name)),
            value: other.read(file)?,
        });
        Ok(())
    }

    fn add_item(&mut self, file: &OpenFile, item: &Mp4Box) -> io::Result<()> {
        let [mut mean, mut name] = [const { String::new() }; 2];
        let mut values = Vec::new();
        for part in boxes(file, item.start, item.end)?
            .iter()
            .filter(|_| !MOVABLE.contains(&&item.name))
        {
            let content = part.read(file)?;
            let text = || String::from_utf8(content.get(WORD_BYTES..).unwrap_or_default().into());
            match &part.name {
                b"mean" => mean = text().map_err(|_| damaged("the name of one of its tags"))?,
                b"name" => name = text().map_err(|_| damaged("the name of one of its tags"))?,
                b"data" if content.len() >= 2 * WORD_BYTES => values.push(content),
                _ => self.add_other(file, part)?,
            }
        }
        let ident = match &item.name {
            b"----" => AtomIdent::Freeform {
                mean: mean.into(),
                name: name.into(),
            },
            _ => AtomIdent::Fourcc(item.name),
        };
        self.data.extend(values.into_iter().map(|content| Datum {
            ident: ident.clone(),
            content,
        }));
        Ok(())
    }
}

pub fn items(file: &OpenFile) -> io::Result<Vec<Item>> {
    let contents = Contents::of(file)?;
    Ok(contents
        .data
        .iter()
        .map(Datum::item)
        .chain(contents.others)
        .collect())
}

fn atom_of(Entry { name, text }: &Entry) -> Atom<'static> {
    match (name.as_bytes(), text.parse::<u16>()) {
        // Apple's own is two bytes long, where lofty's numbers are four.
        (b"tmpo", Ok(bpm)) => {
            let data = AtomData::Unknown {
                code: DataType::BeSignedInteger,
                data: bpm.to_be_bytes().into(),
            };
            Atom::new(AtomIdent::Fourcc(*b"tmpo"), data)
        }
        _ => {
            let ident = AtomIdent::Freeform {
                mean: ITUNES.into(),
                name: (*name).into(),
            };
            Atom::new(ident, AtomData::UTF8(text.clone()))
        }
    }
}

pub fn write(file: &OpenFile, copy: &mut File, entries: &[Entry]) -> io::Result<()> {
    let mut list = Ilst::new();
    for datum in Contents::of(file)?.data {
        if !datum.item().is_replaced_by(entries) {
            let code = DataType::from(big_endian(&datum.content[1..WORD_BYTES]) as u32);
            let data = datum.content[2 * WORD_BYTES..].into();
            list.insert(Atom::new(datum.ident, AtomData::Unknown { code, data }));
        }
    }
    entries.iter().for_each(|entry| list.insert(atom_of(entry)));
    io::copy(&mut reader_at(file, 0)?, copy)?;
    copy.rewind()?;
    list.save_to(copy, WriteOptions::new()).map_err(|error| {
        let causes = std::iter::successors(Some(&error as &dyn std::error::Error), |error| {
            error.source()
        });
        io::Error::other(Vec::from_iter(causes.map(ToString::to_string)).join(": "))
    })
}
