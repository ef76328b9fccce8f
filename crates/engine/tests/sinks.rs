//! Sinks that work, fail, block and panic.

mod common;

use std::{
    io,
    net::UdpSocket,
    sync::mpsc::{self, Receiver},
    time::Duration,
};

use common::*;
use tonescope_dsp::{Config, Frame};
use tonescope_engine::{Plan, Sink, Source, osc_sink};

struct Calling<F>(F);

impl<F: FnMut(&[Frame]) -> io::Result<()> + Send> Sink for Calling<F> {
    fn receive(&mut self, frames: &[Frame]) -> io::Result<()> {
        self.0(frames)
    }
}

/// Adds a sink that passes on each frame's time, after calling `first`.
fn add_recorder(
    rig: &mut Rig,
    name: &str,
    mut first: impl FnMut() + Send + 'static,
) -> Receiver<f64> {
    let (sender, times_s) = mpsc::channel();
    let record = move |frames: &[Frame]| {
        first();
        frames
            .iter()
            .try_for_each(|frame| sender.send(frame.time_s))
            .map_err(io::Error::other)
    };
    rig.engine.add_sink(name, Box::new(Calling(record)));
    times_s
}

#[test]
fn a_sink_that_blocks_fails_or_panics_delays_neither_the_others_nor_the_sound() {
    let mut rig = Rig::new(
        &[output("speaker")],
        Plan {
            analysis: Config::NOTHING,
            ..plan(Source::Demo)
        },
    );
    let (release, held) = mpsc::channel::<()>();
    let blocked = add_recorder(&mut rig, "blocked", move || _ = held.recv());
    rig.engine.add_sink(
        "failing",
        Box::new(Calling(|_: &[Frame]| Err(io::Error::other("no light")))),
    );
    let _never = add_recorder(&mut rig, "panicking", || panic!("on purpose"));
    let healthy = add_recorder(&mut rig, "healthy", || {});
    for _ in 0..15 {
        let (sound, frames) = rig.hear("speaker", 1.0);
        assert!(
            sound
                .chunks(4800)
                .all(|piece| piece.iter().any(|sample| sample.abs() > 0.05))
        );
        for frame in frames {
            assert_eq!(
                healthy.recv_timeout(Duration::from_secs(60)),
                Ok(frame.time_s)
            );
        }
    }
    drop(release);
    let faults: Vec<String> = rig
        .engine
        .finish()
        .iter()
        .map(|fault| format!("{}: {}", fault.name, fault.cause))
        .collect();
    assert_eq!(
        faults,
        [
            "failing: no light",
            "panicking: it panicked, and has stopped"
        ]
    );
    let late: Vec<f64> = blocked.iter().collect();
    assert!(
        late.len() < 1500 && late.ends_with(&[15.0]),
        "it skips toward the present"
    );
}

#[test]
fn a_source_that_waits_for_its_sinks_loses_no_frame() {
    let silent = Plan {
        audible: false,
        analysis: Config::NOTHING,
        ..plan(Source::Demo)
    };
    let mut rig = Rig::new(&[], silent);
    let times_s = add_recorder(&mut rig, "slow", || {
        std::thread::sleep(Duration::from_millis(300))
    });
    for _ in 0..30 {
        rig.engine.wait_for_sinks();
        rig.now += Duration::from_secs(1);
        rig.engine.step(rig.now);
    }
    assert_eq!(rig.engine.finish(), []);
    assert_eq!(times_s.iter().count(), 3000);
}

#[test]
fn osc_sends_sixty_readings_for_each_second_of_sound() {
    let desk = UdpSocket::bind("127.0.0.1:0").unwrap();
    let osc_address = Some(desk.local_addr().unwrap().to_string());
    let mut rig = Rig::new(
        &[],
        Plan {
            source: Source::Demo,
            audible: false,
            osc_address,
            ..Plan::default()
        },
    );
    rig.wait(0.26);
    assert_eq!(rig.engine.finish(), []);
    desk.set_nonblocking(true).unwrap();
    let mut bytes = [0; 1024];
    let is_phase = std::iter::from_fn(|| {
        desk.recv(&mut bytes)
            .ok()
            .map(|_| bytes.starts_with(b"/tonescope/phase"))
    });
    assert_eq!(is_phase.filter(|&is_phase| is_phase).count(), 15);
}

#[test]
fn what_a_sink_needs_is_measured_while_it_is_there_and_the_plans_settings_count() {
    struct Needy;
    impl Sink for Needy {
        fn receive(&mut self, _: &[Frame]) -> io::Result<()> {
            Ok(())
        }

        fn needs(&self) -> Config {
            Config::NOTHING.with_bands(16)
        }
    }
    let quiet = Plan {
        source: Source::Demo,
        analysis: Config::NOTHING,
        audible: false,
        ..Plan::default()
    };
    let mut rig = Rig::new(&[], quiet.clone());
    let measured = |rig: &mut Rig| {
        let frame = rig.wait(0.05).pop().unwrap();
        (frame.bands_dbfs.len(), frame.readings.loudness.is_some())
    };
    assert_eq!(measured(&mut rig), (0, false));
    let desk = UdpSocket::bind("127.0.0.1:0").unwrap();
    let sinks = vec![osc_sink(&desk.local_addr().unwrap().to_string())];
    rig.follow(Plan {
        sinks,
        ..quiet.clone()
    });
    assert_eq!(measured(&mut rig), (128, true));
    rig.follow(quiet.clone());
    rig.engine.add_sink("Needy", Box::new(Needy));
    assert_eq!(measured(&mut rig), (16, false));
    rig.follow(Plan {
        analysis: Config::NOTHING.with_bands(32),
        ..quiet
    });
    assert_eq!(measured(&mut rig), (32, false));
}
