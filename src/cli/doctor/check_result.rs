//! What one check found.

use std::{
    fmt::Display,
    io::{self, Write, stdout},
};

use crate::support::failure::{Problem, one_line};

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

    /// With the problem's own next step, or `usual_step` if it has none.
    pub fn explaining(
        problem: impl Into<Problem>,
        graded: fn(String, &str) -> Self,
        usual_step: &str,
    ) -> Self {
        let Problem { cause, next_step } = problem.into();
        graded(cause.into(), next_step.unwrap_or(usual_step))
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

#[cfg(test)]
mod tests {
    use tonescope_audio::Error;

    use super::*;

    #[test]
    fn a_colon_in_a_cause_does_not_make_the_rest_a_next_step() {
        let explained = |error| {
            let result = CheckResult::explaining(error, CheckResult::failed, "restart it");
            [result.finding, result.details.concat()]
        };
        let refusal = "the sound server refused: no such entity";
        assert_eq!(
            explained(Error::Device(refusal.into())),
            [refusal, "Next: restart it"]
        );
        assert_eq!(
            explained(Error::NoServer),
            [
                "the sound server is not running",
                "Next: start PipeWire or PulseAudio"
            ]
        );
    }
}
