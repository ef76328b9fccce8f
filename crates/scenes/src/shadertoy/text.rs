//! Tabs that were pasted into one file, each after a `//@tab` line, with `//@channel` lines for its inputs.

use super::tab::{Channel, Tab, TabKind, buffer_letter};
use crate::{Fault, Sampling, words::words};

const MAX_TABS: usize = 6;
const TAB_FORM: &str = "write //@tab and then Common, Buffer A to D, or Image";
const CHANNEL_FORM: &str = "write //@channel, a number from 0 to 3, and then sound, noise, logo, black, or Buffer A to D with any of repeat and nearest";

/// A tab as it is being read. Its code keeps the file's line numbers.
struct Section {
    kind: TabKind,
    code: String,
    /// Each with its line.
    channels: [Option<(Channel, usize)>; 4],
    sampling: Sampling,
}

impl Section {
    fn new(kind: TabKind, lines_before: usize) -> Self {
        Self {
            kind,
            code: "\n".repeat(lines_before),
            channels: [None; 4],
            sampling: Sampling::default(),
        }
    }

    fn read_channel(&mut self, words: &[&str], line: usize) -> Option<()> {
        let (index, words) = words.split_first()?;
        let is_option = |word: &&str| matches!(*word, "repeat" | "nearest");
        let (options, name): (Vec<&str>, Vec<&str>) = words.iter().copied().partition(is_option);
        let channel = match &*name.join(" ") {
            "sound" => Channel::Sound,
            "noise" => Channel::Noise,
            "logo" => Channel::Logo,
            "black" => Channel::Black,
            other => Channel::Buffer(buffer_letter(other)?),
        };
        *self.channels.get_mut(index.parse::<usize>().ok()?)? = Some((channel, line));
        self.sampling.repeats |= options.contains(&"repeat");
        self.sampling.is_nearest |= options.contains(&"nearest");
        Some(())
    }

    /// The line on which it first names this channel.
    fn first_use(&self, index: usize) -> Option<usize> {
        let name = format!("iChannel{index}");
        let (at, _) = words(&self.code).find(|(_, word)| *word == name)?;
        Some(1 + self.code[..at].matches('\n').count())
    }

    /// With no line for it, the first channel is the sound, unless it has to be the noise.
    /// Among buffers, such a guess would draw something else in silence.
    fn channel(
        &self,
        index: usize,
        kinds: &[TabKind],
        has_3d_noise: bool,
    ) -> Result<Channel, Fault> {
        let has_buffers = kinds.iter().any(|kind| matches!(kind, TabKind::Buffer(_)));
        let has_others = (1..4).any(|other| self.first_use(other).is_some());
        match (self.channels[index], self.first_use(index)) {
            (Some((Channel::Buffer(letter), line)), _)
                if !kinds.contains(&TabKind::Buffer(letter)) =>
            {
                Err(Fault::at(
                    line,
                    format!("there is no //@tab Buffer {letter}"),
                ))
            }
            (Some((channel, _)), _) => Ok(channel),
            (None, Some(line)) if has_buffers && self.kind != TabKind::Common => Err(Fault::at(
                line,
                format!(
                    "say in this tab what iChannel{index} is, with a line like //@channel {index} Buffer A"
                ),
            )),
            _ if index == 0 && (!has_3d_noise || has_others) => Ok(Channel::Sound),
            _ => Ok(Channel::Noise),
        }
    }
}

/// Code before the first `//@tab` line is the image's.
pub fn tabs(text: &str, has_3d_noise: bool) -> Result<Vec<Tab>, Fault> {
    let mut sections = Vec::new();
    let mut section = Section::new(TabKind::Image, 0);
    for (line, number) in text.lines().zip(1..) {
        match &Vec::from_iter(line.split_whitespace())[..] {
            ["//@tab", name @ ..] => {
                let kind = TabKind::named(&name.join(" ")).ok_or(Fault::at(number, TAB_FORM))?;
                sections.push(std::mem::replace(
                    &mut section,
                    Section::new(kind, number - 1),
                ));
            }
            ["//@channel", rest @ ..] => section
                .read_channel(rest, number)
                .ok_or(Fault::at(number, CHANNEL_FORM))?,
            _ => {}
        }
        if sections.len() > MAX_TABS {
            return Err(Fault::at(
                number,
                "there are at most four buffers, the common code and the image",
            ));
        }
        section.code.extend([line, "\n"]);
    }
    sections.push(section);
    sections.retain(|section| words(&section.code).next().is_some());
    let kinds = Vec::from_iter(sections.iter().map(|section| section.kind));
    let tab = |section: Section| {
        let [first, second, third, fourth] =
            [0, 1, 2, 3].map(|index| section.channel(index, &kinds, has_3d_noise));
        Ok(Tab {
            channels: [first?, second?, third?, fourth?],
            kind: section.kind,
            sampling: section.sampling,
            code: section.code,
        })
    };
    sections.into_iter().map(tab).collect()
}
