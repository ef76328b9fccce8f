use naga::{
    back::{glsl, hlsl},
    valid::{Capabilities, ValidationFlags, Validator},
};
use tonescope_scenes::Code;

use super::Rig;
use crate::{features::stage::BUILT_IN_SCENES, renderer::Catalogue};

fn assert_translates(name: &str, code: &Code) {
    let module = match code {
        Code::Module(module) => module.as_ref().clone(),
        Code::Modules(modules) => modules[0].clone(),
        Code::Wgsl(source) => naga::front::wgsl::parse_str(source)
            .unwrap_or_else(|error| panic!("{name}: {}", error.emit_to_string(source))),
    };
    let info = Validator::new(ValidationFlags::all(), Capabilities::empty())
        .validate(&module)
        .unwrap_or_else(|error| panic!("{name}: {error:?}"));
    let options = naga::back::msl::Options {
        lang_version: (2, 4),
        ..Default::default()
    };
    let (metal, translated) =
        naga::back::msl::write_string(&module, &info, &options, &Default::default()).unwrap();
    let entries = translated.entry_point_names;
    assert!(
        metal.contains("metal::") && !entries.is_empty() && entries.iter().all(Result::is_ok),
        "{name}"
    );
    let options = hlsl::Options::default();
    let mut direct3d = String::new();
    let entries = hlsl::Writer::new(&mut direct3d, &options, &Default::default())
        .write(&module, &info, None)
        .unwrap_or_else(|error| panic!("{name}: {error}"))
        .entry_point_names;
    assert!(
        direct3d.contains("SV_Target") && entries.iter().all(Result::is_ok),
        "{name}"
    );
    // Among much else, this refuses a texture that is read through two samplers.
    let options = glsl::Options {
        version: glsl::Version::Embedded {
            version: 300,
            is_webgl: true,
        },
        ..Default::default()
    };
    for entry in &module.entry_points {
        let pipeline = glsl::PipelineOptions {
            shader_stage: entry.stage,
            entry_point: entry.name.clone(),
            multiview: None,
        };
        let mut source = String::new();
        glsl::Writer::new(
            &mut source,
            &module,
            &info,
            &options,
            &pipeline,
            Default::default(),
        )
        .and_then(|mut writer| writer.write())
        .unwrap_or_else(|error| panic!("{name}, {}: {error}", entry.name));
        assert!(source.starts_with("#version 300 es"), "{name}");
    }
}

#[test]
fn every_shader_translates_to_metal_direct3d_and_webgl2_with_no_optional_feature() {
    let rig = Rig::phone(|_| {});
    let catalogue = rig.get::<Catalogue>();
    let views = catalogue.pictures.iter().chain([&catalogue.strip]);
    let mut sources: Vec<_> = views
        .filter_map(|picture| Some((picture.id.as_str(), picture.view_source()?)))
        .collect();
    assert!(sources.len() >= 9);
    sources.push((
        "compose",
        include_str!("../../../shaders/compose.wgsl").into(),
    ));
    sources.push(("flash", include_str!("../../../shaders/flash.wgsl").into()));
    for (name, source) in sources {
        assert_translates(name, &Code::Wgsl(source));
    }
    let toy = "void mainImage(out vec4 colour, vec2 pixel) { colour = texture(iChannel0, pixel); }";
    for (name, source) in BUILT_IN_SCENES.into_iter().chain([("toy", toy)]) {
        let program = tonescope_scenes::compile(source, None)
            .unwrap_or_else(|fault| panic!("{name}: {fault:?}"));
        assert_translates(name, &program.code);
    }
}
