//! A show in a real window, steered from outside.

use std::net::UdpSocket;

use image::RgbImage;
use rosc::{OscMessage, OscPacket, OscType};

use crate::rig::{Rig, wait_for};

const SCENE: &str = "//@control green 0\nfn scene(point: vec2f) -> vec3f { return vec3f(1.0, control.green, 0.0); }";

fn is_all(picture: &RgbImage, wanted: [u8; 3]) -> bool {
    let is_near =
        |pixel: &image::Rgb<u8>| (0..3).all(|part| pixel[part].abs_diff(wanted[part]) < 24);
    picture.pixels().all(is_near)
}

#[test]
fn osc_blacks_out_the_stage_and_brings_it_back_through_a_flood_of_rubbish() {
    let mut rig = Rig::new();
    rig.start_display();
    std::fs::write(rig.path("red.wgsl"), SCENE).unwrap();
    let free = UdpSocket::bind("127.0.0.1:0")
        .unwrap()
        .local_addr()
        .unwrap();
    let _app = rig.open_window(&format!(
        "--demo --stage --scene red.wgsl --osc-listen {}",
        free.port()
    ));
    let desk = UdpSocket::bind("127.0.0.1:0").unwrap();
    let nested = b"#bundle\0\0\0\0\0\0\0\0\x01\0\0\x0f\x00".repeat(200);
    let comes_to = |target: &str, value: OscType, colour| {
        let message = OscMessage {
            addr: format!("/tonescope/control/{target}"),
            args: vec![value],
        };
        let packet = rosc::encoder::encode(&OscPacket::Message(message)).unwrap();
        wait_for(target, || {
            _ = desk.send_to(&packet, free);
            for rubbish in [&nested[..], &packet[..9], &[0xff; 9000]].repeat(300) {
                _ = desk.send_to(rubbish, free);
            }
            is_all(&rig.screenshot(), colour)
        });
    };
    comes_to("blackout", 1.into(), [0; 3]);
    comes_to("blackout", 0f32.into(), [255, 0, 0]);
    comes_to("scene/green", 1f32.into(), [255, 255, 0]);
    comes_to("brightness", 0.5f32.into(), [128, 128, 0]);
    // Listed in hexadecimal, with its bytes the other way round.
    let sockets = std::fs::read_to_string("/proc/net/udp").unwrap();
    assert!(sockets.contains(&format!("0100007F:{:04X} 00000000:0000", free.port())));
}

#[test]
fn the_operator_has_the_laptop_and_its_button_blacks_out_the_projector() {
    let mut rig = Rig::new();
    rig.start_x11_desktop();
    std::fs::write(rig.path("red.wgsl"), SCENE).unwrap();
    let mut app =
        rig.spawn("tonescope --size 320x240 --demo --stage --scene red.wgsl --monitor DUMMY1");
    let shows = |colour| {
        is_all(
            &image::imageops::crop_imm(&rig.screenshot(), 640, 0, 640, 480).to_image(),
            colour,
        )
    };
    let has_operator = || {
        rig.attempt("xdotool search --onlyvisible --name operator")
            .status
            .success()
    };
    wait_for("both windows", || has_operator() && shows([255, 0, 0]));
    wait_for("the blackout", || {
        shows([0; 3])
            || {
                rig.run("xdotool search --name operator mousemove --window %1 70 42 sleep 0.5 click 1 sleep 3");
                false
            }
    });
    rig.run("xdotool key Escape sleep 0.5 key b");
    wait_for("a key in that window to end it, and not the show", || {
        shows([255, 0, 0])
    });
    rig.run("xdotool key alt+F4");
    wait_for("the operator's window to close", || !has_operator());
    assert!(app.is_alive() && shows([255, 0, 0]));
}
