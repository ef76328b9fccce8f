//! The comments of FLAC, Ogg Vorbis and Opus, carried over byte for byte. lofty would drop those that
//! are empty or not UTF-8, and convert covers.

use std::io;

use super::{
    bytes::damaged,
    entries::{Entry, Item},
};

#[derive(Default)]
pub struct Comments {
    vendor: Vec<u8>,
    /// Each is like `NAME=value`.
    comments: Vec<Vec<u8>>,
    /// Vorbis' framing bit, padding, or Opus' binary data.
    trailer: Vec<u8>,
}

fn take_number(bytes: &mut &[u8]) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.split_off(..4)?.as_array()?) as usize)
}

fn take_text(bytes: &mut &[u8]) -> Option<Vec<u8>> {
    let length = take_number(bytes)?;
    Some(bytes.split_off(..length)?.into())
}

fn item_of(comment: &[u8]) -> Item {
    let mut halves = comment.splitn(2, |&byte| byte == b'=');
    Item {
        name: String::from_utf8_lossy(halves.next().unwrap_or_default()).into(),
        value: halves.next().unwrap_or_default().into(),
    }
}

impl Comments {
    pub fn parse(mut bytes: &[u8]) -> io::Result<Self> {
        let mut read = || {
            Some(Self {
                vendor: take_text(&mut bytes)?,
                comments: (0..take_number(&mut bytes)?)
                    .map(|_| take_text(&mut bytes))
                    .collect::<Option<_>>()?,
                trailer: bytes.into(),
            })
        };
        read().ok_or_else(|| damaged("its list of comments"))
    }

    pub fn items(&self) -> Vec<Item> {
        let others = [
            ("vendor string", &self.vendor),
            ("last bytes", &self.trailer),
        ];
        let others = others.map(|(name, value)| Item {
            name: name.into(),
            value: value.clone(),
        });
        self.comments
            .iter()
            .map(|comment| item_of(comment))
            .chain(others)
            .collect()
    }

    /// In place of any comments of the same names.
    pub fn set(&mut self, entries: &[Entry]) {
        self.comments
            .retain(|comment| !item_of(comment).is_replaced_by(entries));
        let comment = |Entry { name, text }: &Entry| format!("{name}={text}").into_bytes();
        self.comments.extend(entries.iter().map(comment));
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let number = |count: usize| (count as u32).to_le_bytes();
        let mut bytes = [
            &number(self.vendor.len()),
            &self.vendor[..],
            &number(self.comments.len()),
        ]
        .concat();
        for comment in &self.comments {
            bytes.extend(number(comment.len()));
            bytes.extend(comment);
        }
        bytes.extend(&self.trailer);
        bytes
    }
}
