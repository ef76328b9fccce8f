//! The Mac's bundle, made against stand-ins for Apple's tools.

use std::{fs, path::Path};

use crate::rig::Rig;

const STAND_IN: &str = r#"#!/bin/bash
echo "${0##*/} $*" >>"$HOME/calls"
case ${0##*/} in
uname) echo Darwin ;;
cargo) [ "$1" != pkgid ] || echo "path+file:///project#tonescope@1.2.3" ;;
lipo) touch "$3" ;;
esac
"#;

#[test]
fn the_mac_app_has_its_icon_its_reasons_and_a_signature() {
    let rig = Rig::new();
    let source = Path::new(env!("CARGO_MANIFEST_DIR"));
    for name in [
        "scripts",
        "packaging",
        "docs",
        "README.md",
        "LICENSE-MIT",
        "LICENSE-APACHE",
        "THIRD-PARTY-LICENCES.txt",
    ] {
        assert!(
            rig.command("cp -r -t .")
                .arg(source.join(name))
                .status()
                .unwrap()
                .success()
        );
    }
    for name in ["uname", "cargo", "rustup", "lipo", "codesign", "ditto"] {
        rig.write_script(&format!("bin/{name}"), STAND_IN);
    }
    let mut script = rig.command("bash scripts/package");
    script.env(
        "PATH",
        format!("{}:/usr/bin:/bin", rig.path("bin").display()),
    );
    assert!(script.status().unwrap().success());

    let contents = rig.path("dist/Tonescope.app/Contents");
    let as_json =
        "import json, plistlib; print(json.dumps(plistlib.load(open('Info.plist', 'rb'))))";
    let plist = rig
        .command("python3 -c")
        .arg(as_json)
        .current_dir(&contents)
        .output()
        .unwrap();
    let plist: serde_json::Value = serde_json::from_slice(&plist.stdout).unwrap();
    let text = |key: &str| plist[key].as_str().unwrap();
    assert_eq!(text("CFBundleShortVersionString"), "1.2.3");
    assert!(
        contents
            .join("MacOS")
            .join(text("CFBundleExecutable"))
            .exists()
    );
    let icon = fs::read(contents.join("Resources").join(text("CFBundleIconFile"))).unwrap();
    assert!(icon.starts_with(b"icns"));
    for key in [
        "NSMicrophoneUsageDescription",
        "NSAudioCaptureUsageDescription",
    ] {
        assert!(text(key).ends_with('.'));
    }
    let types = &plist["CFBundleDocumentTypes"][0]["LSItemContentTypes"];
    assert_eq!(types[0], "public.audio");
    let calls = rig.read("calls");
    assert!(
        calls.find("codesign").unwrap() < calls.find("ditto").unwrap(),
        "{calls}"
    );
}
