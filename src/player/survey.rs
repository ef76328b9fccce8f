//! One pass over a whole track, for its overview, its grid and its cover.

use std::io::Cursor;

use bevy_egui::egui::ColorImage;
use tonescope_audio::{MonoReader, Sound};
use tonescope_dsp::tempo::{FileTempo, Grid, TempoRange};

/// The overview has between this many points and twice as many, however long the track.
const OVERVIEW_POINTS: usize = 1024;
const MAX_COVER_PIXELS: u64 = 64_000_000;
const COVER_SIDE_PX: u32 = 192;

#[derive(Default)]
pub struct Survey {
    /// Loudness from start to end, in 0..1.
    pub overview: Vec<f32>,
    pub duration_s: f64,
    /// None for music that no constant grid fits.
    pub grid: Option<Grid>,
}

impl Survey {
    /// None if `wanted` turns false on the way.
    pub fn of(sound: Box<dyn Sound>, range: TempoRange, wanted: impl Fn() -> bool) -> Option<Self> {
        let rate_hz = sound.rate_hz();
        let (mut reader, mut tempo) = (MonoReader::new(sound), FileTempo::new(rate_hz));
        let (mut energies, mut span, mut frames) = (Vec::<f32>::new(), 256, 0);
        while let Ok(Some(block)) = reader.next_block() {
            if !wanted() {
                return None;
            }
            tempo.push(block);
            for piece in block.chunks(128) {
                if frames / span == 2 * OVERVIEW_POINTS {
                    (energies, span) = (energies.chunks(2).map(|pair| pair.iter().sum()).collect(), 2 * span);
                }
                energies.resize(frames / span + 1, 0.0);
                energies[frames / span] += tonescope_dsp::signals::rms(piece).powi(2) * piece.len() as f32;
                frames += piece.len();
            }
        }
        let loudest = energies.iter().copied().fold(1e-20, f32::max);
        Some(Self {
            overview: energies.iter().map(|energy| (energy / loudest).sqrt()).collect(),
            duration_s: frames as f64 / f64::from(rate_hz),
            grid: tempo.finish(range).ok().filter(|estimate| estimate.constant).map(|estimate| estimate.grid),
        })
    }
}

/// A small square copy of a stored cover. None if it is damaged or too large.
pub fn decode_cover(bytes: &[u8]) -> Option<ColorImage> {
    let reader = || image::ImageReader::new(Cursor::new(bytes)).with_guessed_format().ok();
    let (width, height) = reader()?.into_dimensions().ok()?;
    if u64::from(width) * u64::from(height) > MAX_COVER_PIXELS {
        return None;
    }
    let side = width.min(height);
    let square = reader()?.decode().ok()?.crop_imm((width - side) / 2, (height - side) / 2, side, side);
    let small = square.thumbnail(COVER_SIDE_PX, COVER_SIDE_PX).into_rgba8();
    Some(ColorImage::from_rgba_unmultiplied([small.width() as usize, small.height() as usize], &small))
}

#[cfg(test)]
mod tests {
    use tonescope_audio::DemoSound;

    use super::*;

    #[test]
    fn a_survey_has_a_bounded_overview_and_the_grid() {
        let survey =
            Survey::of(Box::new(DemoSound::new(Some(25.0))), TempoRange::default(), || true).unwrap();
        assert!((OVERVIEW_POINTS..=2 * OVERVIEW_POINTS).contains(&survey.overview.len()));
        assert_eq!((survey.duration_s, survey.grid.unwrap().bpm), (25.0, 124.0));
    }

    #[test]
    fn thirty_minutes_need_little_more_memory_than_three() {
        let folder = tempfile::tempdir().unwrap();
        let peak_bytes = |minutes: u64| {
            let path = folder.path().join("long.wav");
            crate::player::write_empty_wave(&path);
            std::fs::File::options()
                .write(true)
                .open(&path)
                .unwrap()
                .set_len(44 + minutes * 60 * 16_000)
                .unwrap();
            let survey = || {
                Survey::of(tonescope_audio::decode::open(&path).unwrap().0, TempoRange::default(), || true)
            };
            allocation_counter::measure(|| assert_eq!(survey().unwrap().duration_s, 60.0 * minutes as f64))
                .bytes_max
        };
        assert!(peak_bytes(30) < peak_bytes(3) + 5_000_000);
    }

    #[test]
    fn a_cover_past_the_limit_is_left_out() {
        let mut jpeg = Vec::new();
        image::RgbImage::new(300, 200)
            .write_to(&mut Cursor::new(&mut jpeg), image::ImageFormat::Jpeg)
            .unwrap();
        assert_eq!(decode_cover(&jpeg).unwrap().size, [192, 192]);
        let size_at = jpeg.windows(2).position(|marker| marker == [0xff, 0xc0]).unwrap() + 5;
        jpeg[size_at..size_at + 4].copy_from_slice(&[8001u16.to_be_bytes(), 8000u16.to_be_bytes()].concat());
        assert!(decode_cover(&jpeg).is_none());
    }
}
