//! What the tuner is doing, apart from its saved settings.

use std::collections::VecDeque;

use bevy::prelude::*;
use tonescope_dsp::{
    Choice, Note,
    math::ease,
    notes::{Targets, Temperament, TunedNote},
    pitch::{MAX_STRUMMED, Strum},
    readings::double_stop::DoubleStop,
    synth::Ribbon,
};

use super::own_tuning::OwnTuning;
use crate::{
    engine_link::{CurrentPlan, EngineReport, Hops, Pitch, Spectrum},
    model::{
        Power, Screen,
        action::{Act, SystemAction},
        settings::{MainFace, Settings, SourceKind},
        tunings::Tunings,
    },
    platform::{Conditions, InSight},
};

/// Ten seconds.
pub const TRACE_HOPS: usize = 1000;
/// So that A4 is in sight.
const KEYBOARD_OPENS_AT: Note = Note(65);
const GLIDE_S: f32 = 0.06;
const POWER_FADE_S: f32 = 0.3;

#[derive(Resource)]
pub struct Tuner {
    pub targets: Targets,
    pub tunings: Tunings,
    /// The saved choices that `tunings` and `targets` were made from.
    made_from: Option<Settings>,
    /// The targets are the keys of a scale or a piano, or every semitone.
    pub is_keyboard: bool,
    pub is_measuring: bool,
    pub strum: Option<Strum>,
    /// The tuning is of the violin family.
    pub is_bowed: bool,
    pub double_stop: Option<DoubleStop>,
    /// The ribbon or the metronome comes back through the input.
    pub hears_own_tone: bool,
    pub ribbon: Ribbon,
    /// The first key in sight, where they do not all fit.
    pub first_key: usize,
    pub trace_cents: VecDeque<Option<f32>>,
    /// The pitch as a MIDI number, eased for the dials.
    pub dial: f32,
    /// 1 with the power on, fading to 0.
    pub light: f32,
    last_string: usize,
    in_tune: bool,
    pub query: String,
    pub own: OwnTuning,
}

impl Default for Tuner {
    fn default() -> Self {
        Self {
            targets: Targets::default(),
            tunings: Tunings::default(),
            made_from: None,
            is_keyboard: true,
            is_measuring: false,
            strum: None,
            is_bowed: false,
            double_stop: None,
            hears_own_tone: false,
            ribbon: Ribbon::default(),
            first_key: 0,
            trace_cents: VecDeque::new(),
            dial: Note::A4.0 as f32,
            light: 1.0,
            last_string: 0,
            in_tune: false,
            query: String::new(),
            own: OwnTuning::default(),
        }
    }
}

impl Tuner {
    /// The ribbon's keys: the tuning's notes, or a whole keyboard in Chromatic.
    pub fn key_count(&self) -> usize {
        match self.targets.strings.len() {
            0 => (Note::HIGHEST.0 - Note::LOWEST.0 + 1) as usize,
            strings => strings,
        }
    }

    pub fn key_note(&self, key: usize) -> TunedNote {
        self.targets
            .strings
            .get(key)
            .copied()
            .unwrap_or(Note::LOWEST.shifted(key as i32).into())
    }

    /// The face that shows: only a few strings can be strummed.
    pub fn face(&self, chosen: MainFace) -> MainFace {
        let can_strum =
            !self.is_keyboard && (3..=MAX_STRUMMED).contains(&self.targets.strings.len());
        match chosen {
            MainFace::Strum if !can_strum => MainFace::default(),
            face => face,
        }
    }

    pub fn face_after(&self, chosen: MainFace) -> MainFace {
        self.face(self.face(chosen).stepped(1))
    }

    /// Locks onto the string last heard, or lets go.
    pub fn toggle_lock(&mut self) {
        let lockable =
            self.targets.locked.is_none() && self.last_string < self.targets.strings.len();
        self.targets.locked = lockable.then_some(self.last_string);
    }

    pub fn follow_settings(&mut self, settings: &Settings) {
        let options = &settings.tuner;
        let is_unchanged = |old: &Settings| {
            old.tuner == *options
                && old.tunings == settings.tunings
                && old.scales == settings.scales
                && old.key_maps == settings.key_maps
                && old.piano == settings.piano
        };
        if self.made_from.as_ref().is_some_and(is_unchanged) {
            return;
        }
        let before = self.made_from.replace(settings.clone());
        self.tunings = settings.all_tunings();
        let tuning = self.tunings.get_or_chromatic(&options.tuning);
        let capo = if tuning.is_keyboard { 0 } else { options.capo };
        let fretted = |&string: &TunedNote| TunedNote {
            note: string.note.shifted(capo),
            ..string
        };
        self.is_bowed = tuning.is_bowed();
        let is_pure = self.is_bowed && options.pure_fifths;
        let open = if is_pure {
            &tuning.in_pure_fifths()
        } else {
            &tuning.notes
        };
        let strings: Vec<_> = open.iter().map(fretted).collect();
        self.is_keyboard = tuning.is_keyboard || strings.is_empty();
        let same_tuning = before.is_some_and(|old| old.tuner.tuning == options.tuning);
        if !same_tuning || strings.len() != self.targets.strings.len() {
            self.first_key = match tuning.is_keyboard {
                true => strings.partition_point(|key| key.note < KEYBOARD_OPENS_AT),
                false if strings.is_empty() => (KEYBOARD_OPENS_AT.0 - Note::LOWEST.0) as usize,
                false => 0,
            };
            self.is_measuring = false;
            self.ribbon = Ribbon::default();
            self.last_string = 0;
            self.targets.locked = None;
        }
        self.targets.scale = settings.scale();
        if tuning.is_keyboard || is_pure {
            self.targets.scale.temperament = Temperament::Equal;
        }
        self.targets.strings = strings;
    }
}

pub fn plan(
    mut plan: ResMut<CurrentPlan>,
    mut tuner: ResMut<Tuner>,
    settings: Res<Settings>,
    in_sight: InSight,
) {
    tuner.follow_settings(&settings);
    if in_sight.is(Screen::Tune) {
        plan.analysis.pitch = Some(tuner.targets.clone());
        let readings = &mut plan.analysis.readings;
        match tuner.face(settings.tuner.main_face) {
            _ if tuner.is_measuring => readings.inharmonicity = Some(()),
            MainFace::Strum => readings.strum = Some(()),
            _ if tuner.is_bowed => readings.double_stop = Some(()),
            _ => {}
        }
    }
    let tone = |&key: &usize| (key as u32, tuner.targets.scale.hz(tuner.key_note(key)));
    plan.tones = tuner.ribbon.sounding().iter().map(tone).collect();
    plan.tone_volume = settings.tuner.ribbon_volume.powi(2) as f32;
    plan.tones_ready = in_sight.is(Screen::Tune) || !plan.tones.is_empty();
}

/// Someone who opens the tuner with no music playing has an instrument in hand.
pub fn listen_on_arrival(
    mut changes: MessageReader<StateTransitionEvent<Screen>>,
    mut settings: ResMut<Settings>,
    report: Res<EngineReport>,
) {
    let arrived = changes
        .read()
        .any(|change| change.entered == Some(Screen::Tune) && change.exited.is_some());
    if arrived && settings.source.kind == SourceKind::Music && !report.playback.playing {
        settings.source.kind = SourceKind::Input;
    }
}

pub fn update(
    mut tuner: ResMut<Tuner>,
    settings: Res<Settings>,
    power: Res<Power>,
    screen: Res<State<Screen>>,
    conditions: Res<Conditions>,
    hops: Res<Hops>,
    pitch: Res<Pitch>,
    spectrum: Res<Spectrum>,
    time: Res<Time<Real>>,
    mut commands: Commands,
) {
    let tuner = &mut *tuner;
    let step_s = time.delta_secs().min(0.1);
    tuner.follow_settings(&settings);
    tuner.light =
        (tuner.light + if power.on { step_s } else { -step_s } / POWER_FADE_S).clamp(0.0, 1.0);
    if *screen != Screen::Tune || conditions.suspended || tuner.light == 0.0 {
        tuner.ribbon = Ribbon::default();
        tuner.strum = None;
        tuner.double_stop = None;
        tuner.is_measuring = false;
        return tuner.trace_cents.clear();
    }
    tuner.strum.take_if(|_| spectrum.is_stale());
    tuner.double_stop.take_if(|_| spectrum.is_stale());
    tuner.hears_own_tone &= !spectrum.is_stale();
    if let Some(hop) = hops.0.last() {
        tuner.strum = hop.readings.strum;
        // One of the two may be the ribbon's.
        tuner.double_stop = hop
            .readings
            .double_stop
            .filter(|_| tuner.ribbon.sounding().is_empty());
        tuner.hears_own_tone = hop.hears_own_tone;
    }
    tuner.trace_cents.extend(
        hops.0
            .iter()
            .map(|hop| hop.pitch.map(|pitch| pitch.cents as f32)),
    );
    tuner
        .trace_cents
        .drain(..tuner.trace_cents.len().saturating_sub(TRACE_HOPS));
    let Some(pitch) = **pitch else {
        return tuner.in_tune = false;
    };
    let position = pitch.note.0 as f32 + pitch.cents as f32 / 100.0;
    // The dials repeat every octave, so they take the short way round.
    let ahead = (position - tuner.dial + 6.0).rem_euclid(12.0) - 6.0;
    tuner.dial = position - ahead * (1.0 - ease(step_s, GLIDE_S));
    tuner.last_string = pitch.string.unwrap_or(0);
    // Leaving takes more than arriving, so that a note on the edge does not buzz.
    let limit_cents =
        f64::from(settings.tuner.tolerance_cents) + if tuner.in_tune { 3.0 } else { 0.0 };
    if !std::mem::replace(&mut tuner.in_tune, pitch.cents.abs() <= limit_cents) && tuner.in_tune {
        commands.act(SystemAction::Haptic);
    }
}
