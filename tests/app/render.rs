//! Pictures and videos.

use std::ops::Range;

use tonescope_dsp::{demo, signals::*};

use crate::rig::{Rig, changed_share, crop_rows, picture, wait_for};

const PICTURES: [&str; 19] = [
    "bars",
    "curve",
    "circular",
    "spectrogram",
    "surface",
    "ridges",
    "waveform",
    "aurora",
    "tunnel",
    "silk",
    "ink",
    "kaleidoscope",
    "sparks",
    "canyon",
    "coral",
    "lasers",
    "horizon",
    "glass",
    "logo",
];

#[test]
fn every_view_and_scene_draws_the_sound_and_moves_with_it() {
    let rig = Rig::new();
    let mut music = vec![0.0; 4 * 48_000];
    demo::fill(0, &mut music);
    rig.write_wave("music.wav", &[&music]);
    rig.write_wave("silence.wav", &[&vec![0.0; music.len()]]);
    let draw = |file: &str, look: &str, at_s: f32| {
        rig.run(&format!(
            "tonescope render {file} {look} --at {at_s} -o out.png"
        ));
        picture(&rig.path("out.png"))
    };
    let check = |look: String, rows: Range<u32>, [early_s, late_s]: [f32; 2]| {
        let [silent, early, late] = [
            ("silence.wav", late_s),
            ("music.wav", early_s),
            ("music.wav", late_s),
        ]
        .map(|(file, at_s)| crop_rows(&draw(file, &look, at_s), rows.clone()));
        assert!(changed_share(&silent, &late) > 0.01, "{look} is blank");
        assert!(changed_share(&early, &late) > 0.01, "{look} is frozen");
    };
    // Early moments, because a scene with feedback draws every frame that leads up to one.
    for view in PICTURES {
        check(
            format!("--view {view} --stage --size 300x300"),
            0..300,
            [0.6, 1.0],
        );
    }
    // In the window the HUD and the slim waveform move by themselves, so there the picture is cut out
    // from between them. The moments are on different notes.
    for view in ["bars", "tuner"] {
        check(
            format!("--view {view} --size 400x700"),
            130..480,
            [1.2, 3.0],
        );
    }
}

#[test]
fn a_scene_that_ignores_the_sound_fails_those_checks() {
    let rig = Rig::new();
    std::fs::write(
        rig.path("still.wgsl"),
        "fn scene(point: vec2f) -> vec3f { return palette(point.x); }",
    )
    .unwrap();
    let [early, late] = [1.2, 3.0].map(|at_s| {
        rig.run(&format!("tonescope render --demo --scene still.wgsl --stage --size 400x400 --at {at_s} -o out.png"));
        picture(&rig.path("out.png"))
    });
    assert_eq!(changed_share(&early, &late), 0.0);
}

#[test]
fn a_view_from_outside_the_crate_is_drawn() {
    let rig = Rig::new();
    rig.write_wave("tone.wav", &[&sine(632.0, 0.3, 48_000, 1.0)]);
    rig.run(
        "example:own_view render tone.wav --view dots --stage --size 640x360 --at 1 -o dots.png",
    );
    let dots = picture(&rig.path("dots.png"));
    let lit: Vec<u32> = dots
        .enumerate_pixels()
        .filter(|(_, _, pixel)| pixel[1] > 100)
        .map(|(x, ..)| x)
        .collect();
    assert!(
        lit.len() > 100 && lit.iter().all(|x| x.abs_diff(320) < 30),
        "{lit:?}"
    );
}

#[test]
fn a_tone_is_drawn_at_its_frequency_and_the_same_each_time() {
    let rig = Rig::new();
    rig.write_wave("tone.wav", &[&sine(632.0, 0.3, 48_000, 1.0)]);
    let [first, second] = ["a.png", "b.png"].map(|name| {
        rig.run(&format!(
            "tonescope render tone.wav --view bars --stage --size 640x360 --at 1 -o {name}"
        ));
        picture(&rig.path(name))
    });
    let lit: Vec<u32> = (0..640)
        .filter(|&x| first.get_pixel(x, 120)[1] > 100)
        .collect();
    // 632 Hz is half-way from 20 Hz to 20 kHz.
    assert!(
        !lit.is_empty() && lit.iter().all(|x| x.abs_diff(320) < 12),
        "{lit:?}"
    );
    assert!(first == second);
}

/// The most flashes in any second, by ITU-R BT.1702: opposing changes of a tenth of full luminance
/// over a quarter of the screen. Cells of a few pixels are followed, each from its last turning point.
fn most_flashes_in_a_second(frames: &[&[u8]], fps: usize) -> usize {
    let luminance = |grey: u8| (f32::from(grey) / 255.0).powf(2.2);
    let mut turning = frames[0]
        .iter()
        .map(|&grey| luminance(grey))
        .collect::<Vec<_>>();
    let mut rising = false;
    let mut changes = Vec::new();
    for frame in frames {
        let mut moved = 0;
        for (turning, &grey) in turning.iter_mut().zip(*frame) {
            *turning = if rising {
                turning.max(luminance(grey))
            } else {
                turning.min(luminance(grey))
            };
            moved += usize::from((*turning - luminance(grey)).abs() >= 0.1);
        }
        changes.push(4 * moved >= frame.len());
        if 4 * moved >= frame.len() {
            turning = frame.iter().map(|&grey| luminance(grey)).collect();
            rising = !rising;
        }
    }
    changes
        .windows(fps)
        .map(|second| second.iter().filter(|&&changed| changed).count() / 2)
        .max()
        .unwrap()
}

#[test]
fn ten_hits_a_second_never_flash_more_than_three_times() {
    let rig = Rig::new();
    let hiss = pink_noise(0.25, 48_000, 3.0, 1);
    let hits: Vec<f32> = hiss
        .iter()
        .enumerate()
        .map(|(index, &sample)| if index % 4800 < 1200 { sample } else { 0.0 })
        .collect();
    rig.write_wave("hits.wav", &[&hits]);
    let flashes = |what: &str| {
        let look = "--size 320x180 --set view.palette=ice --set stage.glow=1 --set view.bands=32";
        rig.run(&format!(
            "tonescope render hits.wav {what} {look} --at 1 --seconds 1.5 -o out.mp4"
        ));
        let greys = rig
            .attempt("ffmpeg -i out.mp4 -vf scale=32:18:flags=area -pix_fmt gray -f rawvideo -")
            .stdout;
        assert_eq!(greys.len(), 45 * 32 * 18);
        most_flashes_in_a_second(&greys.chunks(32 * 18).collect::<Vec<_>>(), 30)
    };
    for view in PICTURES {
        let count = flashes(&format!("--stage --view {view}"));
        assert!(count <= 3, "{view} flashes {count} times a second");
    }
}

#[test]
fn whatever_strobes_comes_out_at_three_flashes_a_second_and_two_pass_untouched() {
    const FPS: usize = 60;
    let rig = Rig::new();
    let greys = |file: &str, what: &str, crop: &str| {
        rig.run(&format!(
            "tonescope render {file} {what} --fps {FPS} --seconds 4 -o out.mp4"
        ));
        rig.attempt(&format!(
            "ffmpeg -i out.mp4 -vf {crop}scale=32:18:flags=area -pix_fmt gray -f rawvideo -"
        ))
        .stdout
    };
    let flashes =
        |greys: &[u8]| most_flashes_in_a_second(&Vec::from_iter(greys.chunks(32 * 18)), FPS);
    let strobe: Vec<u8> = (0..2 * FPS)
        .flat_map(|frame| [if frame % 4 < 2 { 255 } else { 0 }; 32 * 18])
        .collect();
    assert!(flashes(&strobe) >= 14, "the measure sees real flashes");

    let of_scene = |name: &str, text: &str| {
        std::fs::write(rig.path(name), text).unwrap();
        greys(
            "--demo",
            &format!("--scene {name} --stage --size 160x90"),
            "",
        )
    };
    let scene =
        |colour: &str| format!("fn scene(point: vec2f) -> vec3f {{ return vec3f({colour}); }}");
    let filter = r#"/*{"INPUTS": [{"NAME": "inputImage", "TYPE": "image"}]}*/
        void main() { gl_FragColor = vec4(vec3(step(0.5, fract(15.0 * TIME + 0.1))), 1.0); }"#;
    for (name, text) in [
        (
            "whole.wgsl",
            scene("step(0.5, fract(15.0 * sound.time + 0.1))"),
        ),
        (
            "halves.wgsl",
            scene("step(0.0, point.x * sin(TAU * 5.0 * sound.time + 0.1))"),
        ),
        (
            "bright.wgsl",
            scene("0.9 + 0.1 * sin(TAU * 6.0 * sound.time)"),
        ),
        ("feedback.wgsl", scene("1.0 - previous(point).r")),
        ("filter.fs", filter.into()),
    ] {
        let greys = of_scene(name, &text);
        assert!(
            flashes(&greys) <= 3,
            "{name} flashes {} times a second",
            flashes(&greys)
        );
        assert!(
            greys[greys.len() - 4 * 32 * 18..]
                .iter()
                .any(|&grey| grey > 50),
            "{name} has gone dark"
        );
    }
    let slow = of_scene(
        "slow.wgsl",
        &scene("step(0.5, fract(2.0 * sound.time + 0.1))"),
    );
    assert!(slow.iter().all(|&grey| !(20..245).contains(&grey)) && flashes(&slow) == 2);

    // Bursts of noise scroll past as broad stripes, five a second.
    let hiss = pink_noise(0.25, 48_000, 13.0, 1);
    let burst = |(index, &sample): (usize, &f32)| if index % 9600 < 4800 { sample } else { 0.0 };
    rig.write_wave(
        "bursts.wav",
        &[&Vec::from_iter(hiss.iter().enumerate().map(burst))],
    );
    let look =
        "--view spectrogram --set spectrogram.axis=linear --set view.tilt=3 --size 640x400 --at 9";
    assert!(flashes(&greys("bursts.wav", look, "crop=560:220:50:90,")) <= 3);
}

#[test]
fn a_video_has_every_frame_and_its_sound_whatever_the_files_are_called() {
    let rig = Rig::new();
    rig.write_wave(
        "-concat:a|b.wav",
        &[&[vec![0.0; 24_000], sine(440.0, 0.5, 48_000, 0.5)].concat()],
    );
    rig.run("tonescope render --view curve --stage --size 161x91 --fps 20 --output=-rtp:out.mp4 -- -concat:a|b.wav");
    std::fs::rename(rig.path("-rtp:out.mp4"), rig.path("out.mp4")).unwrap();
    let greys = rig
        .attempt("ffmpeg -i out.mp4 -pix_fmt gray -f rawvideo -")
        .stdout;
    let lit: Vec<bool> = greys
        .chunks(162 * 92)
        .map(|frame| frame[..162 * 70].iter().any(|&grey| grey > 80))
        .collect();
    assert_eq!((lit.len(), lit.iter().position(|&lit| lit)), (20, Some(11)));
    rig.run("ffmpeg -v error -i out.mp4 sound.wav");
    let notes = crate::rig::column(&rig.run("tonescope pitch sound.wav"), "note");
    assert_eq!((notes[45].as_str(), notes[80].as_str()), ("", "A4"));
}

#[test]
fn a_glyph_is_whole_in_the_first_frame_that_has_it() {
    let rig = Rig::new();
    let notes =
        [440.0, 246.94, 174.61].map(|hz| [vec![0.0; 24_000], sine(hz, 0.5, 48_000, 0.4)].concat());
    rig.write_wave("notes.wav", &[&notes.concat()]);
    rig.run("tonescope render notes.wav --view tuner --size 300x600 --fps 20 -o out.mp4");
    let greys = rig
        .attempt("ffmpeg -i out.mp4 -pix_fmt gray -f rawvideo -")
        .stdout;
    let bright = |frame: &[u8]| frame.iter().filter(|&&grey| grey > 215).count();
    let counts: Vec<usize> = greys.chunks(300 * 600).map(bright).collect();
    for note in counts.chunks(18) {
        let added = |count: &usize| count.saturating_sub(note[9]);
        let first = note[10..].iter().map(added).find(|&added| added > 30);
        assert!(10 * first.unwrap() > 7 * added(&note[17]), "{counts:?}");
    }
}

#[test]
fn a_failed_render_says_why_and_leaves_the_old_file() {
    let rig = Rig::new();
    std::fs::create_dir(rig.path("out")).unwrap();
    rig.write_script("broken/ffmpeg", "#!/bin/sh\necho 'disk full' >&2; exit 1");
    let fails_late = "#!/bin/sh\ncase $* in *-encoders) echo libx264 ;; *mp4*) echo 'disk full' >&2; exit 1 ;; esac";
    rig.write_script("late/ffmpeg", fails_late);
    std::fs::write(
        rig.path("bad.wgsl"),
        "fn scene(point: vec2f) -> vec3f {\n    return oops;\n}",
    )
    .unwrap();
    std::fs::write(rig.path("out/old.mp4"), "old").unwrap();
    for (variable, value, flags, cause) in [
        ("PATH", "nowhere", "", "apt install ffmpeg"),
        ("PATH", "broken", "", "ffmpeg failed: disk full"),
        ("PATH", "late", "", "ffmpeg failed: disk full"),
        ("VK_ICD_FILENAMES", "nowhere", "", "no GPU adapter"),
        ("UNUSED", "", " --scene bad.wgsl", "bad.wgsl:2: "),
    ] {
        let mut render = rig.command(&format!(
            "tonescope render --demo --size 320x180 --seconds 1 -o out/old.mp4{flags}"
        ));
        let output = render.env(variable, rig.path(value)).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(1) && message.contains(cause),
            "{message}"
        );
        assert_eq!(std::fs::read(rig.path("out/old.mp4")).unwrap(), b"old");
        assert_eq!(std::fs::read_dir(rig.path("out")).unwrap().count(), 1);
    }
}

#[test]
fn an_ffmpeg_without_libx264_still_gives_a_sharp_video_and_says_why() {
    let rig = Rig::new();
    // Like Fedora's: it has no libx264, and lists an OpenH264 whose library is missing.
    let real = rig.run("which ffmpeg");
    let real = real.trim();
    rig.write_script(
        "bin/ffmpeg",
        &format!(
            "#!/bin/sh\ncase $* in\n*-encoders) echo libopenh264 mpeg4 ;;\n*264*) exit 1 ;;\n*) exec {real} \"$@\" ;;\nesac"
        ),
    );
    let flags = "--demo --view ridges --size 640x360 --at 8 --seconds 1";
    rig.run(&format!("tonescope render {flags} -o best.mp4"));
    let mut render = rig.command(&format!("tonescope render {flags} -o plain.mp4"));
    let output = render.env("PATH", rig.path("bin")).output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(
        message.contains("no libx264, so videos use mpeg4"),
        "{message}"
    );
    let compared = rig.attempt("ffmpeg -i plain.mp4 -i best.mp4 -lavfi psnr -f null -");
    let compared = String::from_utf8(compared.stderr).unwrap();
    let (_, least) = compared.rsplit_once(" min:").unwrap();
    let least_db: f32 = least.split(' ').next().unwrap().parse().unwrap();
    assert!(least_db > 38.0, "{least_db} dB");
}

/// Bevy would report a missing feature or a broken limit, and leave the picture out.
#[test]
fn every_picture_draws_within_a_phones_limits() {
    let rig = Rig::new();
    for view in PICTURES {
        let output = rig.attempt(&format!(
            "tonescope render --demo --phone iphone-se --stage --view {view} --at 3 -o out.png"
        ));
        assert_eq!(String::from_utf8_lossy(&output.stderr), "", "{view}");
        let drawn = picture(&rig.path("out.png"));
        let lit = crop_rows(&drawn, 100..1200)
            .pixels()
            .filter(|pixel| pixel.0.iter().any(|&part| part > 60))
            .count();
        assert!(lit > 2000, "{view} lights {lit} pixels");
    }
}

fn hidden_files(rig: &Rig) -> usize {
    let names = std::fs::read_dir(rig.path(""))
        .unwrap()
        .map(|entry| entry.unwrap().file_name());
    names
        .filter(|name| name.to_string_lossy().starts_with(".tonescope-"))
        .count()
}

#[test]
fn a_render_that_is_ended_leaves_nothing_or_the_next_one_clears_it() {
    let rig = Rig::new();
    for signal in ["INT", "TERM", "KILL"] {
        let mut render =
            rig.spawn_logged("tonescope render --demo --size 160x90 --seconds 100 -o v.mp4");
        let has_ffmpeg = format!("pgrep -P {} -f faststart", render.0.id());
        wait_for("ffmpeg", || rig.attempt(&has_ffmpeg).status.success());
        assert!(hidden_files(&rig) > 0);
        rig.run(&format!("kill -{signal} {}", render.0.id()));
        wait_for("the end", || !render.is_alive());
        if signal != "KILL" {
            assert!(
                rig.read("log").ends_with("tonescope: interrupted\n"),
                "{}",
                rig.read("log")
            );
            assert_eq!(hidden_files(&rig), 0, "{signal}");
        }
    }
    assert!(!rig.path("v.mp4").exists());
    rig.run("tonescope render --demo --size 160x90 --seconds 2 --fps 29.97 -o v.mp4");
    assert_eq!(hidden_files(&rig), 0);
    let stream = rig.run("ffprobe -v error -select_streams v -show_entries stream=r_frame_rate,nb_frames -of csv v.mp4");
    assert_eq!(stream.trim(), "stream,30000/1001,60");
    let tags = "stream=color_space,color_primaries,color_transfer";
    let stream = rig.run(&format!(
        "ffprobe -v error -select_streams v -show_entries {tags} -of csv v.mp4"
    ));
    assert_eq!(stream.trim(), "stream,bt709,bt709,bt709");
}

#[test]
fn a_flag_that_does_nothing_is_said() {
    let rig = Rig::new();
    std::fs::write(rig.path("pink.csv"), "20,0\n20000,-30\n").unwrap();
    let flags = "--stage --reference pink.csv --set stage.set_list=['Drop'] --set osc.enabled=true --fps 60";
    let said = |flags: &str| {
        let output = rig.attempt(&format!(
            "tonescope render --demo --size 160x90 --at 0 -o a.png {flags}"
        ));
        assert!(output.status.success());
        String::from_utf8(output.stderr).unwrap()
    };
    let lines = said(flags);
    for flag in [
        "--reference",
        "--set stage.set_list",
        "--set osc.enabled",
        "--fps",
    ] {
        assert!(
            lines.contains(&format!("{flag} does nothing here")),
            "{lines}"
        );
    }
    assert!(!said("--reference pink.csv").contains("does nothing"));
}

#[test]
fn damage_is_said_though_the_render_ends_before_it() {
    let rig = Rig::new();
    rig.run("ffmpeg -v error -f lavfi -i anoisesrc=d=9 a.ogg");
    let mut bytes = std::fs::read(rig.path("a.ogg")).unwrap();
    let middle = bytes.len() / 2;
    bytes[middle] ^= 1;
    std::fs::write(rig.path("a.ogg"), bytes).unwrap();
    let output = rig.attempt("tonescope render a.ogg --size 160x90 --at 1 -o a.png");
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(
        output.status.success() && said.contains("is damaged"),
        "{said}"
    );
}
