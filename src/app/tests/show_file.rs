//! A show goes to another machine in one file.

use std::path::PathBuf;

use tonescope_control::Cue;

use super::Rig;
use crate::{
    model::{Screen, Sheet, action::StageAction, settings::Settings},
    platform::Saver,
    renderer::{Catalogue, Logo, Showing},
};

const SAMPLE: &str = include_str!("../../../tests/data/show-1.tonescope");
const ISF: &str = r#"/*{"IMPORTED": {"photo": {"PATH": "pictures/a.png"}}}*/ void main() {}"#;

impl Rig {
    fn open_show(&mut self, text: &str) {
        let path = self.folder.path().join("gig.tonescope");
        std::fs::write(&path, text).unwrap();
        self.perform(StageAction::OpenShow(path));
    }

    fn entries(&self) -> Vec<PathBuf> {
        let entries = walkdir::WalkDir::new(self.folder.path())
            .min_depth(1)
            .sort_by_file_name();
        let names = entries
            .into_iter()
            .map(|entry| PathBuf::from(entry.unwrap().file_name()));
        names
            .filter(|name| !name.to_string_lossy().starts_with('.'))
            .collect()
    }
}

#[test]
fn a_show_arrives_whole_on_a_spare_whose_own_show_comes_back() {
    let mut rig = Rig::tall(Screen::Visualise, |launch| {
        launch.sheet = Some(Sheet::Looks);
        launch.settings.osc.address = "127.0.0.1:7777".into();
        launch
            .settings
            .bindings
            .insert("cc 1 7".into(), "hue".into());
        launch
            .settings
            .palettes
            .insert("Club".into(), "#f00 #00f".into());
        launch.settings.layer.logo = true;
    });
    let home = rig.folder.path().to_owned();
    std::fs::create_dir_all(home.join("scenes/pictures")).unwrap();
    std::fs::write(home.join("scenes/mine.fs"), ISF).unwrap();
    for name in ["scenes/pictures/a.png", "us.png"] {
        image::RgbImage::new(7, 5).save(home.join(name)).unwrap();
    }
    rig.harness
        .state_mut()
        .world_mut()
        .resource_mut::<Saver>()
        .folder = home.clone();
    rig.perform(StageAction::LoadScene(home.join("scenes/mine.fs")));
    rig.perform(StageAction::UseLogo(home.join("us.png")));
    rig.perform(StageAction::SaveLook("Drop".into()));
    rig.tap("Add to the set list: Drop");
    rig.tap("Save");
    rig.wait_until(|rig| {
        rig.notices()
            .first()
            .is_some_and(|notice| notice.starts_with("Saved"))
    });
    let text = std::fs::read_to_string(home.join("show-1.tonescope")).unwrap();
    assert!(!text.contains("7777") && !text.contains(home.to_str().unwrap()));
    let prepared = rig.settings().clone();
    drop(rig);

    let mut spare = Rig::tall(Screen::Stage, |_| {});
    spare.perform(StageAction::SaveLook("Own".into()));
    let own = spare.saved();
    spare.open_show(&text);
    let opened = spare.settings();
    assert!(opened.looks == prepared.looks && opened.bindings == prepared.bindings);
    assert!(opened.palettes == prepared.palettes && opened.stage.set_list == ["Drop"]);
    assert_eq!(spare.get::<Showing>().id, "mine.fs");
    assert_eq!(
        spare
            .get::<Catalogue>()
            .get("mine.fs")
            .unwrap()
            .scene
            .as_ref()
            .unwrap()
            .bitmaps
            .len(),
        1
    );
    assert_eq!(spare.get::<Logo>().0.as_ref().unwrap().width(), 7);
    spare.perform(Cue::Palette("club".into()));
    spare.perform(StageAction::SaveLook("Late".into()));
    assert_eq!(spare.saved(), own);
    assert_eq!(
        spare.entries(),
        ["gig.tonescope", "settings.toml"].map(PathBuf::from)
    );
    spare.perform(StageAction::CloseShow);
    assert!(*spare.settings() == own && spare.get::<Catalogue>().get("mine.fs").is_none());
}

#[test]
fn a_show_switches_no_network_on_and_a_bad_one_leaves_the_running_show() {
    let mut rig = Rig::tall(Screen::Stage, |_| {});
    let network = "[osc]\nenabled = true\nlistens = true\n[lights]\nenabled = true\noutputs = ['ddp://127.0.0.1']\n[end]";
    rig.open_show(&SAMPLE.replace("[end]", network));
    rig.perform(Cue::NextLook);
    let running = rig.settings().clone();
    assert!(running.osc == Settings::default().osc && running.lights == Settings::default().lights);
    assert_eq!(running.layer.first_line, "Live");
    for (text, cause) in [
        (String::new(), "it is not a Tonescope show"),
        (SAMPLE.replace("[end]", ""), "cut short"),
        (SAMPLE.replace("= 1", "= 2"), "a newer Tonescope"),
        (
            SAMPLE.replace("[stage]", "[stage"),
            "it is damaged at line 18",
        ),
        (
            SAMPLE.replace("[stage]", "[stage]\nspeed = 90"),
            "stage.speed: it must be from",
        ),
        (
            SAMPLE.replace("[stage]", "[stage]\nlogo = '/us.png'"),
            "it lacks its logo",
        ),
        (
            SAMPLE.replace("[stage]", "[stage]\nlogo = 'scenes/flat.wgsl'"),
            "its logo is damaged",
        ),
        (
            SAMPLE.replace("scenes/", "scenes/../../"),
            "outside the show's own folders",
        ),
        (
            SAMPLE.replace("wgsl\" = \"", "wgsl\" = \"!"),
            "scenes/flat.wgsl is damaged",
        ),
        (SAMPLE.to_owned() + &" ".repeat(32 << 20), "limit of 32 MB"),
    ] {
        rig.open_show(&text);
        assert!(rig.notices()[0].contains(cause), "{:?}", rig.notices());
        assert!(*rig.settings() == running && rig.get::<Showing>().id == "flat.wgsl");
    }
}
