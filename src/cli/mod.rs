//! The command line. Only the window, `render` and `doctor` touch the GPU.

mod args;
mod batch;
mod bpm;
mod doctor;
mod export;
mod grid;
mod ineffective_flags;
mod launch;
mod listings;
mod numbers;
mod piped;
mod played_notes;
mod report;
mod rows;
mod source;
mod stretch;
mod tag;
mod tone;

use std::{io::Write, process::ExitCode};

use args::{Cli, Command};
use clap::FromArgMatches;
use tonescope_engine::Sink;

use crate::{
    app::{Extensions, prepare_for_window},
    platform::process,
    renderer::View,
    support::{
        failure::{Failure, Outcome, report},
        log,
    },
};

/// The whole program, with views and outputs of your own. It reads the command line as `tonescope` does.
///
/// ```no_run
/// use tonescope::{Frame, Sink, Tonescope};
///
/// struct Loudest(f32);
///
/// impl Sink for Loudest {
///     fn receive(&mut self, frames: &[Frame]) -> std::io::Result<()> {
///         self.0 = frames.iter().map(|frame| frame.peak).fold(self.0, f32::max);
///         Ok(())
///     }
/// }
///
/// Tonescope::new().with_output("Loudest", Loudest(0.0)).run();
/// ```
#[derive(Default)]
pub struct Tonescope {
    extensions: Extensions,
}

impl Tonescope {
    /// With nothing added.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a view after the built-in ones, in the window, on the stage and in `render`.
    pub fn with_view(mut self, view: View) -> Self {
        self.extensions.views.push(view);
        self
    }

    /// Sends every reading to `sink` while the window is open, whatever it shows. Faults appear under `name`.
    pub fn with_output(mut self, name: &str, sink: impl Sink + 'static) -> Self {
        self.extensions.sinks.push((name.into(), Box::new(sink)));
        self
    }

    /// Runs until the window closes or the command ends. Call it first thing in `main`.
    pub fn run(self) -> ExitCode {
        process::attach_terminal();
        let command = args::command(&self.extensions);
        let words = args::words(&command);
        let matches = command.get_matches_from(words);
        let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
        let code = exit_code(dispatch(cli, self.extensions));
        log::flush();
        code
    }
}

/// Runs Tonescope as it is.
pub fn run() -> ExitCode {
    Tonescope::new().run()
}

fn exit_code(outcome: Outcome) -> ExitCode {
    match outcome {
        Ok(()) | Err(Failure::PipeClosed) => ExitCode::SUCCESS,
        Err(Failure::Reported) => ExitCode::FAILURE,
        Err(Failure::Problem(problem)) => {
            report(&problem);
            process::show_if_unseen(&problem.to_string());
            ExitCode::FAILURE
        }
        Err(Failure::Usage(cause)) => {
            report(cause);
            ExitCode::from(2)
        }
    }
}

fn dispatch(cli: Cli, extensions: Extensions) -> Outcome {
    let Some(command) = cli.command else {
        prepare_for_window(cli.verbose);
        return launch::window(cli.app, extensions);
    };
    if matches!(command, Command::Render(_) | Command::Doctor) {
        // SAFETY: no other thread has been started yet.
        unsafe { process::quieten_gpu_drivers() };
    }
    log::start(cli.verbose, None, &process::describe());
    match command {
        Command::Devices { json } => listings::devices(json),
        Command::Doctor => doctor::run(),
        Command::Info { file } => listings::info(&file),
        Command::Tunings { json } => listings::tunings(json),
        Command::Spectrum(args) => rows::spectrum(&args),
        Command::Pitch(args) => rows::pitch(&args),
        Command::Strum(args) => rows::strum(&args),
        Command::Notes(args) => played_notes::notes(&args),
        Command::Timing(args) => played_notes::timing(&args),
        Command::Stretch(args) => stretch::run(&args),
        Command::Beats(args) => rows::beats(&args),
        Command::Loudness(args) => rows::loudness(&args),
        Command::Measure(args) => rows::measure(&args),
        Command::Grid(args) => grid::run(&args),
        Command::Bpm(args) => bpm::run(&args),
        Command::Export(args) => export::run(&args),
        Command::Tag(args) => tag::run(&args),
        Command::Report(args) => report::run(&args),
        Command::Tone(args) => tone::tone(&args),
        Command::Click(args) => tone::click(&args),
        Command::Render(args) => launch::render(*args, extensions),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(
                shell,
                &mut args::command(&extensions),
                "tonescope",
                &mut script,
            );
            Ok(std::io::stdout().write_all(&script)?)
        }
        Command::Manual { folder } => Ok(clap_mangen::generate_to(
            args::command(&extensions),
            folder,
        )?),
    }
}
