//! Which entry of a playlist comes when.

/// What happens at the end of a track.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Repeat {
    /// The list is played once.
    #[default]
    Off,
    /// The first track follows the last.
    List,
    /// The same track again, until another is asked for.
    Track,
}

#[derive(Default)]
pub struct PlayOrder {
    /// Indices into the list, as they are played.
    entries: Vec<usize>,
    /// In `entries`.
    pub place: usize,
    shuffled: bool,
    pub repeat: Repeat,
}

impl PlayOrder {
    /// For a new list of `count`, which starts with its entry `first`.
    pub fn start(&mut self, count: usize, first: usize) {
        self.entries = (0..count).collect();
        self.place = first;
        if self.shuffled && first < count {
            self.entries.swap(0, first);
            fastrand::shuffle(&mut self.entries[1..]);
            self.place = 0;
        }
    }

    /// The current entry stays.
    pub fn set_shuffled(&mut self, shuffled: bool) {
        if std::mem::replace(&mut self.shuffled, shuffled) != shuffled {
            self.start(self.entries.len(), self.entry(self.place).unwrap_or(0));
        }
    }

    pub fn entry(&self, place: usize) -> Option<usize> {
        self.entries.get(place).copied()
    }

    /// The place that is `step` from the current one.
    pub fn beside(&self, step: isize) -> Option<usize> {
        let count = self.entries.len() as isize;
        match self.place as isize + step {
            place if (0..count).contains(&place) => Some(place as usize),
            place if self.repeat != Repeat::Off => Some(place.checked_rem_euclid(count)? as usize),
            _ => None,
        }
    }

    /// The place that follows when the current track ends by itself.
    pub fn following(&self) -> Option<usize> {
        self.beside(isize::from(self.repeat != Repeat::Track))
    }
}
