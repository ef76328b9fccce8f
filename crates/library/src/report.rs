//! The loudness report: a row for each track, and a last one for all of them as one programme.

use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tonescope_audio::Sound;
use tonescope_dsp::meters::{
    AlbumMeter, LOWEST_RATE_HZ, Programme, ProgrammeLoudness, ProgrammeMeter,
};
use tonescope_runtime::job::{self, Job, Step};

use crate::{
    csv_text::{file_field, number_field, rounded},
    host::Host,
};

/// EBU R 128 allows no true peak above it.
pub const CEILING_DBTP: f64 = -1.0;
pub const CSV_HEADER: &str =
    "file,integrated_lufs,range_lu,true_peak_dbtp,true_peak_s,max_short_term_lufs,gain_db,verdict";
const ALBUM: &str = "album";
/// Integrated loudness needs one gating block.
const SHORTEST_S: f64 = 0.4;
/// A step measures this much, which takes a millisecond or two.
const STEP_S: f64 = 2.0;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Measured {
    pub programme: Programme,
    /// Why some of the sound was left out, or taken as silence.
    pub omission: Option<String>,
}

pub(crate) fn meter_for(sound: &dyn Sound) -> Result<ProgrammeMeter, String> {
    let meter = ProgrammeMeter::new(sound.rate_hz(), &sound.channel_layout());
    meter.ok_or_else(|| format!("loudness needs a sample rate of at least {LOWEST_RATE_HZ} Hz"))
}

/// A job that measures a sound to its end.
pub fn measure(
    sound: Result<Box<dyn Sound>, String>,
) -> impl Job<Output = Result<Measured, String>> {
    let mut state = Some(sound.and_then(|sound| Ok((meter_for(&*sound)?, sound))));
    let mut block = Vec::new();
    job::from_fn(move || {
        let (mut meter, mut sound) = match state.take() {
            Some(Ok(state)) => state,
            Some(Err(cause)) => return Step::Done(Err(cause)),
            None => return Step::Idle,
        };
        let until_s = meter.measured_s() + STEP_S;
        while meter.measured_s() < until_s {
            match sound.read(&mut block) {
                Ok(true) => meter.push(&block),
                Ok(false) => {
                    return Step::Done(Ok(Measured {
                        programme: meter.finish(),
                        omission: sound.omission().map(|error| error.to_string()),
                    }));
                }
                Err(error) => return Step::Done(Err(error.to_string())),
            }
        }
        state = Some(Ok((meter, sound)));
        Step::Continue
    })
}

/// The same for a track, as [`Host::spawn`] takes it.
pub fn measure_track<H: Host>(
    path: &Path,
    (): (),
) -> Option<impl Job<Output = Result<Measured, String>> + use<H>> {
    Some(measure(
        H::open(path)
            .map(|(sound, _)| sound)
            .map_err(|error| error.to_string()),
    ))
}

/// One line of the report.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Row {
    pub loudness: ProgrammeLoudness,
    /// Not all of the sound could be measured.
    pub is_incomplete: bool,
}

impl From<&Measured> for Row {
    fn from(track: &Measured) -> Self {
        Self {
            loudness: track.programme.loudness,
            is_incomplete: track.omission.is_some(),
        }
    }
}

impl Row {
    /// What brings it to the target.
    pub fn gain_db(&self, target_lufs: f64) -> Option<f64> {
        Some(target_lufs - f64::from(self.loudness.integrated_lufs?))
    }

    /// By the figure as it is printed.
    pub fn is_over_ceiling(&self) -> bool {
        self.loudness
            .true_peak_dbtp
            .is_some_and(|dbtp| rounded(dbtp.into(), 2) > CEILING_DBTP)
    }

    /// `ok`, or what is wrong with it.
    pub fn verdict(&self) -> String {
        let has_no_loudness = self.loudness.integrated_lufs.is_none();
        let is_short = self.loudness.duration_s < SHORTEST_S;
        let faults = [
            (self.is_over_ceiling(), "peak over -1 dBTP"),
            (has_no_loudness && is_short, "too short"),
            (has_no_loudness && !is_short, "silent"),
            (self.is_incomplete, "incomplete"),
        ];
        let found = Vec::from_iter(faults.iter().filter(|fault| fault.0).map(|fault| fault.1));
        if found.is_empty() {
            "ok".into()
        } else {
            found.join(" and ")
        }
    }

    /// In the order of the header.
    fn figures(&self, target_lufs: f64) -> [Option<f64>; 6] {
        let loudness = &self.loudness;
        [
            loudness.integrated_lufs.map(f64::from),
            loudness.range_lu.map(f64::from),
            loudness.true_peak_dbtp.map(f64::from),
            loudness.true_peak_s,
            loudness.max_short_term_lufs.map(f64::from),
            self.gain_db(target_lufs),
        ]
    }

    /// With no path it is the album's. It has no line end.
    pub fn csv(&self, path: Option<&Path>, target_lufs: f64) -> String {
        let name = path.map_or(ALBUM.into(), |path| file_field(&apart_from_album(path)));
        let figures = self
            .figures(target_lufs)
            .map(|figure| number_field(figure, 2));
        format!("{name},{},{}", figures.join(","), self.verdict())
    }

    /// The same, with the header's names as its keys.
    pub fn json(&self, path: Option<&Path>, target_lufs: f64) -> Value {
        let name = path.map_or(ALBUM.into(), |path| {
            apart_from_album(path).to_string_lossy().into_owned()
        });
        let figures = self
            .figures(target_lufs)
            .map(|figure| json!(figure.map(|figure| rounded(figure, 2))));
        let values = [json!(name)]
            .into_iter()
            .chain(figures)
            .chain([json!(self.verdict())]);
        Value::Object(
            CSV_HEADER
                .split(',')
                .map(String::from)
                .zip(values)
                .collect(),
        )
    }
}

/// A file that is called `album` must not pass for the last row.
fn apart_from_album(path: &Path) -> std::path::PathBuf {
    match path.as_os_str() == ALBUM {
        true => Path::new(".").join(path),
        false => path.into(),
    }
}

/// Makes the last row. It takes the tracks in their order.
#[derive(Default)]
pub struct Album {
    meter: AlbumMeter,
    has_tracks: bool,
    is_incomplete: bool,
}

impl Album {
    pub fn add(&mut self, track: &Result<Measured, String>) {
        self.is_incomplete |= !track.as_ref().is_ok_and(|track| track.omission.is_none());
        if let Ok(track) = track {
            self.meter.add(&track.programme);
            self.has_tracks = true;
        }
    }

    /// None if no track could be measured.
    pub fn row(&self) -> Option<Row> {
        self.has_tracks.then(|| Row {
            loudness: self.meter.loudness(),
            is_incomplete: self.is_incomplete,
        })
    }
}
