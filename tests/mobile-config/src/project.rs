use std::{
    collections::BTreeSet,
    fs,
    io::Write,
    path::Path,
    process::{Command, Stdio},
};

use cargo_mobile2::config::{metadata::Metadata, Config, Raw};
use yaml_rust2::{Yaml, YamlLoader};

use crate::apple;

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");
const TEMPLATE: &str = include_str!(concat!(
    env!("CARGO_MOBILE2_SOURCE"),
    "/templates/platforms/xcode/project.yml.hbs"
));

fn read(name: &str) -> String {
    fs::read_to_string(Path::new(ROOT).join(name)).unwrap()
}

fn read_toml(name: &str) -> toml::Table {
    read(name).parse().unwrap()
}

/// `project.yml`, from the values that the tool gives its template on an ARM Mac.
fn generated() -> String {
    let (root, raw) = Raw::load(ROOT).unwrap().unwrap();
    let config = Config::from_raw(root, raw).unwrap();
    let section = read_toml("mobile.toml")["apple"].clone().try_into();
    let apple = apple::config::Config::from_raw(config.app().clone(), Some(section.unwrap()));
    let metadata = read_toml("Cargo.toml")["package"]["metadata"]["cargo-apple"].clone();
    let apple::config::Metadata { ios, .. } = metadata.try_into().unwrap();
    let text = config.build_a_bike().render(TEMPLATE, |values| {
        values.insert("apple", apple.unwrap());
        values.insert("file-groups", ["../../src"]);
        values.insert("ios-valid-archs", ["arm64"]);
        values.insert("ios-sim-arch", "aarch64-apple-ios-sim");
        values.insert("ios-libraries", ios.libraries());
        values.insert("ios-frameworks", ios.frameworks());
        values.insert("ios-vendor-frameworks", ios.vendor_frameworks());
        values.insert("ios-vendor-sdks", ios.vendor_sdks());
        values.insert("asset-catalogs", ios.asset_catalogs().unwrap_or_default());
        values.insert("ios-additional-targets", ios.additional_targets());
        values.insert("ios-pre-build-scripts", ios.pre_build_scripts());
        values.insert("ios-post-compile-scripts", ios.post_compile_scripts());
        values.insert("ios-post-build-scripts", ios.post_build_scripts());
        values.insert("ios-command-line-arguments", ios.command_line_arguments());
    });
    text.unwrap()
}

/// The same, as `build-ios.sh` hands it to XcodeGen.
fn adapted(bundle_id: &str, team: &str) -> Yaml {
    let mut script = Command::new(Path::new(ROOT).join("scripts/ios/adapt-project"))
        .args([bundle_id, team])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut input = script.stdin.take().unwrap();
    input.write_all(generated().as_bytes()).unwrap();
    drop(input);
    let text = String::from_utf8(script.wait_with_output().unwrap().stdout).unwrap();
    assert!(!text.contains("xcode-script"));
    YamlLoader::load_from_str(&text).unwrap().remove(0)
}

fn project() -> Yaml {
    adapted("app.tonescope.ios", "")
}

fn target() -> Yaml {
    project()["targets"]["tonescope_iOS"].clone()
}

/// XcodeGen writes these into Info.plist as they are.
fn plist() -> Yaml {
    target()["info"]["properties"].clone()
}

fn texts(list: &Yaml) -> Vec<&str> {
    let items = list.as_vec().unwrap().iter();
    items.map(|item| item.as_str().unwrap()).collect()
}

#[test]
fn the_project_has_the_names_that_the_script_uses_and_no_team() {
    let project = project();
    let settings = &project["settingGroups"]["app"]["base"];
    assert_eq!(settings["PRODUCT_NAME"].as_str(), Some("Tonescope"));
    assert!(settings["DEVELOPMENT_TEAM"].is_badvalue());
    assert_eq!(
        project["options"]["deploymentTarget"]["iOS"].as_f64(),
        Some(16.6)
    );
    assert_eq!(
        target()["dependencies"][0]["framework"].as_str(),
        Some("libtonescope.a")
    );
    assert!(!Metadata::load(ROOT.as_ref()).unwrap().android().supported());
}

#[test]
fn xcode_itself_runs_the_release_build_with_the_team_and_the_bundle_id() {
    let project = adapted("org.example.scope", "1234567890");
    let settings = &project["settingGroups"]["app"]["base"];
    assert_eq!(settings["DEVELOPMENT_TEAM"].as_str(), Some("1234567890"));
    assert_eq!(
        settings["PRODUCT_BUNDLE_IDENTIFIER"].as_str(),
        Some("org.example.scope")
    );
    let scheme = &project["schemes"]["tonescope_iOS"];
    assert_eq!(scheme["run"]["config"].as_str(), Some("release"));
    assert!(project["targets"]["tonescope_iOS"]["scheme"].is_badvalue());
}

#[test]
fn every_prompt_has_its_whole_sentence() {
    for prompt in ["Microphone", "AppleMusic", "LocalNetwork"] {
        let sentence = &plist()[format!("NS{prompt}UsageDescription").as_str()];
        assert!(sentence.as_str().unwrap().ends_with('.'), "{prompt}");
    }
}

#[test]
fn the_scene_manifest_names_our_delegate() {
    let plist = plist();
    let scenes = &plist["UIApplicationSceneManifest"]["UISceneConfigurations"];
    let class = &scenes["UIWindowSceneSessionRoleApplication"][0]["UISceneDelegateClassName"];
    let declaration = format!("#[name = \"{}\"]", class.as_str().unwrap());
    assert!(read("src/platform/ios/scene.rs").contains(&declaration));
}

#[test]
fn it_plays_when_locked_opens_audio_and_uses_the_whole_screen_rate() {
    let plist = plist();
    assert_eq!(texts(&plist["UIBackgroundModes"]), ["audio"]);
    assert_eq!(
        texts(&plist["CFBundleDocumentTypes"][0]["LSItemContentTypes"]),
        ["public.audio"]
    );
    assert_eq!(
        texts(&plist["UISupportedInterfaceOrientations~iphone"]).len(),
        4
    );
    for key in [
        "UIFileSharingEnabled",
        "LSSupportsOpeningDocumentsInPlace",
        "CADisableMinimumFrameDurationOnPhone",
    ] {
        assert_eq!(plist[key].as_bool(), Some(true), "{key}");
    }
}

#[test]
fn each_framework_is_linked_once_and_the_link_check_knows_the_same_ones() {
    let target = target();
    let dependencies = target["dependencies"].as_vec().unwrap().iter();
    let mut linked: Vec<&str> = dependencies
        .filter_map(|dependency| dependency["sdk"].as_str()?.strip_suffix(".framework"))
        .collect();
    linked.sort();
    let always = &read_toml("packaging/ios/symbols.toml")["always-linked"];
    let own = &read_toml("Cargo.toml")["package"]["metadata"]["cargo-apple"]["ios"]["frameworks"];
    let checked: BTreeSet<&str> = [always, own]
        .into_iter()
        .flat_map(|list| list.as_array().unwrap())
        .map(|name| name.as_str().unwrap())
        .filter(|name| !name.starts_with("lib"))
        .collect();
    assert_eq!(linked, Vec::from_iter(checked));
}

#[test]
fn the_icon_and_the_launch_screen_are_among_the_sources() {
    let target = target();
    let sources = target["sources"].as_vec().unwrap();
    let find = |name: &str| {
        let folders = sources
            .iter()
            .filter_map(|source| source.as_str().or(source["path"].as_str()));
        let mut files = folders.map(|folder| Path::new(folder).join(name));
        files.find(|file| file.exists()).expect(name)
    };
    find(&format!(
        "{}.storyboard",
        plist()["UILaunchStoryboardName"].as_str().unwrap()
    ));
    find("PrivacyInfo.xcprivacy");
    // XcodeGen's iOS preset names the icon AppIcon. It must be 1024 pixels square, with no alpha.
    let icon = fs::read(find("AppIcon.appiconset/icon.png")).unwrap();
    assert_eq!(icon[16..26], [0, 0, 4, 0, 0, 0, 4, 0, 8, 2]);
}
