//! The cost of one 10 ms hop of each engine at 48 kHz, so that 100 µs is 1% of a core,
//! and of analysing a whole track.

use divan::{Bencher, black_box};
use tonescope_dsp::{
    Analyser, Config, demo,
    readings::Requests,
    spectrum::{BandConfig, FrequencyAxis, Resolution, SpectrogramConfig},
    stretch::{Stretch, Stretcher},
    tempo::{FAST_LENGTH_S, OfflineBeatTracker, TempoRange},
};

fn main() {
    divan::main();
}

fn music(duration_s: f64) -> Vec<f32> {
    let mut samples = vec![0.0; duration_s as usize * demo::RATE_HZ as usize];
    demo::fill(0, &mut samples);
    samples
}

fn config(engine: &str) -> Config {
    let bands = |resolution| Config {
        bands: Some(BandConfig {
            count: 128,
            resolution,
        }),
        ..Config::NOTHING
    };
    let columns = |sharp| {
        Some(SpectrogramConfig {
            axis: FrequencyAxis::Log,
            mel_count: 40,
            sharp,
        })
    };
    match engine {
        "alone" => Config::NOTHING,
        "spectrum_fast" => bands(Resolution::Fast),
        "spectrum_fine" => bands(Resolution::Fine),
        "pitch" => Config {
            pitch: Some(Default::default()),
            ..Config::NOTHING
        },
        "beats" => Config {
            tempo: Some(TempoRange::default()),
            ..Config::NOTHING
        },
        "all" => Config {
            columns: columns(false),
            wave: true,
            ..Config::default()
        },
        _ => Config {
            columns: columns(true),
            wave: true,
            ..Config::default()
        },
    }
}

/// Each sample is 100 hops, so that work that is not done on every hop is counted.
#[divan::bench(args = ["spectrum_fast", "spectrum_fine", "pitch", "beats", "all", "all_sharp"], sample_size = 100)]
fn hop(bencher: Bencher, engine: &str) {
    let samples = music(31.0);
    let mut analyser = Analyser::with_config(demo::RATE_HZ, &config(engine));
    analyser.process(&samples, |_| {});
    let mut hops = samples.chunks_exact(480).cycle();
    bencher.bench_local(|| {
        analyser.process(hops.next().unwrap_or_default(), |frame| {
            _ = black_box(frame)
        })
    });
}

/// A hop of stereo through the meters that the desk shows: alone, and with every other engine.
#[divan::bench(args = ["alone", "all_sharp"], sample_size = 100)]
fn stereo_hop_with_meters(bencher: Bencher, engine: &str) {
    let mut samples = vec![0.0; 2 * 31 * demo::RATE_HZ as usize];
    demo::fill_stereo(0, &mut samples);
    let readings = Requests {
        loudness: Some(()),
        stereo: Some(()),
        goniometer: Some(()),
        ..Requests::NONE
    };
    let config = Config {
        readings,
        ..config(engine)
    };
    let mut analyser = Analyser::with_channels(demo::RATE_HZ, 2, &config);
    analyser.process(&samples, |_| {});
    let mut hops = samples.chunks_exact(960).cycle();
    bencher.bench_local(|| {
        analyser.process(hops.next().unwrap_or_default(), |frame| {
            _ = black_box(frame.clone())
        })
    });
}

#[divan::bench(args = [FAST_LENGTH_S, 240.0], sample_count = 10)]
fn track_of_seconds(bencher: Bencher, duration_s: f64) {
    let samples = music(duration_s);
    bencher.bench_local(|| {
        let mut tempo = OfflineBeatTracker::new(demo::RATE_HZ);
        tempo.push(&samples);
        tempo.finish(TempoRange::default())
    });
}

/// A second of stereo output, so that 10 ms is 1% of a core.
#[divan::bench(args = [(0.25, 0.0), (0.75, 0.0), (0.75, 12.0), (1.5, -12.0)], sample_count = 20)]
fn stretched_second(bencher: Bencher, (speed, semitones): (f64, f64)) {
    let mut samples = vec![0.0; 2 * 31 * demo::RATE_HZ as usize];
    demo::fill_stereo(0, &mut samples);
    let mut blocks = samples.as_chunks::<2>().0.chunks(1024).cycle();
    let stretch = Stretch { speed, semitones };
    let mut stretcher = Stretcher::new(demo::RATE_HZ, &[]);
    bencher.bench_local(|| {
        let mut output = Vec::new();
        while output.len() < demo::RATE_HZ as usize {
            while stretcher.pushed_frames() < stretcher.needed_frames(stretch) {
                stretcher.push(blocks.next().unwrap_or_default());
            }
            stretcher.pull(stretch, &mut output);
        }
        output
    });
}
