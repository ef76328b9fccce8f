//! Levelling by ReplayGain, and the click over a track.

mod common;

use std::{path::Path, sync::Arc};

use common::*;
use tonescope_audio::{AnalysisTags, Error, Sound, decode::Tags};
use tonescope_dsp::tempo::GridEdit;
use tonescope_engine::{Command, Engine, Plan, Source, TrackBeats, Transport};

/// Two seconds at a constant level, with a gain in its tags.
struct Steady {
    level: f32,
    gain_db: f64,
    frame: u32,
}

impl Sound for Steady {
    fn rate_hz(&self) -> u32 {
        RATE_HZ
    }

    fn channels(&self) -> usize {
        1
    }

    fn duration_s(&self) -> Option<f64> {
        Some(2.0)
    }

    fn analysis_tags(&self) -> AnalysisTags {
        AnalysisTags {
            track_gain_db: Some(self.gain_db),
            track_peak: Some(self.level.into()),
            ..AnalysisTags::default()
        }
    }

    fn read(&mut self, block: &mut Vec<f32>) -> Result<bool, Error> {
        *block = vec![self.level; (2 * RATE_HZ - self.frame).min(1000) as usize];
        self.frame += block.len() as u32;
        Ok(!block.is_empty())
    }

    fn seek(&mut self, time_s: f64) -> Result<(), Error> {
        self.frame = (time_s * f64::from(RATE_HZ)) as u32;
        Ok(())
    }
}

/// A path is the level and the gain.
fn open(path: &Path) -> Result<(Box<dyn Sound>, Tags), Error> {
    let (level, gain_db) = path.to_str().unwrap().split_once(' ').unwrap();
    let sound = Steady {
        level: level.parse().unwrap(),
        gain_db: gain_db.parse().unwrap(),
        frame: 0,
    };
    Ok((Box::new(sound), Tags::default()))
}

fn playing(plan: Plan, names: &[&str], looped_s: Option<std::ops::Range<f64>>) -> Rig {
    let mut rig = Rig::new(&[output("speaker")], Plan::default());
    rig.engine = Engine::new(rig.devices.clone()).with_opener(open);
    rig.frames = rig.engine.subscribe();
    rig.follow(plan);
    let paths = names.iter().map(Into::into).collect();
    for transport in [
        Transport::Open { paths, index: 0 },
        Transport::Loop(looped_s),
        Transport::Play,
    ] {
        rig.apply(Command::Transport(transport));
    }
    rig
}

#[test]
fn each_track_has_its_own_gain_from_its_first_moment_and_is_analysed_as_it_is() {
    for (replay_gain, wanted) in [(true, [0.05, 0.2]), (false, [0.5, 0.02])] {
        let plan = Plan {
            replay_gain,
            ..plan(Source::Playlist)
        };
        let (heard, frames) = playing(plan, &["0.5 -20", "0.02 20"], None).hear("speaker", 3.0);
        for (time_s, wanted) in [1.99, 2.02].into_iter().zip(wanted) {
            let level = heard[(time_s * f64::from(RATE_HZ)) as usize];
            assert!((level - wanted).abs() < 1e-3, "{level} at {time_s}");
        }
        assert!((frames[10].peak - 0.5).abs() < 0.01);
    }
}

#[test]
fn the_click_falls_on_each_beat_round_a_loop_and_is_not_analysed() {
    let map = Arc::new(GridEdit::SetTempo(150.0).first_grid(0.3).unwrap());
    let plan = Plan {
        clicks_beats: true,
        beats: Some(TrackBeats { serial: 1, map }),
        ..plan(Source::Playlist)
    };
    let (heard, frames) = playing(plan, &["0 0"], Some(0.3..1.3)).hear("speaker", 2.0);
    let mut clicks = Vec::new();
    let mut index = 0;
    while let Some(wait) = heard[index..].iter().position(|sample| sample.abs() > 0.01) {
        index += wait;
        let peak = heard[index..index + 2400]
            .iter()
            .fold(0.0, |peak, sample| sample.abs().max(peak));
        clicks.push(((index + 24) / 48, peak > 0.7));
        index += 4800;
    }
    assert_eq!(
        clicks,
        [
            (300, true),
            (700, false),
            (1100, false),
            (1300, true),
            (1700, false)
        ]
    );
    assert!(frames.iter().all(|frame| frame.peak == 0.0));
}
