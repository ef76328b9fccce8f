//! Finds ffmpeg, and the best video encoder that this build of it has.

use std::{
    io::{self, ErrorKind, Write},
    process::{Command, Stdio},
};

use super::failure::Problem;

/// For encoders that can only aim at a bit rate. Thin moving lines need plenty.
const BITS_PER_PIXEL: f64 = 0.25;
/// Hardware encoders refuse very small pictures.
const TRIAL_SIDE_PX: usize = 320;

#[derive(Clone, Copy, PartialEq)]
pub struct Encoder {
    pub name: &'static str,
    /// Its flags for a constant quality, if it has such a mode.
    quality: Option<&'static str>,
}

/// Best first. Every build has the last.
const ENCODERS: [Encoder; 5] = [
    Encoder::new("libx264", Some("-crf 17 -preset fast")),
    Encoder::new("h264_videotoolbox", None),
    Encoder::new("libopenh264", None),
    Encoder::new("h264_mf", None),
    Encoder::new("mpeg4", Some("-q:v 2")),
];

/// These two keep alpha.
pub const VP9: Encoder = Encoder::new("libvpx-vp9", Some("-crf 22 -b:v 0 -cpu-used 4 -row-mt 1"));
pub const PRORES_4444: Encoder = Encoder::new("prores_ks", Some("-profile:v 4444"));

impl Encoder {
    const fn new(name: &'static str, quality: Option<&'static str>) -> Self {
        Self { name, quality }
    }

    /// Separated by spaces.
    pub fn flags(self, pixels_per_s: f64) -> String {
        let bit_rate = format!("-b:v {:.0}", BITS_PER_PIXEL * pixels_per_s);
        format!("-c:v {} {}", self.name, self.quality.unwrap_or(&bit_rate))
    }

    /// What to tell someone who gets this one and not the best.
    pub fn caveat(self) -> Option<Problem> {
        (self != ENCODERS[0]).then(|| Problem {
            cause: format!(
                "this ffmpeg has no libx264, so videos use {} and are larger",
                self.name
            )
            .into(),
            next_step: Some("install a full build for the best"),
        })
    }

    pub fn if_there(self) -> Result<Self, Problem> {
        let missing = || Problem {
            cause: format!("this ffmpeg has no {}", self.name).into(),
            next_step: Some("install a full build"),
        };
        self.works()
            .map_err(explain_start)?
            .then_some(self)
            .ok_or_else(missing)
    }

    /// A listed encoder can still lack its library or its hardware.
    fn works(self) -> io::Result<bool> {
        let side = TRIAL_SIDE_PX;
        let flags = format!(
            "-v quiet -f rawvideo -pix_fmt yuv420p -s {side}x{side} -i pipe:0 -c:v {} -f null -",
            self.name
        );
        let mut trial = Command::new("ffmpeg")
            .args(flags.split(' '))
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()?;
        if let Some(mut pipe) = trial.stdin.take() {
            _ = pipe.write_all(&vec![0; side * side * 3 / 2]);
        }
        Ok(trial.wait()?.success())
    }
}

pub fn explain_start(error: io::Error) -> Problem {
    match error.kind() {
        ErrorKind::NotFound => Problem::new(
            "a video needs ffmpeg",
            "install it with `apt install ffmpeg`, `brew install ffmpeg` or `winget install ffmpeg`",
        ),
        _ => Problem::because(format!("ffmpeg could not be started: {error}")),
    }
}

pub fn best_encoder() -> Result<Encoder, Problem> {
    let listing = Command::new("ffmpeg")
        .args(["-hide_banner", "-encoders"])
        .stdin(Stdio::null())
        .output()
        .map_err(explain_start)?;
    if !listing.status.success() {
        let complaint = String::from_utf8_lossy(&listing.stderr);
        let cause = complaint.lines().next().unwrap_or("it gave no reason");
        return Err(Problem::because(format!("ffmpeg failed: {cause}")));
    }
    let listing = String::from_utf8_lossy(&listing.stdout);
    let is_listed = |encoder: &Encoder| listing.split_whitespace().any(|word| word == encoder.name);
    ENCODERS
        .into_iter()
        .filter(is_listed)
        .find(|encoder| encoder.works().unwrap_or(false))
        .ok_or(Problem::new(
            "this ffmpeg can encode neither H.264 nor MPEG-4",
            "install a full build",
        ))
}
