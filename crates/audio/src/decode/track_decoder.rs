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
    demuxer::explain,
    extended_aac::{ExtendedAac, HIGHEST_CORE_RATE_HZ},
    flac,
    frame_reader::aac_config,
    minimp3::MiniMp3,
    mpeg_frames::AAC_RATES_HZ,
    opus::{self, Opus},
    packets::{About, is_mpeg},
    surround_vorbis::SurroundVorbis,
};
use crate::Error;

/// No AAC encoder starts with less: the first block only fills the transform's overlap.
const LEAST_AAC_DELAY_FRAMES: u64 = 1024;

enum Codec {
    Symphonia(Box<dyn AudioDecoder>),
    ExtendedAac(Box<ExtendedAac>),
    MiniMp3(Box<MiniMp3>),
    Opus(Box<Opus>),
    SurroundVorbis(Box<SurroundVorbis>),
}

pub(super) struct TrackDecoder {
    pub codec_id: AudioCodecId,
    time_base: Option<TimeBase>,
    codec: Codec,
    /// Encoder delay that is still in what `decode` gives, before any SBR.
    delay_frames: u64,
    /// Encoder delay that `decode` leaves out by itself.
    pub trimmed_delay_frames: u64,
    core_rate_hz: Option<u32>,
    /// Symphonia only checks a FLAC frame's CRC in FLAC's own container.
    checks_frames: bool,
    /// Whether `decode` cuts what a packet says to cut from its start.
    trims_start: bool,
}

fn name_of_unplayable(params: &AudioCodecParameters) -> &'static str {
    match params.codec {
        CODEC_ID_AC3 | CODEC_ID_EAC3 => "Dolby AC-3",
        CODEC_ID_TRUEHD => "Dolby TrueHD",
        CODEC_ID_DCA => "DTS",
        CODEC_ID_SPEEX => "Speex",
        CODEC_ID_WAVPACK => "WavPack",
        CODEC_ID_TTA => "True Audio",
        _ => "its codec",
    }
}

fn symphonia_codec(params: &AudioCodecParameters, trims: bool) -> Result<Codec, Error> {
    let options = AudioDecoderOptions::default().gapless(trims);
    let make = || symphonia::default::get_codecs().make_audio_decoder(params, &options);
    let decoder = without_panics(make)?.map_err(|error| match error {
        SymphoniaError::Unsupported(_) => Error::Unsupported(name_of_unplayable(params).into()),
        other => explain(other),
    });
    Ok(Codec::Symphonia(decoder?))
}

/// AAC's rate before any SBR, by its AudioSpecificConfig. A container may state either.
fn core_rate_hz(params: &AudioCodecParameters) -> Option<u32> {
    let config = params.extra_data.as_deref().and_then(<[u8]>::first_chunk);
    let stated =
        config.and_then(|&word| AAC_RATES_HZ.get(usize::from(u16::from_be_bytes(word) >> 7 & 15)));
    stated.copied().or(params.sample_rate)
}

fn aac_codec(params: &AudioCodecParameters, channels: usize) -> Result<Codec, Error> {
    /// The ADTS profile of AAC-LC, and the configuration of 7.1.
    const LOW_COMPLEXITY: u8 = 1;
    const MOST_CHANNELS: usize = 7;
    let rate_hz = core_rate_hz(params).unwrap_or(0);
    if rate_hz > HIGHEST_CORE_RATE_HZ
        && let Ok(codec) = symphonia_codec(params, true)
    {
        return Ok(codec);
    }
    let implied = || aac_config(LOW_COMPLEXITY, rate_hz, channels.min(MOST_CHANNELS) as u8);
    let config = params.extra_data.clone().unwrap_or_else(implied);
    Ok(Codec::ExtendedAac(Box::new(ExtendedAac::new(&config)?)))
}

impl TrackDecoder {
    /// An `endless` one plays on past the length that its header states.
    pub fn new(track: &Track, about: &About, endless: bool) -> Result<Self, Error> {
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
            _ if about.needs_minimp3 => Codec::MiniMp3(Box::default()),
            CODEC_ID_AAC => aac_codec(params, channels)?,
            _ => symphonia_codec(params, !untrimmed)?,
        };
        let stated_delay = track.delay.map(u64::from);
        let own_delay = match &codec {
            Codec::Opus(opus) => Some(opus.pre_skip),
            _ if params.codec == CODEC_ID_AAC => stated_delay.or(Some(LEAST_AAC_DELAY_FRAMES)),
            _ if untrimmed => stated_delay.or(Some(0)),
            _ => None,
        };
        Ok(Self {
            codec_id: params.codec,
            time_base: track.time_base,
            codec,
            delay_frames: own_delay.unwrap_or(0),
            trimmed_delay_frames: stated_delay.filter(|_| own_delay.is_none()).unwrap_or(0),
            core_rate_hz: core_rate_hz(params).filter(|_| params.codec == CODEC_ID_AAC),
            checks_frames: params.codec == CODEC_ID_FLAC && about.has_no_checksums,
            trims_start: own_delay.is_none(),
        })
    }

    /// The encoder's delay, for sound that comes out at `rate_hz`, which SBR doubles.
    pub fn delay_frames(&self, rate_hz: u32) -> u64 {
        let has_sbr = self.core_rate_hz == Some(rate_hz / 2);
        self.delay_frames << u8::from(has_sbr)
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
            Codec::ExtendedAac(aac) => aac.channel_mask,
            Codec::MiniMp3(_) | Codec::Opus(_) | Codec::SurroundVorbis(_) => 0,
        }
    }

    /// Decodes into `block` and gives its rate and channels, or None for a bad packet.
    pub fn decode(&mut self, packet: &Packet, block: &mut Vec<f32>) -> Option<(u32, usize)> {
        if self.checks_frames && !flac::is_intact(&packet.data) {
            return None;
        }
        let (rate_hz, channels) = match &mut self.codec {
            Codec::Symphonia(decoder) => {
                let decode = || {
                    let decoded = decoder.decode(packet).ok()?;
                    decoded.copy_to_vec_interleaved(block);
                    Some((decoded.spec().rate(), decoded.spec().channels().count()))
                };
                return without_panics(decode).ok()?;
            }
            Codec::ExtendedAac(aac) => aac.decode(&packet.data, block)?,
            Codec::MiniMp3(mpeg) => mpeg.decode(&packet.data, block)?,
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
