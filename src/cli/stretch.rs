//! The `stretch` command: a file at another speed or pitch.

use std::{io::BufWriter, path::Path};

use tonescope_audio::{Sound, play::to_stereo};
use tonescope_dsp::stretch::{Stretch, Stretcher};
use tonescope_runtime::storage::AtomicFile;

use super::{args::StretchArgs, piped, tone::check_name};
use crate::support::failure::{Failure, Outcome, report_in};

/// A WAV file counts its bytes in 32 bits.
const MOST_SAMPLES: f64 = ((1u64 << 30) - 64) as f64;

/// A sound that is read through a stretcher.
struct Stretched {
    sound: Box<dyn Sound>,
    stretch: Stretch,
    stretcher: Stretcher,
    block: Vec<f32>,
    /// Of the output, once the input has ended.
    length_frames: Option<usize>,
    given_frames: usize,
}

impl Stretched {
    /// The next few frames, and none at the end.
    fn read(&mut self) -> Result<Vec<[f32; 2]>, tonescope_audio::Error> {
        while self.stretcher.pushed_frames() < self.stretcher.needed_frames(self.stretch) {
            if self.length_frames.is_none() && self.sound.read(&mut self.block)? {
                let frames = self.block.chunks_exact(self.sound.channels());
                self.stretcher.push(&Vec::from_iter(frames.map(to_stereo)));
            } else {
                let length = self.stretcher.pushed_frames() as f64 / self.stretch.speed;
                self.length_frames.get_or_insert(length.round() as usize);
                self.stretcher.push(&[[0.0; 2]; 1024]);
            }
        }
        let mut frames = Vec::new();
        self.stretcher.pull(self.stretch, &mut frames);
        if let Some(length) = self.length_frames {
            frames.truncate(length.saturating_sub(self.given_frames));
        }
        self.given_frames += frames.len();
        Ok(frames)
    }
}

fn check_length(samples: f64, output: &Path) -> Outcome {
    match samples > MOST_SAMPLES {
        true => Err(Failure::in_file(
            output,
            "it would be past the 4 GB that a WAV file holds",
        )),
        false => Ok(()),
    }
}

pub fn run(args: &StretchArgs) -> Outcome {
    check_name(&args.output)?;
    let real_path = |path: &Path| path.canonicalize().ok();
    if real_path(&args.file).is_some_and(|input| Some(input) == real_path(&args.output)) {
        return Err(Failure::Usage(
            "the output would replace the input: give another name".into(),
        ));
    }
    let in_input = |error| Failure::in_file(&args.file, error);
    let in_output = |error: hound::Error| Failure::in_file(&args.output, error);
    let (sound, _) = piped::open(&args.file).map_err(in_input)?;
    let channels = sound.channels().min(2);
    if sound.channels() > channels {
        report_in(&args.file, "its channels are mixed down to stereo");
    }
    let stated_frames = sound.duration_s().unwrap_or(0.0) * f64::from(sound.rate_hz());
    check_length(stated_frames / args.speed * channels as f64, &args.output)?;
    // Floats, since stretching moves the peaks, and those of a loud master past full scale.
    let spec = hound::WavSpec {
        channels: channels as u16,
        sample_rate: sound.rate_hz(),
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut stretched = Stretched {
        stretch: Stretch {
            speed: args.speed,
            semitones: args.semitones,
        },
        stretcher: Stretcher::new(sound.rate_hz(), &[]),
        sound,
        block: Vec::new(),
        length_frames: None,
        given_frames: 0,
    };
    let mut unfinished = AtomicFile::new(&args.output).map_err(|error| in_output(error.into()))?;
    let mut writer =
        hound::WavWriter::new(BufWriter::new(&mut unfinished.file), spec).map_err(in_output)?;
    while let frames @ [_, ..] = &stretched.read().map_err(in_input)?[..] {
        check_length((stretched.given_frames * channels) as f64, &args.output)?;
        for &sample in frames.iter().flat_map(|frame| &frame[..channels]) {
            writer.write_sample(sample).map_err(in_output)?;
        }
    }
    writer.finalize().map_err(in_output)?;
    if let Some(cause) = stretched.sound.omission() {
        report_in(&args.file, cause);
    }
    unfinished.finish().map_err(|error| in_output(error.into()))
}
