//! Lights and a tablet, as other people's receivers get them.

use std::{
    fs::File,
    net::{SocketAddr, UdpSocket},
    time::Duration,
};

use ddp_rs::{
    packet::PacketRef,
    protocol::{DataType, ID, PixelFormat},
};
use rosc::OscType;

use crate::rig::{OscReceiver, Rig, Running, wait_for};

/// Red on the left and blue on the right.
const SCENE: &str = "fn scene(point: vec2f) -> vec3f { return vec3f(step(point.x, 0.0), 0.0, step(0.0, point.x)); }";
const PIXELS: usize = 600;

fn free_address() -> SocketAddr {
    UdpSocket::bind("127.0.0.1:0")
        .unwrap()
        .local_addr()
        .unwrap()
}

/// Waits until a strip that is switched on now shows these colours at its two ends.
fn wait_for_strip(address: SocketAddr, ends: [[u8; 3]; 2]) {
    let socket = UdpSocket::bind(address).unwrap();
    socket
        .set_read_timeout(Some(Duration::from_secs(60)))
        .unwrap();
    let mut levels = [1; 3 * PIXELS];
    let mut bytes = [0; 1500];
    let mut is_shown = || {
        let size = socket.recv(&mut bytes).unwrap();
        let PacketRef { header, data } = PacketRef::from_bytes(&bytes[..size]).unwrap();
        let pixels = header.pixel_config;
        assert_eq!((header.packet_type.version, header.id), (1, ID::Default));
        assert_eq!(
            (pixels.data_type, pixels.data_size),
            (DataType::RGB, PixelFormat::Pixel8Bits)
        );
        assert_eq!(usize::from(header.length), data.len());
        levels[header.offset as usize..][..data.len()].copy_from_slice(data);
        header.packet_type.push && levels[..3] == ends[0] && levels[3 * PIXELS - 3..] == ends[1]
    };
    // A minute's packets.
    assert!((0..4800).any(|_| is_shown()), "{:?}", &levels[..6]);
}

#[test]
fn every_protocol_carries_the_picture_with_no_sound_obeys_blackout_and_ends_dark() {
    let mut rig = Rig::new();
    rig.start_display();
    std::fs::write(rig.path("halves.wgsl"), SCENE).unwrap();
    std::fs::write(
        rig.path("receivers.py"),
        include_str!("fixtures/light_receivers.py"),
    )
    .unwrap();
    let [strip, desk, node] = [(); 3].map(|()| free_address());
    let mut receivers = rig.command(&format!(
        "python-with-peers receivers.py {} {}",
        desk.port(),
        node.port()
    ));
    let _receivers = Running(
        receivers
            .stdout(File::create(rig.path("received")).unwrap())
            .spawn()
            .unwrap(),
    );
    let mut app = rig.open_window(&format!(
        "--stage --scene halves.wgsl --set stage.silence_picture= \
        --lights ddp://{strip}?pixels={PIXELS}&mode=picture \
        --lights sacn://{desk}?universe=7&pixels=200&mode=picture \
        --lights artnet://{node}?universe=300&lamps=1,5&mode=picture"
    ));
    let receives = |line: &str| wait_for(line, || rig.read("received").contains(line));
    receives("sacn Tonescope 7 255 0 0 255");
    receives("sacn Tonescope 8 0 0 255 0");
    receives("artnet [255, 0, 0, 0, 0, 0, 255, 0]");
    wait_for_strip(strip, [[255, 0, 0], [0, 0, 255]]);
    rig.run("xdotool key b");
    wait_for_strip(strip, [[0; 3]; 2]);
    rig.run("xdotool key b");
    wait_for_strip(strip, [[255, 0, 0], [0, 0, 255]]);

    rig.run(&format!("kill -TERM {}", app.0.id()));
    wait_for("the end", || !app.is_alive());
    receives("sacn 8 timeout");
    let received = rig.read("received");
    let last = |start: &str| {
        received
            .lines()
            .rfind(|line| line.starts_with(start))
            .unwrap()
    };
    assert_eq!(last("sacn Tonescope 7"), "sacn Tonescope 7 0 0 0 0");
    assert_eq!(last("artnet"), "artnet [0, 0, 0, 0, 0, 0, 0, 0]");
}

#[test]
fn two_osc_destinations_get_a_pulse_the_hits_the_colours_and_the_state() {
    let mut rig = Rig::new();
    rig.start_display();
    std::fs::write(rig.path("halves.wgsl"), SCENE).unwrap();
    let [desk, tablet] = [(); 2].map(|()| OscReceiver::new());
    let _app = rig.open_window(&format!(
        "--demo --stage --scene halves.wgsl {} {}",
        desk.flag(),
        tablet.flag()
    ));
    let receives = |receiver: &OscReceiver, name: &str, wanted: &dyn Fn(&[OscType]) -> bool| {
        receiver.read_until(|address, values| {
            address == format!("/tonescope/{name}") && wanted(values)
        });
    };
    for level in [1f32, 0.0, 1.0] {
        receives(&desk, "pulse", &|values| values == [level.into()]);
    }
    receives(&desk, "hits", &|values| {
        values.len() == 3 && values[0].clone().float() > Some(0.8)
    });
    receives(&desk, "colours", &|values| {
        values[0] == 1f32.into() && values[9] == 0f32.into() && values[11] == 1f32.into()
    });
    receives(&tablet, "state/view", &|values| {
        values == ["halves.wgsl".into()]
    });
    rig.run("xdotool key b");
    receives(&tablet, "state/blackout", &|values| values == [1f32.into()]);
}
