//! The Mac branches of `build-ios.sh`, against stand-in commands that record their arguments.

use std::{fs, path::Path};

use crate::rig::Rig;

const STAND_IN: &str = r#"#!/bin/bash
line="${0##*/} $*"
echo "$line" >>"$HOME/calls"
case $line in
sysctl*) echo 1 ;;
xcode-select*) echo "$HOME/Xcode.app/Contents/Developer" ;;
uname*) echo Darwin ;;
"xcodebuild -version") [ -z "$NO_XCODE" ] ;;
xcodebuild*-showdestinations*)
    echo '{ platform:iOS, id:dvtdevice-DVTiPhonePlaceholder-iphoneos:placeholder, name:Any iOS Device }'
    [ -n "$NO_DEVICE" ] || echo '{ platform:iOS, arch:arm64, id:0000-PHONE, name:iPhone }'
    echo '{ platform:iOS Simulator, arch:arm64, id:1111-SIM, OS:18.0, name:iPhone 16 }'
    echo 'Destinations incompatible with the "tonescope_iOS" scheme:'
    echo '{ platform:iOS, arch:arm64, id:2222-OLD, name:iPhone 7, error:iOS 15 is too old }' ;;
"xcrun simctl launch"*) echo "app.tonescope.ios: $APP_PID" ;;
*--type=bmp*) cp "$SCREEN" "${!#}" ;;
"cargo install"*) mkdir -p "$CARGO_HOME/.cargo-mobile2/templates" ;;
"cargo mobile init"*)
    [ -d "$CARGO_HOME/.cargo-mobile2/templates" ] || exit 1
    for tool in pod idevicesyslog ios-deploy; do command -v $tool >/dev/null || exit 1; done
    mkdir -p gen/apple
    echo '  ${CARGO_APPLE} xcode-script -v --gcc-preprocessor-definitions "${GCC_PREPROCESSOR_DEFINITIONS:?}"' >gen/apple/project.yml ;;
"cargo rustc"*) mkdir -p "target/${!#}/release" && touch "target/${!#}/release/libtonescope.a" ;;
esac
"#;

/// Runs the script in a copy, and gives what it printed on stderr and the commands that it ran.
fn run(rig: &Rig, arguments: &str, environment: &[(&str, &str)]) -> Result<String, String> {
    let source = Path::new(env!("CARGO_MANIFEST_DIR"));
    for folder in ["bin", "scripts/ios"] {
        fs::create_dir_all(rig.path(folder)).unwrap();
    }
    for file in [
        "build-ios.sh",
        "scripts/setup.sh",
        "scripts/ios/adapt-project",
        "scripts/ios/has_picture.py",
        "mobile.toml",
    ] {
        fs::copy(source.join(file), rig.path(file)).unwrap();
    }
    for name in [
        "uname",
        "xcodebuild",
        "xcodegen",
        "xcrun",
        "cargo",
        "cargo-mobile",
        "rustup",
        "open",
        "sysctl",
        "xcode-select",
        "sleep",
    ] {
        rig.write_script(&format!("bin/{name}"), STAND_IN);
    }
    fs::write(rig.path("calls"), "").unwrap();
    let mut script = rig.command(&format!("bash build-ios.sh {arguments}"));
    script
        .env(
            "PATH",
            format!("{}:/usr/bin:/bin", rig.path("bin").display()),
        )
        .env("CARGO_HOME", rig.path("cargo-home"))
        .env_remove("APPLE_TEAM_ID");
    let output = script.envs(environment.iter().copied()).output().unwrap();
    match output.status.success() {
        true => Ok(fs::read_to_string(rig.path("calls")).unwrap()),
        false => Err(String::from_utf8(output.stderr).unwrap()),
    }
}

#[track_caller]
fn assert_in_order(calls: &str, expected: &[&str]) {
    expected.iter().fold(calls, |rest, call| {
        rest.split_once(call)
            .unwrap_or_else(|| panic!("no \"{call}\" in its turn:\n{calls}"))
            .1
    });
}

const TEAM: (&str, &str) = ("APPLE_TEAM_ID", "ABCDE12345");

#[test]
fn device_generates_builds_installs_and_launches_and_can_be_run_again() {
    let rig = Rig::new();
    // The command is there from the start, as after a cache that lacks its templates.
    for installs in [true, false] {
        let calls = run(&rig, "device", &[TEAM]).unwrap();
        assert_eq!(calls.contains("cargo install --locked --force"), installs);
        assert_in_order(
            &calls,
            &[
                "cargo mobile init --non-interactive",
                "xcodegen generate",
                "--crate-type staticlib --target aarch64-apple-ios\n",
                "-destination id=0000-PHONE",
                "DEVELOPMENT_TEAM=ABCDE12345",
                "xcrun devicectl device install app --device 0000-PHONE",
                "xcrun devicectl device process launch --device 0000-PHONE app.tonescope.ios",
            ],
        );
        assert!(
            rig.path("gen/apple/Sources/aarch64-apple-ios/release/libtonescope.a")
                .exists()
        );
        assert!(
            !fs::read_to_string(rig.path("gen/apple/project.yml"))
                .unwrap()
                .contains("GCC_PREPROCESSOR_DEFINITIONS:?")
        );
    }
    assert!(
        !fs::read_to_string(rig.path("mobile.toml"))
            .unwrap()
            .contains(TEAM.1)
    );
}

#[test]
fn simulator_needs_no_team_and_archive_needs_no_device() {
    let rig = Rig::new();
    for folder in ["Developer", "Applications/DeviceHub.app"] {
        fs::create_dir_all(rig.path("Xcode.app/Contents").join(folder)).unwrap();
    }
    let calls = run(&rig, "simulator", &[]).unwrap();
    assert_in_order(
        &calls,
        &[
            "--target aarch64-apple-ios-sim",
            "ARCHS=arm64 CODE_SIGNING_ALLOWED=NO",
            "simctl install 1111-SIM",
            "DeviceHub.app",
            "simctl launch",
        ],
    );
    assert!(
        !run(&rig, "simulator --no-run", &[])
            .unwrap()
            .contains("simctl")
    );
    let calls = run(
        &rig,
        "archive",
        &[
            TEAM,
            ("NO_DEVICE", "1"),
            ("TONESCOPE_BUNDLE_ID", "org.example.scope"),
        ],
    )
    .unwrap();
    assert_in_order(
        &calls,
        &[
            "PRODUCT_BUNDLE_IDENTIFIER=org.example.scope",
            "archive -archivePath dist/Tonescope.xcarchive",
        ],
    );
}

#[test]
fn a_missing_xcode_team_or_device_gives_one_line_before_anything_is_compiled() {
    let rig = Rig::new();
    fs::create_dir_all(rig.path("cargo-home/.cargo-mobile2/templates")).unwrap();
    for (environment, advice) in [
        (&[TEAM, ("NO_XCODE", "1")][..], "install Xcode"),
        (&[], "set APPLE_TEAM_ID"),
        (&[TEAM, ("NO_DEVICE", "1")], "connect an iPhone"),
    ] {
        let message = run(&rig, "device", environment).unwrap_err();
        assert!(
            message.lines().count() == 1 && message.contains(advice),
            "{message}"
        );
        assert!(
            !fs::read_to_string(rig.path("calls"))
                .unwrap()
                .contains("cargo rustc")
        );
    }
}

#[test]
fn the_simulator_test_fails_for_a_dead_app_or_a_blank_screen() {
    let rig = Rig::new();
    rig.run("tonescope render --demo --phone iphone-se --at 1 -o app.png");
    rig.run("convert app.png -type TrueColorAlpha app.bmp");
    // A black window still has the system's clock and home bar over it.
    rig.run("convert -size 750x1234 xc:black -background white -gravity center -extent 750x1334 -type TrueColor blank.bmp");
    let mut ended = rig.spawn("true");
    ended.0.wait().unwrap();
    let [alive, dead] = [std::process::id(), ended.0.id()].map(|pid| pid.to_string());
    let test = |pid, screen| {
        run(
            &rig,
            "simulator --test",
            &[("APP_PID", pid), ("SCREEN", screen)],
        )
    };
    assert_in_order(
        &test(&alive, "app.bmp").unwrap(),
        &["simctl launch", "sleep 20", "screenshot"],
    );
    assert!(
        test(&dead, "app.bmp")
            .unwrap_err()
            .contains("the app has stopped")
    );
    assert!(
        test(&alive, "blank.bmp")
            .unwrap_err()
            .contains("the screen is blank")
    );
}
