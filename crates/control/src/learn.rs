//! MIDI learn: listens for a moment, and then says which control was meant and what kind it is.

use crate::{
    BindingMode, ControlEvent, MidiControl, TargetState, binding::SWITCH_ON,
    control_event::MAX_VALUE,
};

/// It is over once nothing has moved for this long,
const QUIET_S: f64 = 0.6;
/// or this long after the first message.
const LONGEST_S: f64 = 3.0;
const MAX_EVENTS: usize = 512;
/// Bank Select, and the parts of an NRPN or an RPN. Alone they are ordinary controllers.
const ADDRESS_NUMBERS: [u8; 7] = [0, 32, 38, 98, 99, 100, 101];
/// A controller below this may send its fine half under a number that is so much higher.
const LSB_OFFSET: u8 = 32;
/// An encoder that is turned fast sends up to about this many steps at once.
const MAX_STEPS: i16 = 15;

/// Times are in seconds on the caller's clock.
#[derive(Debug, Default)]
pub struct Learner {
    heard: Vec<ControlEvent>,
    first_s: f64,
    last_s: f64,
}

impl Learner {
    /// Takes any event.
    pub fn hear(&mut self, event: ControlEvent, now_s: f64) {
        if self.heard.is_empty() {
            // A key that comes up is the end of an earlier press, and no choice.
            if matches!(event.control, MidiControl::Note(..)) && event.value == 0 {
                return;
            }
            self.first_s = now_s;
        }
        self.last_s = now_s;
        if self.heard.len() < MAX_EVENTS {
            self.heard.push(event);
        }
    }

    /// Whether it has heard something, and has still to say what.
    pub fn is_listening(&self) -> bool {
        !self.heard.is_empty()
    }

    /// Whether it has heard all that it will.
    pub fn is_done(&self, now_s: f64) -> bool {
        self.is_listening() && (now_s - self.last_s > QUIET_S || now_s - self.first_s > LONGEST_S)
    }

    /// The last event of the control that was meant, and the mode that suits it and the target.
    pub fn finish(&mut self, target: TargetState) -> Option<(ControlEvent, BindingMode)> {
        let heard = std::mem::take(&mut self.heard);
        let values_of = |wanted: &ControlEvent| -> Vec<u8> {
            let same = heard
                .iter()
                .filter(|event| event.control == wanted.control && event.port == wanted.port);
            same.map(|event| event.value).collect()
        };
        // Of equals, this is the one that was heard first.
        let meant = heard
            .iter()
            .rev()
            .max_by_key(|event| (rank(event.control, &heard), values_of(event).len()))?;
        let values = values_of(meant);
        let event = ControlEvent {
            value: *values.last()?,
            ..meant.clone()
        };
        Some((event, mode_for(meant.control, &values, target)))
    }
}

/// What carries the value outranks what only comes with it.
fn rank(control: MidiControl, heard: &[ControlEvent]) -> u8 {
    let is_fine_half = |channel, number: u8| {
        (LSB_OFFSET..2 * LSB_OFFSET).contains(&number)
            && heard
                .iter()
                .any(|event| event.control == MidiControl::Cc(channel, number - LSB_OFFSET))
    };
    match control {
        MidiControl::Program(..) | MidiControl::Nrpn(..) => 3,
        MidiControl::Cc(channel, number) if is_fine_half(channel, number) => 0,
        MidiControl::Cc(_, number) if ADDRESS_NUMBERS.contains(&number) => 1,
        _ => 2,
    }
}

fn mode_for(control: MidiControl, values: &[u8], target: TargetState) -> BindingMode {
    let is_fader = matches!(target, TargetState::Fader(_));
    let is_knob = matches!(control, MidiControl::Cc(..) | MidiControl::Nrpn(..));
    let is_button = values.iter().all(|&value| value == 0 || value == MAX_VALUE);
    let has_release = values.iter().any(|&value| value < SWITCH_ON)
        && values.iter().any(|&value| value >= SWITCH_ON);
    if is_knob
        && (is_fader || !is_button)
        && let Some(mode) = encoder_mode(values)
    {
        return mode;
    }
    match (control, target) {
        (MidiControl::Program(..), TargetState::Fader(_)) => BindingMode::Toggle,
        _ if is_knob && is_button && !has_release => BindingMode::Latching,
        (_, TargetState::Switch(_)) if is_button => BindingMode::Toggle,
        _ if is_fader && !is_button => BindingMode::SoftTakeover,
        _ => BindingMode::Absolute,
    }
}

/// An encoder repeats its small steps, where a knob that turns never sends a value twice in a row.
fn encoder_mode(values: &[u8]) -> Option<BindingMode> {
    let repeats = values.windows(2).filter(|pair| pair[0] == pair[1]).count();
    let fits = |mode: &BindingMode| {
        let mut steps = values.iter().filter_map(|&value| mode.steps(value));
        steps.all(|steps| (1..=MAX_STEPS).contains(&steps.abs()))
    };
    let modes = [
        BindingMode::TwosComplement,
        BindingMode::BinaryOffset,
        BindingMode::SignedBit,
    ];
    (3 * repeats >= values.len()).then(|| modes.into_iter().find(fits))?
}

#[cfg(test)]
mod tests {
    use super::{BindingMode::*, *};
    use crate::control_event::Decoder;

    const FADER: TargetState = TargetState::Fader(0.5);
    const SWITCH: TargetState = TargetState::Switch(false);

    fn learn(messages: &[&[u8]], target: TargetState) -> (String, BindingMode) {
        let mut decoder = Decoder::default();
        let mut learner = Learner::default();
        for (control, value) in messages.iter().flat_map(|message| decoder.decode(message)) {
            let event = ControlEvent {
                port: "Pad".into(),
                is_from_first: true,
                control,
                value,
            };
            learner.hear(event, 1.0);
        }
        assert!(!learner.is_done(1.1) && learner.is_done(2.0));
        let (event, mode) = learner.finish(target).unwrap();
        (event.control.to_string(), mode)
    }

    fn mode_of(values: &[u8], target: TargetState) -> BindingMode {
        let messages = Vec::from_iter(values.iter().map(|&value| [0xb0, 20, value]));
        learn(
            &Vec::from_iter(messages.iter().map(|message| &message[..])),
            target,
        )
        .1
    }

    #[test]
    fn it_binds_the_message_that_carries_the_value() {
        let cases: [(&[&[u8]], &str); 7] = [
            (&[&[0xb0, 0, 1], &[0xb0, 32, 0], &[0xc0, 5]], "program 1 5"),
            (
                &[
                    &[0xb1, 99, 1],
                    &[0xb1, 98, 2],
                    &[0xb1, 6, 70],
                    &[0xb1, 38, 0],
                ],
                "nrpn 2 130",
            ),
            // A fader of 14 bits.
            (&[&[0xb0, 7, 9], &[0xb0, 39, 1], &[0xb0, 39, 60]], "cc 1 7"),
            // A fader that says when it is touched.
            (
                &[
                    &[0x90, 104, 127],
                    &[0xe0, 0, 9],
                    &[0xe0, 0, 11],
                    &[0xe0, 0, 14],
                ],
                "bend 1",
            ),
            // A nanoKONTROL2's first fader, and its seventh.
            (&[&[0xb0, 0, 9], &[0xb0, 0, 10]], "cc 1 0"),
            (&[&[0xb0, 6, 9], &[0xb0, 6, 10]], "cc 1 6"),
            (&[&[0x80, 1, 0], &[0x99, 36, 20]], "note 10 36"),
        ];
        for (messages, control) in cases {
            assert_eq!(learn(messages, FADER).0, control);
        }
    }

    #[test]
    fn it_tells_knobs_encoders_and_buttons_apart() {
        for (values, target, mode) in [
            (&[1, 2, 3, 4][..], FADER, SoftTakeover),
            (&[63, 64, 65, 66], FADER, SoftTakeover),
            (&[1, 1, 2, 127, 127], FADER, TwosComplement),
            (&[127, 127, 127], FADER, TwosComplement),
            (&[65, 65, 65, 63], FADER, BinaryOffset),
            (&[1, 1, 65, 65], FADER, SignedBit),
            (&[1, 1, 1], TargetState::Trigger, TwosComplement),
            (&[127, 0], SWITCH, Toggle),
            (&[127, 0], TargetState::Trigger, Absolute),
            (&[127], SWITCH, Latching),
            (&[0], TargetState::Trigger, Latching),
        ] {
            assert_eq!(mode_of(values, target), mode, "{values:?}");
        }
        assert_eq!(learn(&[&[0x90, 36, 9]], SWITCH).1, Toggle);
        let steps: [&[u8]; 3] = [&[0xb0, 98, 3], &[0xb0, 96, 0], &[0xb0, 96, 0]];
        assert_eq!(learn(&steps, FADER), ("nrpn 1 3".into(), TwosComplement));
    }
}
