//! Runs the show: changes of picture on the beat, blackout, and the idle picture.

use bevy::prelude::*;

use tonescope_control::Cue;
use tonescope_dsp::readings::song_shape::SongShape;
use tonescope_engine::ShowState;

use super::{
    auto_change::{AutoChange, Change, is_on_cue},
    master,
    scenes::Scenes,
};
use crate::{
    engine_link::{Beat, CurrentPlan, Hops, ReadingStyle, Spectrum, want_spectrum_pitch_and_beat},
    model::{
        OpenSheet, Screen, Sheet,
        action::Act,
        settings::{Settings, SourceKind},
    },
    platform::Conditions,
    renderer::{Canvas, Catalogue, MUSIC_READINGS, Showing},
};

/// For a saved picture that is not there.
const FIRST_PICTURE: &str = "aurora";
/// It is for doors and changeovers, so silence never covers it.
const LOGO_SCENE: &str = "logo";
const IDLE_AFTER_S: f32 = 4.0;
const IDLE_FADE_S: f32 = 3.0;
const FULL_GLOW: f32 = 2.5;

#[derive(Resource, Default)]
pub struct Stage {
    /// The picture that the show is on, whatever the idle one covers it with. Empty means the saved one.
    pub picture: String,
    /// The one that the operator sees before it goes live, or empty.
    pub(super) cued: String,
    /// It was chosen in a silence, and stays until there is sound.
    holds_picture: bool,
    pub(super) hides_layer: bool,
    /// 1 once the layer has faded out.
    pub(super) layer_faded: f32,
    pub(super) blackout: bool,
    /// 1 in a full blackout.
    pub(super) darkness: f32,
    /// What the operator has taken off the brightness.
    pub(super) dimming: f32,
    pub(super) came_from: Screen,
    /// The name of the latest look, and where the set list stands.
    pub look: String,
    pub(super) place_in_list: Option<usize>,
    pub(super) bars_shown: u32,
    pub(super) has_operator: bool,
    /// The operator's window is open where it would be closed, or closed where it would be open.
    pub(super) operator_is_toggled: bool,
    silent_s: f32,
    auto_change: AutoChange,
}

impl Stage {
    /// As the operator does.
    pub(super) fn choose(&mut self, id: String) {
        self.picture = id;
        self.holds_picture = self.silent_s > 0.0;
    }
}

fn runs_set_list(settings: &Settings) -> bool {
    settings.stage.set_list_bars > 0 && !settings.stage.set_list.is_empty()
}

pub fn open(
    mut stage: ResMut<Stage>,
    mut showing: ResMut<Showing>,
    settings: Res<Settings>,
    catalogue: Res<Catalogue>,
    beat: Res<Beat>,
    mut commands: Commands,
) {
    if stage.picture.is_empty() {
        if runs_set_list(&settings) && stage.place_in_list.is_none() {
            commands.act(Cue::NextLook);
        }
        stage.picture = catalogue
            .get(&settings.stage.picture)
            .map_or(FIRST_PICTURE, |picture| &picture.id)
            .into();
    }
    showing.cut_to(&stage.picture);
    stage.auto_change.changed_at_beat = beat.count;
}

pub fn close(
    mut stage: ResMut<Stage>,
    mut showing: ResMut<Showing>,
    mut canvas: ResMut<Canvas>,
    settings: Res<Settings>,
) {
    *stage = Stage::default();
    showing.cut_to(&settings.view.name);
    canvas.glow = Canvas::default().glow;
}

pub fn plan(
    mut plan: ResMut<CurrentPlan>,
    mut style: ResMut<ReadingStyle>,
    settings: Res<Settings>,
    screen: Res<State<Screen>>,
    sheet: Res<OpenSheet>,
    stage: Res<Stage>,
    showing: Res<Showing>,
    catalogue: Res<Catalogue>,
    canvas: Res<Canvas>,
    conditions: Res<Conditions>,
) {
    let on_stage = *screen == Screen::Stage;
    let has_thumbnails = sheet.0.is_some_and(Sheet::has_thumbnails) && conditions.is_in_sight();
    let has_scene = *screen == Screen::Visualise
        && (catalogue.view(&showing.id).is_none() || !canvas.filter.is_empty());
    if has_thumbnails || ((on_stage || has_scene) && conditions.is_in_sight()) {
        plan.analysis.readings = plan.analysis.readings.or(MUSIC_READINGS);
    }
    // Thumbnails move with the sound, whatever screen their sheet is over.
    if has_thumbnails {
        want_spectrum_pitch_and_beat(&mut plan.analysis, &settings);
        plan.analysis.wave = true;
    }
    // The operator is told of an inverted channel.
    if stage.has_operator {
        plan.analysis.readings.stereo = Some(());
    }
    style.delay_s = if on_stage {
        settings.stage.delay_ms / 1000.0
    } else {
        0.0
    };
    // The stage makes no sound of its own.
    plan.audible &= !(on_stage && settings.source.kind == SourceKind::Demo);
}

/// Names the scenes that the show will come to by itself, so that none is compiled on its beat.
pub fn look_ahead(
    mut canvas: ResMut<Canvas>,
    stage: Res<Stage>,
    settings: Res<Settings>,
    catalogue: Res<Catalogue>,
    screen: Res<State<Screen>>,
) {
    canvas.upcoming.clear();
    if *screen != Screen::Stage {
        return;
    }
    if settings.stage.change_every_beats > 0 {
        canvas
            .upcoming
            .push(stage.auto_change.in_turn(&catalogue, &stage.picture));
        if settings.stage.follows_song {
            canvas
                .upcoming
                .push(stage.auto_change.for_drop(&catalogue, &stage.picture));
            canvas
                .upcoming
                .push(AutoChange::for_breakdown(&catalogue, &stage.picture));
        }
    }
    let looks = settings
        .stage
        .set_list
        .iter()
        .filter_map(|name| settings.looks.get(name));
    let ids = looks.flat_map(|look| [look.picture.clone(), look.filter.clone()]);
    canvas.upcoming.extend(ids);
}

/// Blackout, brightness and a filter that was asked for by name also work in an ordinary window, as
/// do the master controls while it shows a scene.
pub fn light(
    mut stage: ResMut<Stage>,
    mut canvas: ResMut<Canvas>,
    settings: Res<Settings>,
    scenes: Res<Scenes>,
    showing: Res<Showing>,
    catalogue: Res<Catalogue>,
    screen: Res<State<Screen>>,
    time: Res<Time<Real>>,
) {
    let faded = |share: f32, is_rising: bool| {
        let step = time.delta_secs() / ShowState::BLACKOUT_FADE_S;
        (share + if is_rising { step } else { -step }).clamp(0.0, 1.0)
    };
    stage.darkness = faded(stage.darkness, stage.blackout);
    stage.layer_faded = faded(stage.layer_faded, stage.hides_layer);
    let on_stage = *screen == Screen::Stage;
    canvas.is_black = on_stage;
    canvas.brightness = (1.0 - stage.dimming) * (1.0 - stage.darkness);
    canvas.master = match on_stage || catalogue.view(&showing.id).is_none() {
        true => master::controls(&settings.stage),
        false => default(),
    };
    let filter = &settings.stage.filter;
    canvas.filter.clear();
    if on_stage || scenes.was_named(filter) {
        canvas.filter.push_str(filter);
    }
}

/// The latest, with any drop that the frame holds.
fn song_shape(hops: &Hops) -> SongShape {
    let shapes = hops.0.iter().filter_map(|hop| hop.readings.song_shape);
    shapes.fold(SongShape::default(), |earlier, shape| SongShape {
        drop: earlier.drop.max(shape.drop),
        ..shape
    })
}

pub fn direct(
    mut stage: ResMut<Stage>,
    mut showing: ResMut<Showing>,
    mut canvas: ResMut<Canvas>,
    settings: Res<Settings>,
    catalogue: Res<Catalogue>,
    beat: Res<Beat>,
    hops: Res<Hops>,
    spectrum: Res<Spectrum>,
    time: Res<Time<Real>>,
    mut commands: Commands,
) {
    let options = &settings.stage;
    let stage = &mut *stage;
    canvas.glow = FULL_GLOW * options.glow as f32;
    if showing.frozen {
        return;
    }
    let is_silent = spectrum.level_dbfs < ShowState::SILENCE_DBFS;
    stage.silent_s = if is_silent {
        stage.silent_s + time.delta_secs()
    } else {
        0.0
    };
    stage.holds_picture &= is_silent;
    let on_bar_line =
        is_on_cue(&beat) && (beat.bar.is_some() || beat.count.is_multiple_of(4)) && !is_silent;
    stage.bars_shown += u32::from(on_bar_line);
    if runs_set_list(&settings) && stage.bars_shown >= options.set_list_bars && on_bar_line {
        commands.act(Cue::NextLook);
    }
    // Someone who has put up a meter wants to read it, in a pause as well.
    if catalogue
        .view(&stage.picture)
        .is_some_and(|view| view.is_meter)
    {
        return showing.cut_to(&stage.picture);
    }
    let is_idle =
        stage.silent_s > IDLE_AFTER_S && !stage.holds_picture && stage.picture != LOGO_SCENE;
    if let Some(idle) = catalogue
        .called(&options.silence_picture)
        .filter(|picture| is_idle && !picture.is_filter())
    {
        return showing.fade_to(&idle.id, IDLE_FADE_S);
    }
    let every_beats = u64::from(options.change_every_beats);
    let shape = if options.follows_song {
        song_shape(&hops)
    } else {
        default()
    };
    let change = (every_beats > 0 && !runs_set_list(&settings) && !is_silent).then(|| {
        stage
            .auto_change
            .step(&catalogue, &stage.picture, every_beats, &beat, shape)
    });
    let mut fade_s = options.fade_s as f32;
    match change.flatten() {
        Some(Change::Cut(id)) => {
            stage.picture = id;
            fade_s = 0.0;
        }
        Some(Change::Fade(id)) => {
            stage.picture = id;
            // Whole beats, so that the fade ends on one as well.
            let beat_s = beat.bpm.map_or(1.0, |bpm| 60.0 / bpm as f32);
            fade_s = (fade_s / beat_s).ceil() * beat_s;
        }
        None => {}
    }
    showing.fade_to(&stage.picture, fade_s);
}
