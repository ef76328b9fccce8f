//! What the person should be told.

use std::{collections::VecDeque, fmt::Display};

use bevy::prelude::Resource;

use super::action::Action;
use crate::support::failure::{one_line, report};

const SHOWN_S: f64 = 5.0;
const MAX_SHOWN: usize = 3;
const MAX_CHARS: usize = 300;

/// Short messages that go away by themselves, each with the time that it first showed.
#[derive(Resource, Default)]
pub struct Notices(VecDeque<(String, Option<f64>)>);

impl Notices {
    /// Also goes to the terminal, which is all that the operator has during a show.
    pub fn warn(&mut self, message: impl Display) {
        report(&message);
        self.tell(message);
    }

    /// For news that is no fault.
    pub fn tell(&mut self, message: impl Display) {
        self.0.push_back((
            one_line(&message.to_string())
                .chars()
                .take(MAX_CHARS)
                .collect(),
            None,
        ));
        self.0.drain(..self.0.len().saturating_sub(MAX_SHOWN));
    }

    /// The news or the fault that a job has given, if it gave any.
    pub fn tell_outcome(&mut self, outcome: Option<Result<String, String>>) {
        match outcome {
            Some(Ok(message)) => self.tell(message),
            Some(Err(cause)) => self.warn(cause),
            None => {}
        }
    }

    /// Notes that they are on screen at `now_s`, and drops those that have been for long enough.
    pub fn expire(&mut self, now_s: f64) {
        self.0
            .retain_mut(|(_, since_s)| now_s - *since_s.get_or_insert(now_s) < SHOWN_S);
    }

    pub fn newest_first(&self) -> impl Iterator<Item = &str> {
        self.0.iter().rev().map(|(message, _)| message.as_str())
    }
}

/// Why there is no sound, and the next step.
pub struct FaultCard {
    pub headline: String,
    pub detail: String,
    pub button: &'static str,
    pub action: Action,
}

impl FaultCard {
    pub fn new(
        headline: &str,
        detail: &str,
        button: &'static str,
        action: impl Into<Action>,
    ) -> Self {
        Self {
            headline: headline.into(),
            detail: detail.into(),
            button,
            action: action.into(),
        }
    }
}

/// Emptied on every frame, and filled by whichever feature knows the cause.
#[derive(Resource, Default)]
pub struct SourceFault(pub Option<FaultCard>);
