//! The track store, on real files.

use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
    time::Duration,
};

use tonescope_audio::{DemoSound, Error, Sound};
use tonescope_dsp::tempo::{Grid, TempoRange};
use tonescope_engine::{
    TrackAnalysis,
    track_store::{Condition, Corrections, StoredAnalysis, StoredTrack, TrackId},
};
use tonescope_runtime::{
    job::Executor,
    storage::{Folder, Writer},
};

const VERSION_1: &str = include_str!("../../../tests/data/track-v1.toml");

struct Rig(tempfile::TempDir);

impl Rig {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        fs::create_dir(folder.path().join("tracks")).unwrap();
        Self(folder)
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// The last word is the file that it makes.
    fn ffmpeg(&self, words: &str) -> PathBuf {
        let mut command = Command::new("ffmpeg");
        command
            .current_dir(&self.0)
            .args(["-v", "error"])
            .args(words.split(' '));
        assert!(command.status().unwrap().success());
        self.path(words.rsplit(' ').next().unwrap())
    }

    fn load(&self, track: &Path, title: &str) -> (StoredTrack, Writer) {
        let writer = Writer::new(Folder(self.0.path().into()), &Executor::stepped(), || {});
        let stored = StoredTrack::load(writer.clone(), TrackId::of(track).unwrap(), track, title);
        flush(&writer);
        (stored, writer)
    }

    fn bpm(&self, track: &Path, title: &str) -> Option<f64> {
        Some(self.load(track, title).0.beats()?.main_bpm())
    }
}

fn flush(writer: &Writer) {
    assert_eq!(writer.flush(Duration::ZERO), [""; 0]);
}

fn correct((stored, writer): &mut (StoredTrack, Writer), bpm: f64) {
    let beats = Some(Grid::through(0.1, bpm).into());
    stored.correct(Corrections { beats, key: None }, "Song");
    flush(writer);
}

fn analysis_of(sound: impl Sound + 'static) -> Option<StoredAnalysis> {
    let range = TempoRange::default();
    StoredAnalysis::of(
        &TrackAnalysis::of(Box::new(sound), range, || true).unwrap(),
        range,
    )
}

#[test]
fn a_stored_name_never_changes() {
    let rig = Rig::new();
    let header = [
        *b".snd",
        24u32.to_be_bytes(),
        [0xff; 4],
        2u32.to_be_bytes(),
        8000u32.to_be_bytes(),
        1u32.to_be_bytes(),
    ];
    fs::write(rig.path("a.au"), [header.as_flattened(), b"a"].concat()).unwrap();
    // FNV-1a of sixteen times "a", and the length.
    assert_eq!(
        TrackId::of(&rig.path("a.au")).unwrap().track_file(),
        "tracks/a4b1b1605dd85975-1.toml"
    );
}

#[test]
fn an_albums_shared_legacy_file_goes_only_to_the_track_that_it_names() {
    let rig = Rig::new();
    rig.ffmpeg("-f lavfi -i color=gray:900x900,noise=alls=100,format=rgb24 -frames 1 cover.png");
    let with_cover = "-i cover.png -map 0 -map 1 -c:v copy -disposition:v attached_pic";
    let [first, second] = [300, 500]
        .map(|hz| rig.ffmpeg(&format!("-f lavfi -i sine={hz}:d=2 {with_cover} {hz}.m4a")));
    let legacy = TrackId::of(&first).unwrap().legacy_file().unwrap();
    assert_eq!(legacy, TrackId::of(&second).unwrap().legacy_file().unwrap());
    fs::write(rig.path(&legacy), VERSION_1).unwrap();
    assert_eq!(rig.bpm(&second, "Day train"), None);
    assert_eq!(rig.bpm(&first, "Night bus"), Some(87.0));
    correct(&mut rig.load(&second, "Day train"), 100.0);
    let retagged = rig.ffmpeg("-i 300.m4a -vn -c copy -metadata title=New retagged.m4a");
    assert_eq!(
        [&retagged, &second].map(|track| rig.bpm(track, "New")),
        [Some(87.0), Some(100.0)]
    );
    assert_eq!(fs::read_to_string(rig.path(&legacy)).unwrap(), VERSION_1);
}

#[test]
fn a_legacy_file_that_no_other_track_can_share_is_found_under_a_new_title() {
    let rig = Rig::new();
    let track = rig.ffmpeg("-f lavfi -i sine=300:d=2 renamed.flac");
    fs::write(
        rig.path(&TrackId::of(&track).unwrap().legacy_file().unwrap()),
        VERSION_1,
    )
    .unwrap();
    let (mut stored, writer) = rig.load(&track, "renamed");
    assert_eq!(
        stored.beats().unwrap().constant(),
        Some(Grid {
            bpm: 87.0,
            first_beat_s: 0.25
        })
    );
    stored.correct(Corrections::default(), "renamed");
    flush(&writer);
    assert_eq!(rig.bpm(&track, "renamed"), Some(174.0));
}

#[test]
fn a_second_copy_of_the_app_loses_nothing_that_the_first_stored() {
    let rig = Rig::new();
    let track = rig.ffmpeg("-f lavfi -i sine=300:d=2 a.wav");
    let [mut first, mut second] = [(); 2].map(|()| rig.load(&track, "a"));
    correct(&mut first, 90.0);
    correct(&mut first, 91.0);
    let analysis = analysis_of(DemoSound::new(Some(20.0))).unwrap();
    assert!(analysis.key.is_some() && analysis.integrated_lufs.is_some_and(|lufs| lufs > -30.0));
    second.0.set_analysis(analysis.clone());
    flush(&second.1);
    assert_eq!(rig.bpm(&track, "a"), Some(91.0));
    assert_eq!(rig.load(&track, "a").0.analysis(), Some(&analysis));
    correct(&mut second, 100.0);
    let backup = TrackId::of(&track).unwrap().track_file() + ".backup-1";
    assert!(
        fs::read_to_string(rig.path(&backup))
            .unwrap()
            .contains("bpm = 91")
    );
}

#[test]
fn whatever_cannot_be_used_is_named_and_kept_as_a_backup() {
    let whole = "[corrected]\nbpm = 90.0\nfirst_beat_s = 0.3\n";
    for (text, named, bpm) in [
        (whole.replace("bpm =", "bpm = ="), "line 2", None),
        (whole.replace("bpm", "bmp"), "corrected", None),
        (format!("title = 7\n{whole}"), "title", Some(90.0)),
        ("#".repeat(9 << 20), "limit of 8 MB", None),
    ] {
        let rig = Rig::new();
        let track = rig.ffmpeg("-f lavfi -i sine=300:d=1 a.wav");
        let name = TrackId::of(&track).unwrap().track_file();
        fs::write(rig.path(&name), &text).unwrap();
        let (stored, _) = rig.load(&track, "a");
        assert!(
            matches!(stored.condition(), Condition::Damaged(why) if why.contains(named)),
            "{named}"
        );
        assert_eq!(rig.bpm(&track, "a"), bpm);
        assert!(fs::read_to_string(rig.path(&(name + ".backup-1"))).unwrap() == text);
    }
}

/// A drive that drops out after ten seconds.
struct Dropping(DemoSound);

impl Sound for Dropping {
    fn rate_hz(&self) -> u32 {
        self.0.rate_hz()
    }

    fn channels(&self) -> usize {
        self.0.channels()
    }

    fn duration_s(&self) -> Option<f64> {
        None
    }

    fn read(&mut self, block: &mut Vec<f32>) -> Result<bool, Error> {
        self.0
            .read(block)?
            .then_some(true)
            .ok_or(Error::Unreadable("gone".into()))
    }

    fn seek(&mut self, time_s: f64) -> Result<(), Error> {
        self.0.seek(time_s)
    }
}

#[test]
fn an_analysis_that_a_read_error_ended_is_not_stored() {
    assert_eq!(analysis_of(Dropping(DemoSound::new(Some(10.0)))), None);
}
