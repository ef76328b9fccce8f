//! A program written against release f0ebdf9. It names every public item, builds the structs by
//! literal, and matches the enums in full, so it stops compiling when a promise is broken.
//!
//! It is frozen: never edit it. `Config` and `Plan` say that they gain fields, so they use `..`.

use std::{
    io,
    ops::{Range, RangeInclusive},
    path::{Path, PathBuf},
    process::ExitCode,
    sync::Arc,
    time::{Duration, Instant},
};

use tonescope_audio::{
    AudioFile, DemoSound, Error, Sound,
    decode::{self, Tags},
    device::{
        self, Backend, DeviceInfo, Direction, Heard, InputChoice, Intake, LinkState, Listener,
        Outlet, Scripted, Stream,
    },
};
use tonescope_dsp::{
    Analyser, BeatState, Choice, Config, Frame, Key, Note, Reading,
    notes::{self, NoteError, NoteNames, Scale, Targets, Temperament, Transposition, TunedNote},
    pitch::{self, StrobeBand},
    spectrum::{
        self, BandConfig, ColumnConfig, Emphasis, FrequencyAxis, LevelConfig, LevelMode, Motion,
        Resolution, Tilt, Weighting,
    },
    tempo::{
        self, BarPlace, BeatMap, FileAnalysis, FileTempo, Grid, NoTempo, TapTempo, TempoCommand,
        TempoEstimate, TempoRange,
    },
};
use tonescope_engine::{
    Command, Engine, EngineThread, Event, Opener, Plan, Playback, Repeat, Sink, SinkFault, Source,
    Status, Subscription, Survey, Track, TrackBeats, TrackGrid, Transport,
};

/// Each `item => type` holds: a function's signature, or a constant's type.
macro_rules! typed {
    ($($item:expr => $type:ty;)*) => { $(let _: $type = $item;)* };
}

/// The struct has these public fields, of these types.
macro_rules! fields {
    ($struct:ty { $($field:ident: $type:ty),* }) => {
        let _ = |value: &$struct| { $(let _: &$type = &value.$field;)* };
    };
}

/// The choice has exactly these variants, which can be imported, with these ids.
macro_rules! choice {
    ($enum:ident { $($variant:ident = $id:literal),* }) => {{
        use $enum::{$($variant),*};
        assert_eq!($enum::ALL, [$($variant),*]);
        for &value in $enum::ALL {
            assert_eq!(value.id(), match value { $($variant => $id),* });
            assert!(!value.stepped(1).label().is_empty());
        }
    }};
}

fn is_plain_data<T: Clone + std::fmt::Debug + PartialEq + Send + Sync>() {}
fn is_copy<T: Copy + std::fmt::Debug + PartialEq + Send + Sync>() {}
fn has_default<T: Default>() {}
fn is_stored<T: serde::Serialize + serde::de::DeserializeOwned>() {}
fn is_error<T: std::error::Error>() {}
fn is_send<T: Send>() {}
fn is_shared<T: Send + Sync>() {}

#[test]
fn choices_keep_their_variants_and_ids() {
    choice!(NoteNames { Sharps = "sharps", Flats = "flats", Solfege = "solfege", German = "german" });
    choice!(Transposition { Concert = "c", BFlat = "b-flat", EFlat = "e-flat", F = "f", A = "a" });
    choice!(Temperament {
        Equal = "equal", Just = "just", Pythagorean = "pythagorean", Meantone = "meantone",
        Werckmeister = "werckmeister-3", Vallotti = "vallotti"
    });
    choice!(FrequencyAxis { Log = "log", Linear = "linear", Mel = "mel" });
    choice!(Resolution { Fine = "fine", Fast = "fast" });
    choice!(LevelMode { Auto = "auto", Accurate = "accurate", Adaptive = "adaptive", Dynamic = "dynamic" });
    choice!(Weighting { None = "none", A = "a", C = "c" });
    choice!(Tilt { Flat = "flat", Gentle = "1.5", Steep = "3" });
}

#[test]
fn an_analyser_built_from_literals_reads_a_note() {
    let strings = vec![TunedNote {
        note: Note(69),
        offset_cents: 0.0,
    }];
    let scale = Scale {
        a4_hz: 440.0,
        temperament: Temperament::Equal,
        root: 0,
    };
    let emphasis = Emphasis {
        weighting: Weighting::None,
        tilt: Tilt::Flat,
        music_lift: false,
    };
    let config = Config {
        bands: Some(BandConfig {
            count: 32,
            resolution: Resolution::Fine,
        }),
        levels: Some(LevelConfig {
            mode: LevelMode::Auto,
            emphasis,
            top_dbfs: 0.0,
            range_db: 90.0,
        }),
        columns: Some(ColumnConfig {
            axis: FrequencyAxis::Mel,
            mel_count: 40,
            sharp: false,
        }),
        pitch: Some(Targets {
            scale,
            strings,
            locked: None,
        }),
        tempo: Some(TempoRange::default()),
        wave: true,
        ..Config::NOTHING
    };
    let tone: Vec<f32> = (0..24_000)
        .map(|index| 0.5 * (std::f32::consts::TAU * 440.0 * index as f32 / 48_000.0).sin())
        .collect();
    let mut last: Option<Frame> = None;
    Analyser::with_config(48_000, &config).process(&tone, |frame| last = Some(frame.clone()));
    let frame = last.unwrap();
    let reading: Reading = frame.pitch.unwrap();
    assert_eq!(
        (reading.note, frame.heights.len(), frame.column_dbfs.len()),
        (Note::A4, 32, 40)
    );
}

/// A back end of a user's own.
struct Wrapped(Arc<Scripted>);

impl Backend for Wrapped {
    fn describe(&self) -> Result<String, Error> {
        self.0.describe()
    }

    fn list(&self, direction: Direction) -> Result<Vec<DeviceInfo>, Error> {
        self.0.list(direction)
    }

    fn record(
        &self,
        device: &DeviceInfo,
        pinned: bool,
        new_intake: &mut dyn FnMut() -> Intake,
    ) -> Result<Stream, Error> {
        let mut intake = new_intake();
        intake.accept([0.25, 0.5].into_iter());
        Ok(Box::new((device.clone(), pinned, intake)))
    }

    fn play(
        &self,
        device: &DeviceInfo,
        new_outlet: &mut dyn FnMut(usize) -> Outlet,
    ) -> Result<Stream, Error> {
        self.0.play(device, new_outlet)
    }

    fn locate(&self, direction: Direction, id: Option<&str>) -> Result<DeviceInfo, Error> {
        self.0.locate(direction, id)
    }

    fn can_locate_in_use(&self, _: &DeviceInfo) -> bool {
        true
    }

    fn may_block(&self) -> bool {
        false
    }
}

#[test]
fn a_listener_hears_a_back_end_of_ones_own() {
    use Direction::{Input, Output};
    use LinkState::{Live, Opening, Waiting};
    let devices = Scripted::new();
    devices.plug(DeviceInfo {
        id: "line".into(),
        name: "Line".into(),
        direction: Input,
        channels: 2,
        rate_hz: 1000,
        is_default: true,
        is_system_sound: false,
        skips_silence: false,
    });
    let choice = InputChoice {
        device_id: None,
        channels: vec![2],
    };
    let mut listener = Listener::start(Arc::new(Wrapped(devices)), choice);
    let Heard {
        rate_hz,
        channels,
        samples,
        channel_peaks,
    } = listener.read(Instant::now()).unwrap();
    let heard = Heard {
        rate_hz,
        channels,
        samples,
        channel_peaks,
    };
    assert_eq!((heard.rate_hz, heard.channels), (1000, 1));
    assert_eq!(
        (&*heard.samples, heard.channel_peaks),
        (&[0.5][..], &[0.25, 0.5][..])
    );
    let is_live_input = match listener.state() {
        Live(device) => match device.direction {
            Input => true,
            Output => false,
        },
        Opening | Waiting(_) => false,
    };
    assert!(is_live_input);
}

/// A sound of a user's own: silence for ever.
struct Silence;

impl Sound for Silence {
    fn rate_hz(&self) -> u32 {
        8000
    }

    fn channels(&self) -> usize {
        1
    }

    fn duration_s(&self) -> Option<f64> {
        Some(60.0)
    }

    fn read(&mut self, block: &mut Vec<f32>) -> Result<bool, Error> {
        *block = vec![0.0; 100];
        Ok(true)
    }

    fn seek(&mut self, _: f64) -> Result<(), Error> {
        Ok(())
    }
}

struct Counter(std::sync::mpsc::Sender<usize>);

impl Sink for Counter {
    fn receive(&mut self, frames: &[Frame]) -> io::Result<()> {
        self.0.send(frames.len()).map_err(io::Error::other)
    }
}

#[test]
fn an_engine_plays_a_sound_of_ones_own_into_a_sink() {
    let opener: Opener = |_| {
        let tags = Tags {
            title: Some("Hush".into()),
            artist: None,
            album: None,
            number: (1, 2),
            cover: None,
        };
        Ok((Box::new(Silence), tags))
    };
    let mut engine = Engine::new(Scripted::new()).with_opener(opener);
    let (counts, counted) = std::sync::mpsc::channel();
    engine.add_sink("Counter", Box::new(Counter(counts)));
    let grid = Grid {
        bpm: 120.0,
        first_beat_s: 0.0,
    };
    let plan = Plan {
        source: Source::Playlist,
        analysis: Config::default(),
        audible: false,
        input_gain: 1.0,
        volume: 1.0,
        grid: Some(TrackGrid { serial: 1, grid }),
        beats: Some(TrackBeats {
            serial: 1,
            map: Arc::new(BeatMap::from(grid)),
        }),
        tones: Vec::<(u32, f64)>::new(),
        tones_ready: false,
        small_speaker: false,
        powered: true,
        osc_address: None::<String>,
        ..Plan::default()
    };
    let start = Instant::now();
    engine.apply(Command::Follow(Box::new(plan)), start);
    let open = Transport::Open {
        paths: vec!["hush".into()],
        index: 0,
    };
    for transport in [open, Transport::SeekTo(2.0), Transport::Play] {
        engine.apply(Command::Transport(transport), start);
    }
    let track = engine.status().playback.track.unwrap();
    assert_eq!(
        (track.tags.title.as_deref(), engine.position_s()),
        (Some("Hush"), 2.0)
    );
    engine.step(start);
    engine.step(start + Duration::from_secs(1));
    assert_eq!((engine.analysed_s(), engine.position_s()), (1.0, 3.0));
    assert_eq!(engine.finish(), []);
    assert_eq!(counted.iter().sum::<usize>(), 100);
}

#[test]
fn a_survey_finds_the_demos_tempo() {
    let demo = Box::new(DemoSound::new(Some(12.0)));
    let survey: Survey = Survey::of(demo, TempoRange::default(), || true).unwrap();
    assert_eq!(survey.grid.unwrap().bpm.round(), 124.0);
}

/// The rest only has to compile.
#[allow(dead_code)]
fn dsp(error: NoteError, why: NoTempo, command: TempoCommand, grid: Grid, map: &BeatMap) {
    use NoTempo::{NoSteadyBeat, TooShort};
    use TempoCommand::{NudgeHalfBeat, Reset, Tap};
    let _: String = match error {
        NoteError::Spelling(word) | NoteError::Range(word) | NoteError::Offset(word) => word,
    };
    let _: f32 = match why {
        TooShort => 0.0,
        NoSteadyBeat { confidence } => confidence,
    };
    let _: f64 = match command {
        TempoCommand::Scale(number) | Tap { bpm: number } => number,
        NudgeHalfBeat | Reset => 0.0,
    };
    let _ = TempoEstimate {
        grid,
        confidence: 1f32,
        constant: true,
    };
    let _ = StrobeBand {
        strength: 0f32,
        turns: 0f32,
        drift_hz: 0f32,
    };
    let _: Option<(f64, Option<BarPlace>)> = map.beats_until(1.0).next();
    fields!(Frame {
        time_s: f64, bands_dbfs: Vec<f32>, pitch: Option<pitch::Reading>, beat: tempo::BeatState,
        hop_s: f32, level_dbfs: f32, peak: f32, heights: Vec<f32>, column_dbfs: Vec<f32>,
        wave: Vec<f32>, wave_rate_hz: f32, key: Option<Key>
    });
    fields!(Reading {
        hz: f64, note: notes::Note, cents: f64, confidence: f32, string: Option<usize>,
        strobe: [StrobeBand; pitch::PARTIALS]
    });
    fields!(BeatState {
        bpm: Option<f64>, confidence: f32, phase: f32, count: u64, on_beat: bool,
        bar: Option<BarPlace>, bar_count: u64
    });
    fields!(BarPlace {
        beat: u8,
        beats_per_bar: u8
    });
    fields!(Motion { heights: Vec<f32>, peaks: Vec<f32> });
    fields!(FileAnalysis {
        tempo: Result<TempoEstimate, NoTempo>, beats: Option<BeatMap>, key: Option<Key>, duration_s: f64
    });
    typed! {
        Analyser::new => fn(u32) -> Analyser;
        Analyser::with_channels => fn(u32, usize, &Config) -> Analyser;
        Analyser::configure => fn(&mut Analyser, &Config);
        Analyser::follow_grid => fn(&mut Analyser, Option<Grid>);
        Analyser::follow_beats => fn(&mut Analyser, Arc<BeatMap>, f64);
        Analyser::mark_downbeat => fn(&mut Analyser);
        Analyser::correct_tempo => fn(&mut Analyser, TempoCommand);
        Analyser::consumed_s => fn(&Analyser) -> f64;
        Config::with_bands => fn(Config, usize) -> Config;
        Config::with_a4_hz => fn(Config, f64) -> Config;
        Key::tonic => fn(Key) -> usize;
        Key::is_minor => fn(Key) -> bool;
        Key::camelot => fn(Key) -> String;
        Key::to_string => fn(&Key) -> String;
        [Note::LOWEST, Note::HIGHEST] => [Note; 2];
        Note::octave => fn(Note) -> i32;
        Note::class => fn(Note) -> usize;
        Note::shifted => fn(Note, i32) -> Note;
        Note::name => fn(Note, NoteNames) -> &'static str;
        Note::to_string => fn(&Note) -> String;
        TunedNote::from => fn(Note) -> TunedNote;
        TunedNote::to_string => fn(&TunedNote) -> String;
        str::parse => fn(&str) -> Result<TunedNote, NoteError>;
        notes::parse_notes => fn(&str) -> Result<Vec<TunedNote>, NoteError>;
        [notes::A4_RANGE_HZ, tempo::BPM_LIMITS] => [RangeInclusive<f64>; 2];
        Transposition::written => fn(Transposition, Note) -> Note;
        Scale::hz => fn(&Scale, TunedNote) -> f64;
        Scale::note_near => fn(&Scale, f64) -> Note;
        Temperament::offset_cents => fn(Temperament, usize) -> f64;
        [spectrum::MEL_COUNTS, spectrum::BAND_COUNTS] => [RangeInclusive<usize>; 2];
        ColumnConfig::rows => fn(ColumnConfig) -> usize;
        [ColumnConfig::hz_at, ColumnConfig::position_of] => [fn(ColumnConfig, f32) -> f32; 2];
        [spectrum::log_axis_hz, spectrum::log_axis_position] => [fn(f32) -> f32; 2];
        spectrum::band_centre_hz => fn(usize, usize) -> f32;
        spectrum::zone_levels => fn(&[f32]) -> [f32; 3];
        Motion::advance => fn(&mut Motion, &[f32], f32, bool);
        Emphasis::gain_db => fn(Emphasis, f32) -> f32;
        BeatState::on_downbeat => fn(&BeatState) -> bool;
        [tempo::SHORTEST_CLIP_S, tempo::FAST_LENGTH_S] => [f64; 2];
        Grid::through => fn(f64, f64) -> Grid;
        Grid::beats_at => fn(Grid, f64) -> f64;
        Grid::shifted => fn(Grid, f64) -> Grid;
        Grid::corrected => fn(Grid, TempoCommand, f64) -> Grid;
        TempoRange::PRESETS => [TempoRange; 4];
        TempoRange::fold => fn(TempoRange, f64) -> f64;
        TempoRange::to_string => fn(&TempoRange) -> String;
        str::parse => fn(&str) -> Result<TempoRange, String>;
        TempoRange::try_from => fn(String) -> Result<TempoRange, String>;
        String::from => fn(TempoRange) -> String;
        BeatMap::constant => fn(&BeatMap) -> Option<Grid>;
        [BeatMap::beats_at, BeatMap::time_s, BeatMap::bpm_at] => [fn(&BeatMap, f64) -> f64; 3];
        BeatMap::place => fn(&BeatMap, i64) -> Option<BarPlace>;
        BeatMap::corrected => fn(&BeatMap, TempoCommand, f64) -> BeatMap;
        BeatMap::with_bars_of => fn(BeatMap, &BeatMap, f64) -> BeatMap;
        BeatMap::with_downbeat_at => fn(BeatMap, f64) -> BeatMap;
        TapTempo::tap => fn(&mut TapTempo, f64) -> Option<f64>;
        FileTempo::new => fn(u32) -> FileTempo;
        FileTempo::with_channels => fn(u32, usize) -> FileTempo;
        FileTempo::push => fn(&mut FileTempo, &[f32]);
        FileTempo::push_until_enough => fn(&mut FileTempo, &[f32]) -> bool;
        FileTempo::finish => fn(FileTempo, TempoRange) -> Result<TempoEstimate, NoTempo>;
        FileTempo::analyse => fn(FileTempo, TempoRange) -> FileAnalysis;
    }
    is_plain_data::<(Config, Frame, Targets, BeatMap, FileAnalysis, NoteError)>();
    is_copy::<(
        Key,
        Note,
        TunedNote,
        Scale,
        Reading,
        StrobeBand,
        BeatState,
        BarPlace,
        Grid,
    )>();
    is_copy::<(
        BandConfig,
        LevelConfig,
        ColumnConfig,
        Emphasis,
        TempoRange,
        TempoCommand,
    )>();
    is_copy::<(TempoEstimate, NoTempo)>();
    has_default::<(
        Targets,
        Scale,
        BandConfig,
        LevelConfig,
        Emphasis,
        Motion,
        TapTempo,
        BeatState,
    )>();
    is_stored::<(Grid, BeatMap, TempoRange, Weighting, LevelMode)>();
    is_error::<NoteError>();
    is_error::<NoTempo>();
    is_send::<(Analyser, FileTempo)>();
}

#[allow(dead_code)]
fn audio(text: String) {
    use Error::*;
    let _ = [
        Unreadable(text.clone()),
        Empty,
        NotAudio,
        Protected,
        Unsupported(text.clone()),
        Damaged(text.clone()),
        Incomplete(text.clone()),
        TooManyChannels(65usize),
        BadRate(1u32),
        NoDevice("input"),
        UnknownDevice {
            wanted: text.clone(),
            known: text.clone(),
        },
        UnknownChannel {
            device: text.clone(),
            channel: 3u16,
            count: 2u16,
        },
        NoServer,
        Denied,
        Busy,
        Device(text),
    ];
    let _: Result<AudioFile, Error> = AudioFile::open("song.flac");
    let _: Result<(Box<dyn Sound>, Tags), Error> = decode::open_reader(io::empty());
    fields!(Tags { cover: Option<Box<[u8]>> });
    typed! {
        Error::from => fn(io::Error) -> Error;
        decode::open => fn(&Path) -> Result<(Box<dyn Sound>, Tags), Error>;
        AudioFile::from => fn(Box<dyn Sound>) -> AudioFile;
        AudioFile::rate_hz => fn(&AudioFile) -> u32;
        AudioFile::channels => fn(&AudioFile) -> usize;
        AudioFile::omission => fn(&AudioFile) -> Option<Error>;
        [AudioFile::read_interleaved, AudioFile::read_mono] => [fn(&mut AudioFile) -> Result<Option<&[f32]>, Error>; 2];
        DemoSound::omission => fn(&DemoSound) -> Option<Error>;
        device::system => fn() -> Arc<dyn Backend>;
        device::find_input => fn(&dyn Backend, &str) -> Result<DeviceInfo, Error>;
        Direction::word => fn(Direction) -> &'static str;
        DeviceInfo::new => fn(Direction, &str, u16, u32) -> DeviceInfo;
        InputChoice::named => fn(&str, &[u16]) -> InputChoice;
        InputChoice::check_channels => fn(&InputChoice, &DeviceInfo) -> Result<(), Error>;
        Listener::seems_muted => fn(&Listener) -> bool;
        Outlet::fill => fn(&mut Outlet, &mut [f32], Instant);
        [Scripted::unplug, Scripted::make_default] => [fn(&Scripted, &str); 2];
        Scripted::refuse => fn(&Scripted, Option<Error>);
        Scripted::feed => fn(&Scripted, &str, &[f32]);
        Scripted::pull => fn(&Scripted, &str, usize, Instant) -> Vec<f32>;
        Scripted::open_streams => fn(&Scripted, Direction) -> usize;
        Scripted::streams_opened => fn(&Scripted) -> usize;
    }
    is_plain_data::<(Error, Tags, DeviceInfo, InputChoice, LinkState)>();
    has_default::<(Tags, InputChoice, LinkState, Scripted)>();
    is_error::<Error>();
    is_send::<(AudioFile, Listener, Intake, Outlet)>();
}

#[allow(dead_code)]
fn engine(engine: Engine, path: PathBuf) {
    use Transport::*;
    let _ = [
        Play,
        Pause,
        Next,
        Previous,
        SeekBy(1f64),
        Shuffle(true),
        Loop(Some(0f64..1.0)),
        Transport::Repeat(tonescope_engine::Repeat::Off),
    ];
    let _ = [
        tonescope_engine::Repeat::List,
        tonescope_engine::Repeat::Track,
    ];
    let _ = [
        Source::Nothing,
        Source::Input(InputChoice::default()),
        Source::Demo,
    ];
    let _ = [
        Command::CorrectTempo(TempoCommand::Reset),
        Command::MarkDownbeat,
        Command::Chime,
        Command::ReopenStreams,
        Command::AllowInput(true),
        Command::AllowOutput(true),
    ];
    let _ = [
        Event::TrackFailed(path.clone(), Error::Empty),
        Event::TrackIncomplete(path, Error::Empty),
        Event::SeekFailed(Error::Empty),
    ];
    let _: EngineThread = EngineThread::start(engine, || {}).clone();
    fields!(Status {
        input: Option<LinkState>, output: Option<LinkState>, input_seems_muted: bool,
        playback: Playback, sink_faults: Vec<SinkFault>
    });
    fields!(Playback { track: Option<Arc<Track>>, playing: bool, has_next: bool, looped_s: Option<Range<f64>> });
    fields!(Track { serial: u64, path: PathBuf, tags: Tags, duration_s: Option<f64> });
    fields!(SinkFault {
        name: String,
        kind: io::ErrorKind,
        cause: String
    });
    fields!(Survey { overview: Vec<f32>, duration_s: f64, beats: Option<BeatMap>, key: Option<Key> });
    typed! {
        tonescope_engine::check_osc_address => fn(&str) -> Result<(), String>;
        Engine::subscribe => fn(&mut Engine) -> Subscription;
        Engine::step => fn(&mut Engine, Instant) -> Duration;
        Engine::take_events => fn(&mut Engine) -> Vec<Event>;
        Engine::take_channel_peaks => fn(&mut Engine) -> Vec<f32>;
        Engine::wait_for_sinks => fn(&Engine);
        Subscription::take => fn(&Subscription) -> Vec<Frame>;
        EngineThread::send => fn(&EngineThread, Command);
        EngineThread::status => fn(&EngineThread) -> Status;
        EngineThread::position_s => fn(&EngineThread) -> f64;
        EngineThread::take_events => fn(&EngineThread) -> Vec<Event>;
        EngineThread::take_channel_peaks => fn(&EngineThread) -> Vec<f32>;
    }
    is_send::<Engine>();
    is_shared::<(EngineThread, Subscription)>();
}

#[allow(dead_code)]
fn engine_data() {
    is_plain_data::<(
        Plan,
        Source,
        TrackBeats,
        Command,
        Transport,
        Event,
        Status,
        Playback,
        SinkFault,
    )>();
    is_copy::<(TrackGrid, Repeat)>();
    has_default::<(Source, Repeat, Status, Playback)>();
}

#[allow(dead_code)]
fn app(app: &mut bevy::app::App, sink: impl tonescope::Sink + 'static) {
    use tonescope::{Beat, CapturePlugin, Pitch, Spectrum, Tonescope, View};
    const VIEW: View = View::new("own", "Own", "");
    let capture = CapturePlugin::default()
        .with_config(tonescope::Config::default())
        .with_input(tonescope::InputChoice::default());
    let world = app.add_plugins(capture).world();
    let _: &Option<tonescope::Reading> = world.resource::<Pitch>();
    let beat: &tonescope::BeatState = world.resource::<Beat>();
    let _: Option<tonescope::BarPlace> = beat.bar;
    let spectrum = world.resource::<Spectrum>();
    let _: [&[f32]; 2] = [spectrum.heights(), spectrum.bands_dbfs()];
    let _: ExitCode = Tonescope::new()
        .with_view(VIEW)
        .with_output("own", sink)
        .run();
    fields!(tonescope::Frame { key: Option<tonescope::Key> });
    typed! { tonescope::run => fn() -> ExitCode; }
    has_default::<(Tonescope, Spectrum, Pitch, Beat)>();
}
