//! Runs the analyser over a file, the demo or a live input.

use std::{path::Path, time::Duration};

use tonescope_audio::{
    DemoSound, MonoReader, decode,
    device::{InputChoice, LinkState, Listener, find_input},
};
use tonescope_dsp::{Analyser, Config, Frame, demo};

use super::args::SourceArgs;
use crate::failure::{Failure, Outcome, report};

/// A timed recording gives up on a device that stays away this long.
const PATIENCE: Duration = Duration::from_secs(10);

pub enum Source<'a> {
    Recorded { reader: MonoReader, path: &'a Path },
    Live(Listener),
}

/// The device and channels that the flags name, checked against what is there.
pub fn choose_input(name: &str, channels: &[u16]) -> Outcome<(InputChoice, String)> {
    let device = find_input(name)?;
    let device_id = (!name.eq_ignore_ascii_case("default")).then(|| device.id.clone());
    let choice = InputChoice { device_id, channels: channels.to_vec() };
    choice.check_channels(&device)?;
    Ok((choice, device.name))
}

impl<'a> Source<'a> {
    pub fn open(args: &'a SourceArgs) -> Outcome<Self> {
        let (sound, path) = match (&args.file, &args.input) {
            (Some(path), _) => {
                (decode::open(path).map_err(|error| Failure::in_file(path, error))?.0, path.as_path())
            }
            (_, Some(name)) => return Ok(Self::Live(Listener::start(choose_input(name, &args.channels)?.0))),
            _ => (Box::new(DemoSound::new(args.seconds.or(Some(demo::LENGTH_S)))) as _, Path::new("demo")),
        };
        Ok(Self::Recorded { reader: MonoReader::new(sound), path })
    }

    /// Writes a row for every hop, after the header that is already in `rows`.
    pub fn print(
        self,
        config: &Config,
        limit_s: Option<f64>,
        rows: Vec<u8>,
        row: impl FnMut(&mut Vec<u8>, &Frame),
    ) -> Outcome {
        let mut printer = Printer {
            config,
            analyser: None,
            earlier_s: 0.0,
            limit_s: limit_s.unwrap_or(f64::INFINITY),
            rows,
            row,
        };
        match self {
            Self::Recorded { mut reader, path } => {
                let rate_hz = reader.sound.rate_hz();
                while let Some(block) = reader.next_block().map_err(|error| Failure::in_file(path, error))?
                    && printer.feed(block, rate_hz)
                {
                    printer.flush_over(1 << 16)?;
                }
            }
            Self::Live(listener) => listen(listener, &mut printer)?,
        }
        printer.flush_over(0)
    }
}

fn listen(mut listener: Listener, printer: &mut Printer<impl FnMut(&mut Vec<u8>, &Frame)>) -> Outcome {
    let (mut away_since, mut hinted) = (None, false);
    while listener.read().is_none_or(|heard| printer.feed(heard.samples, heard.rate_hz)) {
        printer.flush_over(0)?;
        match (listener.state(), away_since) {
            (LinkState::Waiting(cause), None) => {
                report(format!("waiting for the input: {cause}"));
                away_since = Some(std::time::Instant::now());
            }
            (LinkState::Waiting(cause), Some(since))
                if printer.limit_s.is_finite() && since.elapsed() > PATIENCE =>
            {
                return Err(Failure::because(format!("the input did not come back: {cause}")));
            }
            (LinkState::Live(device), Some(_)) => {
                report(format!("listening to {} again", device.name));
                away_since = None;
            }
            _ => {}
        }
        if listener.seems_muted() && !std::mem::replace(&mut hinted, true) {
            report("the input gives only zeros: it may be muted, or the microphone may not be allowed");
        }
        std::thread::park_timeout(Duration::from_millis(100));
    }
    Ok(())
}

struct Printer<'a, Row> {
    config: &'a Config,
    analyser: Option<(u32, Analyser)>,
    /// Sound consumed at other rates, before the device changed.
    earlier_s: f64,
    limit_s: f64,
    rows: Vec<u8>,
    row: Row,
}

impl<Row: FnMut(&mut Vec<u8>, &Frame)> Printer<'_, Row> {
    /// False once the limit is reached.
    fn feed(&mut self, samples: &[f32], rate_hz: u32) -> bool {
        if let Some((_, old)) = self.analyser.take_if(|(old_hz, _)| *old_hz != rate_hz) {
            self.earlier_s += old.consumed_s();
        }
        let (_, analyser) =
            self.analyser.get_or_insert_with(|| (rate_hz, Analyser::with_config(rate_hz, self.config)));
        let allowed =
            ((self.limit_s - self.earlier_s - analyser.consumed_s()) * f64::from(rate_hz)).round() as usize;
        analyser.process(&samples[..samples.len().min(allowed)], |frame| {
            super::numbers::push_fixed(&mut self.rows, self.earlier_s + frame.time_s, 4);
            (self.row)(&mut self.rows, frame);
            self.rows.push(b'\n');
        });
        samples.len() < allowed
    }

    fn flush_over(&mut self, bytes: usize) -> Outcome {
        use std::io::Write;
        if self.rows.len() > bytes {
            std::io::stdout().write_all(&self.rows)?;
            self.rows.clear();
        }
        Ok(())
    }
}
