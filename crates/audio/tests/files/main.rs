//! Files made here by ffmpeg, whole, sought, cut and corrupted.

mod aac;
mod damage;
mod tagging;
mod unusual;

use std::{
    path::{Path, PathBuf},
    process::Command,
    sync::{LazyLock, mpsc},
    time::Duration,
};

use proptest::{prelude::*, test_runner::RngSeed};
use tonescope_audio::{AudioFile, Error, Sound, decode};
use tonescope_dsp::signals::{rms, sampled};

const TITLE: &str = "Ночь 夜 Åsa";
/// A name, ffmpeg's options, and whether the format can carry a title.
const FORMATS: [(&str, &str, bool); 28] = [
    ("u8.wav", "-c:a pcm_u8", true),
    ("s16.wav", "-c:a pcm_s16le -write_bext 1", true),
    ("s24.wav", "-c:a pcm_s24le", true),
    ("s32.wav", "-c:a pcm_s32le", true),
    ("f64.wav", "-c:a pcm_f64le", true),
    ("rf64.wav", "-c:a pcm_f32le -rf64 always", true),
    ("alaw.wav", "-c:a pcm_alaw", true),
    ("ima.wav", "-c:a adpcm_ima_wav", true),
    ("ms.wav", "-c:a adpcm_ms", true),
    ("s24.aiff", "-c:a pcm_s24be -write_id3v2 1", true),
    ("s8.caf", "-c:a pcm_s8", true),
    ("f32.caf", "-c:a pcm_f32be", true),
    ("alac.caf", "-c:a alac", true),
    ("s24.w64", "-c:a pcm_s24le", false),
    ("s16.au", "-c:a pcm_s16be", false),
    ("mulaw.au", "-c:a pcm_mulaw", false),
    ("plain.mp2", "-af apad=pad_len=1152", false),
    ("plain.flac", "", true),
    ("cbr.mp3", "-b:a 128k -write_id3v1 1", true),
    ("headless.mp3", "-q:a 4 -write_xing 0", true),
    ("aac.m4a", "-c:a aac", true),
    ("alac.m4a", "-c:a alac", true),
    ("adts.aac", "", false),
    ("vorbis.ogg", "-c:a libvorbis", true),
    ("flac.oga", "-c:a flac", true),
    ("plain.opus", "-c:a libopus", true),
    ("opus.webm", "-c:a libopus", true),
    ("flac.mka", "-c:a flac", true),
];

const SOURCE_FRAMES: usize = 144_000;

/// Three seconds: a rising sweep on the left and a falling one on the right, both growing louder.
/// A swap, a delay, a reversal or an inverted channel all change them.
fn source() -> [Vec<f32>; 2] {
    let sweep = |start_hz: f64, hz_per_s: f64| {
        let turns = |time_s: f64| (start_hz + 0.5 * hz_per_s * time_s) * time_s;
        sampled(48_000, 3.0, |time_s| {
            0.25 * time_s * (std::f64::consts::TAU * turns(time_s)).sin()
        })
    };
    [sweep(300.0, 200.0), sweep(1100.0, -150.0)]
}

fn write_wave(path: &Path, channels: u16, sample_rate: u32, samples: &[f32]) {
    let spec = hound::WavSpec {
        channels,
        sample_rate,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut writer = hound::WavWriter::create(path, spec).unwrap();
    samples
        .iter()
        .for_each(|&sample| writer.write_sample(sample).unwrap());
    writer.finalize().unwrap();
}

/// Each format's bytes.
static FILES: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let folder = tempfile::tempdir().unwrap();
    let [left, right] = source();
    let stereo: Vec<f32> = left
        .into_iter()
        .zip(right)
        .flat_map(<[f32; 2]>::from)
        .collect();
    write_wave(&folder.path().join("source.wav"), 2, 48_000, &stereo);
    let mut ffmpeg = Command::new("ffmpeg");
    ffmpeg
        .current_dir(&folder)
        .args(["-v", "error", "-i", "source.wav"]);
    for (name, options, _) in FORMATS {
        ffmpeg.args(options.split_whitespace()).args([
            "-metadata",
            &format!("title={TITLE}"),
            name,
        ]);
    }
    assert!(ffmpeg.status().expect("these tests need ffmpeg").success());
    FORMATS
        .iter()
        .map(|(name, ..)| std::fs::read(folder.path().join(name)).unwrap())
        .collect()
});

fn bytes_of(name: &str) -> &'static [u8] {
    &FILES[FORMATS.iter().position(|format| format.0 == name).unwrap()]
}

/// Each format, then some that are joined.
static FUZZED: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let joined =
        ["a.mp3", "a.aac", "a.ogg", "a.flac"].map(|name| unusual::joined(name, "-ar 24000 -ac 2"));
    FILES.iter().cloned().chain(joined).collect()
});

/// Saved under a misleading name, since only the content may count.
fn saved(bytes: &[u8]) -> (tempfile::TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("misnamed.mp3");
    std::fs::write(&path, bytes).unwrap();
    (folder, path)
}

fn rest_of(sound: Box<dyn Sound>) -> Result<Vec<f32>, Error> {
    let mut reader = AudioFile::from(sound);
    let mut samples = Vec::new();
    while let Some(block) = reader.read_mono()? {
        samples.extend(block);
    }
    Ok(samples)
}

fn decoded(bytes: &[u8]) -> Result<Vec<f32>, Error> {
    rest_of(decode::open(&saved(bytes).1)?.0)
}

/// The error of `got` against `expected` in dB, at the best of the given delays, and that delay.
fn least_error_db(got: &[f32], expected: &[f32], delays: std::ops::Range<usize>) -> (f32, usize) {
    let error_db = |delay: usize, length: usize| {
        let expected = &expected[expected.len() - length..];
        let got = &got[SOURCE_FRAMES - length + delay..];
        let errors: Vec<f32> = got
            .iter()
            .zip(expected)
            .map(|(got, expected)| got - expected)
            .collect();
        20.0 * (rms(&errors) / rms(expected)).log10()
    };
    let possible = delays.filter(|delay| SOURCE_FRAMES + delay <= got.len());
    let (_, delay) = possible
        .map(|delay| (error_db(delay, 4000), delay))
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .unwrap();
    (error_db(delay, SOURCE_FRAMES), delay)
}

#[test]
fn every_format_gives_each_channels_waveform_and_its_title() {
    for ((name, options, titled), bytes) in FORMATS.iter().zip(FILES.iter()) {
        let (sound, tags) =
            decode::open(&saved(bytes).1).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_eq!((sound.rate_hz(), sound.channels()), (48_000, 2), "{name}");
        assert!(
            !titled || tags.title.as_deref() == Some(TITLE),
            "{name}: {:?}",
            tags.title
        );
        let mut file = AudioFile::from(sound);
        let mut samples: Vec<f32> = Vec::new();
        while let Some(block) = file.read_interleaved().unwrap() {
            samples.extend(block);
        }
        assert!(
            (SOURCE_FRAMES..147_500).contains(&(samples.len() / 2)),
            "{name}: {}",
            samples.len()
        );
        let lossless = ["pcm_s16", "pcm_s24", "pcm_s32", "pcm_f", "alac", "flac"]
            .iter()
            .any(|codec| options.contains(codec) || name.ends_with(codec));
        // These do not say how long their encoder's delay is.
        let untrimmed = ["headless.mp3", "plain.mp2"].contains(name);
        for (channel, expected) in source().iter().enumerate() {
            let got: Vec<f32> = samples.iter().skip(channel).step_by(2).copied().collect();
            let (error_db, delay) =
                least_error_db(&got, expected, 0..if untrimmed { 1200 } else { 1 });
            assert!(
                error_db < if lossless { -80.0 } else { -20.0 },
                "{name}: {error_db} dB, {delay} late"
            );
        }
    }
}

#[test]
fn a_seek_lands_where_it_was_asked_to() {
    for ((name, ..), bytes) in FORMATS.iter().zip(FILES.iter()) {
        let whole = decoded(bytes).unwrap().len();
        let (_folder, path) = saved(bytes);
        for time_s in [0.0, 1.7] {
            let mut sound = decode::open(&path).unwrap().0;
            while sound.read(&mut Vec::new()).unwrap() {}
            sound
                .seek(time_s)
                .unwrap_or_else(|error| panic!("{name} to {time_s}: {error}"));
            let landed_s = (whole as f64 - rest_of(sound).unwrap().len() as f64) / 48_000.0;
            assert!(
                (landed_s - time_s).abs() < 0.012,
                "{name}: {landed_s} for {time_s}"
            );
        }
    }
}

#[test]
fn a_cut_file_plays_as_far_as_it_goes() {
    // An MP4 or a CAF of packets keeps its index at the end, and is nothing without it.
    for ((name, ..), bytes) in FORMATS
        .iter()
        .zip(FILES.iter())
        .filter(|((name, ..), _)| !name.ends_with("m4a") && *name != "alac.caf")
    {
        let frames = decoded(&bytes[..bytes.len() * 9 / 10])
            .unwrap_or_else(|error| panic!("{name}: {error}"))
            .len();
        assert!((40_000..144_000).contains(&frames), "{name}: {frames}");
    }
}

#[test]
fn what_cannot_be_played_says_why() {
    let folder = tempfile::tempdir().unwrap();
    let wave = |channels, rate_hz| {
        write_wave(
            &folder.path().join("wave"),
            channels,
            rate_hz,
            &vec![0.5; 10 * usize::from(channels)],
        );
        std::fs::read(folder.path().join("wave")).unwrap()
    };
    assert_eq!(decoded(&wave(64, 768_000)), Ok(vec![0.5; 10]));
    assert_eq!(decoded(&wave(65, 48_000)), Err(Error::TooManyChannels(65)));
    assert_eq!(decoded(&wave(1, 768_001)), Err(Error::BadRate(768_001)));
    assert_eq!(decoded(b""), Err(Error::Empty));
    assert_eq!(
        decoded("Dear diary, ".repeat(5000).as_bytes()),
        Err(Error::NotAudio)
    );
    assert_eq!(
        decoded(b"MThd\0\0\0\x06"),
        Err(Error::Unsupported("MIDI".into()))
    );
    let mut locked = bytes_of("aac.m4a").to_vec();
    let entry = locked.windows(4).rposition(|word| word == b"mp4a").unwrap();
    locked[entry..entry + 4].copy_from_slice(b"drms");
    assert_eq!(decoded(&locked), Err(Error::Protected));
    assert_eq!(
        decode::open(folder.path()).err().unwrap().to_string(),
        "it is a folder, not a file"
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_file_gives_a_result_or_an_error(
        format in 0..FORMATS.len() + 4,
        kept in prop_oneof![Just(1.0), 0.0..1.0f64, 0.0..0.002f64],
        damage in prop::collection::vec((prop_oneof![0..120usize, 0..1500usize, 0..1usize << 20], any::<bool>(), prop_oneof![Just(0), Just(255), any::<u8>()]), 0..12),
    ) {
        let mut bytes = FUZZED[format][..1 + ((FUZZED[format].len() - 1) as f64 * kept) as usize].to_vec();
        for (offset, from_end, byte) in damage {
            let place = offset % bytes.len();
            let place = if from_end { bytes.len() - 1 - place } else { place };
            bytes[place] = byte;
        }
        let (done, outcome) = mpsc::channel();
        std::thread::spawn(move || {
            let sought = decode::open(&saved(&bytes).1).and_then(|(mut sound, _)| sound.seek(1.0).and_then(|()| rest_of(sound)));
            done.send([decoded(&bytes), sought])
        });
        // A panic of ours drops the sender, since only calls into other decoders are guarded.
        // A hang runs out the wait.
        let results = outcome.recv_timeout(Duration::from_secs(60));
        prop_assert!(results.is_ok(), "format {}: {:?}", format, results.err());
        prop_assert!(results.unwrap().iter().flatten().flatten().all(|sample| sample.is_finite()));
    }
}

#[test]
fn each_channel_of_surround_is_named_for_where_it_belongs() {
    use tonescope_dsp::meters::ChannelPosition::*;
    let folder = tempfile::tempdir().unwrap();
    let five_one = [Left, Right, Centre, Lfe, SurroundLeft, SurroundRight];
    for (name, layout, options, expected) in [
        ("back.wav", "5.1", "", &five_one[..]),
        ("side.wav", "5.1(side)", "", &five_one),
        ("sub.wav", "2.1", "", &[Left, Right, Lfe]),
        ("sub.caf", "2.1", "", &[Left, Right, Lfe]),
        ("plain.flac", "5.1(side)", "", &five_one),
        ("plain.aiff", "5.1(side)", "", &five_one),
        ("plain.caf", "5.1(side)", "", &five_one),
        ("alac.m4a", "5.1", "-c:a alac", &five_one),
        ("vorbis.ogg", "5.1", "-c:a libvorbis", &five_one),
        ("vorbis.mka", "5.1", "-c:a libvorbis", &five_one),
        ("plain.opus", "5.1", "-c:a libopus", &five_one),
        ("sub.flac", "2.1", "", &[Left, Right, Lfe]),
        ("aac.m4a", "5.1", "", &five_one),
        ("adts.aac", "5.1", "", &five_one),
        ("sub.m4a", "2.1", "", &[Left, Right, Lfe]),
    ] {
        // Each channel is 4 dB under the one before, and low enough for an LFE.
        let tone = |index| {
            format!(
                "{}*sin(2*PI*{}*t)",
                0.5 * 0.63f32.powi(index),
                50 + 7 * index
            )
        };
        let tones: Vec<String> = (0..expected.len() as i32).map(tone).collect();
        let source = format!("aevalsrc={}:c={layout}:s=48000:d=1", tones.join("|"));
        let path = folder.path().join(name);
        let made = Command::new("ffmpeg")
            .args(["-v", "error", "-f", "lavfi", "-i", &source])
            .args(options.split_whitespace())
            .arg(&path)
            .status();
        assert!(made.unwrap().success(), "{name}");
        let Ok((mut sound, _)) = decode::open(&path) else {
            panic!("{name} is refused")
        };
        let channel_layout = sound.channel_layout();
        let mut samples = Vec::new();
        let mut block = Vec::new();
        while sound.read(&mut block).unwrap() {
            samples.extend_from_slice(&block);
        }
        let level = |channel: usize| {
            rms(&Vec::from_iter(
                samples
                    .iter()
                    .copied()
                    .skip(channel)
                    .step_by(channel_layout.len()),
            ))
        };
        let mut loudest_first: Vec<usize> = (0..channel_layout.len()).collect();
        loudest_first.sort_by(|&a, &b| level(b).total_cmp(&level(a)));
        let found: Vec<_> = loudest_first
            .iter()
            .map(|&channel| channel_layout[channel])
            .collect();
        assert_eq!(found, expected, "{name}");
    }
}
