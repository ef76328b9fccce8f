//! What the tuner is doing, apart from its saved settings.

use std::collections::{BTreeMap, VecDeque};

use bevy::prelude::*;
use tonescope_dsp::{
    Note,
    math::ease,
    notes::{Scale, Targets, TunedNote},
    synth::Ribbon,
};

use super::{Tunings, pickers::Draft};
use crate::{
    capture::{Hops, Pitch},
    ios::{Platform, Request},
    settings::Settings,
    stage::Stage,
    ui::{Screen, Shell},
};

/// Ten seconds.
pub(super) const TRACE_HOPS: usize = 1000;
const GLIDE_S: f32 = 0.06;
const POWER_FADE_S: f32 = 0.3;

#[derive(Resource)]
pub struct Tuner {
    pub powered: bool,
    pub targets: Targets,
    pub(super) tunings: Tunings,
    /// The saved choices that `tunings` and `targets` were made from.
    made_from: Option<(crate::settings::TunerSettings, BTreeMap<String, String>)>,
    pub(super) ribbon: Ribbon,
    /// The first key in sight, where they do not all fit.
    pub(super) first_key: usize,
    pub(super) trace_cents: VecDeque<Option<f32>>,
    /// The pitch as a MIDI number, eased for the dials.
    pub(super) dial: f32,
    /// 1 with the power on, fading to 0.
    pub(super) light: f32,
    last_string: usize,
    in_tune: bool,
    pub(super) query: String,
    pub(super) draft: Draft,
}

impl Default for Tuner {
    fn default() -> Self {
        Self {
            powered: true,
            targets: Targets::default(),
            tunings: Tunings::default(),
            made_from: None,
            ribbon: Ribbon::default(),
            first_key: 0,
            trace_cents: VecDeque::new(),
            dial: Note::A4.0 as f32,
            light: 1.0,
            last_string: 0,
            in_tune: false,
            query: String::new(),
            draft: Draft::default(),
        }
    }
}

/// The pitches to aim for, with the capo on.
pub fn targets_for(settings: &Settings) -> Targets {
    let (tunings, tuner) = (Tunings::with_own(&settings.tunings), &settings.tuner);
    let notes = tunings.get_or_chromatic(&tuner.tuning).notes.iter();
    Targets {
        scale: Scale { a4_hz: tuner.a4_hz, temperament: tuner.temperament, root: tuner.root },
        strings: notes.map(|&string| TunedNote { note: string.note.shifted(tuner.capo), ..string }).collect(),
        locked: None,
    }
}

impl Tuner {
    /// The ribbon's keys: the tuning's notes, or a whole keyboard in Chromatic.
    pub(super) fn key_count(&self) -> usize {
        match self.targets.strings.len() {
            0 => (Note::HIGHEST.0 - Note::LOWEST.0 + 1) as usize,
            strings => strings,
        }
    }

    pub(super) fn key_note(&self, key: usize) -> TunedNote {
        self.targets.strings.get(key).copied().unwrap_or(Note::LOWEST.shifted(key as i32).into())
    }

    /// The reference tones that should sound, as (key, Hz).
    pub fn tones(&self) -> Vec<(u32, f64)> {
        self.ribbon
            .sounding()
            .iter()
            .map(|&key| (key as u32, self.targets.scale.hz(self.key_note(key))))
            .collect()
    }

    /// Locks onto the string last heard, or lets go.
    pub fn toggle_lock(&mut self) {
        let lockable = self.targets.locked.is_none() && self.last_string < self.targets.strings.len();
        self.targets.locked = lockable.then_some(self.last_string);
    }

    fn follow_settings(&mut self, settings: &Settings) {
        if self
            .made_from
            .as_ref()
            .is_some_and(|(tuner, own)| *tuner == settings.tuner && *own == settings.tunings)
        {
            return;
        }
        let before = self.made_from.replace((settings.tuner.clone(), settings.tunings.clone()));
        let targets = targets_for(settings);
        self.tunings = Tunings::with_own(&settings.tunings);
        if before.is_some_and(|(tuner, _)| tuner.tuning == settings.tuner.tuning)
            && targets.strings.len() == self.targets.strings.len()
        {
            self.targets = Targets { locked: self.targets.locked, ..targets };
        } else {
            // A keyboard opens near A4.
            self.first_key =
                if targets.strings.is_empty() { (Note::A4.0 - 4 - Note::LOWEST.0) as usize } else { 0 };
            (self.targets, self.ribbon, self.last_string) = (targets, Ribbon::default(), 0);
        }
    }
}

pub fn update(
    mut tuner: ResMut<Tuner>,
    mut platform: ResMut<Platform>,
    (settings, shell, stage): (Res<Settings>, Res<Shell>, Res<Stage>),
    (hops, pitch, time): (Res<Hops>, Res<Pitch>, Res<Time<Real>>),
) {
    let (tuner, step_s) = (&mut *tuner, time.delta_secs().min(0.1));
    tuner.follow_settings(&settings);
    tuner.powered |= stage.on;
    tuner.light = (tuner.light + if tuner.powered { step_s } else { -step_s } / POWER_FADE_S).clamp(0.0, 1.0);
    let showing = shell.screen == Screen::Tune && !stage.on && !platform.in_background;
    if !showing || tuner.light == 0.0 {
        tuner.ribbon = Ribbon::default();
        return tuner.trace_cents.clear();
    }
    tuner.trace_cents.extend(hops.0.iter().map(|hop| hop.pitch.map(|pitch| pitch.cents as f32)));
    tuner.trace_cents.drain(..tuner.trace_cents.len().saturating_sub(TRACE_HOPS));
    let Some(pitch) = **pitch else { return tuner.in_tune = false };
    let position = pitch.note.0 as f32 + pitch.cents as f32 / 100.0;
    // The dials repeat every octave, so they take the short way round.
    let ahead = (position - tuner.dial + 6.0).rem_euclid(12.0) - 6.0;
    tuner.dial = position - ahead * (1.0 - ease(step_s, GLIDE_S));
    tuner.last_string = pitch.string.unwrap_or(0);
    // Leaving takes more than arriving, so that a note on the edge does not buzz.
    let limit_cents = f64::from(settings.tuner.tolerance_cents) + if tuner.in_tune { 3.0 } else { 0.0 };
    if !std::mem::replace(&mut tuner.in_tune, pitch.cents.abs() <= limit_cents) && tuner.in_tune {
        platform.request(Request::Haptic);
    }
}
