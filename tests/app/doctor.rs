//! `tonescope doctor`, on a machine that works and on one where nothing does.

use crate::rig::{Rig, Server};

#[test]
fn a_working_machine_is_described() {
    let mut rig = Rig::new();
    rig.start(Server::PipeWire);
    rig.start_x11_desktop();
    std::fs::write(rig.path("settings.toml"), "[view]\nbands = \"many\"\n").unwrap();
    let report = rig.run("tonescope doctor");
    for finding in [
        "through Vulkan",
        "ok       Sound system: PipeWire ",
        "ok       Inputs: 1 found",
        "2 ch  48000 Hz",
        "ok       ffmpeg: videos use libx264",
        "warning  Settings: ",
        "view.bands",
        &format!("Log: {}", rig.path("tonescope.log").display()),
        "ok       Monitors: 2 found, on X11",
        "2  DUMMY1, 640x480 at 60 Hz",
    ] {
        assert!(report.contains(finding), "no \"{finding}\" in:\n{report}");
    }
}

#[test]
fn every_fault_gets_a_next_step() {
    let rig = Rig::new();
    std::fs::write(rig.path("a-file"), "").unwrap();
    let mut doctor = rig.command("tonescope doctor");
    doctor.envs(
        ["PATH", "VK_ICD_FILENAMES", "TONESCOPE_CONFIG_DIR"]
            .map(|name| (name, rig.path("a-file/none"))),
    );
    let output = doctor.output().unwrap();
    let report = String::from_utf8(output.stdout).unwrap();
    let lines: Vec<&str> = report.lines().skip(1).collect();
    assert_eq!(
        (output.status.code(), lines.len()),
        (Some(1), 14),
        "{report}"
    );
    for pair in lines.chunks(2) {
        let next_step = pair[1].trim().strip_prefix("Next: ");
        assert!(
            !pair[0].starts_with("ok") && next_step.is_some_and(|step| step.len() > 10),
            "{report}"
        );
    }
}
