//! A prepared show in a render and in a stream: the layer, alpha, the show file, and scenes on the beat.

use image::{Rgb, RgbImage};
use tonescope_dsp::signals::{drums, harmonics, mixed, rock_beat, steady_beats};

use crate::rig::{Rig, picture, wait_for};

/// Black, half red and white, from left to right.
const THIRDS: &str = "fn scene(point: vec2f) -> vec3f {
    return select(vec3f(0.5 * step(-0.4, point.x), 0.0, 0.0), vec3f(1.0), point.x > 0.4);
}";

fn write_scene(rig: &Rig, name: &str, colour: &str) {
    let text = format!("fn scene(point: vec2f) -> vec3f {{ return {colour}; }}");
    std::fs::write(rig.path(name), text).unwrap();
}

fn raw(rig: &Rig, flags: &str) -> Vec<u8> {
    rig.attempt(&format!("ffmpeg {flags} -f rawvideo -")).stdout
}

#[test]
fn alpha_follows_brightness_in_every_format_and_an_isf_file_gives_its_own() {
    let rig = Rig::new();
    std::fs::write(rig.path("thirds.wgsl"), THIRDS).unwrap();
    let isf =
        "/*{}*/ void main() { gl_FragColor = vec4(0.0, 0.0, 0.0, isf_FragNormCoord.x > 0.7); }";
    std::fs::write(rig.path("shadow.fs"), isf).unwrap();
    let thirds = [[0, 0, 0, 0], [255, 0, 0, 128], [255; 4]];
    for (flags, input, expected) in [
        (
            "thirds.wgsl --seconds 0.1 -o a.webm",
            "-c:v libvpx-vp9 -i a.webm",
            thirds,
        ),
        ("thirds.wgsl --seconds 0.1 -o a.mov", "-i a.mov", thirds),
        ("thirds.wgsl --transparent -o a.png", "-i a.png", thirds),
        (
            "shadow.fs --transparent -o a.png",
            "-i a.png",
            [[0; 4], [0; 4], [0, 0, 0, 255]],
        ),
    ] {
        rig.run(&format!(
            "tonescope render --demo --stage --size 96x96 --at 0 --scene {flags}"
        ));
        let rgba = raw(&rig, &format!("{input} -frames:v 1 -pix_fmt rgba"));
        for (x, expected) in [8, 48, 88].into_iter().zip(expected) {
            let found = &rgba[4 * (48 * 96 + x)..][..4];
            let is_near = found
                .iter()
                .zip(expected)
                .all(|(found, wanted)| found.abs_diff(wanted) <= 6);
            assert!(is_near, "{flags}: {found:?} at {x}");
        }
    }
}

#[test]
fn the_stage_is_black_under_a_scene_or_a_view_and_the_hue_turns() {
    let rig = Rig::new();
    write_scene(&rig, "empty.wgsl", "BACKGROUND");
    write_scene(&rig, "red.wgsl", "vec3f(1.0, 0.0, 0.0)");
    for (flags, colour) in [
        ("--scene empty.wgsl", [0; 3]),
        ("--view waveform", [0; 3]),
        ("--scene red.wgsl --set stage.hue_degrees=120", [0, 255, 0]),
    ] {
        rig.run(&format!(
            "tonescope render --demo --stage --size 96x96 --at 0 {flags} -o a.png"
        ));
        assert!(
            picture(&rig.path("a.png"))
                .pixels()
                .take(960)
                .all(|pixel| pixel.0 == colour),
            "{flags}"
        );
    }
}

#[test]
fn a_vertical_video_of_a_saved_look_keeps_its_layer_clear_of_the_captions() {
    let rig = Rig::new();
    std::fs::create_dir(rig.path("scenes")).unwrap();
    write_scene(&rig, "scenes/empty.wgsl", "vec3f(0.0)");
    RgbImage::from_fn(64, 64, |_, y| {
        Rgb(if y < 32 { [255, 0, 0] } else { [0, 0, 255] })
    })
    .save(rig.path("us.png"))
    .unwrap();
    RgbImage::from_pixel(64, 64, Rgb([0, 255, 0]))
        .save(rig.path("cover.png"))
        .unwrap();
    rig.write_wave("song.wav", &[&[0.0; 48_000]]);
    let settings = "[stage]\nlogo = 'us.png'\n[looks.Doors]\npicture = 'empty.wgsl'
        layer = { logo = true, cover = true, first_line = '{title}, and a line too long for the screen', first_size = 0.1 }";
    std::fs::write(rig.path("settings.toml"), settings).unwrap();
    rig.run("tonescope render song.wav --look doors --size 360x640 --at 0.5 -o a.png");
    let drawn = picture(&rig.path("a.png"));
    let rows_of = |colour: [u8; 3]| {
        let pixels = drawn
            .enumerate_pixels()
            .filter(|(.., pixel)| pixel.0 == colour);
        Vec::from_iter(pixels.map(|(_, y, _)| y))
    };
    let [red, blue, green, white] = [[255, 0, 0], [0, 0, 255], [0, 255, 0], [255; 3]].map(rows_of);
    assert!(red.len() > 1000 && green.len() > 6000 && white.len() > 200);
    assert!(red[0] < blue[0] && green.last() < white.first());
    let mut lit = drawn
        .enumerate_pixels()
        .filter(|(.., pixel)| pixel.0 != [0; 3]);
    assert!(lit.all(|(x, y, _)| (42..318).contains(&x) && (88..417).contains(&y)));
}

#[test]
fn a_show_file_is_rendered_or_refused_with_its_cause() {
    let rig = Rig::new();
    let show = include_str!("../data/show-1.tonescope");
    let render = |text: &str, flags: &str| {
        std::fs::write(rig.path("gig.tonescope"), text).unwrap();
        let output = rig.attempt(&format!(
            "tonescope render --demo --size 96x96 --at 0 -o a.png --show gig.tonescope{flags}"
        ));
        String::from_utf8(output.stderr).unwrap()
    };
    assert_eq!(render(&show.replace('\n', "\r\n"), " --look drop"), "");
    assert_eq!(picture(&rig.path("a.png")).get_pixel(48, 48).0, [255, 0, 0]);
    assert!(render(show, " --look doors").contains("no look called \"doors\": there are Drop"));
    assert!(
        render(&show[..show.find("[end]").unwrap()], "")
            .contains("gig.tonescope: it has been cut short")
    );
}

#[test]
fn the_stage_at_a_size_is_a_window_of_just_that_size() {
    let mut rig = Rig::new();
    rig.start_x11_desktop();
    write_scene(&rig, "red.wgsl", "vec3f(1.0, 0.0, 0.0)");
    let _app = rig.spawn("tonescope --demo --stage --size 322x200 --scene red.wgsl");
    wait_for("the picture, with no border or title", || {
        let screen = rig.screenshot();
        let desktop = *screen.get_pixel(screen.width() - 1, screen.height() - 1);
        let others = Vec::from_iter(screen.pixels().filter(|&&pixel| pixel != desktop));
        others.len() == 322 * 200 && others.iter().all(|pixel| pixel.0 == [255, 0, 0])
    });
}

#[test]
fn red_that_flashes_against_a_green_as_bright_is_limited() {
    let rig = Rig::new();
    let red_rises = |hz: f32| {
        write_scene(
            &rig,
            "red.wgsl",
            &format!(
                "select(vec3f(1.0, 0.0, 0.0), vec3f(0.0, 0.582, 0.0), fract({hz:?} * sound.time + 0.1) > 0.5)"
            ),
        );
        rig.run(
            "tonescope render --demo --scene red.wgsl --stage --size 64x36 --seconds 3 -o a.mp4",
        );
        // As WCAG 2.3.1 defines saturated red.
        let is_red = |pixel: &[u8]| {
            let [red, green, blue] =
                [0, 1, 2].map(|part| (f32::from(pixel[part]) / 255.0).powf(2.2));
            red >= 0.8 * (red + green + blue)
        };
        let reds = Vec::from_iter(
            raw(&rig, "-i a.mp4 -vf crop=2:2 -pix_fmt rgb24")
                .chunks(12)
                .map(is_red),
        );
        let rises = |second: &[bool]| second.windows(2).filter(|pair| pair[1] && !pair[0]).count();
        reds.windows(31).map(rises).max().unwrap()
    };
    assert_eq!([red_rises(2.0), red_rises(7.5)], [2, 3]);
}

#[test]
fn lively_scenes_change_twice_as_much_across_a_beat_as_between_beats_on_a_loud_master() {
    const FRAME_BYTES: usize = 3 * 96 * 54;
    let rig = Rig::new();
    let drone = harmonics(55.0, &[0.2; 12], 48_000, 8.0);
    let mix = mixed(
        drums(rock_beat(&steady_beats(120.0, 0.0, 8.0), 0.15), 48_000, 8.0),
        &drone,
    );
    rig.write_wave(
        "loud.wav",
        &[&Vec::from_iter(
            mix.iter().map(|sample| (2.0 * sample).tanh()),
        )],
    );
    for scene in [
        "tunnel",
        "ink",
        "kaleidoscope",
        "sparks",
        "canyon",
        "coral",
        "lasers",
        "horizon",
        "glass",
    ] {
        // Frames are 30 ms apart, and the second is on a beat.
        rig.run(&format!("tonescope render loud.wav --scene {scene} --stage --size 96x54 --at 1.47 --seconds 0.45 --fps 100/3 -o a.mp4"));
        let frames = raw(&rig, "-i a.mp4 -pix_fmt rgb24");
        let change = |first: usize| -> u32 {
            let [before, after] =
                [first, first + 3].map(|frame| &frames[frame * FRAME_BYTES..][..FRAME_BYTES]);
            before
                .iter()
                .zip(after)
                .map(|(before, after)| u32::from(before.abs_diff(*after)))
                .sum()
        };
        assert!(
            change(0) > 2 * change(11),
            "{scene}: {} and {}",
            change(0),
            change(11)
        );
    }
}
