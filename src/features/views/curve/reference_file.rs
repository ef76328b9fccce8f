//! A reference curve from a file: a recording's average spectrum, or a table of frequencies and levels.

use std::path::{Path, PathBuf};

use tonescope_audio::{AudioFile, Error};
use tonescope_dsp::{Analyser, Config, meters::Average};
use tonescope_runtime::{
    job::{Job, Step},
    text::read_text,
};

use super::reference_table::bands_of;
use crate::{model::settings::REFERENCE_DB, platform::open_sound};

const TABLE_EXTENSIONS: [&str; 4] = ["csv", "tsv", "txt", "frd"];
const TABLE_LIMIT_BYTES: u64 = 4 << 20;
/// A longer recording is judged by its start.
const LONGEST_S: f64 = 20.0 * 60.0;
const RECORDING_BANDS: usize = 256;

/// The level of each band, or why there are none.
pub type Curve = Result<Vec<f32>, String>;

pub enum ReadJob {
    Unopened(PathBuf),
    Averaging(Box<Recording>),
}

pub struct Recording {
    file: AudioFile,
    length_s: Option<f64>,
    analyser: Analyser,
    average: Average,
}

impl Job for ReadJob {
    type Output = Curve;

    fn step(&mut self) -> Step<Curve> {
        let step = match self {
            Self::Unopened(path) if is_table(path) => return Step::Done(read_table(path)),
            Self::Unopened(path) => Recording::open(path).map(|recording| {
                *self = Self::Averaging(Box::new(recording));
                Step::Continue
            }),
            Self::Averaging(recording) => recording.step(),
        };
        step.unwrap_or_else(|error| Step::Done(Err(error.to_string())))
    }

    fn progress(&self) -> Option<f32> {
        let Self::Averaging(recording) = self else {
            return None;
        };
        let length_s = recording.length_s.filter(|&length_s| length_s > 0.0)?;
        Some((recording.analyser.consumed_s() / length_s.min(LONGEST_S)).min(1.0) as f32)
    }
}

impl Recording {
    fn open(path: &Path) -> Result<Self, Error> {
        let (sound, _) = open_sound(path)?;
        let config = Config::NOTHING.with_bands(RECORDING_BANDS);
        Ok(Self {
            length_s: sound.duration_s(),
            analyser: Analyser::with_channels(sound.rate_hz(), sound.channels(), &config),
            average: Average::default(),
            file: sound.into(),
        })
    }

    fn step(&mut self) -> Result<Step<Curve>, Error> {
        if self.analyser.consumed_s() < LONGEST_S
            && let Some(block) = self.file.read_interleaved()?
        {
            self.analyser.process(block, |frame| {
                self.average
                    .add(&frame.bands_dbfs, frame.hop_s, f32::INFINITY)
            });
            return Ok(Step::Continue);
        }
        let heard = Some(self.average.bands_dbfs()).filter(|bands_dbfs| !bands_dbfs.is_empty());
        Ok(Step::Done(heard.ok_or_else(|| "it is silent".into())))
    }
}

/// Reads the file here and now.
pub fn read(path: &Path) -> Curve {
    ReadJob::Unopened(path.into())
        .run_while(|| true)
        .expect("it never idles")
}

fn is_table(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    TABLE_EXTENSIONS
        .iter()
        .any(|known| extension.eq_ignore_ascii_case(known))
}

fn read_table(path: &Path) -> Curve {
    let text = read_text(path, TABLE_LIMIT_BYTES).map_err(|error| error.to_string())?;
    bands_of(&text, *REFERENCE_DB.end())
}
