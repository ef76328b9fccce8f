//! From the source, through the analyser, to the sinks.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use tonescope_audio::{
    DemoSound, decode,
    device::{Backend, InputStream},
    play::{OutputStream, Player},
};
use tonescope_dsp::{Frame, meters::ChannelPosition, synth::CHIME_LENGTH_S};

use crate::{
    Command, Event, Opener, Plan, Sink, SinkFault, Source, Status, Subscription,
    analysis::{Analysis, Format},
    midi_clock,
    osc::{self, Osc},
    output_manager::OutputManager,
    playlist::Playlist,
    sink::Sinks,
};

/// Playback has to be asked what has been heard. Input wakes the stepping thread by itself.
const PLAYING_PAUSE: Duration = Duration::from_millis(5);
const LISTENING_PAUSE: Duration = Duration::from_millis(100);
const IDLE_PAUSE: Duration = Duration::from_millis(200);
/// Time for the output to open before the chime, and for the room to fall quiet after it.
const CHIME_MARGIN_S: f32 = 0.9;

/// A source, the analyser and a list of sinks. Nothing happens between calls to [`step`](Self::step).
pub struct Engine {
    backend: Arc<dyn Backend>,
    plan: Plan,
    input_allowed: bool,
    output_allowed: bool,
    chime_wanted: bool,
    input: Option<InputStream>,
    demo: Player,
    playlist: Playlist,
    speakers: OutputManager,
    analysis: Analysis,
    /// The source, and the track in it, that the analyser has been hearing.
    analysed: (Source, Option<u64>),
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
            input_allowed: true,
            output_allowed: true,
            chime_wanted: false,
            input: None,
            demo: Player::new(Box::new(DemoSound::in_stereo())),
            playlist: Playlist::new(decode::open),
            speakers: OutputManager::default(),
            analysis: Analysis::default(),
            analysed: Default::default(),
            sinks: Sinks::default(),
            frames: Vec::new(),
            channel_peaks: Vec::new(),
            deaf_until: None,
            fading_until: None,
        }
    }

    /// Opens the playlist's entries with `opener`, for those that are not files.
    pub fn with_opener(mut self, opener: Opener) -> Self {
        self.playlist.opener = opener;
        self
    }

    /// Sends every frame to `sink` from now on, in place of any sink of that name.
    pub fn add_sink(&mut self, name: &str, sink: Box<dyn Sink>) {
        self.sinks.add(name, sink);
    }

    /// Keeps every frame from now on, for as long as the result is kept.
    pub fn subscribe(&mut self) -> Subscription {
        self.sinks.subscribe()
    }

    /// Carries out a command. Streams open and sound moves at the next step.
    pub fn apply(&mut self, command: Command, now: Instant) {
        match command {
            Command::Follow(plan) => self.follow(*plan, now),
            Command::Transport(transport) => self.playlist.apply(transport),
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
        let playing = self.is_playing(now);
        let output_changed = self.output_allowed && self.update_output(playing, now);
        if !playing || (output_changed && self.plan.audible) {
            self.stop_players();
        }
        self.restart_analysis_for_new_sound();
        if playing {
            self.playlist.prepare();
            self.play(now);
        }
        self.listen(now);
        self.playlist.advance();
        if let Some((analyser, latest)) = self.analysis.analyser().zip(self.frames.last()) {
            midi_clock::exchange(self.plan.midi.as_ref(), analyser, latest, now);
        }
        for frame in &mut self.frames {
            frame.time_s += self.analysis.earlier_s;
        }
        self.sinks.deliver(&mut self.frames);
        let is_clicking = self.plan.click.is_some();
        match (
            playing || is_clicking || self.playlist.is_opening(),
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
            output: self.speakers.state(),
            input_seems_muted: self.input.as_ref().is_some_and(InputStream::seems_muted),
            playback: self.playlist.playback(),
            sink_faults: self.sinks.faults(),
            click_beat: self
                .speakers
                .output
                .as_ref()
                .and_then(OutputStream::click_beat),
        }
    }

    /// How much of the source has been analysed.
    pub fn analysed_s(&self) -> f64 {
        self.analysis.consumed_s()
    }

    /// How far the playlist's track has been heard.
    pub fn position_s(&self) -> f64 {
        self.playlist.position_s()
    }

    /// What has happened since the last call.
    pub fn take_events(&mut self) -> Vec<Event> {
        std::mem::take(&mut self.playlist.events)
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
        self.speakers.close();
        self.sinks.finish();
        self.sinks.faults()
    }

    fn follow(&mut self, plan: Plan, now: Instant) {
        if plan.powered != self.plan.powered {
            self.fading_until = (!plan.powered).then(|| now + OutputStream::POWER_FADE);
        }
        if plan.source != self.plan.source {
            self.input = None;
        }
        if plan.source != self.plan.source || plan.audible != self.plan.audible {
            self.stop_players();
        }
        if plan.osc_address != self.plan.osc_address {
            match &plan.osc_address {
                Some(address) => self.sinks.add(osc::SINK_NAME, Box::new(Osc::new(address))),
                None => self.sinks.remove(osc::SINK_NAME),
            }
        }
        if let Some(analyser) = self.analysis.analyser() {
            analyser.configure(&plan.analysis);
            analyser.configure_meters(plan.meters);
            analyser.configure_aid(plan.aid);
        }
        self.plan = plan;
    }

    fn is_playing(&self, now: Instant) -> bool {
        let wanted = match self.plan.source {
            Source::Demo => true,
            Source::Playlist => self.playlist.is_playing(),
            Source::Nothing | Source::Input(_) => false,
        };
        let fading = self.fading_until.is_some_and(|until| now < until);
        wanted && self.output_allowed && (self.plan.powered || fading)
    }

    /// True if the stream is a new one, or gone.
    fn update_output(&mut self, playing: bool, now: Instant) -> bool {
        if std::mem::take(&mut self.chime_wanted) {
            self.speakers.chime(now);
            self.deaf_until = Some(now + Duration::from_secs_f32(CHIME_LENGTH_S + CHIME_MARGIN_S));
        }
        let has_music = playing && self.plan.audible;
        self.speakers
            .update(&self.backend, &self.plan, has_music, now)
    }

    fn close_output(&mut self) {
        self.speakers.close();
        self.stop_players();
    }

    fn stop_players(&mut self) {
        self.demo.stop();
        self.playlist.player().into_iter().for_each(Player::stop);
    }

    /// A pause keeps the analyser; another sound starts afresh.
    fn restart_analysis_for_new_sound(&mut self) {
        let source = &self.plan.source;
        let track = self
            .playlist
            .serial()
            .filter(|_| *source == Source::Playlist);
        if *source != Source::Nothing && (*source != self.analysed.0 || track != self.analysed.1) {
            self.analysed = (source.clone(), track);
            self.analysis = Analysis::default();
        }
    }

    fn play(&mut self, now: Instant) {
        let is_playing = |serial| Some(serial) == self.analysed.1;
        let grid = self.plan.grid.filter(|track| is_playing(track.serial));
        let beats = self
            .plan
            .beats
            .as_ref()
            .filter(|track| is_playing(track.serial));
        let player = match self.plan.source {
            Source::Demo => Some(&mut self.demo),
            _ => self.playlist.player(),
        };
        let Some(player) = player else { return };
        let format = Format {
            rate_hz: player.sound().rate_hz(),
            channels: player.sound().channels(),
        };
        let analyser = self
            .analysis
            .analyser_for(format, || player.sound().speakers(), &self.plan);
        let offset_s = analyser.consumed_s() - player.position_s();
        match beats {
            Some(track) => analyser.follow_beats(track.map.clone(), offset_s),
            None => analyser.follow_grid(grid.map(|track| track.grid.shifted(offset_s))),
        }
        let output = self.speakers.output.as_mut().filter(|_| self.plan.audible);
        analyser.process(player.play(output, now), |frame| {
            self.frames.push(frame.clone())
        });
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
        let speakers = || ChannelPosition::unplaced(format.channels);
        let analyser = self.analysis.analyser_for(format, speakers, &self.plan);
        analyser.set_input_gain(self.plan.input_gain);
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
