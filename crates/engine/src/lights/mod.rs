//! Lights over DDP, sACN and Art-Net, as a sink with a timer of its own.

mod flash_limiter;
mod output;
mod packets;
mod pattern;

use std::{io, time::Duration};

use flash_limiter::FlashLimiter;
use output::LightMode;
pub use output::LightOutput;
use packets::Encoder;
use pattern::Pattern;
use tonescope_dsp::{Config, Frame, readings::Requests};
use tonescope_runtime::clock::{self, Instant};

use crate::{
    reconnecting_socket::ReconnectingSocket,
    show_state::{Show, ShowState},
    sink::{PlannedSink, Sink},
};

/// 40 frames a second, which is within DMX512's 44.
const TICK: Duration = Duration::from_millis(25);
/// Faders move the light as they move the picture, and an LED's values are linear.
const GAMMA: f32 = 2.2;

/// The sink for a plan to list, or what is wrong with `url`.
pub fn lights_sink(url: &str) -> Result<PlannedSink, String> {
    let output: LightOutput = url.parse()?;
    Ok(PlannedSink {
        name: "Lights",
        destination: url.into(),
        needs: needs(output.mode),
        open: |url| {
            Box::new(Lights::new(
                url.parse().expect("it was read when it was listed"),
            ))
        },
    })
}

fn needs(mode: LightMode) -> Config {
    let usual = Config::default();
    match mode {
        LightMode::Spectrum => Config {
            bands: usual.bands,
            levels: usual.levels,
            ..Config::NOTHING
        },
        LightMode::Pulse => Config {
            tempo: usual.tempo,
            ..Config::from(Requests {
                hits: Some(()),
                ..Requests::NONE
            })
        },
        LightMode::Picture => Config::NOTHING,
    }
}

struct Lights {
    output: LightOutput,
    socket: ReconnectingSocket,
    encoder: Encoder,
    pattern: Pattern,
    limiter: FlashLimiter,
    /// 1 in a full blackout. Lights that start in one start dark.
    darkness: Option<f32>,
    next_tick: Instant,
}

impl Lights {
    fn new(output: LightOutput) -> Self {
        Self {
            socket: ReconnectingSocket::new(&output.address),
            encoder: Encoder::new(&output),
            pattern: Pattern::new(output.mode, output.channels.len()),
            limiter: FlashLimiter::default(),
            darkness: None,
            next_tick: clock::now(),
            output,
        }
    }

    /// The value of every DMX channel, for this tick.
    fn levels(&mut self, show: &Show, now: Instant) -> Vec<u8> {
        let step_s = TICK.as_secs_f32();
        let wanted = f32::from(show.state.blackout);
        let darkness = self.darkness.get_or_insert(wanted);
        let most = step_s / ShowState::BLACKOUT_FADE_S;
        *darkness += (wanted - *darkness).clamp(-most, most);
        let gain = (show.state.brightness * (1.0 - *darkness))
            .max(0.0)
            .powf(GAMMA);
        let mut pixels = self.pattern.paint(show, now, step_s);
        pixels
            .as_flattened_mut()
            .iter_mut()
            .for_each(|part| *part *= gain);
        self.limiter.limit(&mut pixels, step_s);
        let mut levels = vec![0; self.output.channel_count()];
        for (pixel, &first) in pixels.iter().zip(&self.output.channels) {
            levels[first..first + 3]
                .copy_from_slice(&pixel.map(|part| (255.0 * part).round() as u8));
        }
        levels
    }
}

impl Sink for Lights {
    fn needs(&self) -> Config {
        needs(self.output.mode)
    }

    fn receive(&mut self, frames: &[Frame]) -> io::Result<()> {
        self.pattern.hear(frames, clock::now());
        self.socket.health()
    }

    fn next_tick(&self) -> Option<Instant> {
        Some(self.next_tick)
    }

    fn tick(&mut self, show: &Show, now: Instant) -> io::Result<()> {
        // After a stall it goes on from now, with no burst.
        self.next_tick = (self.next_tick + TICK).max(now + TICK / 2);
        self.socket.wait(TICK.as_secs_f32());
        let levels = self.levels(show, now);
        self.encoder
            .frame(&levels)
            .iter()
            .for_each(|packet| self.socket.send(packet));
        self.socket.health()
    }
}

impl Drop for Lights {
    /// Many receivers hold their last frame, so that one is black.
    fn drop(&mut self) {
        let black = vec![0; self.output.channel_count()];
        let packets = [
            self.encoder.frame(&black),
            self.encoder.end_of_stream(&black),
        ];
        packets
            .iter()
            .flatten()
            .for_each(|packet| self.socket.send(packet));
    }
}

#[cfg(test)]
mod tests {
    use tonescope_dsp::{Analyser, demo, tempo::Grid};

    use super::*;

    /// The time and the levels of each tick. The demo plays for 6 s, in blocks of 20 ms, and then stops.
    fn run(query: &str, mut show_at: impl FnMut(f64) -> Show) -> Vec<(f64, Vec<u8>)> {
        let mut lights = Lights::new(format!("ddp://127.0.0.1?{query}").parse().unwrap());
        let mut analyser = Analyser::with_config(demo::RATE_HZ, &lights.needs());
        analyser.follow_grid(Some(Grid::through(0.0, demo::BPM)));
        let start = clock::now();
        let mut ticks = Vec::new();
        for time_ms in (5..9000).step_by(5) {
            let now = start + Duration::from_millis(time_ms);
            if time_ms % 20 == 0 && time_ms <= 6000 {
                let mut block = [0.0; 960];
                demo::fill(48 * (time_ms - 20), &mut block);
                analyser.process(&block, |frame| {
                    lights.pattern.hear(std::slice::from_ref(frame), now)
                });
            }
            if time_ms % 25 == 0 {
                let time_s = time_ms as f64 / 1000.0;
                ticks.push((time_s, lights.levels(&show_at(time_s), now)));
            }
        }
        ticks
    }

    #[test]
    fn a_pulse_is_in_the_frame_nearest_to_its_beat_and_ends_with_the_sound() {
        let ticks = run("pixels=1&mode=pulse", |_| Show::default());
        let rises = ticks.windows(2).filter(|pair| pair[1].1[0] > pair[0].1[0]);
        let pulses_s = Vec::from_iter(rises.map(|pair| pair[1].0).filter(|&time_s| time_s > 0.3));
        assert_eq!(pulses_s.len(), 12, "{pulses_s:?}");
        for (pulse_s, beat) in pulses_s.iter().zip(1..) {
            let late_s = pulse_s - f64::from(beat) * 60.0 / demo::BPM;
            assert!(late_s.abs() < 0.014, "{late_s}");
        }
        assert_eq!(ticks.last().unwrap().1, [0; 3]);
    }

    #[test]
    fn the_spectrum_has_the_palette_s_colours_and_goes_dark_with_the_sound() {
        let mut show = Show::default();
        show.state.palette = [
            [0.0, 0.0, 1.0],
            [0.0, 0.0, 1.0],
            [0.0; 3],
            [0.0, 1.0, 0.0],
            [0.0, 1.0, 0.0],
        ];
        let ticks = run("pixels=20", |_| show.clone());
        let most = |channel: usize| {
            ticks
                .iter()
                .map(|(_, levels)| levels[channel])
                .max()
                .unwrap()
        };
        assert!(most(3 * 3 + 2) > 150 && most(3 * 3 + 1) == 0);
        assert!(most(3 * 16 + 1) > 10 && most(3 * 16 + 2) == 0);
        assert_eq!(ticks.last().unwrap().1, [0; 60]);
    }

    #[test]
    fn lamps_show_the_picture_at_their_addresses_under_brightness_and_blackout() {
        let ticks = run("lamps=5,1&mode=picture", |time_s| Show {
            colours: vec![[1.0, 0.0, 0.0], [0.0, 0.2, 1.0]],
            state: ShowState {
                brightness: if time_s < 2.0 { 1.0 } else { 0.5 },
                blackout: time_s > 7.0,
                ..ShowState::default()
            },
        });
        assert_eq!(ticks[40].1, [0, 51, 255, 0, 255, 0, 0]);
        assert_eq!(ticks[120].1, [0, 11, 55, 0, 55, 0, 0]);
        assert_eq!(ticks[300].1, [0; 7]);
    }

    #[test]
    fn a_strobe_is_held_to_three_flashes_a_second_whether_white_or_red_on_green() {
        for colours in [[[1.0; 3], [0.0; 3]], [[1.0, 0.0, 0.0], [0.0, 0.297, 0.0]]] {
            let ticks = run("pixels=4&mode=picture", |time_s| Show {
                colours: vec![colours[(20.0 * time_s) as usize % 2]],
                ..Show::default()
            });
            let is_rise = |pair: &&[(f64, Vec<u8>)]| pair[1].1[0].saturating_sub(pair[0].1[0]) > 25;
            let rises = |second: &[(f64, Vec<u8>)]| second.windows(2).filter(is_rise).count();
            assert_eq!(ticks.windows(41).map(rises).max(), Some(3));
        }
    }
}
