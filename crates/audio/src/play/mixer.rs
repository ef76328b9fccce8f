//! The output callback's side: it never allocates, frees, locks or waits.

use rtrb::{Consumer, Producer, RingBuffer};
use tonescope_dsp::{
    math::ease,
    synth::{ClickPattern, Drill, Metronome, Strike, Synth, SynthCommand},
};
use tonescope_runtime::clock::Instant;

use super::playback_ring::PlaybackRing;
use crate::sample_clock::shifted;

/// Rings fade in and out over this long, so that no start, stop or seek clicks.
const RING_FADE_S: f32 = 0.012;
const VOLUME_S: f32 = 0.02;
pub(super) const POWER_FADE_S: f32 = 0.3;
const FULL: Volumes = Volumes {
    music: 1.0,
    tones: 1.0,
    click: 1.0,
};
const RINGS: usize = 4;
const QUEUE: usize = 256;

pub(super) enum MixerCommand {
    Play(PlaybackRing),
    Synth(SynthCommand),
    Click(Option<ClickPattern>, Drill),
    Volumes(Volumes),
    /// Fades everything out, or back in.
    Power(bool),
}

/// One click of the metronome.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Click {
    /// When its first sample leaves the speaker.
    pub heard_at: Instant,
    /// Its place in the bar, and its tempo.
    pub strike: Strike,
}

/// The gain of each part of the mix, in 0..1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Volumes {
    /// Tracks and the demo.
    pub music: f32,
    /// Reference tones.
    pub tones: f32,
    /// The metronome.
    pub click: f32,
}

pub(super) struct MixerHandle {
    commands: Producer<MixerCommand>,
    /// Rings come back to be freed here, off the audio thread.
    spent: Consumer<PlaybackRing>,
    pub rate_hz: u32,
    clicks: Consumer<Click>,
}

impl MixerHandle {
    /// The oldest click that has been heard by `now` and not yet taken.
    pub fn take_click(&mut self, now: Instant) -> Option<Click> {
        self.clicks
            .peek()
            .ok()
            .filter(|click| click.heard_at <= now)?;
        self.clicks.pop().ok()
    }

    pub fn send(&mut self, command: MixerCommand) {
        while self.spent.pop().is_ok() {}
        // The queue only fills when the stream has died, and its successor is told everything again.
        drop(self.commands.push(command));
    }
}

pub(super) struct Mixer {
    commands: Consumer<MixerCommand>,
    spent: Producer<PlaybackRing>,
    rings: [Option<PlaybackRing>; RINGS],
    synth: Synth,
    metronome: Metronome,
    clicks: Producer<Click>,
    sample_s: f32,
    channels: usize,
    volumes: Volumes,
    wanted_volumes: Volumes,
    power: f32,
    powered: bool,
}

pub(super) fn mixer(rate_hz: u32, channels: usize) -> (Mixer, MixerHandle) {
    let (command_writer, commands) = RingBuffer::new(QUEUE);
    let (spent, spent_reader) = RingBuffer::new(QUEUE + RINGS);
    let (clicks, click_reader) = RingBuffer::new(QUEUE);
    let mixer = Mixer {
        commands,
        spent,
        rings: Default::default(),
        synth: Synth::new(rate_hz),
        metronome: Metronome::new(rate_hz),
        clicks,
        sample_s: 1.0 / rate_hz as f32,
        channels,
        volumes: Volumes { music: 0.0, ..FULL },
        wanted_volumes: FULL,
        power: 1.0,
        powered: true,
    };
    (
        mixer,
        MixerHandle {
            commands: command_writer,
            spent: spent_reader,
            rate_hz,
            clicks: click_reader,
        },
    )
}

impl Mixer {
    /// Fills `output`, whose first frame will be heard at `heard_at`.
    pub fn fill(&mut self, output: &mut [f32], heard_at: Instant) {
        self.take_commands();
        self.rings
            .iter()
            .flatten()
            .for_each(|ring| ring.stamp(heard_at));
        let volume_ease = ease(self.sample_s, VOLUME_S);
        let mut tones = [0.0; 64];
        let mut filled_frames = 0;
        for block in output.chunks_mut(tones.len() * self.channels) {
            let tones = &mut tones[..block.len() / self.channels];
            self.synth.fill(tones);
            for (frame, tone) in block.chunks_mut(self.channels).zip(tones) {
                self.ease_volumes(volume_ease);
                self.power = ramp(self.power, self.powered, self.sample_s / POWER_FADE_S);
                *tone = self.volumes.tones * *tone + self.volumes.click * self.metronome.sample();
                if let Some(strike) = self.metronome.just_struck() {
                    let heard_at = shifted(
                        heard_at,
                        f64::from(filled_frames) * f64::from(self.sample_s),
                    );
                    _ = self.clicks.push(Click { heard_at, strike });
                }
                filled_frames += 1;
                let [left, right] = self.music().map(|music| {
                    ((self.volumes.music * music + *tone) * self.power).clamp(-1.0, 1.0)
                });
                frame.fill(0.0);
                match frame {
                    [_, _, ..] => frame[..2].copy_from_slice(&[left, right]),
                    _ => frame.fill(left.midpoint(right)),
                }
            }
        }
    }

    fn ease_volumes(&mut self, share: f32) {
        // The small offset keeps a muted one out of the denormals.
        let ease = |volume: &mut f32, wanted: f32| *volume += (wanted + 1e-9 - *volume) * share;
        ease(&mut self.volumes.music, self.wanted_volumes.music);
        ease(&mut self.volumes.tones, self.wanted_volumes.tones);
        ease(&mut self.volumes.click, self.wanted_volumes.click);
    }

    fn music(&mut self) -> [f32; 2] {
        let mut sum = [0.0; 2];
        for ring in self.rings.iter_mut().flatten() {
            ring.gain = ramp(ring.gain, !ring.is_dropped(), self.sample_s / RING_FADE_S);
            let [left, right] = ring.next_frame();
            sum = [sum[0] + ring.gain * left, sum[1] + ring.gain * right];
        }
        sum
    }

    fn take_commands(&mut self) {
        for slot in &mut self.rings {
            if let Some(ring) = slot.take_if(|ring| ring.is_dropped() && ring.gain == 0.0) {
                drop(self.spent.push(ring));
            }
        }
        // With every ring busy fading, commands wait for the next callback.
        while let Some(free) = self.rings.iter().position(Option::is_none)
            && let Ok(command) = self.commands.pop()
        {
            match command {
                MixerCommand::Play(ring) => self.rings[free] = Some(ring),
                MixerCommand::Synth(command) => self.synth.apply(command),
                MixerCommand::Click(pattern, drill) => {
                    self.metronome.set_drill(drill);
                    self.metronome.set(pattern);
                }
                MixerCommand::Volumes(volumes) => self.wanted_volumes = volumes,
                MixerCommand::Power(on) => self.powered = on,
            }
        }
    }
}

fn ramp(value: f32, up: bool, step: f32) -> f32 {
    (value + if up { step } else { -step }).clamp(0.0, 1.0)
}

#[cfg(test)]
mod tests {
    use super::{super::playback_ring::playback_ring, *};

    #[test]
    fn switching_rings_neither_clicks_nor_allocates() {
        let (mut mixer, mut handle) = mixer(48_000, 2);
        let mut heard = Vec::new();
        for level in [0.8, -0.8, 0.5, 0.0] {
            let (ring, mut feed) = playback_ring(48_000, Instant::now());
            while feed.frames.push([level; 2]).is_ok() {}
            handle.send(MixerCommand::Play(ring));
            handle.send(MixerCommand::Synth(SynthCommand::Release { key: 1 }));
            let mut block = [0f32; 19_200];
            let allocations =
                allocation_counter::measure(|| mixer.fill(&mut block, Instant::now()));
            assert_eq!((allocations.count_total, allocations.count_current), (0, 0));
            assert!((block[19_199] - level).abs() < 0.001);
            heard.extend(block);
        }
        assert!(
            heard
                .windows(2)
                .all(|pair| (pair[1] - pair[0]).abs() < 0.004)
        );
    }
}
