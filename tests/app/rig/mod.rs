//! A scratch folder with its own sound server and display, and ways to look at what comes out.

mod library;
mod osc_receiver;
mod screens;
mod sound;

use std::{
    ffi::OsString,
    ops::Range,
    os::unix::fs::PermissionsExt,
    path::{Path, PathBuf},
    process::{Child, Command, Output, Stdio},
    sync::{Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use image::{Rgb, RgbImage};
pub use osc_receiver::OscReceiver;
pub use screens::Sway;
pub use sound::Server;

/// Generous, because a test waits for an outcome and never times it.
const PATIENCE: Duration = Duration::from_secs(60);

/// A process that ends with the test.
pub struct Running(pub Child);

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

impl Running {
    pub fn is_alive(&mut self) -> bool {
        self.0.try_wait().unwrap().is_none()
    }
}

#[track_caller]
pub fn wait_for(what: &str, mut happened: impl FnMut() -> bool) {
    let start = Instant::now();
    while !happened() {
        assert!(start.elapsed() < PATIENCE, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(50));
    }
}

/// One that `scripts/test` has unpacked, or else the system's.
fn find_tool(name: &str) -> PathBuf {
    let cache = std::env::var_os("XDG_CACHE_HOME").map(PathBuf::from);
    let cache = cache.or_else(|| Some(std::env::home_dir()?.join(".cache")));
    cache
        .map(|cache| cache.join("tonescope/tools/bin").join(name))
        .filter(|unpacked| unpacked.exists())
        .unwrap_or(name.into())
}

pub struct Rig {
    /// The sound server's processes, with the one that clients speak to last.
    server: Vec<Running>,
    display: Vec<Running>,
    /// What points a program at the display.
    display_settings: Vec<(&'static str, OsString)>,
    folder: tempfile::TempDir,
    /// Software rendering takes every core, which would starve another test's live sound.
    _turn: MutexGuard<'static, ()>,
}

impl Rig {
    pub fn new() -> Self {
        static TURN: Mutex<()> = Mutex::new(());
        let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        Self {
            folder: tempfile::tempdir().unwrap(),
            server: Vec::new(),
            display: Vec::new(),
            display_settings: Vec::new(),
            _turn,
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// `line` is split at spaces. It runs in the scratch folder and can reach only this rig's servers.
    pub fn command(&self, line: &str) -> Command {
        let mut words = line.split(' ');
        let binary = Path::new(env!("CARGO_BIN_EXE_tonescope"));
        let program = words.next().unwrap();
        let own = match program.strip_prefix("example:") {
            Some(example) => Some(binary.with_file_name("examples").join(example)),
            None => (program == "tonescope").then(|| binary.into()),
        };
        let mut command = match own {
            Some(own) if !self.display.is_empty() => self.strict_window(&own),
            Some(own) => Command::new(own),
            None => Command::new(find_tool(program)),
        };
        command
            .args(words)
            .current_dir(&self.folder)
            .stdin(Stdio::null());
        for name in [
            "DISPLAY",
            "WAYLAND_DISPLAY",
            "DBUS_SESSION_BUS_ADDRESS",
            "XDG_CONFIG_HOME",
            "XDG_STATE_HOME",
            "PIPEWIRE_RUNTIME_DIR",
            "PIPEWIRE_REMOTE",
            "SWAYSOCK",
            "RUST_LOG",
        ] {
            command.env_remove(name);
        }
        command.envs(
            ["HOME", "XDG_RUNTIME_DIR", "TONESCOPE_CONFIG_DIR"]
                .map(|name| (name, self.folder.path())),
        );
        command.env("PULSE_SERVER", self.server_address());
        command.envs(self.display_settings.iter().cloned());
        command
    }

    pub fn spawn(&self, line: &str) -> Running {
        Running(
            self.command(line)
                .spawn()
                .unwrap_or_else(|error| panic!("{line}: {error}")),
        )
    }

    pub fn attempt(&self, line: &str) -> Output {
        self.command(line)
            .output()
            .unwrap_or_else(|error| panic!("{line}: {error}"))
    }

    /// Starts a server, whose chatter is not wanted.
    fn start_quietly(command: &mut Command) -> Running {
        let started = command.stderr(Stdio::null()).spawn();
        Running(started.unwrap_or_else(|error| panic!("{command:?}: {error}")))
    }

    /// The output of a command that must succeed.
    #[track_caller]
    pub fn run(&self, line: &str) -> String {
        let output = self.attempt(line);
        assert!(
            output.status.success(),
            "{line}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        String::from_utf8(output.stdout).unwrap()
    }

    /// Runs the app with its messages going to the file "log".
    pub fn spawn_logged(&self, line: &str) -> Running {
        let log = std::fs::File::create(self.path("log")).unwrap();
        Running(self.command(line).stderr(log).spawn().unwrap())
    }

    /// A text file of the scratch folder, or nothing if it is not there yet.
    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    pub fn write_script(&self, name: &str, text: &str) {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, text).unwrap();
        std::fs::set_permissions(path, PermissionsExt::from_mode(0o755)).unwrap();
    }

    /// Writes one list of samples for each channel, at 48 kHz.
    pub fn write_wave(&self, name: &str, channels: &[&[f32]]) {
        let spec = hound::WavSpec {
            channels: channels.len() as u16,
            sample_rate: 48_000,
            bits_per_sample: 32,
            sample_format: hound::SampleFormat::Float,
        };
        let mut writer = hound::WavWriter::create(self.path(name), spec).unwrap();
        for frame in 0..channels.iter().map(|samples| samples.len()).max().unwrap() {
            channels.iter().for_each(|samples| {
                writer
                    .write_sample(samples.get(frame).copied().unwrap_or(0.0))
                    .unwrap()
            });
        }
        writer.finalize().unwrap();
    }
}

pub fn picture(path: &Path) -> RgbImage {
    image::open(path).unwrap().into_rgb8()
}

pub fn crop_rows(picture: &RgbImage, rows: Range<u32>) -> RgbImage {
    image::imageops::crop_imm(
        picture,
        0,
        rows.start,
        picture.width(),
        rows.end - rows.start,
    )
    .to_image()
}

/// How many pixels have the colours of bars.
pub fn bar_pixels(picture: &RgbImage) -> usize {
    let colourful = |pixel: &&Rgb<u8>| pixel[1] > 110 && pixel[0] < 70;
    picture.pixels().filter(colourful).count()
}

/// The share of pixels that differ plainly.
pub fn changed_share(a: &RgbImage, b: &RgbImage) -> f32 {
    let differ = |(a, b): &(&Rgb<u8>, &Rgb<u8>)| (0..3).any(|part| a[part].abs_diff(b[part]) > 24);
    a.pixels().zip(b.pixels()).filter(differ).count() as f32 / a.pixels().len() as f32
}

/// The named column of a CSV.
pub fn column(table: &str, name: &str) -> Vec<String> {
    let mut reader = csv::Reader::from_reader(table.as_bytes());
    let index = reader
        .headers()
        .unwrap()
        .iter()
        .position(|header| header == name)
        .unwrap();
    reader
        .records()
        .map(|row| row.unwrap()[index].to_owned())
        .collect()
}
