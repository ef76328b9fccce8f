//! Opens the output while something needs it, and keeps it told what should sound.

use std::{sync::Arc, time::Duration};

use tonescope_audio::{
    device::{Backend, StreamState},
    play::{OutputStream, Volumes},
};
use tonescope_dsp::synth::SynthCommand;
use tonescope_runtime::clock::Instant;

use crate::Plan;

/// Long enough for any tail, and the power's fade, to ring out before the stream closes.
const LINGER: Duration = Duration::from_millis(500);

#[derive(Default)]
pub struct OutputManager {
    pub stream: Option<OutputStream>,
    /// What the open stream has been told.
    told: Option<Plan>,
    last_needed: Option<Instant>,
    chime_due: Option<Instant>,
}

impl OutputManager {
    pub fn chime(&mut self, now: Instant) {
        self.chime_due = Some(now);
    }

    pub fn state(&self) -> Option<StreamState> {
        self.stream.as_ref().map(|output| output.state().clone())
    }

    /// True if there was a stream to close.
    pub fn close(&mut self) -> bool {
        self.told = None;
        self.last_needed = None;
        self.stream.take().is_some()
    }

    /// True if the stream is a new one, or gone.
    pub fn update(
        &mut self,
        backend: &Arc<dyn Backend>,
        plan: &Plan,
        has_music: bool,
        now: Instant,
    ) -> bool {
        // A chime that could not sound at launch must not sound later.
        self.chime_due.take_if(|due| now - *due > LINGER);
        if plan.powered
            && (has_music || plan.tones_ready || plan.click.is_some() || self.chime_due.is_some())
        {
            self.last_needed = Some(now);
            self.stream
                .get_or_insert_with(|| OutputStream::start(backend.clone()));
        } else if self.last_needed.is_some_and(|needed| now - needed > LINGER) {
            return self.close();
        }
        let Some(output) = &mut self.stream else {
            return false;
        };
        let changed = output.refresh(now);
        if changed {
            self.told = None;
        }
        if self.told.as_ref() != Some(plan) {
            let sounding = self
                .told
                .replace(plan.clone())
                .map(|told| told.tones)
                .unwrap_or_default();
            tell(output, plan, &sounding);
        }
        if matches!(output.state(), StreamState::Live(_)) && self.chime_due.take().is_some() {
            output.command_synth(SynthCommand::Chime);
        }
        changed
    }
}

fn tell(output: &mut OutputStream, plan: &Plan, sounding: &[(u32, f64)]) {
    for &(key, _) in sounding {
        if plan.tones.iter().all(|&(wanted, _)| wanted != key) {
            output.command_synth(SynthCommand::Release { key });
        }
    }
    for &(key, hz) in plan.tones.iter().filter(|tone| !sounding.contains(tone)) {
        output.command_synth(SynthCommand::Press { key, hz });
    }
    output.command_synth(SynthCommand::SmallSpeaker(plan.small_speaker));
    output.set_volumes(Volumes {
        music: plan.volume,
        tones: plan.tone_volume,
        click: plan.click_volume,
    });
    output.set_click(plan.click, plan.drill);
    output.set_power(plan.powered);
}
