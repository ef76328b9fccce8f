//! Pipes frames to ffmpeg. It is only ever given files of our own naming.

use std::{
    ffi::OsString,
    io::{BufWriter, Read, Seek, Write},
    path::Path,
    process::{Command, Stdio},
};

use indicatif::ProgressBar;
use tonescope_audio::{Sound, play::to_stereo};
use tonescope_dsp::demo;
use tonescope_runtime::storage::AtomicFile;

use super::{FrameRate, OfflineRenderer, RenderRequest};
use crate::{
    platform::process,
    support::{
        failure::{Failure, Outcome, Problem, report},
        ffmpeg::{Encoder, PRORES_4444, VP9, best_encoder, explain_start},
    },
};

#[derive(Clone, Copy, PartialEq)]
pub enum Container {
    Mp4,
    /// VP9 with alpha.
    WebM,
    /// ProRes 4444, with alpha.
    Mov,
}

impl Container {
    pub fn of_extension(extension: &str) -> Option<Self> {
        match extension {
            "mp4" => Some(Self::Mp4),
            "webm" => Some(Self::WebM),
            "mov" => Some(Self::Mov),
            _ => None,
        }
    }

    pub fn has_alpha(self) -> bool {
        self != Self::Mp4
    }

    fn encoder(self) -> Result<Encoder, Problem> {
        match self {
            Self::Mp4 => {
                best_encoder().inspect(|encoder| encoder.caveat().into_iter().for_each(report))
            }
            Self::WebM => VP9.if_there(),
            Self::Mov => PRORES_4444.if_there(),
        }
    }

    fn pixel_format(self) -> &'static str {
        match self {
            Self::Mp4 => "yuv420p",
            Self::WebM => "yuva420p",
            Self::Mov => "yuva444p10le",
        }
    }

    fn sound_and_format_flags(self) -> &'static str {
        match self {
            Self::Mp4 => "-c:a aac -b:a 256k -ar 48000 -movflags +faststart -f mp4",
            Self::WebM => "-c:a libopus -b:a 192k -ar 48000 -f webm",
            Self::Mov => "-c:a pcm_s24le -ar 48000 -f mov",
        }
    }
}

/// An absolute path under the `file:` protocol can be neither an option nor a URL.
fn as_file_url(path: &Path) -> Outcome<OsString> {
    Ok([OsString::from("file:"), std::path::absolute(path)?.into()]
        .into_iter()
        .collect())
}

pub fn video(
    request: RenderRequest,
    container: Container,
    start_s: f64,
    length_s: Option<f64>,
    fps: FrameRate,
    progress: &ProgressBar,
) -> Outcome {
    let encoder = container.encoder()?;
    let unfinished = request.start_output()?;
    // It is never finished, so it vanishes as an unfinished output does.
    let sound_file = request.start_output()?;
    let output = request.output.clone();
    let (mut sound, _) = request.open_sound()?;
    let mut renderer = OfflineRenderer::at(request, start_s, true)?;
    let length_s = match renderer.duration_s {
        Some(duration_s) => length_s.unwrap_or(f64::MAX).min(duration_s - start_s),
        None => length_s.unwrap_or(demo::LENGTH_S),
    };
    let frames = ((length_s * fps.hz() - 1e-6).ceil() as u64).max(1);
    write_sound(
        sound.as_mut(),
        start_s,
        frames as f64 / fps.hz(),
        &sound_file,
    )?;
    let mut log = tempfile::tempfile()?;
    let [width, height] = renderer.size_px;
    let pixels_per_s = f64::from(width) * f64::from(height) * fps.hz();
    let mut ffmpeg = Command::new("ffmpeg")
        .args(
            format!("-v error -y -f rawvideo -pix_fmt rgba -s {width}x{height} -r {fps} -i pipe:0")
                .split(' '),
        )
        .args(format!("-f f32le -ar {} -ac 2 -i", sound.rate_hz()).split(' '))
        .arg(as_file_url(sound_file.file.path())?)
        // H.264 wants even sides, and players want to be told the colour space. From 7.1, ffmpeg
        // takes the tags from the frames and not from the flags.
        .arg("-vf")
        .arg(format!(
            "pad=ceil(iw/2)*2:ceil(ih/2)*2:color=black@0,scale=out_color_matrix=bt709,format={},\
             setparams=colorspace=bt709:color_primaries=bt709:color_trc=bt709",
            container.pixel_format()
        ))
        .args("-colorspace bt709 -color_primaries bt709 -color_trc bt709".split(' '))
        .args(encoder.flags(pixels_per_s).split(' '))
        .args(container.sound_and_format_flags().split(' '))
        .arg(as_file_url(unfinished.file.path())?)
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(log.try_clone()?)
        .spawn()
        .map_err(explain_start)?;
    progress.set_length(frames);
    let filmed = ffmpeg.stdin.take().map_or(Ok(()), |mut pipe| {
        for frame in 0..frames {
            renderer.request_picture(start_s + frame as f64 / fps.hz())?;
            renderer
                .take_pictures()
                .iter()
                .try_for_each(|picture| pipe.write_all(picture))?;
            progress.inc(1);
        }
        Outcome::Ok(
            renderer
                .finish()?
                .iter()
                .try_for_each(|picture| pipe.write_all(picture))?,
        )
    });
    if process::is_interrupted() {
        _ = ffmpeg.kill();
    }
    let status = ffmpeg.wait()?;
    progress.finish_and_clear();
    if process::is_interrupted() {
        return Err(Failure::because("interrupted"));
    }
    if !status.success() || filmed == Err(Failure::PipeClosed) {
        let mut complaint = String::new();
        _ = log
            .rewind()
            .and_then(|()| log.read_to_string(&mut complaint));
        return Err(Failure::because(format!(
            "ffmpeg failed: {}",
            complaint.lines().next().unwrap_or(&status.to_string())
        )));
    }
    filmed?;
    unfinished
        .finish()
        .map_err(|error| Failure::in_file(&output, error))
}

/// The stretch as raw stereo floats from our own decoder, so that it lines up with the picture to the sample.
fn write_sound(sound: &mut dyn Sound, start_s: f64, length_s: f64, target: &AtomicFile) -> Outcome {
    let [mut early, mut wanted] =
        [start_s, length_s].map(|time_s| (time_s * f64::from(sound.rate_hz())).round() as usize);
    let mut block = Vec::new();
    let mut writer = BufWriter::new(target.file.as_file());
    while wanted > 0 && sound.read(&mut block)? {
        let frames = block.chunks_exact(sound.channels());
        let skipped = early.min(frames.len());
        early -= skipped;
        for frame in frames.skip(skipped).take(wanted) {
            writer.write_all(to_stereo(frame).map(f32::to_le_bytes).as_flattened())?;
            wanted -= 1;
        }
    }
    writer.write_all(&vec![0; 8 * wanted])?;
    Ok(writer.flush()?)
}
