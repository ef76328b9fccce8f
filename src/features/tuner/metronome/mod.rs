//! The metronome: it keeps going on every screen, and says how early or late each note is.

mod sheet;
mod state;
mod strip;
mod timing;

use bevy::prelude::*;
use bevy_egui::egui::Key;
pub use sheet::button;
use state::MetronomeState;
use timing::Calibration;
use tonescope_dsp::synth::{CLICK_BPM, ClickPattern, Drill, SilentBars, TempoRamp};
use tonescope_engine::Event;

use crate::{
    engine_link::{CurrentPlan, EngineReport},
    model::{
        Advance, MakePlan, Notices, Phase, Power, Screen, Sheet,
        action::{Act, ClickAction, Handle, SourceAction},
        settings::{MetronomeSettings, Settings, SourceKind},
    },
    platform::Conditions,
    registry::{Binding, Register, Scope, SheetStyle, Slot},
    widgets::text,
};

pub fn plugin(app: &mut App) {
    app.init_resource::<MetronomeState>()
        .add_systems(Advance, take_notes.in_set(Phase::Decide))
        .add_systems(MakePlan, plan)
        .handle(handle)
        .add_sheet(Sheet::Metronome, SheetStyle::Plain, sheet::rows)
        .fill_slot(Slot::MetronomeStrip, strip::show)
        .add_keys([
            Binding::new(Key::G, Scope::OffStage, ClickAction::Toggle),
            Binding::new(Key::H, Scope::On(Screen::Tune), ClickAction::Tap),
        ])
        .explain_keys(
            "Tuner",
            &[(43, "G  H", "Metronome on or off, and tap its tempo")],
        );
}

fn handle(
    In(action): In<ClickAction>,
    mut metronome: ResMut<MetronomeState>,
    mut settings: ResMut<Settings>,
    mut notices: ResMut<Notices>,
    time: Res<Time<Real>>,
    mut commands: Commands,
) {
    match action {
        ClickAction::Toggle => {
            metronome.running ^= true;
            metronome.calibration = None;
            if metronome.running {
                metronome.timing = default();
            }
            commands.act(SourceAction::PowerOn);
        }
        ClickAction::Tap => {
            if let Some(bpm) = metronome.taps.tap(time.elapsed_secs_f64()) {
                settings.metronome.bpm = bpm.round().clamp(*CLICK_BPM.start(), *CLICK_BPM.end());
            }
        }
        ClickAction::TypeTempo(typed) => match typed.trim().replace(',', ".").parse() {
            Ok(bpm) if CLICK_BPM.contains(&bpm) => settings.metronome.bpm = bpm,
            _ => notices.warn(format!(
                "The tempo must be a number from {} to {}",
                CLICK_BPM.start(),
                CLICK_BPM.end()
            )),
        },
        ClickAction::Calibrate => {
            metronome.running = false;
            metronome.calibration = Some(Calibration::starting_at(time.elapsed_secs_f64()));
            commands.act(SourceAction::Choose(SourceKind::Input));
        }
    }
}

fn take_notes(
    mut metronome: ResMut<MetronomeState>,
    mut settings: ResMut<Settings>,
    mut notices: ResMut<Notices>,
    report: Res<EngineReport>,
    time: Res<Time<Real>>,
) {
    for event in &report.events {
        match (event, &mut metronome.calibration) {
            (&Event::NoteTimed(offset_s), Some(calibration)) => calibration.push(offset_s),
            (&Event::NoteTimed(offset_s), None) => metronome.timing.push(offset_s),
            _ => {}
        }
    }
    let is_over = |calibration: &mut Calibration| calibration.is_over(time.elapsed_secs_f64());
    match metronome.calibration.take_if(is_over).map(Calibration::delay_ms) {
        Some(Some(delay_ms)) => {
            settings.metronome.delay_ms = delay_ms;
            notices.tell(format!("Calibrated: the delay is {} ms", text::trimmed(delay_ms)));
        }
        Some(None) => notices.warn("The pips were not heard steadily. Turn them up, or hold the headphones to the microphone."),
        None => {}
    }
}

fn drill(options: &MetronomeSettings) -> Drill {
    Drill {
        ramp: options.ramp.then_some(TempoRamp {
            to_bpm: options.ramp_to_bpm,
            step_bpm: options.ramp_step_bpm,
            every_bars: options.ramp_every_bars as u32,
        }),
        silent_bars: (options.silent_bars > 0).then_some(SilentBars {
            heard: options.heard_bars as u32,
            silent: options.silent_bars as u32,
        }),
        pips: false,
    }
}

/// It stops for the stage, which has no button for it, and where an audience would hear it.
fn plan(
    mut plan: ResMut<CurrentPlan>,
    mut metronome: ResMut<MetronomeState>,
    settings: Res<Settings>,
    screen: Res<State<Screen>>,
    power: Res<Power>,
    conditions: Res<Conditions>,
) {
    let may_sound = *screen != Screen::Stage && power.on && !conditions.suspended;
    metronome.running &= may_sound;
    metronome.calibration.take_if(|_| !may_sound);
    let options = &settings.metronome;
    plan.click_volume = options.volume.powi(2) as f32;
    if metronome.calibration.is_some() {
        Calibration::plan(&mut plan);
    } else if metronome.running {
        plan.drill = drill(options);
        plan.click_delay_s = options.delay_ms / 1000.0;
        plan.click = Some(ClickPattern {
            bpm: options.bpm,
            beats: options.beats,
            accents: ClickPattern::accents_of(&options.accents),
            subdivision: options.subdivision,
        });
    }
    if plan.click.is_some() && settings.source.kind == SourceKind::Input && conditions.is_in_sight()
    {
        plan.analysis.readings.onset = Some(());
    }
}

/// The tempo and the player's timing, once some notes have been timed.
pub fn in_words(world: &World) -> Option<String> {
    let click = world.resource::<EngineReport>().click?;
    let summary = world.resource::<MetronomeState>().timing.summary()?;
    Some(format!("{:.0} BPM. {summary}", click.bpm))
}
