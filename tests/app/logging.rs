//! `-v`, `RUST_LOG` and the app's log file.

use tonescope_dsp::signals::sine;

use crate::rig::{Rig, Server, wait_for};

#[test]
fn verbose_names_the_version_and_each_file_and_leaves_the_data_alone() {
    let rig = Rig::new();
    rig.write_wave("take.wav", &[&sine(440.0, 0.3, 48_000, 4.5)]);
    for command in ["info", "pitch", "loudness", "bpm", "grid"] {
        let quiet = rig.attempt(&format!("tonescope {command} take.wav"));
        let mut by_variable = rig.command(&format!("tonescope {command} take.wav"));
        for output in [
            rig.attempt(&format!("tonescope {command} take.wav -v")),
            rig.attempt(&format!("tonescope -v {command} take.wav")),
            by_variable.env("RUST_LOG", "info").output().unwrap(),
        ] {
            let log = String::from_utf8(output.stderr).unwrap();
            assert!(
                output.status.success() && output.stdout == quiet.stdout,
                "{command}"
            );
            assert!(log.contains(env!("CARGO_PKG_VERSION")), "{command}: {log}");
            assert!(log.contains("opened path=\"take.wav\""), "{command}: {log}");
        }
        assert!(!String::from_utf8(quiet.stderr).unwrap().contains("INFO"));
    }
    assert!(!rig.path("tonescope.log").exists());
    let failed = rig.attempt("tonescope pitch gone.wav -v").stderr;
    assert_eq!(
        String::from_utf8(failed)
            .unwrap()
            .matches("gone.wav: no such file")
            .count(),
        1
    );
}

#[test]
fn the_log_file_tells_what_happened_during_a_show() {
    let mut rig = Rig::new();
    rig.start(Server::PulseAudio);
    rig.start_x11_desktop();
    let mut app = rig.spawn_logged("tonescope --size 200x120 --stage --view bars --input usb");
    let mut read_bytes = 0;
    let mut expect = |words: &str| {
        wait_for(words, || {
            let found = rig.read("tonescope.log")[read_bytes..].find(words);
            found.inspect(|at| read_bytes += at).is_some()
        })
    };
    expect(env!("CARGO_PKG_VERSION"));
    expect("input unavailable");
    let interface = rig.plug_in("module-null-sink sink_name=usb norewinds=1");
    expect("input opened");
    rig.unplug(&interface);
    expect("input unavailable");
    rig.switch_x11_projector(false);
    expect("monitor disconnected");
    rig.switch_x11_projector(true);
    expect("monitor connected");
    rig.run(&format!("kill -INT {}", app.0.id()));
    wait_for("it to quit", || !app.is_alive());
    assert!(rig.read("tonescope.log").ends_with("quitting\n"));
    assert!(!rig.read("log").contains("INFO"));
}
