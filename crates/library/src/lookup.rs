//! A track's tempo, grid and key: from the track store if it has them, and otherwise by analysis.

use std::{
    marker::PhantomData,
    path::{Path, PathBuf},
    sync::{Arc, OnceLock},
    time::Duration,
};

use parking_lot::{Mutex, MutexGuard};
use serde::{Deserialize, Serialize};
use tonescope_dsp::{
    Key,
    tempo::{BeatMap, TempoRange},
};
use tonescope_engine::{
    TrackAnalysisJob,
    track_store::{Condition, StoredAnalysis, StoredTrack, TrackId},
};
use tonescope_runtime::{
    job::{self, Job, Step, Task},
    storage::Writer,
};

use crate::{
    cue,
    host::{Blocking, Host, outcome},
    path_cache::PathCache,
    track,
};

/// It spares a later export from opening every file again.
const PROBES_FILE: &str = "probes.jsonl";
const POLL_EVERY: Duration = Duration::from_millis(10);

/// What opening a track tells.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Probe {
    /// Its bytes, and when it last changed. None for what is no file.
    stamp: Option<(u64, Duration)>,
    id: TrackId,
    run_in_s: f64,
    pub title: String,
    pub artist: String,
    pub album: String,
    /// Disc, then track. Zero is unknown.
    pub number: (u64, u64),
    pub rate_hz: u32,
    /// What the header claims.
    pub duration_s: Option<f64>,
    pub encoder_delay_s: f64,
    /// Where a CUE sheet's track starts in its file.
    pub start_s: Option<f64>,
    /// Why some of its sound could not be analysed.
    omission: Option<String>,
}

fn stamp_of(path: &Path) -> Option<(u64, Duration)> {
    track::stamp(path).map(|stamp| (stamp.size_bytes, stamp.modified))
}

impl Probe {
    fn of<H: Host>(path: &Path) -> Result<Self, tonescope_audio::Error> {
        let stamp = stamp_of(path);
        let (sound, tags) = H::open(path)?;
        Ok(Self {
            stamp,
            id: track::identify(path)?,
            run_in_s: sound.run_in_s(),
            title: track::title_of(path, &tags),
            artist: tags.artist.unwrap_or_default(),
            album: tags.album.unwrap_or_default(),
            number: tags.number,
            rate_hz: sound.rate_hz(),
            duration_s: sound.duration_s(),
            encoder_delay_s: sound.encoder_delay_s(),
            start_s: cue::track_at(path)
                .transpose()?
                .map(|track| track.start_s()),
            omission: None,
        })
    }

    pub fn size_bytes(&self) -> Option<u64> {
        Some(self.stamp?.0)
    }
}

/// All that is known of a track.
#[derive(Clone, Debug)]
pub struct TrackInfo {
    pub path: PathBuf,
    pub probe: Probe,
    pub duration_s: Option<f64>,
    pub beats: Option<BeatMap>,
    pub key: Option<Key>,
    /// What the person should be told about it.
    pub remarks: Vec<String>,
}

/// What the lookups of one export or one run of `tag` share.
#[derive(Clone)]
pub struct Store {
    writer: Option<Writer>,
    probes: Arc<OnceLock<Mutex<PathCache<Probe>>>>,
    range: TempoRange,
    uses_corrections: bool,
}

impl Store {
    /// With no writer, nothing is read or kept.
    pub fn new(writer: Option<Writer>, range: TempoRange, uses_corrections: bool) -> Self {
        Self {
            writer,
            probes: Arc::default(),
            range,
            uses_corrections,
        }
    }

    /// A job that gives what is known of the track. Unless it `analyses`, that may lack its beats and key.
    pub fn look_up<H: Host>(&self, path: &Path, analyses: bool) -> Lookup<H> {
        Lookup {
            store: self.clone(),
            path: path.into(),
            analyses,
            stage: None,
            host: PhantomData,
        }
    }

    /// The same, on this thread.
    pub fn look_up_now(&self, path: &Path, analyses: bool) -> Result<TrackInfo, String> {
        outcome(Some(
            self.look_up::<Blocking>(path, analyses).run_while(|| true),
        ))
    }

    /// Waits until the track's corrections are stored under its audio data. False if they cannot be.
    pub(crate) fn has_saved(&self, track: &TrackInfo) -> bool {
        const PATIENCE: Duration = Duration::from_secs(10);
        let unwritten = self.writer.iter().flat_map(|writer| writer.flush(PATIENCE));
        !Vec::from_iter(unwritten).contains(&track.probe.id.track_file())
    }

    fn probes(&self) -> MutexGuard<'_, PathCache<Probe>> {
        let open = |writer| PathCache::open(writer, PROBES_FILE);
        let cache = || Mutex::new(self.writer.clone().map(open).unwrap_or_default());
        self.probes.get_or_init(cache).lock()
    }

    fn recall(&self, path: &Path) -> Option<Probe> {
        let probe = self.probes().recall(&absolute(path))?;
        (probe.stamp.is_some() && probe.stamp == stamp_of(path)).then_some(probe)
    }

    fn keep(&self, path: &Path, probe: &Probe) {
        let mut probes = self.probes();
        probes.note(&absolute(path), probe);
        probes.flush();
    }
}

/// As it is, where there is no working folder.
pub(crate) fn absolute(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| path.into())
}

type FileTask<T> = Task<Option<Result<T, String>>>;
/// With any omission.
type Analysed = (StoredAnalysis, Option<String>);

enum Stage {
    Probing(FileTask<Probe>),
    Analysing(FileTask<Analysed>, Box<Probe>),
}

pub struct Lookup<H> {
    store: Store,
    path: PathBuf,
    analyses: bool,
    stage: Option<Stage>,
    host: PhantomData<fn() -> H>,
}

fn probe_job<H: Host>(
    path: &Path,
    (): (),
) -> Option<impl Job<Output = Result<Probe, String>> + use<H>> {
    let probe = Probe::of::<H>(path).map_err(|error| error.to_string());
    Some(job::once(|| probe))
}

fn analysis_job<H: Host>(
    path: &Path,
    range: TempoRange,
) -> Option<impl Job<Output = Result<Analysed, String>> + use<H>> {
    let mut analysis = H::open(path).map(|(sound, _)| TrackAnalysisJob::new(sound, range));
    Some(job::from_fn(move || match &mut analysis {
        Err(error) => Step::Done(Err(error.to_string())),
        Ok(analysis) => analysis.step().map(|analysis| {
            let found =
                StoredAnalysis::of(&analysis, range).ok_or("it cannot be read to its end")?;
            Ok((found, analysis.omission.map(|error| error.to_string())))
        }),
    }))
}

impl<H: Host> Job for Lookup<H> {
    type Output = Result<TrackInfo, String>;

    fn step(&mut self) -> Step<Self::Output> {
        let is_waiting = match &self.stage {
            Some(Stage::Probing(task)) => task.is_running(),
            Some(Stage::Analysing(task, _)) => task.is_running(),
            None => false,
        };
        if is_waiting {
            return Step::IdleFor(POLL_EVERY);
        }
        self.advance()
            .transpose()
            .map_or(Step::Continue, Step::Done)
    }
}

impl<H: Host> Lookup<H> {
    /// None once it has started another stage.
    fn advance(&mut self) -> Result<Option<TrackInfo>, String> {
        let mut found = None;
        let probe = match self.stage.take() {
            None => {
                let Some(probe) = self.store.recall(&self.path) else {
                    self.stage = Some(Stage::Probing(H::spawn(&self.path, (), probe_job::<H>)));
                    return Ok(None);
                };
                probe
            }
            Some(Stage::Probing(mut task)) => {
                let probe = outcome(task.take())?;
                self.store.keep(&self.path, &probe);
                probe
            }
            Some(Stage::Analysing(mut task, mut probe)) => {
                let (analysis, omission) = outcome(task.take())?;
                found = Some(analysis);
                if omission.is_some() {
                    probe.omission = omission;
                    self.store.keep(&self.path, &probe);
                }
                *probe
            }
        };
        let load = |writer| StoredTrack::load(writer, probe.id.clone(), &self.path, &probe.title);
        let stored = self.store.writer.clone().map(load).unwrap_or_default();
        let mut stored = stored.after_run_in(probe.run_in_s);
        if let Some(found) = found {
            stored.set_analysis(found);
        }
        let range = self.store.range;
        if self.analyses
            && !stored
                .analysis()
                .is_some_and(|found| found.is_current(range))
        {
            let task = H::spawn(&self.path, range, analysis_job::<H>);
            self.stage = Some(Stage::Analysing(task, Box::new(probe)));
            return Ok(None);
        }
        Ok(Some(self.info(probe, &stored)))
    }

    fn info(&self, probe: Probe, stored: &StoredTrack) -> TrackInfo {
        let found = stored.analysis();
        let mut info = TrackInfo {
            path: self.path.clone(),
            duration_s: found.map(|found| found.duration_s).or(probe.duration_s),
            beats: found.and_then(|found| found.beats.clone()),
            key: found.and_then(|found| found.key),
            remarks: probe.omission.iter().cloned().collect(),
            probe,
        };
        if self.store.uses_corrections {
            info.beats = stored.beats();
            info.key = stored.key();
            if let Condition::Damaged(cause) | Condition::Unreadable(cause) = stored.condition() {
                info.remarks
                    .push(format!("not all of its corrections can be read ({cause})"));
            }
        }
        info
    }
}
