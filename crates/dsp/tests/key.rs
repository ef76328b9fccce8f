//! The key of a file and of what is heard.

mod common;

use common::{after, music::*};
use tonescope_dsp::{Key, signals::*};

fn song(tonic: f64, minor: bool) -> Vec<f32> {
    let beats_s = steady_beats(120.0, 0.2, 16.0);
    let band = Band {
        tonic,
        chords: if minor { MINOR_CADENCE } else { MAJOR_CADENCE },
        ..Band::new(&beats_s, 4)
    };
    band.play(16.0)
}

fn parts(key: Option<Key>) -> Option<(usize, bool)> {
    key.map(|key| (key.tonic(), key.is_minor()))
}

#[test]
fn every_key_is_found_at_any_tuning_within_a_quarter_tone() {
    for tonic in 0..12 {
        for (minor, sharp) in [(false, 0.08), (true, -0.08)] {
            let off_semitones = sharp * (tonic as f64 - 5.5);
            let found = whole(&song(tonic as f64 - 12.0 + off_semitones, minor), RATE_HZ);
            assert_eq!(parts(found.key), Some((tonic, minor)), "{off_semitones}");
            let cents = f64::from(found.tuning_cents.unwrap());
            assert!(
                (cents - 100.0 * off_semitones).abs() < 3.0,
                "{cents} for {off_semitones}"
            );
            assert!(found.key_confidence.unwrap() > 0.4);
        }
    }
}

#[test]
fn the_live_key_follows_a_new_song_and_goes_in_silence() {
    let gap = vec![0.0; 5 * RATE_HZ as usize];
    let all = live(&[song(-3.0, true), gap, song(-9.3, false)].concat());
    assert!(
        all[900..1600]
            .iter()
            .all(|frame| parts(frame.key) == Some((9, true)))
    );
    assert_eq!(all[2090].key, None);
    assert!(
        after(&all, 30.0)
            .iter()
            .all(|frame| parts(frame.key) == Some((3, false)))
    );
}

#[test]
fn drums_noise_a_gliding_voice_and_a_held_note_have_no_key() {
    let mut turns = 0.0;
    let voice = sampled(RATE_HZ, 20.0, |time_s| {
        turns += (130.0 + 25.0 * (7.3 * time_s).sin() + 20.0 * (1.9 * time_s).sin())
            / f64::from(RATE_HZ);
        0.3 * (turns.fract() - 0.5) * (11.0 * time_s).sin().max(0.0)
    });
    let tuned_kick = sampled(RATE_HZ, 20.0, |time_s| {
        let age_s = (time_s + 0.4) % 0.6;
        0.5 * (std::f64::consts::TAU * 55.0 * age_s).sin() * (-age_s / 0.15).exp()
    });
    let sounds = [
        groove(120.0, 20.0),
        mixed(groove(100.0, 20.0), &tuned_kick),
        pink_noise(0.2, RATE_HZ, 20.0, 1),
        voice,
        harmonics(110.0, &[0.3, 0.2, 0.15, 0.1, 0.1, 0.05], RATE_HZ, 20.0),
        vec![0.0; 20 * RATE_HZ as usize],
    ];
    for (index, samples) in sounds.iter().enumerate() {
        assert_eq!(whole(samples, RATE_HZ).key, None, "sound {index}");
        assert!(
            live(samples).iter().all(|frame| frame.key.is_none()),
            "sound {index}"
        );
    }
}
