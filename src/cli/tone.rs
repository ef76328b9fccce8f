//! The commands that write sound: `tone` and `click`.

use std::{ffi::OsStr, io::BufWriter, path::Path};

use tonescope_dsp::{
    notes::{Scale, parse_notes},
    synth::{ClickPattern, Metronome, RELEASE_S, SLOTS, Synth, SynthCommand},
};
use tonescope_runtime::storage::AtomicFile;

use super::args::{ClickArgs, ToneArgs};
use crate::support::failure::{Failure, Outcome};

const RATE_HZ: u32 = 48_000;
/// Time after the release for the filters and the limiter to empty.
const SETTLE_S: f64 = 0.01;

fn samples_in(time_s: f64) -> usize {
    (time_s * f64::from(RATE_HZ)).round() as usize
}

/// A name with no extension is taken as it is.
pub fn check_name(path: &Path) -> Outcome {
    let is_wav = |extension: &OsStr| {
        ["wav", "wave"]
            .iter()
            .any(|wav| extension.eq_ignore_ascii_case(wav))
    };
    match path.extension().is_none_or(is_wav) {
        true => Ok(()),
        false => Err(Failure::Usage(format!(
            "{}: the output is WAV, so it must end in .wav",
            path.display()
        ))),
    }
}

pub fn tone(args: &ToneArgs) -> Outcome {
    check_name(&args.output)?;
    let notes =
        parse_notes(&args.notes.join(" ")).map_err(|error| Failure::Usage(error.to_string()))?;
    if !(1..=SLOTS).contains(&notes.len()) {
        return Err(Failure::Usage(format!("give from 1 to {SLOTS} notes")));
    }
    let scale = Scale {
        a4_hz: args.reference.a4,
        ..Scale::default()
    };
    let mut synth = Synth::new(RATE_HZ);
    for (&note, key) in notes.iter().zip(0..) {
        synth.apply(SynthCommand::Press {
            key,
            hz: scale.hz(note),
        });
    }
    // The release is part of the length. A tone too short for all of it is faded the rest of the way.
    let held_s = (args.seconds - f64::from(RELEASE_S) - SETTLE_S).max(0.3 * args.seconds);
    let total = samples_in(args.seconds);
    let held = samples_in(held_s);
    let settle = samples_in(SETTLE_S);
    let samples = (0..total).map(|index| {
        if index == held {
            (0..SLOTS as u32).for_each(|key| synth.apply(SynthCommand::Release { key }));
        }
        let mut sample = [0.0];
        synth.fill(&mut sample);
        sample[0] * ((total - 1 - index) as f32 / settle as f32).min(1.0)
    });
    write(&args.output, samples).map_err(|error| Failure::in_file(&args.output, error))
}

pub fn click(args: &ClickArgs) -> Outcome {
    check_name(&args.output)?;
    if let Some(beat) = args.accents.iter().find(|&&beat| beat > args.beats) {
        return Err(Failure::Usage(format!(
            "a bar of {} has no beat {beat} to accent",
            args.beats
        )));
    }
    let mut clicker = Metronome::new(RATE_HZ);
    clicker.set(Some(ClickPattern {
        bpm: args.bpm,
        beats: args.beats,
        accents: ClickPattern::accents_of(&args.accents),
        subdivision: args.subdivision,
    }));
    let samples = (0..samples_in(args.seconds)).map(|_| clicker.sample());
    write(&args.output, samples).map_err(|error| Failure::in_file(&args.output, error))
}

fn write(path: &Path, samples: impl Iterator<Item = f32>) -> Result<(), hound::Error> {
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: RATE_HZ,
        bits_per_sample: 24,
        sample_format: hound::SampleFormat::Int,
    };
    let mut unfinished = AtomicFile::new(path)?;
    let mut writer = hound::WavWriter::new(BufWriter::new(&mut unfinished.file), spec)?;
    for sample in samples {
        writer.write_sample((sample * 8_388_607.0).round() as i32)?;
    }
    writer.finalize()?;
    Ok(unfinished.finish()?)
}
