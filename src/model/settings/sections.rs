//! The settings, as they stand in `settings.toml`. Every name here is a promise to stored files.

use std::{collections::BTreeMap, fmt::Display, ops::RangeInclusive, str::FromStr};

use bevy::prelude::Resource;
use serde::{Deserialize, Serialize};
use tonescope_control::BindingMode;
use tonescope_dsp::{
    Note,
    notes::{
        A4_RANGE_HZ, KeyMap, NoteNames, ScalaScale, Scale, Temperament, Transposition, TunedNote,
    },
    readings::sides::Split,
    spectrum::{
        BAND_COUNTS, BandConfig, Emphasis, FrequencyAxis, LevelConfig, LevelMode, MEL_COUNTS,
        Resolution, SpectrogramConfig, Tilt, Weighting,
    },
    synth::{CLICK_BPM, MAX_CLICK_BEATS, MAX_SUBDIVISION},
    tempo::TempoRange,
};
use tonescope_engine::{LightOutput, check_osc_address};
use tonescope_library::export::ExportFormat;

use super::{
    choices::{
        AverageSpan, Channels, ColourMap, HistorySpan, Lift, MainFace, Palette, Persistence,
        Repeating, ScopeMode, SideLayout, SmallFace, Smoothing, SongOrder, SourceKind,
    },
    show::{ControlSetting, LayerSettings, Look, palette_colours},
};
use crate::model::tunings::own_notes;

pub const MAX_SIZE_PX: [u32; 2] = [7680, 4320];
pub const TOP_DBFS: RangeInclusive<f64> = -80.0..=0.0;
pub const RANGE_DB: RangeInclusive<f64> = 20.0..=120.0;
pub const TRIM_DB: RangeInclusive<f64> = -24.0..=24.0;
pub const DELAY_MS: RangeInclusive<f64> = 0.0..=500.0;
pub const REACTIVITY: RangeInclusive<f64> = 0.0..=2.0;
pub const SPEED: RangeInclusive<f64> = 0.25..=4.0;
pub const FADE_S: RangeInclusive<f64> = 0.0..=10.0;
/// Of lights, and of OSC's further addresses. Each has a thread.
pub const MAX_DESTINATIONS: usize = 16;
pub const TARGET_LUFS: RangeInclusive<f64> = -36.0..=-5.0;
pub const REFERENCE_DB: RangeInclusive<f64> = -120.0..=200.0;
pub const FULL_SCALE_DB_SPL: RangeInclusive<f64> = 0.0..=180.0;
pub const CLOCK_OFFSET_MS: RangeInclusive<f64> = -250.0..=250.0;
pub const CLICK_DELAY_MS: RangeInclusive<f64> = -100.0..=700.0;
pub const RAMP_STEP_BPM: RangeInclusive<f64> = 1.0..=20.0;
pub const DRILL_BARS: RangeInclusive<usize> = 1..=16;
pub const CAPO_FRETS: RangeInclusive<i32> = 0..=12;
pub const STIFFNESS: RangeInclusive<f64> = 1e-5..=0.05;
pub const TEXT_PERCENTS: [u32; 5] = [100, 115, 130, 150, 200];
pub const TOLERANCES_CENTS: [u32; 4] = [1, 2, 5, 10];

/// Declares a section of the file, each key with its default.
macro_rules! section {
    ($name:ident { $($(#[$doc:meta])* $key:ident: $type:ty = $default:expr),+ $(,)? }) => {
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[serde(default)]
        pub struct $name { $($(#[$doc])* pub $key: $type,)+ }

        impl Default for $name {
            fn default() -> Self {
                Self { $($key: $default,)+ }
            }
        }
    };
}

#[derive(Resource, Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    pub source: SourceSettings,
    pub view: ViewSettings,
    pub spectrogram: SpectrogramSettings,
    pub curve: CurveSettings,
    /// Reference curves: a name, and the level of each band from 20 Hz to 20 kHz.
    pub references: BTreeMap<String, Vec<f64>>,
    /// For each input, the dB SPL that full scale stands for.
    pub calibrations: BTreeMap<String, f64>,
    pub meters: MeterSettings,
    pub tuner: TunerSettings,
    /// The player's own tunings: a name, and notes as typed.
    pub tunings: BTreeMap<String, String>,
    /// Scala scales: a name, and the text of its `.scl` file.
    pub scales: BTreeMap<String, String>,
    /// The text of a `.kbm` file, for the scale of the same name.
    pub key_maps: BTreeMap<String, String>,
    /// The inharmonicity of the player's piano, for each note that was measured.
    pub piano: BTreeMap<String, f64>,
    pub metronome: MetronomeSettings,
    pub tempo: TempoSettings,
    pub music: MusicSettings,
    pub stage: StageSettings,
    /// By a scene's id and a control's name, like `ink/stir`.
    pub controls: BTreeMap<String, ControlSetting>,
    pub looks: BTreeMap<String, Look>,
    /// The person's own: a name, and colours as typed.
    pub palettes: BTreeMap<String, String>,
    pub layer: LayerSettings,
    pub lights: LightSettings,
    pub osc: OscSettings,
    pub midi: MidiSettings,
    /// What each MIDI control moves: `"cc 1 74" = "brightness"`.
    pub bindings: BTreeMap<String, String>,
    /// How each is read, where that is not as an absolute value.
    pub binding_modes: BTreeMap<String, BindingMode>,
    pub window: WindowSettings,
}

section!(SourceSettings {
    kind: SourceKind = SourceKind::Input,
    /// Empty follows the system's default.
    device: String = String::new(),
    /// Shown while the device is away.
    device_name: String = String::new(),
    /// Counted from 1. Empty means all.
    channels: Vec<u16> = Vec::new(),
    trim_db: f64 = 0.0,
    raw_microphone: bool = false,
});

section!(ViewSettings {
    /// The id of a view.
    name: String = "bars".into(),
    bands: usize = 128,
    resolution: Resolution = Resolution::Fine,
    mode: LevelMode = LevelMode::Auto,
    top_dbfs: f64 = -10.0,
    range_db: f64 = 40.0,
    weighting: Weighting = Weighting::None,
    tilt: Tilt = Tilt::Flat,
    lift: Lift = Lift::Files,
    snappy: bool = false,
    peaks: bool = true,
    waveform: bool = true,
    note_axis: bool = false,
    palette: Palette = Palette::Spectrum,
    /// Which one, where the palette is one of the person's own.
    own_palette: String = String::new(),
    reduce_motion: bool = false,
    channels: Channels = Channels::Mixed,
    sides: SideLayout = SideLayout::Mirrored,
});

section!(CurveSettings {
    average: AverageSpan = AverageSpan::Off,
    hold: bool = false,
    smoothing: Smoothing = Smoothing::Off,
    /// The name of the reference that shows, or empty.
    reference: String = String::new(),
    match_level: bool = true,
    /// With no weighting, no sound level shows.
    sound_level: Weighting = Weighting::None,
});

section!(MeterSettings {
    /// The id of a meter.
    view: String = "vectorscope".into(),
    scope: ScopeMode = ScopeMode::MidSide,
    persistence: Persistence = Persistence::Medium,
    target_lufs: f64 = -14.0,
    history: HistorySpan = HistorySpan::HalfMinute,
    /// The desk's views in reading order. A name that is no view's leaves its pane out.
    panes: [String; 4] = ["curve", "vectorscope", "spectrogram", "loudness"].map(String::from),
});

section!(SpectrogramSettings {
    axis: FrequencyAxis = FrequencyAxis::Log,
    mel_bands: usize = 40,
    sharp: bool = false,
    waterfall: bool = false,
    colours: ColourMap = ColourMap::Heat,
    range_db: f64 = 50.0,
});

section!(TunerSettings {
    tuning: String = "chromatic".into(),
    recent: Vec<String> = Vec::new(),
    a4_hz: f64 = 440.0,
    tolerance_cents: u32 = 5,
    capo: i32 = 0,
    written_for: Transposition = Transposition::Concert,
    note_names: NoteNames = NoteNames::Sharps,
    temperament: Temperament = Temperament::Equal,
    /// Semitones above C.
    root: usize = 0,
    main_face: MainFace = MainFace::Leds,
    small_face: SmallFace = SmallFace::Strip,
    chime: bool = true,
    /// For the violin family's strings.
    pure_fifths: bool = false,
    ribbon_volume: f64 = 1.0,
});

section!(MetronomeSettings {
    bpm: f64 = 120.0,
    beats: u8 = 4,
    /// The beats that are accented, counted from 1.
    accents: Vec<u8> = vec![1],
    /// Clicks in a beat.
    subdivision: u8 = 1,
    volume: f64 = 1.0,
    ramp: bool = false,
    ramp_to_bpm: f64 = 160.0,
    ramp_step_bpm: f64 = 4.0,
    ramp_every_bars: usize = 4,
    /// So many follow every `heard_bars`.
    silent_bars: usize = 0,
    heard_bars: usize = 3,
    /// Of output and input together, beyond what the devices report.
    delay_ms: f64 = 0.0,
});

section!(TempoSettings {
    range: TempoRange = TempoRange::default()
});

section!(MusicSettings {
    /// The files and folders that make up the library.
    library: Vec<String> = Vec::new(),
    last_track: String = String::new(),
    volume: f64 = 1.0,
    order: SongOrder = SongOrder::Artist,
    shuffle: bool = false,
    repeat: Repeating = Repeating::Off,
    snap_loops: bool = true,
    /// Levels tracks by their tags.
    replay_gain: bool = false,
    export_format: ExportFormat = ExportFormat::Rekordbox,
    /// Where the files lie on the computer that reads an export, for a device that cannot know.
    export_files_folder: String = String::new(),
});

section!(StageSettings {
    /// A view or a scene.
    picture: String = "aurora".into(),
    /// Empty is the main monitor.
    monitor: String = String::new(),
    delay_ms: f64 = 0.0,
    /// 0 never changes by itself.
    change_every_beats: u32 = 0,
    glow: f64 = 0.6,
    title: String = String::new(),
    /// The id of an ISF filter, or empty.
    filter: String = String::new(),
    /// The path of a picture, or empty.
    logo: String = String::new(),
    /// The names of looks.
    set_list: Vec<String> = Vec::new(),
    /// 0 moves on only by hand.
    set_list_bars: u32 = 0,
    /// Whether the operator's window opens when the stage has a monitor of its own.
    operator: bool = true,
    /// A picture that is touched there is previewed, and does not go live at once.
    cues_first: bool = false,
    /// What silence fades to. Empty leaves the picture up.
    silence_picture: String = "aurora".into(),
    /// The automatic change is calm in a breakdown, and cuts on the drop.
    follows_song: bool = true,
    reactivity: f64 = 1.0,
    speed: f64 = 1.0,
    hue_degrees: f64 = 0.0,
    fade_s: f64 = 0.6,
});

section!(LightSettings {
    enabled: bool = false,
    /// Each as for `--lights`.
    outputs: Vec<String> = Vec::new(),
});

section!(MidiSettings {
    /// Each of these is a port's name or a part of it, or empty.
    controller: String = String::new(),
    /// The bindings of these name their port: `"cc 1 74 on Pad"`.
    more_controllers: Vec<String> = Vec::new(),
    clock_in: String = String::new(),
    clock_out: String = String::new(),
    clock_offset_ms: f64 = 0.0,
});

section!(OscSettings {
    enabled: bool = false,
    address: String = "127.0.0.1:9000".into(),
    more_addresses: Vec<String> = Vec::new(),
    listens: bool = false,
    /// A port alone is on loopback.
    listen_address: String = "9001".into(),
});

section!(WindowSettings {
    width: u32 = 1280,
    height: u32 = 720,
    text_percent: u32 = 100,
    operator_width: u32 = 1240,
    operator_height: u32 = 700,
});

fn within<T: PartialOrd + Display>(value: T, range: RangeInclusive<T>) -> Result<(), String> {
    if range.contains(&value) {
        Ok(())
    } else {
        Err(format!(
            "it must be from {} to {}",
            range.start(),
            range.end()
        ))
    }
}

fn parses<T: FromStr<Err: Display>>(text: &str) -> Result<(), String> {
    text.parse::<T>()
        .map(drop)
        .map_err(|fault| fault.to_string())
}

impl SourceSettings {
    /// The name of the chosen device, unless it is the system's default that is followed.
    pub fn named_device(&self) -> Option<&str> {
        Some(self.device_name.as_str()).filter(|name| !name.is_empty() && !self.device.is_empty())
    }
}

impl MidiSettings {
    /// The first, which may be empty, and then the others.
    pub fn controllers(&self) -> Vec<String> {
        let all = [&self.controller].into_iter().chain(&self.more_controllers);
        all.cloned().collect()
    }

    pub fn has_controller(&self) -> bool {
        !self.controller.is_empty() || !self.more_controllers.is_empty()
    }
}

impl ViewSettings {
    pub fn split(&self) -> Option<Split> {
        match self.channels {
            Channels::Mixed => None,
            Channels::LeftRight => Some(Split::LeftRight),
            Channels::MidSide => Some(Split::MidSide),
        }
    }
}

impl CurveSettings {
    /// Whether anything is on that needs a scale of levels to be read by.
    pub fn has_measurements(&self) -> bool {
        self.average != AverageSpan::Off
            || self.hold
            || self.smoothing != Smoothing::Off
            || !self.reference.is_empty()
            || self.sound_level != Weighting::None
    }
}

impl TunerSettings {
    /// A sounding note as the player reads it: its name and its octave.
    pub fn spelt(&self, note: Note) -> (&'static str, i32) {
        let written = self.written_for.written(note);
        (written.name(self.note_names), written.octave())
    }
}

impl Settings {
    /// What is wrong with the first value that its type allows but the app cannot use.
    pub(super) fn check(&self) -> Result<(), String> {
        self.source
            .channels
            .iter()
            .try_for_each(|&channel| within(channel, 1..=64))?;
        within(self.source.trim_db, TRIM_DB)?;
        if !self
            .view
            .name
            .bytes()
            .all(|letter| matches!(letter, b'a'..=b'z' | b'0'..=b'9' | b'-' | b'_'))
        {
            return Err("it must be the name of a view".into());
        }
        within(self.view.bands, BAND_COUNTS)?;
        within(self.view.top_dbfs, TOP_DBFS)?;
        within(self.view.range_db, RANGE_DB)?;
        within(self.spectrogram.mel_bands, MEL_COUNTS)?;
        within(self.spectrogram.range_db, RANGE_DB)?;
        for curve in self.references.values() {
            within(curve.len(), BAND_COUNTS)
                .map_err(|cause| format!("count its levels: {cause}"))?;
            curve.iter().try_for_each(|&db| within(db, REFERENCE_DB))?;
        }
        self.calibrations
            .values()
            .try_for_each(|&db| within(db, FULL_SCALE_DB_SPL))?;
        within(self.meters.target_lufs, TARGET_LUFS)?;
        within(self.tuner.a4_hz, A4_RANGE_HZ)?;
        within(self.tuner.tolerance_cents, 1..=10)?;
        within(self.tuner.capo, CAPO_FRETS)?;
        within(self.tuner.root, 0..=11)?;
        within(self.tuner.ribbon_volume, 0.0..=1.0)?;
        self.tunings
            .values()
            .try_for_each(|notes| own_notes(notes).map(drop))?;
        self.scales
            .values()
            .try_for_each(|text| parses::<ScalaScale>(text))?;
        self.key_maps
            .values()
            .try_for_each(|text| parses::<KeyMap>(text))?;
        for (note, &stiffness) in &self.piano {
            parses::<TunedNote>(note)?;
            within(stiffness, STIFFNESS)?;
        }
        let metronome = &self.metronome;
        within(metronome.bpm, CLICK_BPM)?;
        within(metronome.subdivision, 1..=MAX_SUBDIVISION)?;
        within(metronome.volume, 0.0..=1.0)?;
        within(metronome.ramp_to_bpm, CLICK_BPM)?;
        within(metronome.ramp_step_bpm, RAMP_STEP_BPM)?;
        within(metronome.ramp_every_bars, DRILL_BARS)?;
        within(metronome.heard_bars, DRILL_BARS)?;
        within(metronome.silent_bars, 0..=*DRILL_BARS.end())?;
        within(metronome.delay_ms, CLICK_DELAY_MS)?;
        let mut beats = metronome.accents.iter().chain([&metronome.beats]);
        beats.try_for_each(|&beat| within(beat, 1..=MAX_CLICK_BEATS))?;
        within(self.music.volume, 0.0..=1.0)?;
        within(self.stage.delay_ms, DELAY_MS)?;
        within(self.stage.glow, 0.0..=1.0)?;
        let in_looks = self.looks.values().flat_map(|look| look.controls.values());
        self.controls
            .values()
            .chain(in_looks)
            .try_for_each(ControlSetting::check)?;
        within(self.stage.reactivity, REACTIVITY)?;
        within(self.stage.speed, SPEED)?;
        within(self.stage.hue_degrees, 0.0..=360.0)?;
        within(self.stage.fade_s, FADE_S)?;
        self.palettes
            .values()
            .try_for_each(|text| palette_colours(text).map(drop))?;
        let layers = self.looks.values().flat_map(|look| &look.layer);
        layers
            .chain([&self.layer])
            .try_for_each(LayerSettings::check)?;
        if self.lights.outputs.len().max(self.osc.more_addresses.len()) > MAX_DESTINATIONS {
            return Err(format!("the limit is {MAX_DESTINATIONS}"));
        }
        self.lights
            .outputs
            .iter()
            .try_for_each(|url| parses::<LightOutput>(url))?;
        let mut addresses = self.osc.more_addresses.iter().chain([&self.osc.address]);
        addresses.try_for_each(|address| check_osc_address(address))?;
        tonescope_control::listen_address(&self.osc.listen_address)?;
        within(self.midi.clock_offset_ms, CLOCK_OFFSET_MS)?;
        within(self.window.text_percent, 100..=200)?;
        within(self.window.operator_width, 1..=MAX_SIZE_PX[0])?;
        within(self.window.operator_height, 1..=MAX_SIZE_PX[0])?;
        within(self.window.width, 1..=MAX_SIZE_PX[0])?;
        within(self.window.height, 1..=MAX_SIZE_PX[0])
    }

    pub fn scale(&self) -> Scale {
        Scale {
            a4_hz: self.tuner.a4_hz,
            temperament: self.tuner.temperament,
            root: self.tuner.root,
        }
    }

    pub fn band_config(&self) -> BandConfig {
        BandConfig {
            count: self.view.bands,
            resolution: self.view.resolution,
        }
    }

    pub fn level_config(&self) -> LevelConfig {
        let view = &self.view;
        let music_lift = match view.lift {
            Lift::Files => {
                self.source.kind != SourceKind::Input && view.mode != LevelMode::Accurate
            }
            lift => lift == Lift::Always,
        };
        LevelConfig {
            mode: view.mode,
            emphasis: Emphasis {
                weighting: view.weighting,
                tilt: view.tilt,
                music_lift,
            },
            top_dbfs: view.top_dbfs as f32,
            range_db: view.range_db as f32,
        }
    }

    pub fn spectrogram_config(&self) -> SpectrogramConfig {
        let spectrogram = &self.spectrogram;
        SpectrogramConfig {
            axis: spectrogram.axis,
            mel_count: spectrogram.mel_bands,
            sharp: spectrogram.sharp,
        }
    }
}
