//! A CUE sheet's tracks, against the whole of their file.

use std::path::{Path, PathBuf};

use tonescope_library::{
    find::{CueSheets, audio_files},
    track,
};

fn samples(path: &Path, from_s: f64) -> Vec<f32> {
    let (mut sound, _) = track::open(path).unwrap();
    if from_s > 0.0 {
        sound.seek(from_s).unwrap();
    }
    let mut all = Vec::new();
    let mut block = Vec::new();
    while sound.read(&mut block).unwrap() {
        all.extend(&block);
    }
    assert_eq!(sound.omission(), None);
    all
}

fn tracks(root: &Path) -> Vec<PathBuf> {
    audio_files(root, CueSheets::Followed, &mut |complaint| {
        panic!("{complaint}")
    })
}

#[test]
fn tracks_join_into_their_file_and_each_has_a_name_of_its_own() {
    let folder = tempfile::tempdir().unwrap();
    let image = folder.path().join("a.wav");
    let spec = hound::WavSpec {
        channels: 2,
        sample_rate: 44_100,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut writer = hound::WavWriter::create(&image, spec).unwrap();
    (0..300_000).for_each(|index: i32| writer.write_sample(index as i16).unwrap());
    writer.finalize().unwrap();
    let indexes = ["00:00:00", "00:00:74", "00:02:01"]
        .map(|time| format!("TRACK 1 AUDIO\nINDEX 01 {time}\n"));
    for sheet in ["a.cue", "a.wav.CUE"] {
        std::fs::write(
            folder.path().join(sheet),
            format!("FILE \"renamed.ape\" WAVE\n{}", indexes.concat()),
        )
        .unwrap();
    }
    assert_eq!(tracks(&folder.path().join("a.wav.CUE")).len(), 3);
    let tracks = tracks(folder.path());
    assert_eq!(tracks.len(), 3);
    let parts = Vec::from_iter(tracks.iter().map(|track| samples(track, 0.0)));
    assert!(parts.concat() == samples(&image, 0.0));
    assert!(samples(&tracks[1], 0.5) == parts[1][44_100..]);
    let mut names = Vec::from_iter(
        tracks
            .iter()
            .chain([&image])
            .map(|path| track::identify(path).unwrap().track_file()),
    );
    names.sort();
    names.dedup();
    assert_eq!(names.len(), 4);
    std::fs::remove_file(&image).unwrap();
    assert_eq!(track::stamp(&tracks[0]), None);
    assert_eq!(
        track::open(&tracks[0]).err().unwrap().to_string(),
        "renamed.ape: no such file"
    );
}
