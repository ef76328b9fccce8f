//! MIDI clock from real analysis, and the beat from MIDI clock.

use std::time::{Duration, Instant};

use tonescope_audio::device::MockBackend;
use tonescope_control::{ClockOut, Midi, PortSelection};
use tonescope_dsp::{Analyser, Config, signals::*, tempo::TempoRange};
use tonescope_engine::{Command, Engine, Plan, Source, beat_of};

const PULSE: u8 = 0xf8;
const START: u8 = 0xfa;
const PULSE_S: f64 = 0.5 / 24.0;

#[test]
fn ten_minutes_at_120_bpm_have_24_pulses_a_beat_each_within_a_millisecond() {
    // Two bars, of which the second starts with the first's last sounds still ringing.
    let bars = drums(rock_beat(&steady_beats(120.0, 0.0, 4.0), 0.15), 48_000, 4.0);
    let config = Config {
        tempo: Some(TempoRange::default()),
        ..Config::NOTHING
    };
    // The sound arrives in blocks as long as a frame at these rates, each up to 4 ms late.
    for blocks_per_s in [15, 60, 160] {
        let mut analyser = Analyser::with_config(48_000, &config);
        let mut clock = ClockOut::default();
        let mut lateness = Noise::new(5);
        let mut sent = Vec::new();
        let mut beat = None;
        for block in bars[96_000..]
            .chunks(48_000 / blocks_per_s)
            .cycle()
            .take(630 * blocks_per_s)
        {
            analyser.process(block, |frame| beat = beat_of(frame));
            let now_s = analyser.consumed_s() + 0.004 * f64::from(lateness.sample().powi(2));
            while let Some(due_s) = clock.next_s().filter(|&due_s| due_s <= now_s) {
                sent.extend(clock.take(due_s).into_iter().map(|byte| (due_s, byte)));
            }
            clock.follow(now_s, analyser.consumed_s(), beat);
        }
        let start = sent.iter().position(|&(_, byte)| byte == START).unwrap();
        let first_beat_s = (2.0 * sent[start + 1].0).round() / 2.0;
        let errors_s: Vec<f64> = sent[start + 1..]
            .iter()
            .zip(0..)
            .inspect(|((_, byte), _)| assert_eq!(*byte, PULSE))
            .map(|((time_s, _), pulse)| time_s - first_beat_s - f64::from(pulse) * PULSE_S)
            .collect();
        let ten_minutes = &errors_s[errors_s.len() - 1200 * 24..];
        let worst_s = ten_minutes
            .iter()
            .map(|error_s| error_s.abs())
            .fold(0.0, f64::max);
        println!("at {blocks_per_s} blocks a second, the worst pulse is {worst_s:.5} s out");
        assert!(worst_s < 0.001);
    }
}

#[test]
fn a_clock_that_comes_in_outranks_the_music_while_it_lasts_and_goes_out_again() {
    let ports = tonescope_control::MockPorts::default();
    ports.plug("Mixer");
    let start = Instant::now();
    let (midi, mut driver) = Midi::stepped(Box::new(ports.clone()), start);
    midi.want(PortSelection {
        clock_in: "mixer".into(),
        clock_out: "mixer".into(),
        ..PortSelection::default()
    });
    driver.step(start);
    assert!(ports.play_at("Mixer", &[START], start));
    let mut engine = Engine::new(MockBackend::new());
    let frames = engine.subscribe();
    let plan = Plan {
        source: Source::Demo,
        audible: false,
        midi: Some(midi.clone()),
        ..Plan::default()
    };
    engine.apply(Command::Follow(Box::new(plan)), start);
    // Eight beats at 62.5 BPM, which is far from the demo's tempo.
    let mut later = start;
    for _ in 0..8 * 24 {
        later += Duration::from_millis(40);
        ports.play_at("Mixer", &[PULSE], later);
        engine.step(later);
        driver.step(later);
    }
    let beat = frames.take().pop().unwrap().beat;
    assert!((beat.bpm.unwrap() - 62.5).abs() < 0.1, "{beat:?}");
    assert!(beat.bar.is_some() && ports.received().contains(&PULSE));
    (1..12).for_each(|second| _ = engine.step(later + Duration::from_secs(second)));
    assert_eq!(
        frames.take().pop().unwrap().beat.bpm.unwrap().round(),
        124.0
    );
}
