//! Loudness and stereo, from the command line, in pictures and in a real window.

use image::RgbImage;
use tonescope_dsp::{demo, signals::*};

use crate::rig::{Rig, column, picture, wait_for};

fn last(table: &str, name: &str) -> f32 {
    column(table, name).pop().unwrap().parse().unwrap()
}

#[test]
fn loudness_has_ten_rows_a_second_and_leaves_empty_what_does_not_exist_yet() {
    let rig = Rig::new();
    let tone = [vec![0.0; 48_000], sine(1000.0, 0.1, 48_000, 30.0)].concat();
    let inverted: Vec<f32> = tone.iter().map(|sample| -sample).collect();
    rig.write_wave("tone.wav", &[&tone, &inverted]);
    // At this rate, ten hops are not quite a tenth of a second.
    rig.run("ffmpeg -v error -i tone.wav -ar 22050 slow.flac");
    for file in ["tone.wav", "slow.flac"] {
        let table = rig.run(&format!("tonescope loudness {file} --seconds 30.05"));
        let header = "time_s,momentary_lufs,short_term_lufs,integrated_lufs,range_lu,true_peak_dbtp,correlation,max_momentary_lufs,max_short_term_lufs";
        assert_eq!(table.lines().next(), Some(header));
        assert!(table.lines().nth(5).unwrap().ends_with(",,,,,,"));
        // The last is for the 0.05 s that are left over.
        assert_eq!(column(&table, "time_s").len(), 301);
        assert_eq!(column(&table, "short_term_lufs")[28], "");
        assert!((last(&table, "integrated_lufs") + 20.0).abs() < 0.1);
        assert_eq!(last(&table, "correlation"), -1.0);
    }
}

#[test]
fn integrated_loudness_agrees_with_ffmpeg_in_stereo_and_surround() {
    let rig = Rig::new();
    let mut music = vec![0.0; 12 * 48_000];
    demo::fill(0, &mut music);
    let noise = |seed| pink_noise(0.05 * seed as f32, 48_000, 12.0, seed);
    rig.write_wave("stereo.wav", &[&music, &noise(1)]);
    rig.write_wave(
        "six.wav",
        &[&music, &noise(1), &music, &noise(4), &noise(2), &noise(3)],
    );
    rig.run("ffmpeg -v error -i six.wav six.flac");
    for file in ["stereo.wav", "six.flac"] {
        let filter = "ebur128=metadata=1,ametadata=print:key=lavfi.r128.I:file=-";
        let theirs = rig.run(&format!("ffmpeg -v error -i {file} -af {filter} -f null -"));
        let theirs_lufs: f32 = theirs.rsplit('=').next().unwrap().trim().parse().unwrap();
        let ours_lufs = last(
            &rig.run(&format!("tonescope loudness {file}")),
            "integrated_lufs",
        );
        assert!(
            (ours_lufs - theirs_lufs).abs() < 0.1,
            "{file}: {ours_lufs}, {theirs_lufs}"
        );
    }
}

/// The pixels that have a strong colour, which no text or grid has.
fn lit(picture: &RgbImage) -> Vec<[i32; 2]> {
    let pixels = picture.enumerate_pixels();
    pixels
        .filter(|(_, _, pixel)| pixel[1] > 150 && pixel[1].saturating_sub(pixel[0]) > 12)
        .map(|(x, y, _)| [x as i32, y as i32])
        .collect()
}

#[test]
fn the_vectorscope_puts_each_kind_of_sound_on_its_own_line() {
    let rig = Rig::new();
    let tone = sine(220.0, 0.4, 48_000, 1.0);
    let silence = vec![0.0; tone.len()];
    let cases: [(&[&[f32]], &str, [i32; 2]); 4] = [
        // From the top left to the bottom right, and y counts downward.
        (&[&tone, &silence], "mid-side", [1, 1]),
        (&[&silence, &tone], "mid-side", [1, -1]),
        (&[&tone], "mid-side", [0, 1]),
        (&[&tone, &silence], "xy", [1, 0]),
    ];
    for (channels, mode, [along_x, along_y]) in cases {
        rig.write_wave("tone.wav", channels);
        rig.run(&format!(
            "tonescope render tone.wav --view vectorscope --set meters.scope={mode} --stage --size 400x700 --at 1 -o out.png"
        ));
        // The correlation meters are below this.
        let trace: Vec<_> = lit(&picture(&rig.path("out.png")))
            .into_iter()
            .filter(|[_, y]| *y < 420)
            .collect();
        let middle =
            [0, 1].map(|axis| trace.iter().map(|at| at[axis]).sum::<i32>() / trace.len() as i32);
        let along = |[x, y]: &[i32; 2]| (x - middle[0]) * along_x + (y - middle[1]) * along_y;
        let across = |[x, y]: &[i32; 2]| (x - middle[0]) * along_y - (y - middle[1]) * along_x;
        assert!(middle[0].abs_diff(200) < 5, "{mode} {middle:?}");
        assert!(
            trace.iter().all(|at| across(at).abs() < 12),
            "{mode} {along_x} {along_y}"
        );
        assert!(
            trace.iter().map(along).max() > Some(150),
            "{mode} {along_x} {along_y}"
        );
    }
}

#[test]
fn a_tone_on_the_left_lights_only_the_left_s_half_of_each_mirrored_view() {
    let rig = Rig::new();
    let tone = sine(632.0, 0.3, 48_000, 1.0);
    rig.write_wave("left.wav", &[&tone, &vec![0.0; tone.len()]]);
    for view in ["bars", "curve", "waveform", "circular"] {
        rig.run(&format!(
            "tonescope render left.wav --view {view} --set view.channels=left-right --stage --size 400x400 --at 1 -o out.png"
        ));
        // The ring has its sides on the left and right; a silent side still draws its foot.
        let (axis, foot_px) = if view == "circular" { (0, 95) } else { (1, 12) };
        let lit = lit(&picture(&rig.path("out.png")));
        assert!(lit.iter().any(|at| at[axis] < 60), "{view}");
        assert!(lit.iter().all(|at| at[axis] < 200 + foot_px), "{view}");
    }
}

#[test]
fn a_reference_that_cannot_be_read_is_named_with_its_cause() {
    let rig = Rig::new();
    rig.write_wave("silence.wav", &[&[0.0; 48_000]]);
    let output = rig.attempt("tonescope render --demo --reference silence.wav --at 1 -o out.png");
    assert_eq!(output.status.code(), Some(1));
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(
        message.contains("silence.wav cannot be a reference: it is silent"),
        "{message}"
    );
}

#[test]
fn a_key_saves_the_window_s_picture_and_the_curve_of_live_sound() {
    let mut rig = Rig::new();
    rig.start_server();
    rig.start_display();
    rig.write_wave("tone.wav", &[&sine(632.0, 0.3, 48_000, 60.0)]);
    let _player = rig.spawn("paplay tone.wav");
    let _app = rig.open_window("--input default --view curve --set curve.average=5s");
    wait_for("the curve", || {
        lit(&rig.screenshot())
            .iter()
            .any(|[_, y]| (160..240).contains(y))
    });
    rig.run("xdotool keydown ctrl sleep 2 key s sleep 2 keyup ctrl");
    let saved = rig.path("Pictures/Tonescope/curve-001.png");
    wait_for("the picture", || saved.exists());
    let saved = picture(&saved);
    assert!(saved.width() < 640 && saved.height() < 420 && lit(&saved).len() > 50);
    let table = rig.read("Pictures/Tonescope/curve-001.csv");
    let levels_dbfs = column(&table, "average_dbfs")
        .into_iter()
        .map(|db| db.parse().unwrap_or(-120.0));
    let loudest = levels_dbfs
        .zip(column(&table, "frequency_hz"))
        .max_by(|a, b| f32::total_cmp(&a.0, &b.0));
    assert!((loudest.unwrap().1.parse::<f32>().unwrap() - 632.0).abs() < 20.0);
}
