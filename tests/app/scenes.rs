//! People's own shaders, drawn by the real program. Each paints stripes whose colours are what it was given.

use image::{Rgb, RgbImage};
use tonescope_dsp::signals::sine;

use crate::rig::{Rig, picture, wait_for};

const SIZE_PX: u32 = 120;
const RED: [u8; 3] = [255, 0, 0];
const GREEN: [u8; 3] = [0, 255, 0];
const BLUE: [u8; 3] = [0, 0, 255];
const WHITE: [u8; 3] = [255; 3];

/// The scene after a second of a tone at 4 kHz, beside a picture that is red above and blue below.
fn draw(rig: &Rig, name: &str, text: &str, flags: &str) -> RgbImage {
    std::fs::write(rig.path(name), text).unwrap();
    let halves = RgbImage::from_fn(8, 8, |_, y| Rgb(if y < 4 { RED } else { BLUE }));
    halves.save(rig.path("halves.png")).unwrap();
    rig.write_wave("tone.wav", &[&sine(4000.0, 0.3, 48_000, 1.0)]);
    let look = format!("--scene {name} --stage --size {SIZE_PX}x{SIZE_PX} {flags}");
    rig.run(&format!(
        "tonescope render tone.wav --at 1 -o out.png {}",
        look.trim()
    ));
    picture(&rig.path("out.png"))
}

/// `y` is a share of the height, from the top.
#[track_caller]
fn assert_stripes(picture: &RgbImage, y: f32, expected: &[[u8; 3]]) {
    let pitch = SIZE_PX / expected.len() as u32;
    for (colour, stripe) in expected.iter().zip(0..) {
        let found = picture
            .get_pixel(stripe * pitch + pitch / 2, (y * SIZE_PX as f32) as u32)
            .0;
        let is_near = (0..3).all(|part| found[part].abs_diff(colour[part]) <= 3);
        assert!(is_near, "stripe {stripe} is {found:?}, not {colour:?}");
    }
}

#[test]
fn every_type_of_isf_input_reaches_the_shader() {
    let text = r#"/*{"INPUTS": [
        {"NAME": "amount", "TYPE": "float", "DEFAULT": 3, "MIN": 2, "MAX": 6},
        {"NAME": "lit", "TYPE": "bool", "DEFAULT": true},
        {"NAME": "count", "TYPE": "long", "VALUES": [51, 204], "DEFAULT": 51},
        {"NAME": "tint", "TYPE": "color", "DEFAULT": [0.2, 0.4, 0.8, 1]},
        {"NAME": "place", "TYPE": "point2D", "DEFAULT": [30, 90]},
        {"NAME": "bang", "TYPE": "event"},
        {"NAME": "photo", "TYPE": "image"},
        {"NAME": "wave", "TYPE": "audio", "MAX": 1},
        {"NAME": "bins", "TYPE": "audioFFT", "MAX": 4}
    ], "IMPORTED": {"brought": {"PATH": "halves.png"}}}*/
    #ifdef NEVER
    float doubled = TIME;
    #else
    float unused, doubled = max(2.0 * amount,
        0.0);
    #endif
    void main() {
        vec3 stripes[10];
        stripes[0] = vec3(doubled / 10.0);
        stripes[1] = vec3(lit, bang, 0.0);
        stripes[2] = vec3(float(count) / 255.0);
        stripes[3] = tint.rgb;
        stripes[4] = vec3(place / RENDERSIZE, TIME * 0.4);
        stripes[5] = IMG_NORM_PIXEL(photo, vec2(0.5, 0.9)).rgb;
        stripes[6] = IMG_PIXEL(brought, vec2(4.0, 1.0)).rgb;
        stripes[7] = vec3(abs(IMG_NORM_PIXEL(wave, vec2(0.5)).r - 0.5) > 0.4, IMG_SIZE(bins).x == 4.0, DATE.x > 2020.0);
        stripes[8] = vec3(IMG_PIXEL(bins, vec2(0.5)).r > 0.8, IMG_PIXEL(bins, vec2(2.5, 0.5)).r > 0.1, 0.0);
        stripes[9] = vec3(PASSINDEX);
        gl_FragColor = vec4(stripes[int(10.0 * isf_FragNormCoord.x)], 1.0);
    }"#;
    let rig = Rig::new();
    let mut expected = [
        [153; 3],
        RED,
        [51; 3],
        [51, 102, 204],
        [64, 191, 102],
        RED,
        BLUE,
        WHITE,
        RED,
        [0; 3],
    ];
    assert_stripes(
        &draw(&rig, "inputs.fs", text, "--logo halves.png"),
        0.5,
        &expected,
    );
    std::fs::write(rig.path("vertex.vs"), "varying float height;\nvoid main() { isf_vertShaderInit(); height = isf_FragNormCoord.y; }").unwrap();
    let with_vertex = text
        .replace("void main", "varying float height;\nvoid main")
        .replace("vec3(PASSINDEX)", "vec3(height)");
    expected[9] = [190; 3];
    assert_stripes(
        &draw(&rig, "vertex.fs", &with_vertex, "--logo halves.png"),
        0.25,
        &expected,
    );
}

#[test]
fn isf_passes_keep_what_is_persistent_and_hold_floats() {
    let text = r#"/*{"PASSES": [
        {"TARGET": "clock", "PERSISTENT": true, "FLOAT": true, "WIDTH": 1, "HEIGHT": 1},
        {"TARGET": "fleeting", "WIDTH": "$WIDTH/4"},
        {}
    ]}*/
    void main() {
        vec4 kept = IMG_NORM_PIXEL(clock, vec2(0.5));
        vec4 small = IMG_THIS_PIXEL(fleeting);
        if (PASSINDEX == 0) gl_FragColor = vec4(kept.r + 100.0 * TIMEDELTA, -5.0, 0.0, 1.0);
        else if (PASSINDEX == 1) gl_FragColor = vec4(small.r + 0.4, 7.0, RENDERSIZE.x / 150.0, 1.0);
        else if (isf_FragNormCoord.x < 0.5) gl_FragColor = vec4(kept.r > 90.0 && kept.r < 101.0, -kept.g / 10.0, FRAMEINDEX > 25, 1.0);
        else gl_FragColor = vec4(small.r, 0.8 * small.g, small.b, 1.0);
    }"#;
    assert_stripes(
        &draw(&Rig::new(), "passes.fs", text, ""),
        0.5,
        &[[255, 128, 255], [102, 204, 51]],
    );
}

#[test]
fn glsl_counts_from_the_bottom_left_and_a_filter_gets_the_picture_upright() {
    let rig = Rig::new();
    let corners = "vec4(step(60.0, gl_FragCoord.xy), step(0.5, isf_FragNormCoord.y), 1.0)";
    let isf = draw(
        &rig,
        "origin.fs",
        &format!("/*{{}}*/ void main() {{ gl_FragColor = {corners}; }}"),
        "",
    );
    let toy = "void mainImage(out vec4 colour, in vec2 pixel) {
        float tone = texture(iChannel0, vec2(4000.0 / 11025.0, 0.25)).x - texture(iChannel0, vec2(0.8, 0.25)).x;
        colour.rgb = vec3(step(0.5, pixel / iResolution.xy).xyy) * step(0.7, tone) * step(0.9, iTime);
    }";
    for picture in [isf, draw(&rig, "toy.glsl", toy, "")] {
        assert_stripes(&picture, 0.25, &[[0, 255, 255], WHITE]);
        assert_stripes(&picture, 0.75, &[[0; 3], RED]);
    }
    let filter = r#"/*{"INPUTS": [{"NAME": "inputImage", "TYPE": "image"}]}*/
        void main() { gl_FragColor = vec4(step(0.9, IMG_THIS_PIXEL(inputImage).brg), 1.0); }"#;
    let filtered = draw(&rig, "turn.fs", filter, "--view logo --logo halves.png");
    assert_stripes(&filtered, 0.38, &[GREEN]);
    assert_stripes(&filtered, 0.62, &[RED]);
}

#[test]
fn a_feedback_buffer_recovers_from_nan_and_a_control_has_its_default() {
    let rig = Rig::new();
    let wgsl = "//@control tint #00ff00
        //@pass store 0.25
        fn store(point: vec2f) -> vec4f {
            let poison = select(0.0, sqrt(-sound.time) / (sound.time - sound.time), sound.time < 0.3);
            return mix(read_store(point), vec4f(1.0), 0.5) + poison;
        }
        fn scene(point: vec2f) -> vec3f {
            return select(read_store(point).r * control.tint, previous(-point).grb, point.x > 0.0);
        }";
    assert_stripes(&draw(&rig, "nan.wgsl", wgsl, ""), 0.5, &[GREEN, RED]);
    let isf = r#"/*{"PASSES": [{"TARGET": "store", "PERSISTENT": true, "FLOAT": true}]}*/
        void main() { gl_FragColor = mix(IMG_THIS_PIXEL(store), vec4(1.0), 0.5) + (TIME < 0.3 ? sqrt(-TIME) : 0.0); }"#;
    assert_stripes(&draw(&rig, "nan.fs", isf, ""), 0.5, &[WHITE]);
}

#[test]
fn a_fault_is_named_with_its_own_file_and_line() {
    let rig = Rig::new();
    let imports = r#"/*{"IMPORTED": {"photo": {"PATH": "gone.png"}}}*/ void main() {}"#;
    for (text, expected) in [
        (
            "/*{}*/\n\nvoid main() {\n  gl_FragColor = vec4(TIEM);\n}",
            "bad.fs:4: Unknown variable: TIEM",
        ),
        (imports, "bad.fs: its picture gone.png"),
    ] {
        std::fs::write(rig.path("bad.fs"), text).unwrap();
        let output = rig.attempt("tonescope render --demo --scene bad.fs --at 1 -o out.png");
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(1) && message.contains(expected),
            "{message}"
        );
    }
}

/// `web/tests/glsl.test.js` shows that a browser draws the same.
#[test]
fn glsl_es_means_what_it_does_in_a_browser() {
    let checks = include_str!("../data/glsl/conformance.glsl");
    let rig = Rig::new();
    assert_stripes(&draw(&rig, "checks.glsl", checks, ""), 0.5, &[GREEN]);
    let line = 1 + checks
        .lines()
        .position(|line| line.contains("SAME(sum, 326)"))
        .unwrap();
    let failing = draw(
        &rig,
        "checks.glsl",
        &checks.replace("sum, 326", "sum, 0"),
        "",
    );
    assert_stripes(&failing, 0.5, &[[(line / 256) as u8, 0, line as u8]]);
}

#[test]
fn shadertoy_s_noise_joins_up_between_slices_and_across_its_edges() {
    let rig = Rig::new();
    for (header, channel, rows) in [
        ("", 0, "17.0"),
        ("//@channel 0 noise\n// iChannel1", 0, "239."),
        ("", 2, "17."),
    ] {
        let text = format!(
            "{header}
            vec4 at(vec2 texel) {{ return texture(iChannel{channel}, (texel + 0.5) / 256.0); }}
            void mainImage(out vec4 colour, vec2 pixel) {{
                vec2 texel = floor(pixel) * 2.0;
                bool joins = distance(at(texel).xz, at(texel + vec2(37.0, {rows})).yw) < 0.01;
                vec4 between = 0.5 * (at(vec2(255.0, texel.y)) + at(vec2(0.0, texel.y)));
                bool repeats = distance(at(vec2(255.5, texel.y)), between) < 0.01;
                colour = vec4(joins, repeats, iChannelResolution[{channel}].y == 256.0, 1.0);
            }}"
        );
        let picture = draw(&rig, "clouds.glsl", &text, "");
        assert!(
            picture
                .pixels()
                .all(|pixel| pixel.0.iter().all(|&part| part > 250)),
            "{text}"
        );
    }
}

#[test]
fn shadertoy_s_mouse_is_down_once_its_control_has_been_moved() {
    let mut rig = Rig::new();
    let text = "void mainImage(out vec4 colour, vec2 pixel) { colour = vec4(iMouse.z > 0.0, 1.0, 0.0, 1.0); }";
    assert_stripes(&draw(&rig, "mouse.glsl", text, ""), 0.5, &[GREEN]);
    let moved = "[controls]\n\"mouse.glsl/mouse\" = { value = [0.5, 0.5] }";
    std::fs::write(rig.path("settings.toml"), moved).unwrap();
    rig.start_display();
    let _app = rig.open_window("--demo --stage --scene mouse.glsl");
    wait_for("the button to be down", || {
        rig.screenshot().get_pixel(9, 9)[0] > 200
    });
}

#[test]
fn a_shader_that_seeds_its_buffer_by_the_time_does_so_whenever_it_comes_up() {
    let rig = Rig::new();
    let text = r#"/*{"PASSES": [{"TARGET": "store", "PERSISTENT": true}]}*/
        void main() { gl_FragColor = TIME < 0.1 ? vec4(1.0) : IMG_THIS_PIXEL(store); }"#;
    std::fs::write(rig.path("seed.fs"), text).unwrap();
    rig.run("tonescope render --demo --scene seed.fs --stage --size 120x120 --at 9 -o out.png");
    assert_stripes(&picture(&rig.path("out.png")), 0.5, &[WHITE]);
}

#[test]
fn a_trail_fades_by_less_than_a_half_float_s_step_in_each_frame() {
    let text = "//@pass trail
        fn trail(point: vec2f) -> vec4f {
            let before = read_trail(point).x;
            return vec4f(select(before * exp(-0.005 * sound.step), 1.0, before == 0.0));
        }
        fn scene(point: vec2f) -> vec3f { return vec3f(100.0 * (1.0 - read_trail(point).x)); }";
    let picture = draw(&Rig::new(), "trail.wgsl", text, "");
    let sum: f64 = picture.pixels().map(|pixel| f64::from(pixel[0])).sum();
    let lost = sum / 255.0 / f64::from(SIZE_PX * SIZE_PX);
    assert!((0.4..0.55).contains(&lost), "{lost}");
}

#[test]
fn shadertoy_s_buffers_keep_floats_run_in_order_and_share_the_common_code() {
    let text = "//@tab Image
        //@channel 0 B
        //@channel 3 Buffer A
        void mainImage(out vec4 colour, vec2 pixel) {
            vec4 counted = texelFetch(iChannel3, ivec2(pixel), 0);
            bool is_fresh = distance(texture(iChannel0, pixel / iResolution.xy).x, counted.x) < 0.5;
            colour = vec4(counted.x == float(iFrame + 1) * STEP, is_fresh, counted.w == -3.0 && iFrame > 9, 1.0);
        }
        //@tab Buffer B
        //@channel 1 A repeat
        void mainImage(out vec4 colour, vec2 pixel) { colour = texture(iChannel1, pixel / iChannelResolution[1].xy + 1.0); }
        //@tab Buffer A
        //@channel 0 A
        void mainImage(out vec4 colour, vec2 pixel) {
            colour = vec4(texelFetch(iChannel0, ivec2(pixel), 0).x + STEP, 0.0, 0.0, -3.0);
        }
        //@tab Common
        #define STEP 2.0";
    assert_stripes(&draw(&Rig::new(), "tabs.glsl", text, ""), 0.5, &[WHITE; 3]);
}

#[test]
fn glsl_gets_the_beat_and_a_loop_that_never_ends_is_ended() {
    let rig = Rig::new();
    let isf = "/*{}*/ float KICK(float x) { return x; }
        void main() {
            float turns = 0.0;
            while (TIME >= 0.0) turns += 1.0;
            gl_FragColor = vec4(abs(BPM - 124.0) < 1.0, BEATSPERBAR == KICK(4.0), turns == 50000.0, 1.0);
        }";
    let wgsl = "fn scene(point: vec2f) -> vec3f {
        var turns = 0.0;
        loop { for (; sound.time >= 0.0;) { turns += 1.0; } }
        return vec3f(f32(turns == 49999.0));
    }";
    for (name, text) in [("beat.fs", isf), ("loop.wgsl", wgsl)] {
        std::fs::write(rig.path(name), text).unwrap();
        rig.run(&format!(
            "tonescope render --demo --stage --scene {name} --size 4x4 --at 6 -o out.png"
        ));
        assert_eq!(
            picture(&rig.path("out.png")).get_pixel(2, 2).0,
            WHITE,
            "{name}"
        );
    }
}
