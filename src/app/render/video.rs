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
        failure::{Failure, Outcome, report},
        ffmpeg::{best_encoder, explain_start},
    },
};

/// An absolute path under the `file:` protocol can be neither an option nor a URL.
fn as_file_url(path: &Path) -> Outcome<OsString> {
    Ok([OsString::from("file:"), std::path::absolute(path)?.into()]
        .into_iter()
        .collect())
}

pub fn video(
    request: RenderRequest,
    start_s: f64,
    length_s: Option<f64>,
    fps: FrameRate,
    progress: &ProgressBar,
) -> Outcome {
    let encoder = best_encoder()?;
    encoder.caveat().into_iter().for_each(report);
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
        .args([
            "-vf",
            "pad=ceil(iw/2)*2:ceil(ih/2)*2,scale=out_color_matrix=bt709,format=yuv420p,\
             setparams=colorspace=bt709:color_primaries=bt709:color_trc=bt709",
        ])
        .args("-colorspace bt709 -color_primaries bt709 -color_trc bt709".split(' '))
        .args(encoder.flags(pixels_per_s).split(' '))
        .args("-c:a aac -b:a 256k -ar 48000 -movflags +faststart -f mp4".split(' '))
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
