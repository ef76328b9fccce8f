//! The commands of a CUE sheet that say where its tracks are and what they are called.

/// A CD has 75 sectors a second, and a sheet counts in them.
pub const SECTORS_PER_S: u64 = 75;
/// A CD has at most 99, and sheets for mixes and audiobooks go further.
const MOST_TRACKS: usize = 999;
const MOST_CHARS: usize = 300;

#[derive(Debug, Default, PartialEq)]
pub struct Sheet<'a> {
    pub names: Names,
    /// Those of sound, in order.
    pub tracks: Vec<Track<'a>>,
}

#[derive(Debug, Default, PartialEq)]
pub struct Names {
    pub title: Option<String>,
    pub performer: Option<String>,
}

#[derive(Debug, Default, PartialEq)]
pub struct Track<'a> {
    pub number: u64,
    pub names: Names,
    /// The file in which its index 1 lies, as it is written.
    pub file: &'a str,
    pub start_sectors: u64,
}

/// The track whose commands are being read.
struct OpenTrack<'a> {
    track: Track<'a>,
    line: usize,
    is_audio: bool,
    has_start: bool,
}

/// The first word, and the rest.
fn split_word(text: &str) -> (&str, &str) {
    let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    (word, rest.trim_start())
}

/// Quotes within it are not escaped, so it runs to the last.
fn quoted(text: &str) -> Option<&str> {
    let inside = text.strip_prefix('"')?;
    Some(inside.rsplit_once('"').map_or(inside, |(inside, _)| inside))
}

fn name_in(text: &str) -> Option<String> {
    let letters = quoted(text).unwrap_or(text).chars().take(MOST_CHARS);
    let name = String::from_iter(letters).replace(char::is_control, " ");
    Some(name.trim().to_owned()).filter(|name| !name.is_empty())
}

/// The name in `"name" TYPE`.
fn file_in(text: &str) -> &str {
    let before_type = || {
        text.rsplit_once(' ')
            .map_or(text, |(name, _)| name.trim_end())
    };
    quoted(text).unwrap_or_else(before_type)
}

/// Of `minutes:seconds:sectors`.
fn sectors_in(text: &str) -> Option<u64> {
    let parts = text
        .split(':')
        .map(|part| part.trim().parse::<u32>().ok().map(u64::from));
    match parts.collect::<Option<Vec<u64>>>()?[..] {
        [minutes, seconds @ ..60, sectors @ ..SECTORS_PER_S] => {
            Some((60 * minutes + seconds) * SECTORS_PER_S + sectors)
        }
        _ => None,
    }
}

pub fn file_names(text: &str) -> Vec<&str> {
    let commands = text.lines().map(split_word);
    let files = commands.filter(|(command, _)| command.eq_ignore_ascii_case("FILE"));
    files.map(|(_, rest)| file_in(rest)).collect()
}

impl<'a> Sheet<'a> {
    /// Commands that it has no use for are passed over. A fault names its line.
    pub fn parse(text: &'a str) -> Result<Self, String> {
        let mut sheet = Self::default();
        let mut file = None;
        let mut open: Option<OpenTrack> = None;
        for (line, (command, rest)) in (1..).zip(text.lines().map(split_word)) {
            let fault = |cause: &str| format!("line {line}: {cause}");
            let names = open
                .as_mut()
                .map_or(&mut sheet.names, |open| &mut open.track.names);
            match command.to_ascii_uppercase().as_str() {
                "TITLE" => names.title = name_in(rest),
                "PERFORMER" => names.performer = name_in(rest),
                "FILE" => file = Some(file_in(rest)),
                "TRACK" => {
                    let (number, kind) = split_word(rest);
                    let number = number
                        .parse()
                        .map_err(|_| fault("a TRACK needs a number"))?;
                    sheet.close(open.replace(OpenTrack {
                        track: Track {
                            number,
                            ..Track::default()
                        },
                        line,
                        is_audio: kind.is_empty() || kind.eq_ignore_ascii_case("AUDIO"),
                        has_start: false,
                    }))?;
                }
                "INDEX" if split_word(rest).0.parse() == Ok(1) => {
                    let open = open
                        .as_mut()
                        .ok_or_else(|| fault("an INDEX comes before any TRACK"))?;
                    open.track.file =
                        file.ok_or_else(|| fault("an INDEX comes before any FILE"))?;
                    open.track.start_sectors = sectors_in(split_word(rest).1).ok_or_else(|| {
                        fault("write a time as minutes:seconds:frames, with frames up to 74")
                    })?;
                    open.has_start = true;
                }
                _ => {}
            }
        }
        sheet.close(open)?;
        match sheet.tracks.is_empty() {
            true => Err("it lists no audio tracks".into()),
            false => Ok(sheet),
        }
    }

    fn close(&mut self, open: Option<OpenTrack<'a>>) -> Result<(), String> {
        let Some(open) = open.filter(|open| open.is_audio) else {
            return Ok(());
        };
        let track = open.track;
        let follows =
            |last: &Track| last.file != track.file || last.start_sectors < track.start_sectors;
        let cause = if !open.has_start {
            "has no INDEX 01".into()
        } else if !self.tracks.last().is_none_or(follows) {
            "does not start after the one before it".into()
        } else if self.tracks.len() == MOST_TRACKS {
            format!("is past the limit of {MOST_TRACKS} tracks")
        } else {
            self.tracks.push(track);
            return Ok(());
        };
        Err(format!(
            "line {}: track {} {cause}",
            open.line, track.number
        ))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const RIPPED: &str = r#"REM GENRE Jazz
PERFORMER "The Band"
TITLE "Live"
FILE "one side.wav" WAVE
  TRACK 01 AUDIO
    TITLE "The 12" mix"
    INDEX 01 00:00:00
  track 2 audio
    performer Guest Singer
    INDEX 00 03:00:00
FILE other side.wav WAVE
    index 1 100:01:74
  TRACK 03 MODE1/2352
    TITLE "Data"
    INDEX 01 120:00:00
"#;

    #[test]
    fn a_track_belongs_to_the_file_that_holds_its_first_index() {
        let sheet = Sheet::parse(RIPPED).unwrap();
        let places = sheet
            .tracks
            .iter()
            .map(|track| (track.number, track.file, track.start_sectors));
        assert_eq!(
            Vec::from_iter(places),
            [(1, "one side.wav", 0), (2, "other side.wav", 450_149)]
        );
        let [first, second] = [0, 1].map(|index| &sheet.tracks[index].names);
        let names = [
            &sheet.names.title,
            &first.title,
            &second.performer,
            &second.title,
        ];
        assert_eq!(
            names.map(Option::as_deref),
            [
                Some("Live"),
                Some("The 12\" mix"),
                Some("Guest Singer"),
                None
            ]
        );
    }

    #[test]
    fn a_fault_names_its_line() {
        for (good, bad, wanted) in [
            ("100:01:74", "100:01:75", "line 12: write a time"),
            ("index 1 ", "index 2 ", "line 8: track 2 has no INDEX 01"),
            (
                "FILE \"one",
                "REM \"one",
                "line 7: an INDEX comes before any FILE",
            ),
            (
                "FILE other side.wav WAVE\n    index 1 100:01:74",
                "INDEX 01 00:00:00",
                "line 8: track 2 does not start after",
            ),
            (RIPPED, "", "it lists no audio tracks"),
        ] {
            let cause = Sheet::parse(&RIPPED.replace(good, bad)).unwrap_err();
            assert!(cause.starts_with(wanted), "{cause}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn the_tracks_of_one_file_always_rise(
            text in "FILE a\n((TRACK [0-9]{1,2}\nINDEX 01 [0-9]{1,10}:[0-6]?[0-9]:[0-9]{1,2}|TITLE [\"é ]{0,4}|FILE [\"ab ]{0,4})\n){1,5}",
        ) {
            for pair in Sheet::parse(&text).unwrap_or_default().tracks.windows(2) {
                prop_assert!(pair[0].file != pair[1].file || pair[0].start_sectors < pair[1].start_sectors);
            }
        }
    }
}
