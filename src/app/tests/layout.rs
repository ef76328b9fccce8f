use bevy_egui::egui::Vec2;
use tonescope_dsp::Choice;

use super::Rig;
use crate::{
    model::{Screen, Sheet, settings::SourceKind},
    platform::{Conditions, Phone, Preview},
    renderer::Canvas,
    widgets::theme::TARGET,
};

/// Every screen and sheet, with a track loaded and the tuning given.
fn every_page(preview: Preview, mut check: impl FnMut(&mut Rig, Screen, Option<Sheet>)) {
    let screens = Screen::ALL
        .iter()
        .filter(|&&screen| screen != Screen::Stage)
        .map(|&screen| (screen, None));
    for (screen, sheet) in screens.chain(
        Sheet::ALL
            .iter()
            .map(|&sheet| (Screen::Visualise, Some(sheet))),
    ) {
        let tunings = if screen == Screen::Tune {
            &["chromatic", "guitar/standard", "guitar/12-string"][..]
        } else {
            &["chromatic"]
        };
        for tuning in tunings {
            let mut rig = Rig::new(preview, |launch| {
                launch.screen = screen;
                launch.sheet = sheet;
                launch.settings.tuner.tuning = (*tuning).into();
            });
            rig.stock_music(3);
            check(&mut rig, screen, sheet);
        }
    }
}

#[test]
fn every_target_is_44_points_and_clear_of_the_notch_and_of_the_others() {
    for preview in Phone::ALL
        .iter()
        .flat_map(|&phone| [false, true].map(|landscape| Preview::of(phone, landscape)))
    {
        every_page(preview, |rig, screen, sheet| {
            let safe = rig.get::<Conditions>().safe_area(rig.window()).expand(0.5);
            let page = format!("{preview:?} {screen:?} {sheet:?}");
            // What scrolls is clipped to the safe area, so only its sides can be at fault.
            let scrolls = sheet.is_some() || matches!(screen, Screen::Settings | Screen::Music);
            let controls = rig.controls();
            assert!(controls.len() >= 6, "{page}");
            for (index, (name, rect)) in controls.iter().enumerate() {
                assert!(!name.is_empty(), "{rect:?} has no name on {page}");
                assert!(
                    rect.size().min_elem() > TARGET - 0.6,
                    "{name} is {:?} on {page}",
                    rect.size()
                );
                let inside = safe.contains_rect(if scrolls {
                    rect.with_min_y(safe.top()).with_max_y(safe.bottom())
                } else {
                    *rect
                });
                assert!(inside, "{name} is at {rect:?} on {page}");
                let overlapped = controls[..index]
                    .iter()
                    .find(|(_, other)| other.shrink(1.0).intersects(*rect));
                assert!(
                    scrolls || overlapped.is_none(),
                    "{name} overlaps {overlapped:?} on {page}"
                );
            }
        });
    }
}

#[test]
fn any_window_size_is_survived() {
    every_page(
        Preview {
            insets_pt: [0.0; 4],
            ..Preview::of(Phone::IphoneSe, false)
        },
        |rig, _, _| {
            for size in [
                [0.0, 0.0],
                [1.0, 900.0],
                [200.0, 180.0],
                [201.0, 2000.0],
                [3000.0, 181.0],
                [1000.0, 520.0],
                [7680.0, 4320.0],
            ] {
                rig.harness.set_size(Vec2::from(size));
                rig.wait(2);
                assert!(
                    rig.controls().iter().all(|(_, rect)| rect.is_finite()),
                    "{size:?}"
                );
            }
        },
    );
}

fn window(size_pt: [f32; 2]) -> Preview {
    Preview {
        size_pt: size_pt.into(),
        insets_pt: [0.0; 4],
        scale: 1.0,
    }
}

fn picture_share(rig: &Rig) -> f32 {
    rig.get::<Canvas>().placement.unwrap().with_axes.height() / rig.window().height()
}

#[test]
fn the_picture_has_70_percent_of_the_height_even_over_a_track() {
    for size_pt in [
        [390.0, 844.0],
        [844.0, 390.0],
        [960.0, 540.0],
        [1280.0, 720.0],
        [1920.0, 1080.0],
    ] {
        let mut rig = Rig::new(window(size_pt), |_| {});
        rig.stock_music(1);
        assert!(
            picture_share(&rig) >= 0.7,
            "{size_pt:?}: {}",
            picture_share(&rig)
        );
    }
}

#[test]
fn an_upright_phone_has_70_percent_too_whatever_its_notch_and_its_source() {
    // The last is what a browser's own bars leave.
    let phones = Phone::ALL.iter().map(|&phone| Preview::of(phone, false));
    for preview in phones.chain([window([390.0, 664.0])]) {
        let mut rig = Rig::new(preview, |_| {});
        assert!(picture_share(&rig) >= 0.7, "{preview:?}");
        rig.stock_music(1);
        assert!(picture_share(&rig) >= 0.7, "{preview:?}");
        rig.tap("Play");
        assert!(rig.place("Pause").is_positive());
    }
}

#[test]
fn controls_give_way_to_a_resting_mouse_but_not_to_a_finger() {
    let mut rig = Rig::new(window([960.0, 540.0]), |launch| {
        launch.settings.source.kind = SourceKind::Demo
    });
    let usual = picture_share(&rig);
    rig.harness.hover_at(rig.window().center());
    rig.wait(200);
    assert!(picture_share(&rig) > usual + 0.05);
    rig.harness.hover_at(rig.window().center() + Vec2::X);
    rig.wait(10);
    assert_eq!(picture_share(&rig), usual);
    rig.tap("Freeze");
    rig.wait(200);
    assert_eq!(picture_share(&rig), usual);
}

#[test]
fn text_grows_with_its_setting_as_far_as_the_window_allows() {
    for (size_pt, zoom) in [([1280.0, 720.0], 1.5), ([400.0, 800.0], 1.25)] {
        let mut rig = Rig::new(window(size_pt), |launch| {
            launch.settings.window.text_percent = 150
        });
        rig.wait(3);
        assert!(
            (rig.harness.ctx.zoom_factor() - zoom).abs() < 0.01,
            "{size_pt:?}"
        );
    }
}
