//! What one check found.

use std::{
    fmt::Display,
    io::{self, Write, stdout},
};

use crate::support::failure::one_line;

#[derive(Clone, Copy, PartialEq)]
enum Grade {
    Ok,
    /// Something optional will not work, or will work badly.
    Warning,
    Failed,
}

pub struct CheckResult {
    grade: Grade,
    finding: String,
    details: Vec<String>,
}

impl CheckResult {
    pub fn ok(finding: impl Display) -> Self {
        Self {
            grade: Grade::Ok,
            finding: finding.to_string(),
            details: Vec::new(),
        }
    }

    pub fn warning(finding: impl Display, next_step: &str) -> Self {
        Self {
            grade: Grade::Warning,
            details: vec![format!("Next: {next_step}")],
            ..Self::ok(finding)
        }
    }

    pub fn failed(finding: impl Display, next_step: &str) -> Self {
        Self {
            grade: Grade::Failed,
            ..Self::warning(finding, next_step)
        }
    }

    /// From one of the app's messages, most of which read "cause: next step".
    pub fn explaining(
        message: impl Display,
        result: fn(String, &str) -> Self,
        usual_step: &str,
    ) -> Self {
        let message = message.to_string();
        let (cause, next_step) = message.split_once(": ").unwrap_or((&message, usual_step));
        result(cause.into(), next_step)
    }

    /// Puts these lines under the finding.
    pub fn listing(mut self, lines: impl IntoIterator<Item = String>) -> Self {
        self.details.splice(..0, lines);
        self
    }

    /// False if it is a failure.
    pub fn print(&self, subject: &str) -> io::Result<bool> {
        let grade = match self.grade {
            Grade::Ok => "ok",
            Grade::Warning => "warning",
            Grade::Failed => "failed",
        };
        writeln!(
            stdout(),
            "{grade:<8} {subject}: {}",
            one_line(&self.finding)
        )?;
        for line in &self.details {
            writeln!(stdout(), "{:<10} {}", "", one_line(line))?;
        }
        Ok(self.grade != Grade::Failed)
    }
}
