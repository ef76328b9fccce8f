use naga::valid::{Capabilities, ValidationFlags, Validator};

use super::Rig;
use crate::picture::Catalogue;

#[test]
fn every_shader_translates_to_metal_with_no_optional_feature() {
    let rig = Rig::phone(|_| {});
    let catalogue = rig.get::<Catalogue>();
    assert!(catalogue.pictures.len() >= 10);
    for picture in catalogue
        .pictures
        .iter()
        .filter(|picture| picture.has_shader())
        .chain([&catalogue.strip])
    {
        let module = naga::front::wgsl::parse_str(&picture.source).unwrap_or_else(|error| {
            panic!("{}: {}", picture.id, error.emit_to_string(&picture.source))
        });
        let info = Validator::new(ValidationFlags::all(), Capabilities::empty())
            .validate(&module)
            .unwrap_or_else(|error| {
                panic!("{}: {}", picture.id, error.emit_to_string(&picture.source))
            });
        let options = naga::back::msl::Options {
            lang_version: (2, 4),
            ..Default::default()
        };
        let (metal, translated) =
            naga::back::msl::write_string(&module, &info, &options, &Default::default()).unwrap();
        assert!(
            metal.contains("metal::") && translated.entry_point_names.len() == 2,
            "{}",
            picture.id
        );
        assert!(
            translated.entry_point_names.iter().all(Result::is_ok),
            "{}",
            picture.id
        );
    }
}
