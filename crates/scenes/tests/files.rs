//! Files of each kind, good and bad. What they draw is tested on the real program.

use proptest::{prelude::*, test_runner::RngSeed};
use tonescope_scenes::{Depth, Fault, Image, Kind, compile};

const PLAIN: &str =
    "fn scene(point: vec2f) -> vec3f {\n    return palette(spectrum(point.x));\n}\n";
const HEADER: &str = r#"{
  "INPUTS": [
    {"NAME": "amount", "TYPE": "float", "DEFAULT": 2, "MIN": 1, "MAX": "4"},
    {"NAME": "shape", "TYPE": "long", "VALUES": [3, 5], "LABELS": ["Three", "Five"], "DEFAULT": 5},
    {"NAME": "centre", "TYPE": "point2D"},
    {"NAME": "inputImage", "TYPE": "image"},
    {"NAME": "bins", "TYPE": "audioFFT", "MAX": 16}
  ],
  "PASSES": [{"TARGET": "small", "WIDTH": "floor($WIDTH/$amount)", "HEIGHT": 9, "FLOAT": true, "PERSISTENT": 1}, {}]
}"#;

fn isf(header: &str) -> String {
    format!("/*{header}*/\nvoid main() {{\n    gl_FragColor = vec4(TIME);\n}}\n")
}

#[track_caller]
fn fault(text: &str) -> Fault {
    compile(text, None).map(drop).unwrap_err()
}

#[test]
fn a_scene_from_before_these_features_keeps_its_own_names() {
    let own = "// control points\nconst control = 2.0;\nfn logo(x: f32) -> f32 { return x; }\nfn previous(x: f32) -> f32 { return logo(x) * control; }\n";
    let program = compile(&format!("{own}{PLAIN}"), None).unwrap();
    assert!(program.images.is_empty() && program.controls.is_empty() && !program.has_memory());
}

fn export(passes: &[(&str, &str, &str, &str)]) -> String {
    let pass = |(name, kind, code, inputs): &(&str, &str, &str, &str)| {
        format!(
            r#"{{"name": "{name}", "type": "{kind}", "code": {code:?}, "inputs": [{inputs}], "outputs": [{{"id": "{name}"}}]}}"#
        )
    };
    format!(
        r#"{{"Shader": {{"renderpass": [{}]}}}}"#,
        Vec::from_iter(passes.iter().map(pass)).join(",")
    )
}

const TAB: &str =
    "void mainImage(out vec4 colour, vec2 pixel) {\n colour = texture(iChannel1, pixel) * GAIN;\n}";
const FROM_A: &str =
    r#"{"channel": 1, "ctype": "buffer", "id": "Buf A", "sampler": {"wrap": "repeat"}}"#;

#[test]
fn a_shadertoy_export_gives_its_buffers_first_and_places_a_fault_by_its_tab() {
    let with = |common, buffer, inputs| {
        export(&[
            ("Image", "image", TAB, FROM_A),
            ("Buf A", "buffer", buffer, inputs),
            ("Common", "common", common, ""),
        ])
    };
    let common = "#define GAIN iBeatPulse";
    let program = compile(&with(common, TAB, r#"{"channel": 1, "type": "mic"}"#), None).unwrap();
    assert_eq!(
        program.images,
        [Image::Black, Image::SpectrumAndWave, Image::Target(0)]
    );
    assert!(program.targets[0].persistent && !program.targets[1].persistent);
    assert!(!program.passes[0].sampling.repeats && program.passes[1].sampling.repeats);
    for (text, cause) in [
        (
            with(common, &TAB.replace("GAIN", "gain"), ""),
            "Buffer A, line 2: Unknown variable: gain",
        ),
        (
            with("\n\nfloat x = y;", TAB, ""),
            "Common, line 3: Unknown variable: y",
        ),
        (
            with(common, TAB, r#"{"channel": 0, "type": "cubemap"}"#),
            "\"cubemap\" is not supported",
        ),
        (with(common, TAB, "")[..90].into(), "this export is damaged"),
    ] {
        assert!(fault(&text).cause.contains(cause), "{:?}", fault(&text));
    }
}

#[test]
fn pasted_tabs_keep_the_file_s_lines_and_never_guess_a_channel() {
    let text = format!(
        "//@tab Buffer A\n//@channel 1 A\n{TAB}\n//@tab image\n//@channel 1 A\n{TAB}\n//@tab Common\nconst float GAIN = 1.0;"
    );
    assert_eq!(compile(&text, None).unwrap().passes.len(), 2);
    for (text, line, cause) in [
        (text.replace("1.0", "one"), 12, "Unknown variable"),
        (
            text.replacen("//@channel 1 A", "", 1),
            4,
            "say in this tab what iChannel1 is",
        ),
        (
            text.replacen("1 A", "1 C", 1),
            2,
            "there is no //@tab Buffer C",
        ),
        (text.replace("image\n", "Buffer B\n"), 1, "no Image tab"),
        (text.replace("Common", "Sound"), 11, "write //@tab"),
    ] {
        let fault = fault(&text);
        assert!(
            fault.line == line && fault.cause.contains(cause),
            "{fault:?}"
        );
    }
}

#[test]
fn another_program_s_kind_of_scene_is_named() {
    for (text, kind) in [
        (
            "MILKDROP_PRESET_VERSION=201\r\n[preset00]\r\nzoom=1.01",
            "MilkDrop",
        ),
        ("[preset00]\nper_frame_1=zoom=1;", "MilkDrop"),
        (
            "vec4 renderMain(void) { return vec4(syn_BassLevel); }",
            "Synesthesia",
        ),
        (r#"{"CONTROLS": [], "TITLE": "Waves"}"#, "Synesthesia"),
    ] {
        let cause = fault(text).cause;
        assert!(
            cause.contains(kind) && cause.contains("not supported"),
            "{cause}"
        );
    }
}

#[test]
fn directives_give_controls_and_passes() {
    let text = "//@control speed 1 0..4\n//@control tint #ff0000\n//@control shape ring|star\n//@pass dye 270\n//@pass dye 270
        fn dye(point: vec2f) -> vec4f { return read_dye(point) * control.speed + logo(point); }
        fn scene(point: vec2f) -> vec3f { return previous(point).rgb * control.tint; }";
    let program = compile(text, None).unwrap();
    assert_eq!(
        program.images,
        [Image::Target(0), Image::Target(1), Image::Logo]
    );
    assert_eq!(
        Vec::from_iter(program.passes.iter().map(|pass| pass.target)),
        [0, 0, 1]
    );
    assert_eq!(
        program.sizes_px([1920, 1080], &[]),
        [[480, 270], [1920, 1080]]
    );
    assert_eq!(program.controls[0].kind, Kind::Number(0.0, 4.0));
    assert_eq!(program.controls[1].default, [1.0, 0.0, 0.0, 1.0]);
}

#[test]
fn an_isf_header_gives_controls_images_and_sizes_that_follow_a_control() {
    let program = compile(&isf(HEADER), None).unwrap();
    assert!(program.is_filter() && program.has_memory());
    assert_eq!(
        program.images,
        [Image::Input, Image::Spectrum(16), Image::Target(0)]
    );
    assert_eq!(program.targets[0].depth, Depth::Float);
    assert_eq!(
        program.sizes_px([100, 50], &[[3.0; 4]]),
        [[33, 9], [100, 50]]
    );
    assert_eq!(program.sizes_px([100, 50], &[[0.0; 4]])[0], [8192, 9]);
}

#[test]
fn older_glsl_compiles_as_it_is() {
    let vertex =
        "varying vec2 left;\nvoid main() { vv_vertShaderInit(); left = vv_FragNormCoord - 0.1; }";
    let fragment = r#"// Ünïcode before the header
        /*{"INPUTS": [{"NAME": "inputImage", "TYPE": "image"}, {"NAME": "smooth", "TYPE": "bool"}], "PERSISTENT_BUFFERS": ["buffer"], "PASSES": [{"TARGET": "buffer"}]}*/
        #version 120
        precision highp float;
        #if __VERSION__ <= 120
        varying vec2 left;
        #else
        in vec2 left;
        #endif
        float round(float x) { if (x > 0.0) { return floor(x + 0.5); } else if (x <= 0.0) { return ceil(x - 0.5); } }
        vec4 fetch(sampler2D image, in vec2 at) { return texture2D(image, at / _inputImage_imgSize); }
        void main() { vec4 sample = fetch(inputImage, left); gl_FragColor = smooth ? sample : IMG_THIS_PIXEL(buffer) * round(TIME); }"#;
    assert!(compile(fragment, Some(vertex)).unwrap().has_memory());
    let broken = compile(fragment, Some(&vertex.replace("- 0.1", "- nothing")))
        .map(drop)
        .unwrap_err();
    assert!(broken.in_vertex_file && broken.line == 2, "{broken:?}");
}

#[test]
fn shadertoy_s_idioms_compile() {
    let text = "#define TURN(a) mat2(cos(a + vec4(0, 33, 11, 0)))
        const int STEPS = 3;
        const vec3 TINT = mix(vec3(0.2), vec3(1), smoothstep(0., 1., .3));
        float table[STEPS] = float[](1., iTime, 3.);
        void mainImage(out vec4 O, vec2 I) {
            vec3 p = vec3(I / iResolution.y, iMouse.x);
            for (float i = 0.; i++ < 9.; O.rgb += TINT * table[1]) p.xz *= TURN(iTime);
        }";
    assert_eq!(compile(text, None).unwrap().controls[0].name, "mouse");
    assert_eq!(fault(&text.replace("iMouse", "iMoose")).line, 6);
}

#[test]
fn a_fault_has_its_own_line_and_cause() {
    let toy = "void mainImage(out vec4 colour, in vec2 pixel) {\n\n    colour = vec4(iTme);\n}";
    let doubling: String = (1..40)
        .map(|step| format!("#define M{step} M{0} M{0}\n", step - 1))
        .collect();
    for (text, line, cause) in [
        (isf(HEADER).replace("TIME", "TIEM"), 12, "TIEM"),
        (
            isf(&HEADER.replace("\"point2D\"}", "\"point2D\"")),
            6,
            "not JSON",
        ),
        (
            isf(&HEADER.replace("point2D", "point4D")),
            1,
            "centre has the TYPE",
        ),
        (
            isf(&HEADER.replace("\"centre\"", "\"a; b\"")),
            1,
            "name of a variable",
        ),
        (
            isf(&HEADER.replace("\"HEIGHT\": 9", "\"HEIGHT\": 9000")),
            1,
            "limit of 8192",
        ),
        (
            isf(&HEADER.replace("$amount", "$nothing")),
            1,
            "cannot be worked out",
        ),
        (
            isf(&HEADER.replace("{}]", &format!("{}{{}}]", "{},".repeat(20)))),
            1,
            "the limit is 16",
        ),
        (toy.into(), 3, "iTme"),
        (toy.replace("iTme", &"(".repeat(9000)), 3, "nests"),
        (
            format!("#define M0 1.0,\n{doubling}{}", toy.replace("iTme", "M39")),
            43,
            "expands too far",
        ),
        ("void main() {}".into(), 1, "GLSL must open"),
        (
            format!("\n//@control speed fast\n{PLAIN}"),
            2,
            "write //@control",
        ),
        (format!("{}{PLAIN}", "//@pass a\n".repeat(9)), 9, "8 passes"),
        (format!("//@pass big 9000\n{PLAIN}"), 1, "limit of 8192"),
    ] {
        let fault = fault(&text);
        assert!(
            fault.line == line && fault.cause.contains(cause),
            "{cause}: {fault:?}"
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_isf_header_is_refused_or_can_be_drawn(
        changes in prop::collection::vec((0..1000usize, prop::sample::select(
            &["null", "[]", "{}", "-1", "0", "1e99", "\"\"", "\"é\"", "\"main\"", "\"image\"", "\"color\"", "\"long\"", "\"MIN\"", "\"IMPORTED\"", "\"$WIDTH^99\"", "\"0/0\"", "[[[[1]]]]", "*/", ""][..]
        )), 1..4),
    ) {
        let mut parts: Vec<String> = HEADER.split_inclusive([':', ',', '{', '}', '[', ']']).map(String::from).collect();
        for (place, new) in changes {
            let count = parts.len();
            let part = &mut parts[place % count];
            if part.trim().len() > 1 {
                part.replace_range(..part.len() - 1, new);
            }
        }
        match compile(&isf(&parts.concat()), None) {
            Err(fault) => prop_assert!(!fault.cause.contains("compiler failed"), "{fault:?}"),
            Ok(program) => {
                let values: Vec<_> = program.controls.iter().map(|control| control.value(control.default_shares([64, 64]), [64, 64])).collect();
                prop_assert!(values.as_flattened().iter().all(|value| value.is_finite()));
                prop_assert!(program.sizes_px([64, 64], &values).as_flattened().iter().all(|px| (1..=8192).contains(px)));
            }
        }
    }
}
