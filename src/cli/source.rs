//! Runs the engine over a file, the demo or a live input, with CSV rows as its sink.

use std::{
    io::{self, Write},
    sync::Arc,
    time::Duration,
};

use parking_lot::Mutex;
use tonescope_audio::device::{InputChoice, StreamState, find_input, system};
use tonescope_dsp::{Config, Frame, demo};
use tonescope_engine::{Command, Engine, Event, Plan, Sink, SinkFault, Source, Transport};
use tonescope_runtime::clock::{self, Instant};

use super::{args::SourceArgs, numbers::push_fixed, piped};
use crate::support::failure::{Failure, InputLog, Outcome, report, report_in};

/// A timed recording gives up on a device that stays away this long.
const PATIENCE: Duration = Duration::from_secs(10);
/// How much of a file or the demo is analysed in one step.
const RECORDED_STEP: Duration = Duration::from_millis(500);
/// A hop that ends within half a sample of the limit is inside it.
const LIMIT_SLACK_S: f64 = 1e-5;

/// The device and channels that the flags name, checked against what is there, and the device's name.
pub fn choose_input(
    name: &str,
    channels: &[u16],
) -> Result<(InputChoice, String), tonescope_audio::Error> {
    let device = find_input(system().as_ref(), name)?;
    let device_id = (!name.eq_ignore_ascii_case("default")).then(|| device.id.clone());
    let choice = InputChoice {
        device_id,
        channels: channels.to_vec(),
    };
    choice.check_channels(&device)?;
    Ok((choice, device.name))
}

/// What a table needs measured, and how often it has a row.
pub struct Table<'a> {
    pub header: &'a [u8],
    pub analysis: Config,
    /// None for a row every hop.
    pub rows_per_s: Option<f64>,
    /// Its figures sum the sound up, so its last row is at the very end, whenever that comes.
    pub has_closing_row: bool,
    /// Says why sound like a frame's cannot be measured, if that is so.
    pub refusal: fn(&Frame) -> Option<String>,
}

impl<'a> Table<'a> {
    pub fn of_hops(header: &'a [u8], analysis: Config) -> Self {
        Self {
            header,
            analysis,
            rows_per_s: None,
            has_closing_row: false,
            refusal: |_| None,
        }
    }
}

/// Whether `frame` is the first to reach the time of a row. Hops need not divide that time evenly.
fn is_due(frame: &Frame, rows_per_s: Option<f64>) -> bool {
    rows_per_s.is_none_or(|rows_per_s| {
        let rows_by = |time_s: f64| ((time_s + LIMIT_SLACK_S) * rows_per_s).floor();
        rows_by(frame.time_s) > rows_by(frame.time_s - f64::from(frame.hop_s))
    })
}

/// Appends a frame's rows, or for None those that were waiting for the end of the sound.
type WriteRows = Box<dyn FnMut(&mut Vec<u8>, Option<&Frame>) + Send>;

struct Rows {
    rows_per_s: Option<f64>,
    refusal: fn(&Frame) -> Option<String>,
    limit_s: f64,
    write_rows: WriteRows,
    bytes: Vec<u8>,
    /// The latest frame, if it has no row.
    unprinted: Option<Frame>,
    /// A table with a gap in it is worse than a short one, so the first fault ends it.
    fault: Option<io::Error>,
}

impl Rows {
    fn take(&mut self, frames: &[Frame]) -> io::Result<()> {
        let frames =
            &frames[..frames.partition_point(|frame| frame.time_s <= self.limit_s + LIMIT_SLACK_S)];
        let rows_per_s = self.rows_per_s;
        if let Some(last) = frames.last() {
            self.unprinted = (!is_due(last, rows_per_s)).then(|| last.clone());
            self.fault = self
                .fault
                .take()
                .or((self.refusal)(last).map(io::Error::other));
        }
        self.print(
            frames
                .iter()
                .filter(|frame| is_due(frame, rows_per_s))
                .map(Some),
        )
    }

    fn print<'a>(&mut self, frames: impl Iterator<Item = Option<&'a Frame>>) -> io::Result<()> {
        self.bytes.clear();
        for frame in frames {
            (self.write_rows)(&mut self.bytes, frame);
        }
        self.fault = self
            .fault
            .take()
            .or_else(|| io::stdout().write_all(&self.bytes).err());
        self.fault.as_ref().map_or(Ok(()), |fault| {
            Err(io::Error::new(fault.kind(), fault.to_string()))
        })
    }

    fn close(&mut self, has_closing_row: bool) -> io::Result<()> {
        let last = self.unprinted.take().filter(|_| has_closing_row);
        self.print(last.iter().map(Some).chain([None]))
    }
}

struct RowSink {
    needs: Config,
    rows: Arc<Mutex<Rows>>,
}

impl Sink for RowSink {
    fn needs(&self) -> Config {
        self.needs.clone()
    }

    fn receive(&mut self, frames: &[Frame]) -> io::Result<()> {
        self.rows.lock().take(frames)
    }
}

/// Prints the header, and then the rows. `fields` appends what follows a row's time.
pub fn print_rows(
    args: &SourceArgs,
    table: Table,
    mut fields: impl FnMut(&mut Vec<u8>, &Frame) + Send + 'static,
) -> Outcome {
    print_events(args, table, move |row, frame| {
        if let Some(frame) = frame {
            push_fixed(row, frame.time_s, 4);
            fields(row, frame);
            row.push(b'\n');
        }
    })
}

/// The same, where a frame may have any number of rows. `write_rows` is given None at the end.
pub fn print_events(
    args: &SourceArgs,
    table: Table,
    write_rows: impl FnMut(&mut Vec<u8>, Option<&Frame>) + Send + 'static,
) -> Outcome {
    let mut engine = Engine::new(system()).with_opener(piped::open);
    let start = clock::now();
    let source = match (&args.file, &args.input) {
        (Some(path), _) => {
            engine.apply(
                Command::Transport(Transport::Open {
                    paths: vec![path.clone()],
                    index: 0,
                }),
                start,
            );
            engine.apply(Command::Transport(Transport::Play), start);
            check_track(&mut engine)?;
            Source::Playlist
        }
        (_, Some(name)) => Source::Input(choose_input(name, &args.channels)?.0),
        _ => Source::Demo,
    };
    let limit_s = args.seconds.unwrap_or(if source == Source::Demo {
        demo::LENGTH_S
    } else {
        f64::INFINITY
    });
    io::stdout().write_all(table.header)?;
    let rows = Arc::new(Mutex::new(Rows {
        rows_per_s: table.rows_per_s,
        refusal: table.refusal,
        limit_s,
        write_rows: Box::new(write_rows),
        bytes: Vec::new(),
        unprinted: None,
        fault: None,
    }));
    let sink = RowSink {
        needs: table.analysis,
        rows: rows.clone(),
    };
    engine.add_sink("rows", Box::new(sink));
    engine.apply(
        Command::Follow(Box::new(Plan {
            source,
            analysis: Config::NOTHING,
            audible: false,
            ..Plan::default()
        })),
        start,
    );
    let outcome = match args.input {
        Some(_) => run_live(&mut engine, limit_s),
        None => run_recorded(&mut engine, limit_s, start),
    };
    check_sinks(&engine.finish())?;
    rows.lock().close(table.has_closing_row)?;
    outcome
}

fn check_track(engine: &mut Engine) -> Outcome {
    for event in engine.take_events() {
        match event {
            Event::TrackFailed(path, error) => return Err(Failure::in_file(&path, error)),
            Event::TrackIncomplete(path, cause) => report_in(&path, cause),
            _ => {}
        }
    }
    Ok(())
}

fn check_sinks(faults: &[SinkFault]) -> Outcome {
    faults.first().map_or(Ok(()), |fault| {
        Err(io::Error::new(fault.kind, fault.cause.clone()).into())
    })
}

/// On a clock of its own, as fast as the rows can be written.
fn run_recorded(engine: &mut Engine, limit_s: f64, mut now: Instant) -> Outcome {
    loop {
        engine.wait_for_sinks();
        engine.step(now);
        check_track(engine)?;
        let status = engine.status();
        check_sinks(&status.sink_faults)?;
        let ended = status.playback.track.is_some() && !status.playback.playing;
        if ended || engine.analysed_s() >= limit_s {
            return Ok(());
        }
        now += RECORDED_STEP;
    }
}

fn run_live(engine: &mut Engine, limit_s: f64) -> Outcome {
    let mut log = InputLog::default();
    let mut hinted = false;
    loop {
        let pause = engine.step(clock::now());
        let status = engine.status();
        check_sinks(&status.sink_faults)?;
        if engine.analysed_s() >= limit_s - LIMIT_SLACK_S {
            return Ok(());
        }
        let absence = log.follow(status.input.as_ref());
        if let Some(StreamState::Waiting(cause)) = status
            .input
            .filter(|_| limit_s.is_finite() && absence > PATIENCE)
        {
            return Err(Failure::because(format!(
                "the input did not come back: {cause}"
            )));
        }
        if status.input_seems_muted && !std::mem::replace(&mut hinted, true) {
            report(
                "the input gives only zeros: it may be muted, or the microphone may not be allowed",
            );
        }
        std::thread::park_timeout(pause);
    }
}
