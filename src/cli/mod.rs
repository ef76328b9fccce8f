//! The command line. Only the window and `render` touch the GPU.

mod args;
mod bpm;
mod facts;
mod launch;
mod numbers;
mod rows;
mod source;
mod tone;

use std::{io::Write, process::ExitCode};

use args::{Cli, Command};
use clap::{CommandFactory, Parser};

use crate::failure::{Failure, Outcome, report};

pub fn run() -> ExitCode {
    match dispatch(Cli::parse()) {
        Ok(()) | Err(Failure::PipeClosed) => ExitCode::SUCCESS,
        Err(Failure::Reported) => ExitCode::FAILURE,
        Err(Failure::Cause(cause)) => {
            report(cause);
            ExitCode::FAILURE
        }
        Err(Failure::Usage(cause)) => {
            report(cause);
            ExitCode::from(2)
        }
    }
}

fn dispatch(cli: Cli) -> Outcome {
    let Some(command) = cli.command else { return launch::window(cli.app) };
    match command {
        Command::Devices { json } => facts::devices(json),
        Command::Info { file } => facts::info(&file),
        Command::Tunings { json } => facts::tunings(json),
        Command::Spectrum(args) => rows::spectrum(&args),
        Command::Pitch(args) => rows::pitch(&args),
        Command::Beats(args) => rows::beats(&args),
        Command::Bpm(args) => bpm::run(&args),
        Command::Tone(args) => tone::run(&args),
        Command::Render(args) => launch::render(*args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "tonescope", &mut script);
            Ok(std::io::stdout().write_all(&script)?)
        }
        Command::Manual { folder } => Ok(clap_mangen::generate_to(Cli::command(), folder)?),
    }
}
