//! Carries out the life cycle's commands, on the engine and on the phone.

use std::sync::Arc;

use tonescope_engine::{Command, Transport};

use super::{
    EngineControl,
    lifecycle::{Category, Event, Lifecycle, LifecycleCommand, SoundState},
    now_playing::{NowPlayingInfo, Shown},
};
use crate::support::failure::report;

/// What only a phone's own frameworks can do.
pub trait PhoneSystem {
    /// The answer comes as an event.
    fn ask_for_microphone(&mut self);

    fn configure(&mut self, category: Category) -> Result<(), String>;

    /// The streams have been told to close, and may not have yet.
    fn deactivate(&mut self);

    fn adopt_route(&mut self);

    fn show_on_lock_screen(&mut self, now_playing: Option<&NowPlayingInfo>);
}

pub struct Session<System> {
    lifecycle: Lifecycle,
    engine: Arc<dyn EngineControl>,
    pub system: System,
    shown: Shown,
}

impl<System: PhoneSystem> Session<System> {
    /// Forbids both streams. Call it before anything can have asked for one.
    pub fn new(engine: Arc<dyn EngineControl>, system: System) -> Self {
        engine.send(Command::AllowInput(false));
        engine.send(Command::AllowOutput(false));
        Self {
            lifecycle: Lifecycle::default(),
            engine,
            system,
            shown: Shown::default(),
        }
    }

    pub fn sound(&self) -> SoundState {
        self.lifecycle.sound()
    }

    pub fn handle(&mut self, event: Event) {
        for order in self.lifecycle.handle(event) {
            self.carry_out(order);
        }
    }

    /// Notices a track that has started, stopped, jumped or changed. `now_s` is on any steady clock.
    pub fn follow_engine(&mut self, now_s: f64) {
        let (playback, position_s) = self.engine.playback();
        self.handle(Event::Playing(playback.playing));
        let track = playback.track.filter(|_| self.lifecycle.owns_lock_screen());
        let current = track.map(|track| NowPlayingInfo {
            track,
            playing: playback.playing,
            position_s,
        });
        if self.shown.update(current.as_ref(), now_s).is_some() {
            self.system.show_on_lock_screen(current.as_ref());
        }
    }

    fn carry_out(&mut self, order: LifecycleCommand) {
        match order {
            LifecycleCommand::AskForMicrophone => self.system.ask_for_microphone(),
            LifecycleCommand::Configure(category) => match self.system.configure(category) {
                Ok(()) => {
                    self.system.adopt_route();
                    self.handle(Event::Configured(category));
                }
                Err(cause) => {
                    report(format!("sound could not start: {cause}"));
                    self.handle(Event::Refused);
                }
            },
            LifecycleCommand::Deactivate => self.system.deactivate(),
            LifecycleCommand::Rebuild => {
                self.system.adopt_route();
                self.engine.send(Command::ReopenStreams);
            }
            LifecycleCommand::AllowInput(allowed) => self.engine.send(Command::AllowInput(allowed)),
            LifecycleCommand::AllowOutput(allowed) => {
                self.engine.send(Command::AllowOutput(allowed))
            }
            LifecycleCommand::Pause => self.engine.send(Command::Transport(Transport::Pause)),
            LifecycleCommand::Play => self.engine.send(Command::Transport(Transport::Play)),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::{
        sync::Mutex,
        time::{Duration, Instant},
    };

    use tonescope_audio::{
        DemoSound,
        decode::Tags,
        device::{DeviceInfo, Direction, MockBackend},
    };
    use tonescope_engine::{Engine, Plan, Playback, Source};

    use super::{super::lifecycle::Wants, *};

    impl EngineControl for Mutex<Engine> {
        fn send(&self, command: Command) {
            self.lock().unwrap().apply(command, Instant::now());
        }

        fn playback(&self) -> (Playback, f64) {
            let engine = self.lock().unwrap();
            (engine.status().playback, engine.position_s())
        }
    }

    #[derive(Default)]
    struct Recorder {
        in_a_call: bool,
        /// Each track's path, whether it plays, and its position in whole seconds.
        shown: Vec<Option<(String, bool, u32)>>,
    }

    impl PhoneSystem for Recorder {
        fn ask_for_microphone(&mut self) {}

        fn configure(&mut self, _: Category) -> Result<(), String> {
            if self.in_a_call {
                Err("a call has the sound".into())
            } else {
                Ok(())
            }
        }

        fn deactivate(&mut self) {}

        fn adopt_route(&mut self) {}

        fn show_on_lock_screen(&mut self, now: Option<&NowPlayingInfo>) {
            self.shown.push(now.map(|now| {
                (
                    now.track.path.display().to_string(),
                    now.playing,
                    now.position_s as u32,
                )
            }));
        }
    }

    fn start() -> (Session<Recorder>, Arc<Mutex<Engine>>, Arc<MockBackend>) {
        let devices = MockBackend::new();
        let engine = Engine::new(devices.clone())
            .with_opener(|_| Ok((Box::new(DemoSound::new(Some(60.0))), Tags::default())));
        let engine = Arc::new(Mutex::new(engine));
        (
            Session::new(engine.clone(), Recorder::default()),
            engine,
            devices,
        )
    }

    #[test]
    fn the_chime_waits_until_the_session_is_configured() {
        let (mut session, engine, devices) = start();
        devices.plug(DeviceInfo::new(Direction::Output, "speaker", 1, 48_000));
        engine.send(Command::Chime);
        session.system.in_a_call = true;
        session.handle(Event::Launched);
        let later = Instant::now() + Duration::from_secs(3);
        engine.lock().unwrap().step(later);
        assert_eq!(devices.streams_opened(), 0);
        assert!(session.sound().interrupted);

        session.system.in_a_call = false;
        session.handle(Event::BecameActive);
        engine.lock().unwrap().step(later);
        let heard = devices.pull("speaker", 4800, later);
        assert!(heard.iter().any(|sample| sample.abs() > 0.01));
    }

    #[test]
    fn the_lock_screen_is_told_of_every_change_and_of_nothing_else() {
        let (mut session, engine, _) = start();
        let start = Instant::now();
        let mut now_s = 0.0;
        let mut run = |session: &mut Session<Recorder>, transport| {
            engine.send(Command::Transport(transport));
            for _ in 0..10 {
                engine
                    .lock()
                    .unwrap()
                    .step(start + Duration::from_secs_f64(now_s));
                session.follow_engine(now_s);
                now_s += 0.25;
            }
        };
        let wants = |music| {
            Event::Wants(Wants {
                music,
                ..Wants::default()
            })
        };
        let plan = Plan {
            source: Source::Playlist,
            audible: false,
            ..Plan::default()
        };
        engine.send(Command::Follow(Box::new(plan)));
        session.handle(Event::Launched);
        session.handle(wants(true));
        let paths = vec!["a".into(), "b".into()];
        run(&mut session, Transport::Open { paths, index: 0 });
        run(&mut session, Transport::Play);
        session.handle(Event::EnteredBackground);
        run(&mut session, Transport::SeekTo(30.0));
        run(&mut session, Transport::Next);
        run(&mut session, Transport::Pause);
        session.handle(wants(false));
        run(&mut session, Transport::Pause);
        let showing = |path: &str, playing, position_s| Some((path.into(), playing, position_s));
        let expected = [
            showing("a", true, 0),
            showing("a", true, 30),
            showing("b", true, 0),
            showing("b", false, 2),
            None,
        ];
        assert_eq!(session.system.shown, expected);
    }
}
