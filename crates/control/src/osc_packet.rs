//! Turns an OSC packet into cues.

use rosc::{OscMessage, OscPacket, OscType, decoder::decode_udp};

use crate::{Cue, osc_pattern};

const PREFIX: &str = "/tonescope/control/";
pub const MAX_PACKET_BYTES: usize = 4096;
const BUNDLE_MARK: &[u8] = b"#bundle\0";
const TIME_TAG_BYTES: usize = 8;
const MAX_BUNDLES: usize = 8;
/// What a pattern can reach. A name is never a pattern, so a look may be called `Drop [2]`.
const METHODS: [&str; 24] = [
    "view",
    "palette",
    "look",
    "next",
    "previous",
    "tap",
    "downbeat",
    "next_look",
    "previous_look",
    "blackout",
    "freeze",
    "brightness",
    "reactivity",
    "speed",
    "hue",
    "fade",
    "halve_tempo",
    "double_tempo",
    "nudge",
    "nudge_earlier",
    "nudge_later",
    "layer",
    "cue",
    "go",
];
const MAX_SHOWN_CHARS: usize = 120;

/// The last message of a packet, for the person who is setting a desk up.
#[derive(Clone, Debug, PartialEq)]
pub struct LastMessage {
    /// Its address and arguments.
    pub text: String,
    /// What it asks for, or why it does nothing.
    pub outcome: Result<Cue, &'static str>,
}

pub fn decode(packet: &[u8]) -> (Vec<Cue>, LastMessage) {
    let bundles = packet
        .windows(BUNDLE_MARK.len())
        .filter(|&word| word == BUNDLE_MARK);
    let mut messages = Vec::new();
    if packet.len() <= MAX_PACKET_BYTES && bundles.count() <= MAX_BUNDLES {
        gather(packet, &mut messages);
    }
    let unread = || LastMessage {
        text: format!("{} bytes", packet.len()),
        outcome: Err("it is not OSC, or is past the limit of 4 kB and 8 bundles"),
    };
    let last = messages.last().map_or_else(unread, describe);
    (messages.iter().flat_map(cues_of).collect(), last)
}

fn describe(message: &OscMessage) -> LastMessage {
    let word = |argument: &OscType| match argument {
        OscType::String(text) => format!(" {text}"),
        other => number(other).map_or(" ?".into(), |value| format!(" {value}")),
    };
    let text = message.addr.clone() + &String::from_iter(message.args.iter().map(word));
    let takes = |args: Vec<OscType>| {
        !cues_of(&OscMessage {
            args,
            ..message.clone()
        })
        .is_empty()
    };
    let why_not = || match message.args.first().and_then(number) {
        _ if !takes(vec![1.into()]) && !takes(vec!["name".into()]) => "there is no such address",
        Some(0.0) if takes(Vec::new()) => "a button's release does nothing",
        _ if takes(vec![1.into()]) => "this address takes a number",
        _ => "this address takes a name",
    };
    LastMessage {
        text: text.chars().take(MAX_SHOWN_CHARS).collect(),
        outcome: cues_of(message).pop().ok_or_else(why_not),
    }
}

/// Bundles are opened here, since rosc drops the rest of one at a message with no type tags.
fn gather(packet: &[u8], messages: &mut Vec<OscMessage>) {
    let Some(bundle) = packet.strip_prefix(BUNDLE_MARK) else {
        return messages.extend(message_in(packet));
    };
    let mut rest = bundle.get(TIME_TAG_BYTES..).unwrap_or_default();
    while let Some((size, after)) = rest.split_first_chunk()
        && let Some((element, after)) = after.split_at_checked(u32::from_be_bytes(*size) as usize)
    {
        gather(element, messages);
        rest = after;
    }
}

fn message_in(packet: &[u8]) -> Option<OscMessage> {
    let address_bytes = packet.iter().position(|&byte| byte == 0)?;
    // Older senders leave the type tags out. Without them, arguments could be of any type.
    if packet.len() <= (address_bytes + 1).next_multiple_of(4) {
        let addr = str::from_utf8(&packet[..address_bytes]).ok()?.into();
        return Some(OscMessage {
            addr,
            args: Vec::new(),
        });
    }
    let has_type_tags = packet[(address_bytes + 1).next_multiple_of(4)] == b',';
    match decode_udp(packet).ok()?.1 {
        OscPacket::Message(message) if has_type_tags => Some(message),
        _ => None,
    }
}

fn cues_of(message: &OscMessage) -> Vec<Cue> {
    let parts = message.addr.split_at_checked(PREFIX.len());
    let literal = parts.filter(|(prefix, _)| prefix.eq_ignore_ascii_case(PREFIX));
    if let Some(cue) = literal.and_then(|(_, target)| cue_of(target, &message.args)) {
        return vec![cue];
    }
    let pattern = message.addr.to_ascii_lowercase();
    let is_matched = |method: &&str| osc_pattern::matches(&pattern, &format!("{PREFIX}{method}"));
    let methods = METHODS.into_iter().filter(is_matched);
    methods
        .filter_map(|method| cue_of(method, &message.args))
        .collect()
}

fn number(argument: &OscType) -> Option<f32> {
    match *argument {
        OscType::Float(value) => Some(value),
        OscType::Double(value) => Some(value as f32),
        OscType::Int(value) => Some(value as f32),
        OscType::Long(value) => Some(value as f32),
        OscType::Bool(value) => Some(value.into()),
        OscType::Inf => Some(1.0),
        _ => None,
    }
}

/// Arguments after those that the target needs are passed over.
fn cue_of(target: &str, arguments: &[OscType]) -> Option<Cue> {
    if let [OscType::String(name), ..] = arguments {
        return Cue::aimed(&format!("{target}/{name}"), &[])
            .filter(|cue| !matches!(cue, Cue::Scene(..)));
    }
    let values: Vec<f32> = arguments.iter().map_while(number).collect();
    Cue::aimed(target, &values).filter(|_| values.is_empty() == arguments.is_empty())
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};
    use rosc::{OscBundle, encoder::encode};

    use super::*;

    fn message(target: &str, args: Vec<OscType>) -> OscPacket {
        let addr = format!("{PREFIX}{target}");
        OscPacket::Message(OscMessage { addr, args })
    }

    fn decode(packet: &[u8]) -> Vec<Cue> {
        super::decode(packet).0
    }

    #[test]
    fn a_message_that_does_nothing_says_why() {
        for (target, args, expected) in [
            ("BlackOut", vec![1.into()], Ok(Cue::Blackout(Some(true)))),
            ("blakout", vec![1.into()], Err("there is no such address")),
            (
                "next",
                vec![0.into()],
                Err("a button's release does nothing"),
            ),
            (
                "hue",
                vec!["red".into()],
                Err("this address takes a number"),
            ),
            ("look", vec![3.into()], Err("this address takes a name")),
        ] {
            let (_, last) = super::decode(&encode(&message(target, args)).unwrap());
            assert!(last.text.starts_with(&format!("{PREFIX}{target} ")));
            assert_eq!(last.outcome, expected);
        }
    }

    fn nested(depth: usize) -> Vec<u8> {
        let wrap = |inner, _| {
            OscPacket::Bundle(OscBundle {
                timetag: (0, 1).into(),
                content: vec![inner],
            })
        };
        encode(&(0..depth).fold(message("scene/speed", vec![0.5f32.into()]), wrap)).unwrap()
    }

    #[test]
    fn numbers_may_be_of_any_kind_and_a_release_does_nothing() {
        for (target, args, expected) in [
            ("blackout", vec![1.into()], Some(Cue::Blackout(Some(true)))),
            (
                "blackout",
                vec![0f32.into()],
                Some(Cue::Blackout(Some(false))),
            ),
            ("brightness", vec![7f64.into()], Some(Cue::Brightness(1.0))),
            ("brightness", vec![f32::NAN.into()], None),
            ("next", vec![], Some(Cue::Next)),
            ("next", vec![0.into()], None),
            ("view", vec!["silk".into()], Some(Cue::View("silk".into()))),
            ("view", vec![3.into()], None),
            ("blackout", vec!["yes".into()], None),
            ("quit", vec![], None),
            (
                "freeze",
                vec![1.into(), "desk".into()],
                Some(Cue::Freeze(Some(true))),
            ),
            (
                "view",
                vec!["silk".into(), 1.into()],
                Some(Cue::View("silk".into())),
            ),
            ("black*", vec![1.into()], Some(Cue::Blackout(Some(true)))),
            ("{tap,quit}", vec![], Some(Cue::Tap)),
            ("[a-n]e?t", vec![], Some(Cue::Next)),
            ("look/Drop [2]", vec![], Some(Cue::Look("Drop [2]".into()))),
        ] {
            let cues = decode(&encode(&message(target, args)).unwrap());
            assert_eq!(cues, Vec::from_iter(expected), "{target}");
        }
    }

    #[test]
    fn bundles_are_opened_unless_they_nest_too_deeply() {
        assert_eq!(decode(&nested(MAX_BUNDLES)).len(), 1);
        assert_eq!(decode(&nested(MAX_BUNDLES + 1)), []);
    }

    #[test]
    fn a_message_needs_no_type_tags_alone_or_in_a_bundle() {
        let bare = b"/tonescope/control/next\0";
        assert_eq!(decode(bare), [Cue::Next]);
        let element = [&24u32.to_be_bytes()[..], bare].concat();
        let bundle = [BUNDLE_MARK, &[0; TIME_TAG_BYTES], &element, &element].concat();
        assert_eq!(decode(&bundle), [Cue::Next, Cue::Next]);
        assert_eq!(decode(&[&bare[..], &[0; 4]].concat()), []);
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 20_000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn a_damaged_packet_gives_only_values_in_range(
            depth in 0..4usize,
            changes in prop::collection::vec((0..200usize, prop_oneof![any::<u8>(), prop::sample::select(&b"\0[],bifsThdtmrcNI"[..])]), 0..6),
            kept in 0..200usize,
        ) {
            let mut packet = nested(depth);
            for (at, byte) in changes {
                let size = packet.len();
                packet[at % size] = byte;
            }
            packet.truncate(kept);
            for cue in decode(&packet) {
                if let Cue::Scene(_, shares) = cue {
                    prop_assert!(shares.iter().all(|share| (0.0..=1.0).contains(share)));
                }
            }
        }
    }
}
