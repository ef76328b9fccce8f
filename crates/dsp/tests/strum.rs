//! Several strings at once, and the stiffness of one.

use std::f64::consts::TAU;

use tonescope_dsp::{
    Analyser, Config,
    notes::{Targets, parse_notes},
    pitch::Strum,
    readings::{Readings, Requests},
    signals::{Noise, mixed, pink_noise, sampled},
};

const RATE_HZ: u32 = 44_100;
const GUITAR: &str = "E2 A2 D3 G3 B3 E4";
const LENGTH_S: f64 = 1.8;

fn targets(notes: &str) -> Targets {
    Targets {
        strings: parse_notes(notes).unwrap(),
        ..Targets::default()
    }
}

/// A string whose first partial is at `hz`, plucked at `start_s` near its bridge.
fn string(hz: f64, stiffness: f64, start_s: f64, noise: &mut Noise) -> Vec<f32> {
    let mut sound = vec![0.0; (LENGTH_S * f64::from(RATE_HZ)) as usize];
    let strength = 0.06 + 0.02 * f64::from(noise.sample());
    for number in (1..=14).map(f64::from) {
        let partial_hz =
            hz * number * ((1.0 + stiffness * number * number) / (1.0 + stiffness)).sqrt();
        let amplitude = strength / number * (1.0 + 0.3 * f64::from(noise.sample()));
        let turns = f64::from(noise.sample());
        let partial = sampled(RATE_HZ, LENGTH_S, |time_s| match time_s - start_s {
            ..0.0 => 0.0,
            age_s => {
                amplitude
                    * (-(0.6 + 0.15 * number) * age_s).exp()
                    * (TAU * (partial_hz * age_s + turns)).sin()
            }
        });
        sound = mixed(sound, &partial);
    }
    sound
}

fn strummed(targets: &Targets, errors_cents: &[Option<f64>], seed: u64) -> Vec<f32> {
    let mut noise = Noise::new(seed);
    let mut sound = pink_noise(3e-4, RATE_HZ, LENGTH_S, seed);
    for (index, (&note, cents)) in targets.strings.iter().zip(errors_cents).enumerate() {
        let Some(cents) = cents else { continue };
        let hz = targets.scale.hz(note) * (cents / 1200.0).exp2();
        let stiffness = 8e-5 * 4f64.powf(noise.sample().into());
        sound = mixed(
            sound,
            &string(hz, stiffness, 0.1 + 0.02 * index as f64, &mut noise),
        );
    }
    sound
}

/// The last value that `pick` finds among the readings.
fn last_reading<T>(
    sound: &[f32],
    targets: &Targets,
    readings: Requests,
    pick: fn(&Readings) -> Option<T>,
) -> Option<T> {
    let config = Config {
        pitch: Some(targets.clone()),
        ..readings.into()
    };
    let mut analyser = Analyser::with_config(RATE_HZ, &config);
    let mut last = None;
    let allocations = allocation_counter::measure(|| {
        analyser.process(sound, |frame| last = pick(&frame.readings).or(last.take()))
    });
    assert_eq!(allocations.count_total, 0);
    last
}

fn last_strum(sound: &[f32], targets: &Targets) -> Option<Strum> {
    let request = Requests {
        strum: Some(()),
        ..Requests::NONE
    };
    last_reading(sound, targets, request, |readings| readings.strum)
}

/// The faults of one strum, in words.
fn misread(notes: &str, errors_cents: &[Option<f64>], seed: u64) -> Option<String> {
    let targets = targets(notes);
    let strum = last_strum(&strummed(&targets, errors_cents, seed), &targets).unwrap_or_default();
    let agree = errors_cents.iter().zip(strum).all(|pair| match pair {
        (Some(cents), Some(read)) => (cents - f64::from(read)).abs() < 2.0,
        (cents, read) => cents.is_none() && read.is_none(),
    });
    (!agree).then(|| {
        format!(
            "seed {seed}: {errors_cents:.1?} read as {:.1?}",
            &strum[..errors_cents.len()]
        )
    })
}

#[test]
fn six_stiff_strings_off_by_up_to_30_cents_are_each_read_within_2() {
    let mut noise = Noise::new(1);
    let strum = |seed: u64| {
        // Strings that are nearly in tune share the most partials.
        let reach_cents = [30.0, 30.0, 8.0, 1.0][seed as usize % 4];
        let errors_cents = [(); 6].map(|()| Some(reach_cents * f64::from(noise.sample())));
        misread(GUITAR, &errors_cents, seed)
    };
    assert_eq!((0..80).filter_map(strum).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn other_instruments_and_a_muted_string_are_read() {
    let all = [12.0, -20.0, 3.0, -7.0, 25.0, -14.0].map(Some);
    let without = |string: usize| {
        std::array::from_fn::<_, 6, _>(|index| all[index].filter(|_| index != string))
    };
    let faults = [
        misread("E1 A1 D2 G2", &all[..4], 1),
        misread("G4 C4 E4 A4", &all[..4], 2),
        misread("D2 A2 D3 G3 A3 D4", &all, 3),
        misread(GUITAR, &without(2), 4),
        misread(GUITAR, &without(4), 5),
        misread(GUITAR, &without(5), 6),
    ];
    assert_eq!(faults.into_iter().flatten().collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn one_string_or_noise_is_no_strum() {
    let guitar = targets(GUITAR);
    assert_eq!(
        last_strum(&strummed(&guitar, &[Some(0.0)], 1), &guitar),
        None
    );
    assert_eq!(last_strum(&pink_noise(0.1, RATE_HZ, 5.0, 1), &guitar), None);
}

#[test]
fn a_piano_strings_inharmonicity_is_measured_within_a_twentieth() {
    for (hz, stiffness) in [
        (32.7, 2.2e-4),
        (55.0, 1e-4),
        (130.8, 1.4e-4),
        (440.0, 7e-4),
        (1046.5, 3e-3),
    ] {
        let sound = string(hz, stiffness, 0.1, &mut Noise::new(2));
        let request = Requests {
            inharmonicity: Some(()),
            ..Requests::NONE
        };
        let found = last_reading(&sound, &Targets::default(), request, |readings| {
            readings.inharmonicity
        });
        assert!(
            matches!(found, Some((_, read)) if (read / stiffness - 1.0).abs() < 0.05),
            "{hz} Hz: {found:?}"
        );
    }
}
