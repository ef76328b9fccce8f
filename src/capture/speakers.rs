//! Opens the output while something needs it, and keeps it told what should sound.

use std::time::{Duration, Instant};

use tonescope_audio::{device::LinkState, play::Output};
use tonescope_dsp::synth::SynthCommand;

use super::{Source, Wishes};

/// Long enough for any tail or fade to ring out before the stream closes.
const LINGER: Duration = Duration::from_millis(500);

#[derive(Default)]
pub struct Speakers {
    pub output: Option<Output>,
    /// What the open stream has been told.
    told: Option<Wishes>,
    last_needed: Option<Instant>,
    chime_due: Option<Instant>,
}

impl Speakers {
    pub fn chime(&mut self) {
        self.chime_due = Some(Instant::now());
    }

    pub fn state(&self) -> Option<LinkState> {
        self.output.as_ref().map(|output| output.state().clone())
    }

    /// True if the stream is a new one, or gone.
    pub fn update(&mut self, wishes: &Wishes) -> bool {
        // A chime that could not sound at launch must not sound later.
        self.chime_due.take_if(|due| due.elapsed() > LINGER);
        let music = wishes.source == Source::Playback { audible: true };
        if wishes.powered && (music || wishes.tones_ready || self.chime_due.is_some()) {
            self.last_needed = Some(Instant::now());
            self.output.get_or_insert_with(Output::start);
        } else if self
            .last_needed
            .take_if(|needed| needed.elapsed() > LINGER.max(Output::POWER_FADE))
            .is_some()
        {
            (self.output, self.told) = (None, None);
            return true;
        }
        let Some(output) = &mut self.output else { return false };
        let changed = output.refresh();
        if changed {
            self.told = None;
        }
        if self.told.as_ref() != Some(wishes) {
            let sounding = self.told.replace(wishes.clone()).map(|told| told.tones).unwrap_or_default();
            for &(key, _) in
                sounding.iter().filter(|tone| wishes.tones.iter().all(|wanted| wanted.0 != tone.0))
            {
                output.command_synth(SynthCommand::Release { key });
            }
            for &(key, hz) in wishes.tones.iter().filter(|tone| !sounding.contains(tone)) {
                output.command_synth(SynthCommand::Press { key, hz });
            }
            output.command_synth(SynthCommand::SmallSpeaker(wishes.small_speaker));
            output.set_volume(wishes.volume);
            output.set_power(wishes.powered);
        }
        if matches!(output.state(), LinkState::Live(_)) && self.chime_due.take().is_some() {
            output.command_synth(SynthCommand::Chime);
        }
        changed
    }
}
