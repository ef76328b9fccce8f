//! Turns a bound control's values into cues, in the way that its kind of hardware means them.

use tonescope_dsp::{Choice, choices};

use crate::{Cue, TempoCue, control_event::MAX_VALUE};

/// MIDI 1.0 has a switch on from here up.
pub(crate) const SWITCH_ON: u8 = 64;
/// How far one step of an encoder moves a fader.
const ENCODER_STEP: f32 = 0.01;
/// Soft takeover picks a value up from this near.
const PICKUP_RANGE: f32 = 0.02;
/// Values are stored rounded, so one that is this near to what was sent has not been moved.
const ROUNDING: f32 = 1e-3;

choices! {
    /// How a binding reads its control.
    BindingMode {
        Absolute = ("absolute", "Absolute"),
        SoftTakeover = ("soft-takeover", "Soft takeover"),
        Toggle = ("toggle", "Toggle"),
        Latching = ("latching", "Latching"),
        TwosComplement = ("twos-complement", "Encoder, two's complement"),
        BinaryOffset = ("binary-offset", "Encoder, binary offset"),
        SignedBit = ("signed-bit", "Encoder, signed bit"),
    }
}

/// Whether the target takes a value from 0 to 1.
fn takes_a_value(target: &str) -> bool {
    matches!(
        Cue::aimed(target, &[1.0]),
        Some(Cue::Brightness(_) | Cue::Scene(..) | Cue::Master(..))
    )
}

impl BindingMode {
    /// The modes that make a difference to the binding with this key and target, each with its label.
    pub fn offered(key: &str, target: &str) -> Vec<(Self, &'static str)> {
        let kind = key.split(' ').next().unwrap_or_default();
        let is_knob = matches!(kind, "cc" | "nrpn");
        let label = |mode: Self| match mode {
            Self::Absolute if kind == "note" || !takes_a_value(target) => Some("Momentary"),
            Self::Absolute => Some(mode.label()),
            Self::SoftTakeover => {
                (takes_a_value(target) && (is_knob || kind == "bend")).then(|| mode.label())
            }
            Self::Toggle => takes_a_value(target).then(|| mode.label()),
            Self::Latching => (kind != "program").then(|| mode.label()),
            _ => is_knob.then(|| mode.label()),
        };
        let labelled = |&mode: &Self| Some((mode, label(mode)?));
        Self::ALL.iter().filter_map(labelled).collect()
    }

    /// An encoder's steps, clockwise. None for the other modes.
    pub(crate) fn steps(self, value: u8) -> Option<i16> {
        let value = i16::from(value);
        let middle = i16::from(SWITCH_ON);
        match self {
            Self::TwosComplement | Self::SignedBit if value < middle => Some(value),
            Self::TwosComplement => Some(value - 2 * middle),
            Self::SignedBit => Some(middle - value),
            Self::BinaryOffset => Some(value - middle),
            _ => None,
        }
    }
}

/// Where a binding's target stands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TargetState {
    /// It has no state, like tap tempo.
    Trigger,
    /// On or off, like blackout.
    Switch(bool),
    /// From 0 to 1.
    Fader(f32),
}

impl TargetState {
    fn share(self) -> Option<f32> {
        match self {
            Self::Trigger => None,
            Self::Switch(is_on) => Some(is_on.into()),
            Self::Fader(share) => Some(share),
        }
    }
}

/// What a binding remembers between messages.
#[derive(Debug, Default)]
pub struct BindingState {
    last_value: Option<u8>,
    /// Where it last put its target. It keeps the target for as long as that stays there.
    sent: Option<f32>,
}

impl BindingState {
    /// That of a control which has just been learnt, and so has its target from the first move.
    pub fn holding(value: u8, target: TargetState) -> Self {
        Self {
            last_value: Some(value),
            sent: target.share(),
        }
    }

    /// The cue for the control's new `value`, with `target` standing as `state` says.
    pub fn respond(
        &mut self,
        mode: BindingMode,
        value: u8,
        target: &str,
        state: TargetState,
    ) -> Option<Cue> {
        let before = self.last_value.replace(value);
        let is_on = value >= SWITCH_ON;
        // A Program Change, and some buttons, send 127 at each press and nothing else.
        let is_repeat = before == Some(MAX_VALUE) && value == MAX_VALUE;
        let has_switched = before.is_none_or(|before| (before >= SWITCH_ON) != is_on);
        let is_press = is_repeat || (is_on && has_switched);
        let set = |share: f32| Cue::aimed(target, &[share]);
        let press = || Cue::aimed(target, &[]);
        let toggle = || match state.share() {
            Some(share) => set(f32::from(share < 0.5)),
            None => press(),
        };
        if let Some(steps) = mode.steps(value) {
            return turn(steps, target, state);
        }
        match (mode, state) {
            (BindingMode::Toggle, _) => is_press.then(toggle)?,
            (BindingMode::Latching, _) if is_repeat => toggle(),
            (BindingMode::Latching, TargetState::Trigger) => has_switched.then(press)?,
            (BindingMode::Latching, _) => set(is_on.into()),
            (BindingMode::SoftTakeover, TargetState::Fader(share)) => self
                .takes_over(share, before, value)
                .then(|| set(share_of(value)))?,
            (_, TargetState::Switch(_)) if is_repeat => toggle(),
            _ if takes_a_value(target) => set(share_of(value)),
            _ => is_press.then(press)?,
        }
    }

    /// Whether the knob has the target, or has just reached it.
    fn takes_over(&mut self, share: f32, before: Option<u8>, value: u8) -> bool {
        let has_it = self
            .sent
            .is_some_and(|sent| (sent - share).abs() < ROUNDING);
        let gap = share_of(value) - share;
        let has_crossed = before.is_some_and(|before| (share_of(before) - share) * gap <= 0.0);
        let takes_over = has_it || has_crossed || gap.abs() <= PICKUP_RANGE;
        self.sent = takes_over.then(|| share_of(value));
        takes_over
    }
}

fn share_of(value: u8) -> f32 {
    f32::from(value) / f32::from(MAX_VALUE)
}

fn turn(steps: i16, target: &str, state: TargetState) -> Option<Cue> {
    match state {
        _ if steps == 0 => None,
        TargetState::Fader(share) => Cue::aimed(target, &[share + f32::from(steps) * ENCODER_STEP]),
        TargetState::Switch(_) => Cue::aimed(target, &[f32::from(steps > 0)]),
        TargetState::Trigger => match Cue::aimed(target, &[])? {
            cue if steps > 0 => Some(cue),
            Cue::Next => Some(Cue::Previous),
            Cue::Previous => Some(Cue::Next),
            Cue::NextLook => Some(Cue::PreviousLook),
            Cue::PreviousLook => Some(Cue::NextLook),
            Cue::Tempo(TempoCue::Later) => Some(Cue::Tempo(TempoCue::Earlier)),
            Cue::Tempo(TempoCue::Earlier) => Some(Cue::Tempo(TempoCue::Later)),
            _ => None,
        },
    }
}

#[cfg(test)]
mod tests {
    use super::{BindingMode::*, *};

    /// Where the target stands after each value, in hundredths.
    fn play(mode: BindingMode, target: &str, mut state: TargetState, values: &[u8]) -> Vec<i32> {
        let mut binding = BindingState::default();
        let after = |&value: &u8| {
            state = match (binding.respond(mode, value, target, state), state) {
                (Some(Cue::Blackout(wanted)), TargetState::Switch(is_on)) => {
                    TargetState::Switch(wanted.unwrap_or(!is_on))
                }
                (Some(Cue::Scene(_, shares)), _) => TargetState::Switch(shares[0] >= 0.5),
                (Some(Cue::Brightness(share)), _) => TargetState::Fader(share),
                _ => state,
            };
            (100.0 * state.share().unwrap()).round() as i32
        };
        values.iter().map(after).collect()
    }

    fn triggered(mode: BindingMode, values: &[u8]) -> Vec<Cue> {
        let mut binding = BindingState::default();
        let respond = |&value: &u8| binding.respond(mode, value, "next", TargetState::Trigger);
        values.iter().filter_map(respond).collect()
    }

    const OFF: TargetState = TargetState::Switch(false);
    const HALF: TargetState = TargetState::Fader(0.5);

    #[test]
    fn a_binding_with_no_mode_acts_as_released() {
        assert_eq!(
            play(Absolute, "blackout", OFF, &[127, 0, 127, 0]),
            [100, 100, 0, 0]
        );
        assert_eq!(play(Absolute, "scene/mirror", OFF, &[127, 0]), [100, 0]);
        assert_eq!(play(Absolute, "brightness", HALF, &[127, 0]), [100, 0]);
        assert_eq!(triggered(Absolute, &[0, 40, 80, 120]), [Cue::Next]);
    }

    #[test]
    fn a_switch_keeps_step_with_a_latching_button_and_a_trigger_acts_at_each_press() {
        assert_eq!(
            play(Latching, "blackout", OFF, &[0, 127, 0, 127]),
            [0, 100, 0, 100]
        );
        assert_eq!(triggered(Latching, &[0, 127, 0]).len(), 3);
    }

    #[test]
    fn a_button_that_sends_only_127_works_every_time() {
        for mode in [Absolute, Toggle, Latching] {
            for target in ["blackout", "scene/mirror"] {
                assert_eq!(
                    play(mode, target, OFF, &[127; 3]),
                    [100, 0, 100],
                    "{mode:?}"
                );
            }
            assert_eq!(triggered(mode, &[127; 3]).len(), 3);
        }
    }

    #[test]
    fn a_pad_leaves_a_scene_s_switch_on() {
        assert_eq!(
            play(Toggle, "scene/mirror", OFF, &[127, 0, 127, 0]),
            [100, 100, 0, 0]
        );
    }

    #[test]
    fn each_kind_of_encoder_turns_both_ways_and_stops_at_the_ends() {
        for (mode, [up, up_fast, down, down_far]) in [
            (TwosComplement, [1, 5, 127, 65]),
            (BinaryOffset, [65, 69, 63, 1]),
            (SignedBit, [1, 5, 65, 127]),
        ] {
            let values = [up, up_fast, down, down_far, up];
            assert_eq!(play(mode, "brightness", HALF, &values), [51, 56, 55, 0, 1]);
            assert_eq!(triggered(mode, &[up, down]), [Cue::Next, Cue::Previous]);
        }
    }

    #[test]
    fn soft_takeover_waits_for_the_knob_and_lets_go_when_a_look_moves_the_value() {
        let values = [10, 40, 80, 127, 0];
        assert_eq!(
            play(SoftTakeover, "brightness", HALF, &values),
            [50, 50, 63, 100, 0]
        );
        let mut binding = BindingState::holding(0, HALF);
        let mut respond = |value, share| {
            binding.respond(SoftTakeover, value, "brightness", TargetState::Fader(share))
        };
        assert_eq!(respond(127, 0.5), Some(Cue::Brightness(1.0)));
        assert_eq!(respond(120, 0.2), None);
        assert_eq!(respond(0, 0.2), Some(Cue::Brightness(0.0)));
    }
}
