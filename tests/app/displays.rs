//! Projectors that come and go, windows that are hidden, and a GPU that is lost.

use std::{fs, sync::mpsc::Receiver, thread};

use image::RgbImage;
use tonescope_dsp::signals::sine;
use x11rb::{
    connection::Connection,
    protocol::screensaver::{self, ConnectionExt},
};

use crate::rig::{OscReceiver, Rig, Running, Sway, bar_pixels, changed_share, crop_rows, wait_for};

/// A stage that is all red, with the demo's beats going to a desk.
struct Show {
    app: Running,
    beats: Receiver<i32>,
    last_beat: i32,
}

impl Show {
    fn start(rig: &Rig, monitor: &str) -> Self {
        let scene = "fn scene(point: vec2f) -> vec3f { return vec3f(1.0, 0.0, 0.0); }";
        fs::write(rig.path("red.wgsl"), scene).unwrap();
        let desk = OscReceiver::new();
        let app = rig.spawn_logged(&format!(
            "tonescope --size 320x240 --demo --stage --scene red.wgsl --monitor {monitor} {}",
            desk.flag()
        ));
        let beats = desk.beats();
        Self {
            app,
            beats,
            last_beat: 0,
        }
    }

    /// Checks that no beat so far is missing, and that another comes.
    #[track_caller]
    fn goes_on(&mut self) {
        let so_far: Vec<i32> = self.beats.try_iter().collect();
        for beat in so_far.into_iter().chain([self.beats.recv().unwrap()]) {
            assert_eq!(beat, self.last_beat + 1);
            self.last_beat = beat;
        }
        assert!(self.app.is_alive());
    }
}

/// Whether the stage fills the monitor whose left edge is at `left`, to its corners.
fn is_filled(screen: &RgbImage, left: u32, width: u32) -> bool {
    [(left, 0), (left + width - 1, screen.height() - 1)]
        .into_iter()
        .all(|(x, y)| {
            screen
                .get_pixel_checked(x, y)
                .is_some_and(|pixel| pixel[0] > 200 && pixel[1] < 50)
        })
}

#[test]
fn on_x11_the_stage_outlives_its_projector_and_goes_back_to_it() {
    let mut rig = Rig::new();
    rig.start_x11_desktop();
    let mut show = Show::start(&rig, "DUMMY1");
    let fills = |monitor: u32| is_filled(&rig.screenshot(), 640 * monitor, 640);
    for _ in 0..2 {
        wait_for("the stage on the projector", || fills(1) && !fills(0));
        show.goes_on();
        // Any change to the window makes Bevy tie it to its monitor.
        rig.run("xdotool mousemove 900 200 sleep 0.3 mousemove 910 210 sleep 0.3");
        rig.switch_x11_projector(false);
        wait_for("the stage on the laptop", || fills(0));
        show.goes_on();
        rig.switch_x11_projector(true);
    }
    wait_for("the stage to go back", || fills(1) && !fills(0));
    show.goes_on();
    assert_eq!(rig.read("log").matches("no monitor \"DUMMY1\"").count(), 2);
}

#[test]
fn on_x11_the_stage_follows_a_mirrored_projector_that_is_moved_and_holds_the_screen_saver_off() {
    // SAFETY: no handler is set. Under `nohup`, the app would inherit that SIGHUP is ignored.
    unsafe { libc::signal(libc::SIGHUP, libc::SIG_DFL) };
    let mut rig = Rig::new();
    rig.start_x11_desktop();
    rig.run("xrandr --output DUMMY1 --same-as DUMMY0");
    let mut show = Show::start(&rig, "DUMMY1");
    let fills = |monitor: u32| is_filled(&rig.screenshot(), 640 * monitor, 640);
    wait_for("the stage on both", || fills(0));
    rig.switch_x11_projector(true);
    wait_for("the stage on the projector alone", || fills(1) && !fills(0));

    let (x11, _) = x11rb::connect(Some(&rig.display_name())).unwrap();
    let is_blanked = || {
        let info = x11.screensaver_query_info(x11.setup().roots[0].root);
        info.unwrap().reply().unwrap().state == u8::from(screensaver::State::ON)
    };
    rig.run("xset s 1 0");
    (0..6).for_each(|_| show.goes_on());
    thread::sleep(std::time::Duration::from_secs(2));
    assert!(!is_blanked());
    rig.run(&format!("kill -HUP {}", show.app.0.id()));
    wait_for("the screen saver, after the show", is_blanked);
    wait_for("an orderly end", || !show.app.is_alive());
    assert!(show.app.0.wait().unwrap().code().is_some());
}

#[test]
fn on_wayland_the_stage_outlives_its_projector_and_goes_back_to_it() {
    let mut rig = Rig::new();
    let sway = Sway::start(&mut rig);
    assert!(sway.tell(&rig, "output WL-1 position 0 0; output WL-2 position 480 0"));
    let mut show = Show::start(&rig, "2");
    let fills = |monitor| {
        let screen = sway.screenshot(&rig, monitor);
        screen.is_some_and(|screen| is_filled(&screen, 0, screen.width()))
    };
    wait_for("the stage on the projector", || {
        fills("WL-2") && !fills("WL-1")
    });
    show.goes_on();
    wait_for("idling to be inhibited", || {
        sway.tree(&rig).contains("\"inhibit_idle\": true")
    });
    sway.unplug(&rig, "WL-2");
    // Sway puts the window on a hidden workspace, from which it has to come back by itself.
    wait_for("the loss to be noticed", || {
        rig.read("log").contains("no monitor \"2\"")
    });
    show.goes_on();
    assert!(sway.tell(&rig, "create_output"));
    wait_for("the stage to go back", || fills("WL-3") && !fills("WL-1"));
    show.goes_on();
}

#[test]
fn a_hidden_wayland_window_goes_on_to_the_next_track() {
    let mut rig = Rig::new();
    rig.start_server();
    let sway = Sway::start(&mut rig);
    fs::create_dir(rig.path("album")).unwrap();
    for number in 10..50 {
        let hz = [220.0, 329.63][number % 2];
        rig.write_wave(
            &format!("album/{number}.wav"),
            &[&sine(hz, 0.3, 48_000, 2.0)],
        );
    }
    let desk = OscReceiver::new();
    let mut app = rig.spawn(&format!("tonescope album {}", desk.flag()));
    let track = || {
        let settings = rig.read("settings.toml");
        let (before, _) = settings.split_once(".wav")?;
        before.rsplit_once('/')?.1.parse::<u32>().ok()
    };
    wait_for("the first track to be noted", || track().is_some());
    wait_for("the window to hide", || {
        sway.tell(&rig, "[app_id=tonescope] move scratchpad")
    });
    let hidden_at = track().unwrap();
    // The main loop saves the track's name, and the desk hears what the engine plays.
    wait_for("two more tracks", || track() > Some(hidden_at + 1));
    desk.forget();
    ["A3", "E4", "A3"]
        .into_iter()
        .for_each(|note| desk.wait_for_note(note));
    rig.run(&format!("kill -INT {}", app.0.id()));
    wait_for("it to quit while hidden", || !app.is_alive());
}

#[test]
fn after_a_lost_gpu_or_surface_the_picture_and_the_controls_return() {
    let mut rig = Rig::new();
    rig.start_display();
    let real = format!(
        "/usr/lib/{}-linux-gnu/libvulkan.so.1",
        std::env::consts::ARCH
    );
    let built = std::process::Command::new("rustc")
        .args([
            "--edition=2024",
            "--crate-type=cdylib",
            "tests/app/fixtures/lost_gpu.rs",
            "-o",
        ])
        .arg(rig.path("libvulkan.so.1"))
        .env("REAL_VULKAN", real)
        .status();
    assert!(built.unwrap().success());
    // Beside the window, since the controls fade under a pointer at rest.
    rig.run("xdotool mousemove 639 479");
    let mut app = rig.command("tonescope --size 620x480 --demo");
    app.env("LD_LIBRARY_PATH", rig.path(""));
    let mut app = Running(
        app.stderr(fs::File::create(rig.path("log")).unwrap())
            .spawn()
            .unwrap(),
    );
    let has_bars = |screen: &RgbImage| bar_pixels(&crop_rows(screen, 125..310)) > 1000;
    wait_for("the bars", || has_bars(&rig.screenshot()));
    let controls = || image::imageops::crop_imm(&rig.screenshot(), 0, 0, 70, 480).to_image();
    let controls_before = controls();
    for (what, losses, stays_away) in [("GPU", 1, false), ("GPU", 2, true), ("surface", 1, false)] {
        if stays_away {
            fs::write(rig.path("no-gpu"), "").unwrap();
        }
        fs::write(rig.path(&format!("lose-{}", what.to_lowercase())), "").unwrap();
        wait_for("the loss", || {
            rig.read("log").matches(&format!("{what} was lost")).count() >= losses
        });
        if stays_away {
            thread::sleep(std::time::Duration::from_secs(2));
            assert!(app.is_alive(), "{}", rig.read("log"));
            fs::remove_file(rig.path("no-gpu")).unwrap();
        }
        // A last frame of the old device could pass for one change, but not for three.
        for _ in 0..3 {
            let before = rig.screenshot();
            wait_for("moving bars", || {
                assert!(app.is_alive(), "{}", rig.read("log"));
                let screen = rig.screenshot();
                has_bars(&screen) && changed_share(&before, &screen) > 0.01
            });
        }
        wait_for("the controls to be as they were", || {
            changed_share(&controls_before, &controls()) == 0.0
        });
    }
}

#[test]
fn no_display_gives_one_line_with_the_next_step() {
    let rig = Rig::new();
    for name in ["UNUSED", "WAYLAND_DISPLAY"] {
        let output = rig
            .command("tonescope")
            .env(name, rig.path("gone"))
            .output()
            .unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        assert_eq!(
            (output.status.code(), message.lines().count()),
            (Some(1), 1),
            "{message}"
        );
        assert!(message.contains("no display") && message.contains("tonescope render"));
    }
}
