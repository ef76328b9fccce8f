//! One track of a container, and its decoder.

use symphonia::core::{
    audio::Channels,
    codecs::audio::{
        AudioCodecId, AudioCodecParameters, AudioDecoder, AudioDecoderOptions, well_known::*,
    },
    errors::Error as SymphoniaError,
    formats::Track,
    packet::Packet,
    units::TimeBase,
};

use super::{
    catch_panic::without_panics,
    check_limits,
    opus::{self, Opus},
    surround_vorbis::SurroundVorbis,
};
use crate::Error;

/// No AAC encoder starts with less: the first block only fills the transform's overlap.
const LEAST_AAC_DELAY_FRAMES: u64 = 1024;

enum Codec {
    Symphonia(Box<dyn AudioDecoder>),
    Opus(Box<Opus>),
    SurroundVorbis(Box<SurroundVorbis>),
}

pub(super) struct TrackDecoder {
    pub id: u32,
    pub codec_id: AudioCodecId,
    time_base: Option<TimeBase>,
    codec: Codec,
    /// Encoder delay that is still in what `decode` gives.
    pub delay_frames: u64,
    /// Whether `decode` cuts what a packet says to cut from its start.
    trims_start: bool,
}

pub(super) fn explain(error: SymphoniaError) -> Error {
    match error {
        SymphoniaError::IoError(error) => error.into(),
        SymphoniaError::Unsupported(what) if what.contains("probe") => Error::NotAudio,
        SymphoniaError::Unsupported(what) => Error::Unsupported(format!("its encoding ({what})")),
        other => Error::Damaged(other.to_string()),
    }
}

fn name_of_unplayable(params: &AudioCodecParameters, channels: usize) -> &'static str {
    match params.codec {
        CODEC_ID_AAC if channels > 2 => "Surround AAC",
        CODEC_ID_AAC => "AAC other than its LC profile, such as HE-AAC,",
        CODEC_ID_AC3 | CODEC_ID_EAC3 => "Dolby AC-3",
        CODEC_ID_TRUEHD => "Dolby TrueHD",
        CODEC_ID_DCA => "DTS",
        CODEC_ID_SPEEX => "Speex",
        CODEC_ID_WAVPACK => "WavPack",
        CODEC_ID_TTA => "True Audio",
        _ => "its codec",
    }
}

pub(super) fn is_mpeg(codec: AudioCodecId) -> bool {
    [CODEC_ID_MP1, CODEC_ID_MP2, CODEC_ID_MP3].contains(&codec)
}

impl TrackDecoder {
    /// An `endless` one plays on past the length that its header states.
    pub fn new(track: &Track, endless: bool) -> Result<Self, Error> {
        let params = track
            .codec_params
            .as_ref()
            .and_then(|params| params.audio())
            .ok_or(Error::NotAudio)?;
        // Refused here, before a decoder sizes its buffers by them. Zero stands for "not stated".
        let channels = params
            .channels
            .as_ref()
            .map_or(1, |channels| channels.count().max(1));
        let rate_hz = params.sample_rate.filter(|&rate_hz| rate_hz > 0);
        check_limits(rate_hz.unwrap_or(opus::RATE_HZ), channels)?;
        if params
            .max_frames_per_packet
            .is_some_and(|frames| frames > 1 << 20)
        {
            return Err(Error::Damaged("its packets are impossibly long".into()));
        }
        let headers = params.extra_data.as_deref().unwrap_or_default();
        // With no encoder header, an MPEG file's length is a guess, and trimming to it would cut the end.
        let untrimmed = is_mpeg(params.codec) && (endless || track.delay.is_none());
        let codec = match params.codec {
            CODEC_ID_OPUS => Codec::Opus(Box::new(Opus::new(headers)?)),
            CODEC_ID_VORBIS if channels > 2 => {
                Codec::SurroundVorbis(Box::new(SurroundVorbis::new(headers)?))
            }
            _ => {
                let options = AudioDecoderOptions::default().gapless(!untrimmed);
                let make = || symphonia::default::get_codecs().make_audio_decoder(params, &options);
                Codec::Symphonia(without_panics(make)?.map_err(|error| match error {
                    SymphoniaError::Unsupported(_) => {
                        Error::Unsupported(name_of_unplayable(params, channels).into())
                    }
                    other => explain(other),
                })?)
            }
        };
        let stated_delay = track.delay.map(u64::from);
        let own_delay = match &codec {
            Codec::Opus(opus) => Some(opus.pre_skip),
            _ if params.codec == CODEC_ID_AAC => stated_delay.or(Some(LEAST_AAC_DELAY_FRAMES)),
            _ if untrimmed => stated_delay.or(Some(0)),
            _ => None,
        };
        Ok(Self {
            id: track.id,
            codec_id: params.codec,
            time_base: track.time_base,
            codec,
            delay_frames: own_delay.unwrap_or(0),
            trims_start: own_delay.is_none(),
        })
    }

    /// Symphonia seeks to the wrong place in ADPCM.
    pub fn is_seekable(&self) -> bool {
        let adpcm = [
            CODEC_ID_ADPCM_IMA_QT,
            CODEC_ID_ADPCM_IMA_WAV,
            CODEC_ID_ADPCM_MS,
        ];
        self.time_base.is_some() && !adpcm.contains(&self.codec_id)
    }

    /// Where what `decode` gives for `packet` starts, on the container's clock.
    pub fn start_s(&self, packet: &Packet) -> f64 {
        let trimmed = packet.trim_start.get() * u64::from(self.trims_start);
        let tick_s = |base: TimeBase| f64::from(base.numer.get()) / f64::from(base.denom.get());
        (packet.pts.get() as f64 + trimmed as f64) * self.time_base.map_or(0.0, tick_s)
    }

    /// The places of its channels as WAV numbers them, or 0.
    pub fn channel_mask(&self) -> u64 {
        match &self.codec {
            Codec::Symphonia(decoder) => match decoder.last_decoded().spec().channels() {
                Channels::Positioned(positions) => positions.bits(),
                _ => 0,
            },
            Codec::Opus(_) | Codec::SurroundVorbis(_) => 0,
        }
    }

    /// Decodes into `block` and gives its rate and channels, or None for a bad packet.
    pub fn decode(&mut self, packet: &Packet, block: &mut Vec<f32>) -> Option<(u32, usize)> {
        let (rate_hz, channels) = match &mut self.codec {
            Codec::Symphonia(decoder) => {
                let decode = || {
                    let decoded = decoder.decode(packet).ok()?;
                    decoded.copy_to_vec_interleaved(block);
                    Some((decoded.spec().rate(), decoded.spec().channels().count()))
                };
                return without_panics(decode).ok()?;
            }
            Codec::SurroundVorbis(vorbis) => {
                *block = vorbis.decode(&packet.data)?;
                (vorbis.rate_hz(), vorbis.channels())
            }
            Codec::Opus(opus) => {
                *block = opus.decode(&packet.data)?;
                (opus::RATE_HZ, opus.channels())
            }
        };
        let samples = |frames: u64| (frames as usize).saturating_mul(channels);
        block.truncate(block.len().saturating_sub(samples(packet.trim_end.get())));
        if self.trims_start {
            block.drain(..block.len().min(samples(packet.trim_start.get())));
        }
        Some((rate_hz, channels))
    }
}
