//! Decodes a song of the music library with `AVAssetReader`, since its URL is not a file.

use std::{path::Path, ptr::NonNull};

use objc2::{
    rc::{Retained, autoreleasepool},
    runtime::AnyObject,
};
use objc2_av_foundation::{AVAssetReader, AVAssetReaderTrackOutput, AVMediaTypeAudio, AVURLAsset};
use objc2_avf_audio::{
    AVFormatIDKey, AVLinearPCMBitDepthKey, AVLinearPCMIsBigEndianKey, AVLinearPCMIsFloatKey,
    AVLinearPCMIsNonInterleaved, AVNumberOfChannelsKey, AVSampleRateKey,
};
use objc2_core_media::{CMTime, CMTimeRange, kCMTimePositiveInfinity};
use objc2_foundation::{NSError, NSMutableDictionary, NSNumber, NSString, NSURL};
use tonescope_audio::{Error, Sound, decode::Tags};

use crate::platform::{library_items::URL_SCHEME, resuming_sound::ResumingSound};

/// The reader converts every song to this.
const RATE_HZ: u32 = 48_000;
const CHANNELS: usize = 2;
const LINEAR_PCM: u32 = u32::from_be_bytes(*b"lpcm");

/// Opens a song of the library, or an ordinary file.
pub fn open_sound(path: &Path) -> Result<(Box<dyn Sound>, Tags), Error> {
    let url = path.to_str().filter(|url| url.starts_with(URL_SCHEME));
    let Some(url) = url.and_then(|url| NSURL::URLWithString(&NSString::from_str(url))) else {
        return tonescope_library::track::open(path);
    };
    // SAFETY: there are no options to be of a wrong type.
    let asset = unsafe { AVURLAsset::URLAssetWithURL_options(&url, None) };
    Ok((
        Box::new(ResumingSound::new(LibrarySong::starting_at(asset, 0.0)?)),
        super::media::tags_of(path),
    ))
}

struct LibrarySong {
    asset: Retained<AVURLAsset>,
    reader: Retained<AVAssetReader>,
    output: Retained<AVAssetReaderTrackOutput>,
}

// SAFETY: AVFoundation's readers may move between threads while only one uses them, as `&mut self` ensures.
unsafe impl Send for LibrarySong {}

fn unreadable(error: Option<Retained<NSError>>) -> Error {
    Error::Unreadable(error.map_or("the song could not be read".into(), |error| {
        error.localizedDescription().to_string()
    }))
}

impl LibrarySong {
    /// A reader cannot seek, so each start is a new one.
    fn starting_at(asset: Retained<AVURLAsset>, time_s: f64) -> Result<Self, Error> {
        // SAFETY: the keys are AVFoundation's own, each with a number as it expects, and the output is
        // added and the range set before reading starts.
        unsafe {
            let settings = NSMutableDictionary::<NSString, AnyObject>::new();
            for (key, value) in [
                (AVFormatIDKey, NSNumber::new_u32(LINEAR_PCM)),
                (AVSampleRateKey, NSNumber::new_f64(RATE_HZ.into())),
                (AVNumberOfChannelsKey, NSNumber::new_usize(CHANNELS)),
                (AVLinearPCMBitDepthKey, NSNumber::new_u32(32)),
                (AVLinearPCMIsFloatKey, NSNumber::new_bool(true)),
                (AVLinearPCMIsBigEndianKey, NSNumber::new_bool(false)),
                (AVLinearPCMIsNonInterleaved, NSNumber::new_bool(false)),
            ] {
                settings.insert(key.ok_or(Error::NotAudio)?, &value);
            }
            #[expect(
                deprecated,
                reason = "its replacement only answers later, and the song is local"
            )]
            let track = asset
                .tracksWithMediaType(AVMediaTypeAudio.ok_or(Error::NotAudio)?)
                .firstObject();
            let track = track.ok_or(Error::NotAudio)?;
            let output = AVAssetReaderTrackOutput::assetReaderTrackOutputWithTrack_outputSettings(
                &track,
                Some(&settings),
            );
            let reader = AVAssetReader::assetReaderWithAsset_error(&asset)
                .map_err(|error| unreadable(Some(error)))?;
            reader.addOutput(&output);
            reader.setTimeRange(CMTimeRange {
                start: CMTime::with_seconds(time_s, RATE_HZ as i32),
                duration: kCMTimePositiveInfinity,
            });
            if reader.startReading() {
                Ok(Self {
                    asset,
                    reader,
                    output,
                })
            } else {
                Err(unreadable(reader.error()))
            }
        }
    }
}

impl Sound for LibrarySong {
    fn rate_hz(&self) -> u32 {
        RATE_HZ
    }

    fn channels(&self) -> usize {
        CHANNELS
    }

    fn duration_s(&self) -> Option<f64> {
        // SAFETY: this only reads a property.
        Some(unsafe { self.asset.duration().seconds() }).filter(|duration_s| duration_s.is_finite())
    }

    fn read(&mut self, block: &mut Vec<f32>) -> Result<bool, Error> {
        // SAFETY: reading has started, and `block` is resized to hold exactly the bytes that are copied.
        autoreleasepool(|_| unsafe {
            let Some(samples) = self.output.copyNextSampleBuffer() else {
                return self
                    .reader
                    .error()
                    .map_or(Ok(false), |error| Err(unreadable(Some(error))));
            };
            block.clear();
            if let Some(data) = samples.data_buffer() {
                block.resize(
                    data.data_length() / size_of::<[f32; CHANNELS]>() * CHANNELS,
                    0.0,
                );
                data.copy_data_bytes(
                    0,
                    size_of_val(&block[..]),
                    NonNull::from(&mut block[..]).cast(),
                );
            }
            Ok(true)
        })
    }

    fn seek(&mut self, time_s: f64) -> Result<(), Error> {
        *self = Self::starting_at(self.asset.clone(), time_s)?;
        Ok(())
    }
}
