//! Steps playback, and takes the source through the analyser to the sinks.

use std::{sync::Arc, time::Duration};

use tonescope_audio::{
    device::{Backend, InputStream},
    play::{Click, OutputStream},
};
use tonescope_dsp::{Config, Frame, meters::ChannelPosition, synth::CHIME_LENGTH_S};
use tonescope_runtime::clock::Instant;

use crate::{
    Command, Event, Opener, Plan, Sink, SinkFault, Source, Status, Subscription,
    analysis::{Analysis, Format},
    midi_clock,
    note_timer::NoteTimer,
    output_manager::OutputManager,
    playback::{PLAYABLE, Players},
    practice,
    sink_workers::Sinks,
};

/// Playback has to be asked what has been heard. Input wakes the stepping thread by itself.
const PLAYING_PAUSE: Duration = Duration::from_millis(5);
const LISTENING_PAUSE: Duration = Duration::from_millis(100);
const IDLE_PAUSE: Duration = Duration::from_millis(200);
/// Time for the output to open before the chime, and for the room to fall quiet after it.
const CHIME_MARGIN_S: f32 = 0.9;
/// A few tracks and the demo, with room for jobs that hang on a drive that has gone.
const MAX_DECODER_THREADS: usize = 16;

/// Playback, a source to analyse, and a list of sinks. Nothing happens between calls to
/// [`step`](Self::step) and [`apply`](Self::apply), which also open and decode files.
pub struct Engine {
    backend: Arc<dyn Backend>,
    plan: Plan,
    /// What the plan and the sinks ask for.
    config: Config,
    input_allowed: bool,
    output_allowed: bool,
    chime_wanted: bool,
    input: Option<InputStream>,
    players: Players,
    output: OutputManager,
    analysis: Analysis,
    /// The source, and the track in it, that the analyser has been hearing.
    analysed: (Source, Option<u64>),
    /// The whole semitones by which it has been hearing that track transposed.
    analysed_semitones: f64,
    note_timer: NoteTimer,
    timed_notes: Vec<Event>,
    sinks: Sinks,
    frames: Vec<Frame>,
    channel_peaks: Vec<f32>,
    /// The input is ignored until then, so that the chime is never read as a note.
    deaf_until: Option<Instant>,
    /// Music plays on until then, while the power fades.
    fading_until: Option<Instant>,
}

impl Engine {
    /// An engine with no source and no sinks, on these devices.
    pub fn new(backend: Arc<dyn Backend>) -> Self {
        Self {
            backend,
            plan: Plan::default(),
            config: Plan::default().analysis,
            input_allowed: true,
            output_allowed: true,
            chime_wanted: false,
            input: None,
            players: Players::new(),
            output: OutputManager::default(),
            analysis: Analysis::default(),
            analysed: Default::default(),
            analysed_semitones: 0.0,
            note_timer: NoteTimer::default(),
            timed_notes: Vec::new(),
            sinks: Sinks::default(),
            frames: Vec::new(),
            channel_peaks: Vec::new(),
            deaf_until: None,
            fading_until: None,
        }
    }

    /// Opens the playlist's entries with `opener`, for those that are not files.
    pub fn with_opener(mut self, opener: Opener) -> Self {
        self.players.playlist.opener = opener;
        self
    }

    /// Sends every frame to `sink` from now on, in place of any sink of that name.
    pub fn add_sink(&mut self, name: &str, sink: Box<dyn Sink>) {
        self.sinks.add(name, sink);
        self.configure_analysis();
    }

    /// Keeps every frame from now on, for as long as the result is kept.
    pub fn subscribe(&mut self) -> Subscription {
        self.sinks.subscribe()
    }

    /// Carries out a command. Streams open and sound moves at the next step.
    pub fn apply(&mut self, command: Command, now: Instant) {
        match command {
            Command::Follow(plan) => self.follow(*plan, now),
            Command::Transport(transport) => self.players.playlist.apply(transport),
            Command::CorrectTempo(correction) => {
                if let Some(analyser) = self.analysis.analyser() {
                    analyser.correct_tempo(correction);
                }
            }
            Command::MarkDownbeat => {
                self.plan.midi.iter().for_each(|midi| midi.mark_downbeat());
                if let Some(analyser) = self.analysis.analyser() {
                    analyser.mark_downbeat();
                }
            }
            Command::NudgeBeat(by_s) => {
                if let Some(analyser) = self.analysis.analyser() {
                    analyser.nudge_beat(by_s);
                }
            }
            Command::PictureColours(colours) => self.sinks.show.lock().colours = colours,
            Command::FinishSinks => self.sinks.finish_planned(),
            Command::ResetMeters => {
                if let Some(analyser) = self.analysis.analyser() {
                    analyser.reset_meters();
                }
            }
            Command::Chime => self.chime_wanted = true,
            Command::ReopenStreams => {
                self.input = None;
                self.close_output();
            }
            // A ban closes the stream at once, so that it counts even if it is lifted before the next step.
            Command::AllowInput(allowed) => {
                self.input_allowed = allowed;
                self.input.take_if(|_| !allowed);
            }
            Command::AllowOutput(allowed) => {
                self.output_allowed = allowed;
                if !allowed {
                    self.close_output();
                }
            }
        }
    }

    /// Analyses the sound up to `now` and delivers its frames. Gives the longest that the next step
    /// should wait; a live input also unparks the calling thread when it has something.
    ///
    /// A recorded source moves on by at most a second in one step.
    pub fn step(&mut self, now: Instant) -> Duration {
        self.players.playlist.poll();
        let output_changed = self.output_allowed && self.update_output(now);
        self.restart_analysis_for_new_sound();
        if let Some(analyser) = self.analysis.analyser().filter(|_| self.input.is_some()) {
            // Until a track that is played along with says otherwise.
            analyser.follow_grid(None);
        }
        let serial = self.players.playlist.serial();
        if let Some(player) = self.players.playlist.player() {
            player.set_pace(practice::pace(&self.plan, serial));
            player.monitor = practice::monitor(&self.plan, serial);
        }
        let mut playing = false;
        for source in &PLAYABLE {
            let is_running = self.is_running(source, now);
            if output_changed && self.plan.audible_source() == Some(source) {
                self.players.stop(source);
            }
            if is_running {
                self.play(source, now);
            } else {
                self.players.pause(source);
            }
            playing |= is_running;
        }
        self.listen(now);
        self.players.playlist.advance();
        if let Some((analyser, latest)) = self.analysis.analyser().zip(self.frames.last()) {
            midi_clock::exchange(self.plan.midi.as_ref(), analyser, latest, now);
        }
        for frame in &mut self.frames {
            frame.time_s += self.analysis.earlier_s;
        }
        self.time_notes();
        self.sinks.deliver(&mut self.frames);
        let is_clicking = self.plan.click.is_some();
        match (
            playing || is_clicking || self.players.playlist.is_waiting(),
            &self.input,
        ) {
            (true, _) => PLAYING_PAUSE,
            (_, Some(_)) => LISTENING_PAUSE,
            _ => IDLE_PAUSE,
        }
    }

    /// What it is doing.
    pub fn status(&self) -> Status {
        Status {
            input: self.input.as_ref().map(|input| input.state().clone()),
            output: self.output.state(),
            input_seems_muted: self.input.as_ref().is_some_and(InputStream::seems_muted),
            playback: self.players.playlist.playback(),
            sink_faults: self.sinks.faults(),
            click: self.latest_click().map(|click| click.strike),
            speed: self.players.playlist.speed().filter(|&speed| speed != 1.0),
        }
    }

    /// How much of the source has been analysed.
    pub fn analysed_s(&self) -> f64 {
        self.analysis.consumed_s()
    }

    /// When the live input captured the sound that has `time_s` in the frames. It is on the same
    /// clock as [`latest_click`](Self::latest_click).
    #[doc(hidden)]
    pub fn captured_at(&self, time_s: f64) -> Option<Instant> {
        self.input.as_ref().and(self.note_timer.captured_at(time_s))
    }

    /// The metronome's latest click that has been heard.
    #[doc(hidden)]
    pub fn latest_click(&self) -> Option<Click> {
        self.output.stream.as_ref()?.latest_click()
    }

    /// How far the playlist's track has been heard.
    pub fn position_s(&self) -> f64 {
        self.players.playlist.position_s()
    }

    /// What has happened since the last call.
    pub fn take_events(&mut self) -> Vec<Event> {
        let mut events = self.players.playlist.take_events();
        events.append(&mut self.timed_notes);
        events
    }

    /// The peak since the last call on every channel of the live input, chosen or not.
    pub fn take_channel_peaks(&mut self) -> Vec<f32> {
        std::mem::take(&mut self.channel_peaks)
    }

    /// Waits until every sink can take another step's frames, so that a source which can wait loses none.
    pub fn wait_for_sinks(&self) {
        self.sinks.wait_for_room();
    }

    /// Closes the streams, waits until the sinks have dealt with every frame, and gives their faults.
    pub fn finish(mut self) -> Vec<SinkFault> {
        self.input = None;
        self.output.close();
        self.sinks.finish();
        self.sinks.faults()
    }

    /// From now on files are opened and decoded on a thread pool, and no step waits for them.
    pub(crate) fn run_jobs_on_pool(&self) {
        self.players
            .jobs
            .start_pool("decoder", MAX_DECODER_THREADS, || {});
    }

    fn follow(&mut self, plan: Plan, now: Instant) {
        if plan.powered != self.plan.powered {
            self.fading_until = (!plan.powered).then(|| now + OutputStream::POWER_FADE);
        }
        if plan.source != self.plan.source {
            self.input = None;
        }
        for source in &PLAYABLE {
            let is_audible = |plan: &Plan| plan.audible_source() == Some(source);
            if is_audible(&plan) != is_audible(&self.plan) {
                self.players.stop(source);
            }
        }
        self.sinks.show.lock().state.clone_from(&plan.show);
        self.sinks.follow(plan.all_sinks());
        self.plan = plan;
        self.configure_analysis();
    }

    fn configure_analysis(&mut self) {
        let config = self.sinks.with_needs(self.plan.analysis.clone());
        let is_new = std::mem::replace(&mut self.config, config) != self.config;
        if let Some(analyser) = self.analysis.analyser().filter(|_| is_new) {
            analyser.configure(&self.config);
        }
    }

    /// Whether the demo or the playlist moves on, to be played or analysed or both.
    fn is_running(&self, source: &Source, now: Instant) -> bool {
        let wanted = *source == self.plan.source || source == self.plan.played_source();
        let fading = self.fading_until.is_some_and(|until| now < until);
        wanted
            && self.players.has_sound(source)
            && self.output_allowed
            && (self.plan.powered || fading)
    }

    /// True if the stream is a new one, or gone.
    fn update_output(&mut self, now: Instant) -> bool {
        if std::mem::take(&mut self.chime_wanted) {
            self.output.chime(now);
            self.deaf_until = Some(now + Duration::from_secs_f32(CHIME_LENGTH_S + CHIME_MARGIN_S));
        }
        let has_music = self
            .plan
            .audible_source()
            .is_some_and(|source| self.is_running(source, now));
        self.output
            .update(&self.backend, &self.plan, has_music, now)
    }

    fn time_notes(&mut self) {
        let Some(captured_until) = self.input.as_ref().and_then(InputStream::captured_until) else {
            return;
        };
        self.note_timer.stamp(self.analysed_s(), captured_until);
        if let Some(click) = self.latest_click() {
            let offset_s = |frame| {
                self.note_timer
                    .offset_s(frame, click, self.plan.click_delay_s)
            };
            self.timed_notes.extend(
                self.frames
                    .iter()
                    .filter_map(offset_s)
                    .map(Event::NoteTimed),
            );
        }
    }

    fn close_output(&mut self) {
        self.output.close();
        self.players.stop_all();
    }

    /// A pause keeps the analyser; another sound starts afresh.
    fn restart_analysis_for_new_sound(&mut self) {
        let source = &self.plan.source;
        let track = self
            .players
            .playlist
            .serial()
            .filter(|_| *source == Source::Playlist);
        if *source != Source::Nothing && (*source != self.analysed.0 || track != self.analysed.1) {
            self.analysed = (source.clone(), track);
            self.analysis = Analysis::default();
        }
        // The key that has been heard so far no longer holds.
        let semitones = practice::pace(&self.plan, track).stretch.semitones.round();
        if std::mem::replace(&mut self.analysed_semitones, semitones) != semitones {
            self.analysis.restart();
        }
    }

    /// Plays on, and analyses what was heard if this is the source.
    fn play(&mut self, source: &Source, now: Instant) {
        let serial = self
            .players
            .playlist
            .serial()
            .filter(|_| *source == Source::Playlist);
        let has_jumped = serial.is_some() && self.players.playlist.take_jump();
        let Some(player) = self.players.prepare(source) else {
            return;
        };
        if has_jumped {
            practice::count_in(player, &self.plan, serial);
        }
        let beats = practice::beats(&self.plan, serial);
        let speed = player.speed();
        let is_audible = self.plan.audible_source() == Some(source);
        let output = self.output.stream.as_mut().filter(|_| is_audible);
        if *source != self.plan.source {
            player.play(output, now);
            // Who plays along hears the track's beat, whatever the microphone does.
            if let Some((analyser, map)) = self.analysis.analyser().zip(beats) {
                let start_s = analyser.consumed_s() - player.position_s() / speed;
                analyser.follow_beats_at(map.clone(), start_s, speed);
            }
            return;
        }
        let decoder = player.decoder();
        let format = Format {
            rate_hz: decoder.rate_hz,
            channels: decoder.channels(),
        };
        let analyser = self
            .analysis
            .analyser_for(format, || decoder.layout.clone(), &self.config);
        let grid = self
            .plan
            .grid
            .filter(|track| Some(track.serial) == serial && speed == 1.0);
        let start_s = analyser.consumed_s() - player.position_s() / speed;
        match beats {
            Some(map) => analyser.follow_beats_at(map.clone(), start_s, speed),
            None => analyser.follow_grid(grid.map(|track| track.grid.shifted(start_s))),
        }
        analyser.process(player.play(output, now), |frame| {
            self.frames.push(frame.clone())
        });
        if player.ending().is_some() {
            self.frames.extend(analyser.finish());
        }
    }

    fn listen(&mut self, now: Instant) {
        let choice = match &self.plan.source {
            Source::Input(choice) if self.plan.powered && self.input_allowed => choice,
            _ => return self.input = None,
        };
        let input = self.input.get_or_insert_with(|| {
            self.analysis = Analysis::default();
            InputStream::start(self.backend.clone(), choice.clone())
        });
        let Some(heard) = input.read(now).filter(|heard| !heard.samples.is_empty()) else {
            return;
        };
        if self.deaf_until.is_some_and(|until| now < until) {
            heard.samples.fill(0.0);
        }
        keep_highest(&mut self.channel_peaks, heard.channel_peaks);
        let format = Format {
            rate_hz: heard.rate_hz,
            channels: heard.channels,
        };
        let layout = || ChannelPosition::unplaced(format.channels);
        let analyser = self.analysis.analyser_for(format, layout, &self.config);
        analyser.set_input_gain(self.plan.input_gain);
        let sounding = self
            .plan
            .tones
            .iter()
            .filter(|_| self.output.stream.is_some());
        analyser.set_own_tones(sounding.map(|&(_, hz)| hz));
        analyser.process(heard.samples, |frame| self.frames.push(frame.clone()));
    }
}

pub(crate) fn keep_highest(kept: &mut Vec<f32>, peaks: &[f32]) {
    if !peaks.is_empty() {
        kept.resize(peaks.len(), 0.0);
        kept.iter_mut()
            .zip(peaks)
            .for_each(|(kept, peak)| *kept = kept.max(*peak));
    }
}
