//! Commands and flags. These names are a contract with scripts.

use std::{ffi::OsString, ops::RangeInclusive, path::PathBuf};

use clap::{
    Args, CommandFactory, Parser, Subcommand,
    builder::{PossibleValuesParser, TypedValueParser},
};
use tonescope_control::listen_address;
use tonescope_dsp::{
    Choice,
    notes::A4_RANGE_HZ,
    readings::catalogue,
    spectrum::{BAND_COUNTS, LevelMode, Resolution, Weighting},
    stretch::{SEMITONES, SPEEDS},
    synth::{CLICK_BPM, MAX_CLICK_BEATS, MAX_SUBDIVISION},
    tempo::TempoRange,
};
use tonescope_engine::{LightOutput, check_osc_address};

use crate::{
    app::{Extensions, render::FrameRate},
    features::{meters::METERS, stage::BUILT_IN_SCENES},
    model::{Screen, Sheet, settings::MAX_SIZE_PX},
    platform::Phone,
};

/// The command line, which knows every view by name.
pub fn command(extensions: &Extensions) -> clap::Command {
    let scenes = BUILT_IN_SCENES.iter().map(|(name, _)| *name);
    let others = METERS.map(|meter| meter.id).into_iter().chain(["tuner"]);
    let names = PossibleValuesParser::new(extensions.view_ids().chain(others).chain(scenes));
    let with_names = |command: clap::Command| {
        command.mut_args(|arg| match arg.get_id().as_str() {
            "view" => arg.value_parser(names.clone()),
            _ => arg,
        })
    };
    with_names(Cli::command()).mut_subcommands(with_names)
}

/// The program's arguments. A `-v` before a command is moved behind it, where it would otherwise make
/// the command's name a file's.
pub fn words(command: &clap::Command) -> Vec<OsString> {
    let mut words: Vec<OsString> = std::env::args_os().collect();
    if let [_, flag, name, ..] = &mut words[..]
        && ["-v", "-vv", "--verbose"]
            .iter()
            .any(|verbose| flag == verbose)
        && command.find_subcommand(&*name).is_some()
    {
        std::mem::swap(flag, name);
    }
    words
}

/// Shows sound as it happens: a spectrum visualiser, an instrument tuner and a tempo tracker.
#[derive(Parser)]
#[command(name = "tonescope", version, args_conflicts_with_subcommands = true)]
#[command(after_help = "Examples:
  tonescope                                Listen to the default input
  tonescope ~/Music/Album --view ridges    Play a folder
  tonescope --view tuner
  tonescope --stage --input USB --channels 3,4 --osc 127.0.0.1:9000")]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// Log what happens to stderr; twice for more. RUST_LOG sets it finely
    #[arg(short, long, global = true, action = clap::ArgAction::Count)]
    pub verbose: u8,
    #[command(flatten)]
    pub app: AppArgs,
}

#[derive(Subcommand)]
pub enum Command {
    /// List inputs and outputs, with channels and rates
    #[command(after_help = "Example:\n  tonescope devices --json")]
    Devices {
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Check the GPU, sound, monitors, ffmpeg and settings, and say what to do about each
    #[command(after_help = "Example:\n  tonescope doctor > report.txt")]
    Doctor,
    /// Print a file's format, length, level and tags as JSON
    #[command(after_help = "Example:\n  tonescope info song.flac")]
    Info { file: PathBuf },
    /// Print band levels as CSV, a row every 10 ms
    #[command(after_help = "Example:\n  tonescope spectrum --input default --seconds 5 --bands 32")]
    Spectrum(SpectrumArgs),
    /// Print the tuner's reading as CSV, a row every 10 ms
    #[command(
        after_help = "Example:\n  tonescope pitch take.wav --tuning guitar/standard --a4 442"
    )]
    Pitch(PitchArgs),
    /// Print the error of every string of a strum as CSV, ten rows a second
    #[command(after_help = "Example:\n  tonescope strum --input default --tuning guitar/drop-d")]
    Strum(StrumArgs),
    /// Print each note that is sung or played, with its error and its vibrato, as CSV
    #[command(after_help = "Example:\n  tonescope notes aria.wav --a4 442")]
    Notes(NotesArgs),
    /// Print how early or late each note is, against clicks from time 0, as CSV
    #[command(after_help = "Example:\n  tonescope timing take.wav --bpm 96 --subdivision 2")]
    Timing(TimingArgs),
    /// Print the live tracker's tempo, beats and bars as CSV, a row every 10 ms
    #[command(after_help = "Example:\n  tonescope beats --demo")]
    Beats(BeatsArgs),
    /// Print loudness to EBU R 128, true peak and correlation as CSV, ten rows a second
    #[command(after_help = "Example:\n  tonescope loudness master.wav | tail -n 1")]
    Loudness(SourceArgs),
    /// Print any of the meters' readings as CSV, ten rows a second
    #[command(after_help = "Example:\n  tonescope measure stereo,sound_level master.wav")]
    Measure(MeasureArgs),
    /// Print every beat of a file with its place in the bar, as CSV
    #[command(after_help = "Example:\n  tonescope grid gig.flac > beats.csv")]
    Grid(GridArgs),
    /// Find the tempo and key of files, as CSV
    #[command(after_help = "Example:\n  tonescope bpm ~/Music --range 80-160")]
    Bpm(BpmArgs),
    /// Write tracks with their tempo, key and beat grid as rekordbox XML, a playlist or CSV
    #[command(after_help = "Example:\n  tonescope export ~/Music/House -o house.xml")]
    Export(ExportArgs),
    /// Write tempo, key and ReplayGain into files' tags: all three, unless some are chosen
    #[command(after_help = "Example:\n  tonescope tag ~/Music/House --bpm --key --dry-run")]
    Tag(TagArgs),
    /// Print the loudness and true peak of each track, and of them all as an album, as CSV
    #[command(after_help = "Example:\n  tonescope report masters/ --target -16")]
    Report(ReportArgs),
    /// List every tuning, your own included
    #[command(after_help = "Example:\n  tonescope tunings | grep -i banjo")]
    Tunings {
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Write the ribbon's reference tone to a WAV file
    #[command(after_help = "Example:\n  tonescope tone A2 E3 -o drone.wav --seconds 10")]
    Tone(ToneArgs),
    /// Write the metronome's sound to a WAV file
    #[command(
        after_help = "Example:\n  tonescope click --bpm 96 --beats 3 --seconds 60 -o waltz.wav"
    )]
    Click(ClickArgs),
    /// Write a file at another speed or pitch to a WAV file
    #[command(
        after_help = "Example:\n  tonescope stretch solo.flac --speed 0.75 --semitones -2 -o slow.wav"
    )]
    Stretch(StretchArgs),
    /// Draw the app's picture to a PNG, or a video with its sound to MP4, WebM or MOV
    #[command(after_help = "Examples:
  tonescope render --demo --view ridges --at 8 -o ridges.png
  tonescope render song.flac --scene aurora --size 1920x1080 -o song.mp4")]
    Render(Box<RenderArgs>),
    /// For packaging
    #[command(hide = true)]
    Completions { shell: clap_complete::Shell },
    /// For packaging
    #[command(hide = true)]
    Manual { folder: PathBuf },
}

#[derive(Args)]
pub struct AppArgs {
    /// Files, folders, playlists or CUE sheets to play
    #[arg(value_name = "FILE or FOLDER", conflicts_with_all = ["input", "demo"])]
    pub paths: Vec<PathBuf>,
    /// Listen to this input: "default", or a part of its name
    #[arg(long, value_name = "NAME", conflicts_with = "demo")]
    pub input: Option<String>,
    /// Listen to these channels only, counted from 1
    #[arg(long, value_name = "N,M", value_delimiter = ',', conflicts_with_all = ["paths", "demo"])]
    pub channels: Vec<u16>,
    /// Play the built-in demo
    #[arg(long)]
    pub demo: bool,
    /// The monitor for the stage: its number from 1, or a part of its name
    #[arg(long, value_name = "NAME")]
    pub monitor: Option<String>,
    /// Send OSC to this address. Repeat it for more
    #[arg(long, value_name = "HOST:PORT", value_parser = |text: &str| check_osc_address(text).map(|()| text.to_owned()))]
    pub osc: Vec<String>,
    /// Drive lights: ddp://HOST?pixels=N, or sacn:// or artnet:// with universe=N. Also
    /// mode=spectrum|pulse|picture, and lamps=1,4,7 for RGB lamps by address. Repeat it for more
    #[arg(long, value_name = "URL", value_parser = |text: &str| text.parse::<LightOutput>().map(|_| text.to_owned()))]
    pub lights: Vec<String>,
    /// Take control by OSC, from this computer alone unless an address is given
    #[arg(long, value_name = "[ADDRESS:]PORT", value_parser = |text: &str| listen_address(text).map(|_| text.to_owned()))]
    pub osc_listen: Option<String>,
    /// Take control from this MIDI port: a part of its name. Repeat it for more controllers
    #[arg(long, value_name = "NAME")]
    pub midi_in: Vec<String>,
    /// Take the tempo from this MIDI port's clock
    #[arg(long, value_name = "NAME")]
    pub midi_clock_in: Option<String>,
    /// Send MIDI clock to this port
    #[arg(long, value_name = "NAME")]
    pub midi_out: Option<String>,
    #[command(flatten)]
    pub look: LookArgs,
}

/// What the window and `render` share.
#[derive(Args)]
pub struct LookArgs {
    /// A view, a meter, a built-in scene, or the tuner
    #[arg(long)]
    pub view: Option<String>,
    /// A WGSL, ISF or Shadertoy file, or a built-in scene's name. An ISF filter goes over --view
    #[arg(long, value_name = "FILE")]
    pub scene: Option<PathBuf>,
    /// A show file, with its looks, set list, palettes, bindings, logo and scenes
    #[arg(long, value_name = "FILE")]
    pub show: Option<PathBuf>,
    /// The stage, on this look of the show file or of your own
    #[arg(long, value_name = "NAME", conflicts_with_all = ["view", "scene"])]
    pub look: Option<String>,
    /// A PNG or JPEG, for the layer and the scenes that show a picture
    #[arg(long, value_name = "FILE")]
    pub logo: Option<PathBuf>,
    /// Compare the curve with this recording, or CSV of Hz and dB
    #[arg(long, value_name = "FILE")]
    pub reference: Option<PathBuf>,
    /// The size in pixels, up to 7680x4320. With --stage, a window of this size with no border
    #[arg(long, value_name = "WxH", value_parser = size)]
    pub size: Option<[u32; 2]>,
    /// Stage mode: the picture alone
    #[arg(long)]
    pub stage: bool,
    /// Preview a phone or tablet: its size, scale and safe area
    #[arg(long, value_parser = choice::<Phone>(), conflicts_with = "size")]
    pub phone: Option<Phone>,
    /// Turn the previewed phone on its side
    #[arg(long, requires = "phone")]
    pub landscape: bool,
    /// Override a key of settings.toml for this run, such as view.bands=75
    #[arg(long = "set", value_name = "KEY=VALUE")]
    pub overrides: Vec<String>,
    /// For screenshots
    #[arg(long, hide = true, value_parser = choice::<Screen>())]
    pub screen: Option<Screen>,
    /// For screenshots
    #[arg(long, hide = true, value_parser = choice::<Sheet>())]
    pub sheet: Option<Sheet>,
}

#[derive(Args)]
#[command(group = clap::ArgGroup::new("source").required(true).args(["file", "demo", "input"]))]
pub struct SourceArgs {
    /// An audio file, or - for standard input
    pub file: Option<PathBuf>,
    /// The built-in demo
    #[arg(long)]
    pub demo: bool,
    /// A live input: "default", or a part of its name
    #[arg(long, value_name = "NAME")]
    pub input: Option<String>,
    /// The input's channels to hear, counted from 1
    #[arg(long, value_name = "N,M", value_delimiter = ',', conflicts_with_all = ["file", "demo"])]
    pub channels: Vec<u16>,
    /// Stop after this much sound
    #[arg(long, value_name = "N", value_parser = number(0.0..=1e9))]
    pub seconds: Option<f64>,
}

#[derive(Args)]
pub struct MeasureArgs {
    /// One or more, with commas between them
    #[arg(value_name = "READING", required = true, num_args = 1, value_delimiter = ',', action = clap::ArgAction::Set, value_parser = reading_ids())]
    pub readings: Vec<String>,
    #[command(flatten)]
    pub source: SourceArgs,
}

#[derive(Args)]
pub struct SpectrumArgs {
    #[command(flatten)]
    pub source: SourceArgs,
    /// How many bands, from 16 to 256
    #[arg(long, value_name = "N", default_value_t = 128, value_parser = number(BAND_COUNTS))]
    pub bands: usize,
    /// Print this level mode's heights, in 0..1, in place of dBFS
    #[arg(long, value_parser = choice::<LevelMode>())]
    pub mode: Option<LevelMode>,
    /// Long windows for the bass, or one of 43 ms for every band
    #[arg(long, default_value = "fine", value_parser = choice::<Resolution>())]
    pub resolution: Resolution,
    /// Frequency weighting
    #[arg(long, default_value = "none", value_parser = choice::<Weighting>())]
    pub weighting: Weighting,
}

#[derive(Args)]
pub struct PitchArgs {
    #[command(flatten)]
    pub source: SourceArgs,
    /// An id from `tonescope tunings`
    #[arg(long, value_name = "ID", default_value = "chromatic")]
    pub tuning: String,
    /// Measure against a Scala scale, which starts on middle C unless it has a keyboard map
    #[arg(long, value_name = "FILE.scl", conflicts_with = "tuning")]
    pub scale: Option<PathBuf>,
    /// The scale's keyboard map [default: the .kbm of the same name beside it, if there is one]
    #[arg(long, value_name = "FILE.kbm", requires = "scale")]
    pub kbm: Option<PathBuf>,
    /// Tune a bowed instrument's strings from A by pure fifths
    #[arg(long, conflicts_with = "scale")]
    pub pure_fifths: bool,
    #[command(flatten)]
    pub reference: ReferenceArgs,
}

#[derive(Args)]
pub struct StrumArgs {
    #[command(flatten)]
    pub source: SourceArgs,
    /// An id from `tonescope tunings`, with 3 to 12 strings
    #[arg(long, value_name = "ID", default_value = "guitar/standard")]
    pub tuning: String,
    #[command(flatten)]
    pub reference: ReferenceArgs,
}

#[derive(Args)]
pub struct NotesArgs {
    #[command(flatten)]
    pub source: SourceArgs,
    #[command(flatten)]
    pub reference: ReferenceArgs,
}

#[derive(Args)]
pub struct TimingArgs {
    #[command(flatten)]
    pub source: SourceArgs,
    /// The tempo, from 20 to 400
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = number(CLICK_BPM))]
    pub bpm: f64,
    /// Clicks in a beat, up to 6
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = number(1..=MAX_SUBDIVISION))]
    pub subdivision: u8,
}

#[derive(Args)]
pub struct StretchArgs {
    /// An audio file, or - for standard input
    pub file: PathBuf,
    /// As a share of the file's own, from 0.25 to 1.5
    #[arg(long, value_name = "N", default_value_t = 1.0, allow_negative_numbers = true, value_parser = number(SPEEDS))]
    pub speed: f64,
    /// Transpose by this much, from -12 to 12. A cent is 0.01
    #[arg(long, value_name = "N", default_value_t = 0.0, allow_negative_numbers = true, value_parser = number(SEMITONES))]
    pub semitones: f64,
    /// The file to write
    #[arg(short, long, value_name = "FILE.wav")]
    pub output: PathBuf,
}

#[derive(Args)]
pub struct ReferenceArgs {
    /// The frequency of A4, from 390 to 480
    #[arg(long, value_name = "HZ", default_value_t = 440.0, value_parser = number(A4_RANGE_HZ))]
    pub a4: f64,
}

#[derive(Args)]
pub struct BeatsArgs {
    #[command(flatten)]
    pub source: SourceArgs,
    /// Double or halve the tempo into this range
    #[arg(long, value_name = "LOW-HIGH", default_value_t)]
    pub range: TempoRange,
}

#[derive(Args)]
pub struct GridArgs {
    /// An audio file, or - for standard input
    pub file: PathBuf,
    /// Double or halve the tempo into this range
    #[arg(long, value_name = "LOW-HIGH", default_value_t)]
    pub range: TempoRange,
}

#[derive(Args)]
pub struct TracksArgs {
    /// Files, playlists, CUE sheets, and folders to search
    #[arg(value_name = "FILE or FOLDER", required = true)]
    pub paths: Vec<PathBuf>,
    /// Files to work on at once [default: one for each core]
    #[arg(long, value_name = "N", value_parser = number(1..=256usize))]
    pub jobs: Option<usize>,
}

#[derive(Args)]
pub struct StoredGridArgs {
    /// Take what the analysis finds, and not the grids and keys that you corrected in the app
    #[arg(long)]
    pub no_corrections: bool,
    /// Double or halve a tempo that is found into this range
    #[arg(long, value_name = "LOW-HIGH", default_value_t)]
    pub range: TempoRange,
}

#[derive(Args)]
pub struct ExportArgs {
    #[command(flatten)]
    pub tracks: TracksArgs,
    /// Its extension chooses: .xml for rekordbox, .m3u8 or .csv
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    #[command(flatten)]
    pub grids: StoredGridArgs,
}

#[derive(Args)]
pub struct TagArgs {
    #[command(flatten)]
    pub tracks: TracksArgs,
    /// Write the tempo
    #[arg(long)]
    pub bpm: bool,
    /// Write the key
    #[arg(long)]
    pub key: bool,
    /// Write the track's ReplayGain 2.0, for -18 LUFS
    #[arg(long)]
    pub replaygain: bool,
    /// Replace such a tag where a file has one already
    #[arg(long)]
    pub overwrite: bool,
    /// Print what would be written, and change no file
    #[arg(long)]
    pub dry_run: bool,
    #[command(flatten)]
    pub grids: StoredGridArgs,
}

#[derive(Args)]
pub struct ReportArgs {
    #[command(flatten)]
    pub tracks: TracksArgs,
    /// The loudness that gain_db leads to
    #[arg(long, value_name = "LUFS", default_value_t = -14.0, allow_negative_numbers = true, value_parser = number(-70.0..=0.0))]
    pub target: f64,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct BpmArgs {
    /// Files, playlists, and folders to search
    #[arg(value_name = "FILE or FOLDER", required = true)]
    pub paths: Vec<PathBuf>,
    /// Read only 15 s of each file, after any intro with no beat
    #[arg(long)]
    pub fast: bool,
    /// Double or halve the tempo into this range
    #[arg(long, value_name = "LOW-HIGH", default_value_t)]
    pub range: TempoRange,
    /// Files to analyse at once [default: one for each core]
    #[arg(long, value_name = "N", value_parser = number(1..=256usize))]
    pub jobs: Option<usize>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct ToneArgs {
    /// Up to 8 notes to sound together, such as A4 or F#3-14
    #[arg(value_name = "NOTE", required = true)]
    pub notes: Vec<String>,
    /// The file to write
    #[arg(short, long, value_name = "FILE.wav")]
    pub output: PathBuf,
    /// The length, up to an hour
    #[arg(long, value_name = "N", default_value_t = 2.0, value_parser = number(0.1..=3600.0))]
    pub seconds: f64,
    #[command(flatten)]
    pub reference: ReferenceArgs,
}

#[derive(Args)]
pub struct ClickArgs {
    /// The tempo, from 20 to 400
    #[arg(long, value_name = "N", value_parser = number(CLICK_BPM))]
    pub bpm: f64,
    /// Beats in a bar, up to 16
    #[arg(long, value_name = "N", default_value_t = 4, value_parser = number(1..=MAX_CLICK_BEATS))]
    pub beats: u8,
    /// The beats to accent, counted from 1, or 0 for none
    #[arg(long, value_name = "N,M", value_delimiter = ',', default_value = "1")]
    pub accents: Vec<u8>,
    /// Clicks in a beat, up to 6
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = number(1..=MAX_SUBDIVISION))]
    pub subdivision: u8,
    /// The length, up to an hour
    #[arg(long, value_name = "N", default_value_t = 30.0, value_parser = number(0.1..=3600.0))]
    pub seconds: f64,
    /// The file to write
    #[arg(short, long, value_name = "FILE.wav")]
    pub output: PathBuf,
}

#[derive(Args)]
#[command(group = clap::ArgGroup::new("source").required(true).args(["file", "demo"]))]
pub struct RenderArgs {
    /// An audio file, or - for standard input
    pub file: Option<PathBuf>,
    /// The built-in demo
    #[arg(long)]
    pub demo: bool,
    /// The moment to draw, or where a video starts
    #[arg(long, value_name = "SECONDS", value_parser = number(0.0..=86_400.0))]
    pub at: Option<f64>,
    /// A video's length [default: to the end]
    #[arg(long, value_name = "N", value_parser = number(0.1..=86_400.0))]
    pub seconds: Option<f64>,
    /// A video's frames a second, such as 60, 29.97 or 30000/1001 [default: 30]
    #[arg(long, value_name = "N")]
    pub fps: Option<FrameRate>,
    /// Give a PNG alpha, as .webm and .mov always have
    #[arg(long)]
    pub transparent: bool,
    /// The file to write: .png, .mp4, .webm or .mov
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
    #[command(flatten)]
    pub look: LookArgs,
}

fn choice<C: Choice + Default + Send + Sync>() -> impl TypedValueParser<Value = C> {
    let find = |id: String| C::with_id(&id).unwrap_or_default();
    PossibleValuesParser::new(C::ALL.iter().map(|value| value.id())).map(find)
}

fn reading_ids() -> PossibleValuesParser {
    let with_columns = catalogue()
        .into_iter()
        .filter(|entry| !entry.fields.is_empty());
    PossibleValuesParser::new(with_columns.map(|entry| entry.id))
}

fn number<T>(range: RangeInclusive<T>) -> impl Fn(&str) -> Result<T, String> + Clone
where
    T: std::str::FromStr + PartialOrd + std::fmt::Display + Clone,
{
    move |text| {
        let value = text.parse().ok().filter(|value| range.contains(value));
        value.ok_or_else(|| format!("give a number from {} to {}", range.start(), range.end()))
    }
}

fn size(text: &str) -> Result<[u32; 2], String> {
    let [long, short] = MAX_SIZE_PX;
    match text
        .split_once(['x', 'X', '×'])
        .map(|(width, height)| (width.parse::<u32>(), height.parse::<u32>()))
    {
        Some((Ok(width @ 1..), Ok(height @ 1..)))
            if width.max(height) <= long && width.min(height) <= short =>
        {
            Ok([width, height])
        }
        _ => Err(format!(
            "give a size like 1280x720, from 1x1 up to {long}x{short}"
        )),
    }
}
