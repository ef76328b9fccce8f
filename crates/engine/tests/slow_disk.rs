//! An engine on its own thread, with files that take as long as the test likes.

mod common;

use std::{
    path::Path,
    sync::{Arc, Mutex},
    time::{Duration, Instant},
};

use common::{tones::LENGTH_S, *};
use tonescope_audio::{
    Error, Sound,
    decode::Tags,
    device::{InputChoice, MockBackend},
};
use tonescope_dsp::signals::sine;
use tonescope_engine::{Command, Engine, EngineThread, Plan, Source, Transport};

/// A test holds one of these for as long as its disk hangs.
static DISKS: [Mutex<()>; 3] = [const { Mutex::new(()) }; 3];

/// `open/1/220` hangs on disk 1 when it is opened, and `read/1/220` when it is read.
fn open(path: &Path) -> Result<(Box<dyn Sound>, Tags), Error> {
    let parts: Vec<&str> = path.to_str().unwrap().split('/').collect();
    let [when, disk, tone] = parts[..] else {
        return tones::open(path);
    };
    let disk = &DISKS[disk.parse::<usize>().unwrap()];
    let (sound, tags) = tones::open(tone.as_ref())?;
    if when == "open" {
        drop(disk.lock());
    }
    Ok((Box::new(OnDisk(sound, disk)), tags))
}

struct OnDisk(Box<dyn Sound>, &'static Mutex<()>);

impl Sound for OnDisk {
    fn rate_hz(&self) -> u32 {
        self.0.rate_hz()
    }

    fn channels(&self) -> usize {
        self.0.channels()
    }

    fn duration_s(&self) -> Option<f64> {
        self.0.duration_s()
    }

    fn read(&mut self, block: &mut Vec<f32>) -> Result<bool, Error> {
        drop(self.1.lock());
        self.0.read(block)
    }

    fn seek(&mut self, time_s: f64) -> Result<(), Error> {
        self.0.seek(time_s)
    }
}

fn start(
    plan: Plan,
    names: &[&str],
) -> (
    EngineThread,
    Arc<MockBackend>,
    tonescope_engine::Subscription,
) {
    let devices = MockBackend::new();
    devices.plug(output("speaker"));
    devices.plug(input("mic", 1, RATE_HZ));
    let mut engine = Engine::new(devices.clone()).with_opener(open);
    let frames = engine.subscribe();
    let engine = EngineThread::start(engine, || {});
    engine.send(Command::Follow(Box::new(plan)));
    let paths = names.iter().map(Into::into).collect();
    engine.send(Command::Transport(Transport::Open { paths, index: 0 }));
    (engine, devices, frames)
}

#[track_caller]
fn wait_for(what: &str, mut happened: impl FnMut() -> bool) {
    let give_up = Instant::now() + Duration::from_secs(60);
    while !happened() {
        assert!(Instant::now() < give_up, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(2));
    }
}

#[test]
fn a_track_plays_to_its_end_while_the_next_is_slow_to_open() {
    let hang = DISKS[0].lock();
    let (engine, devices, _) = start(plan(Source::Playlist), &["220", "open/0/440"]);
    engine.send(Command::Transport(Transport::Play));
    let play_until = |what, happened: &dyn Fn() -> bool| {
        wait_for(what, || {
            devices.pull("speaker", 2400, Instant::now());
            happened()
        })
    };
    play_until("the first track's end", &|| {
        engine.position_s() > LENGTH_S - 0.03
    });
    drop(hang);
    play_until("the second track", &|| {
        engine.status().playback.track.unwrap().serial == 2
    });
    assert_eq!(engine.take_events(), []);
}

#[test]
fn a_seek_that_is_sent_while_the_file_opens_is_carried_out() {
    let hang = DISKS[1].lock();
    let (engine, ..) = start(plan(Source::Playlist), &["open/1/220"]);
    for transport in [
        Transport::SeekTo(1.0),
        Transport::SeekBy(1.5),
        Transport::Loop(Some(2.0..3.0)),
    ] {
        engine.send(Command::Transport(transport));
    }
    drop(hang);
    wait_for("the loop", || {
        engine.status().playback.looped_s == Some(2.0..3.0)
    });
    assert_eq!(engine.position_s(), 2.5);
}

#[test]
fn the_input_is_analysed_while_the_played_file_hangs() {
    let _hang = DISKS[2].lock();
    let along = Plan {
        played: Some(Source::Playlist),
        ..plan(Source::Input(InputChoice::default()))
    };
    let (engine, devices, frames) = start(along, &["read/2/220"]);
    engine.send(Command::Transport(Transport::Play));
    wait_for("the track", || engine.status().playback.track.is_some());
    let sung = sine(440.0, 0.3, RATE_HZ, 0.05);
    wait_for("the note", || {
        devices.feed("mic", &sung);
        last_note(&frames.take()) == "A4"
    });
    assert_eq!(engine.position_s(), 0.0);
}
