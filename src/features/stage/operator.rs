//! The operator's window, on the laptop while the stage is on the projector.

use bevy::{
    camera::{RenderTarget, visibility::RenderLayers},
    prelude::*,
    window::{PresentMode, WindowMode, WindowRef, WindowResolution},
};

use super::{
    full_screen::{Monitors, Spare},
    show::Stage,
};
use crate::{
    model::{Screen, settings::Settings},
    platform::{Conditions, capabilities},
    registry::OperatorCamera,
};

const SIZE_PT: Vec2 = Vec2::new(1240.0, 700.0);
/// A larger window could reach over onto the projector.
const SHARE_OF_MONITOR: f32 = 0.9;

pub struct OperatorWindow {
    window: Entity,
    camera: Entity,
}

/// It opens by itself only where another monitor was chosen for the stage, since the audience could
/// be looking at any other.
pub fn follow(
    mut commands: Commands,
    mut stage: ResMut<Stage>,
    screen: Res<State<Screen>>,
    settings: Res<Settings>,
    conditions: Res<Conditions>,
    monitors: Res<Monitors>,
    windows: Query<(), With<Window>>,
    mut open: Local<Option<OperatorWindow>>,
    mut spare: Local<Option<Spare>>,
) {
    let was_closed = open
        .as_ref()
        .is_some_and(|open| !windows.contains(open.window));
    // With a monitor gone, the key's meaning would turn round, and put the window over the show.
    let has_moved = std::mem::replace(&mut *spare, monitors.spare) != monitors.spare;
    stage.operator_is_toggled = !has_moved && stage.operator_is_toggled != was_closed;
    let by_itself = settings.stage.operator && monitors.spare.is_some();
    let is_wanted = *screen == Screen::Stage
        && capabilities().has_second_window
        && !conditions.is_phone()
        && by_itself != stage.operator_is_toggled;
    if let Some(old) = open.take_if(|_| !is_wanted || has_moved || was_closed) {
        commands.entity(old.camera).despawn();
        commands.entity(old.window).try_despawn();
    } else if is_wanted && open.is_none() {
        let room_pt = monitors.spare.map_or(SIZE_PT, |spare| {
            SHARE_OF_MONITOR * spare.area_px.size().as_vec2() / spare.scale
        });
        let size_pt = SIZE_PT.min(room_pt).as_uvec2();
        let mut window = Window {
            title: "Tonescope operator".into(),
            name: Some("tonescope".into()),
            resolution: WindowResolution::new(size_pt.x, size_pt.y),
            // The stage's monitor sets the pace, and this one must not hold it to another.
            present_mode: PresentMode::AutoNoVsync,
            ..default()
        };
        match monitors.spare {
            // Wayland lets a window choose its monitor only by filling it.
            Some(spare) if !capabilities().places_windows => {
                let monitor = MonitorSelection::Entity(spare.monitor);
                window.mode = WindowMode::BorderlessFullscreen(monitor)
            }
            // Bevy would centre it where the monitor first appeared.
            Some(spare) => {
                let size_px = (size_pt.as_vec2() * spare.scale).as_ivec2();
                window.position = WindowPosition::At(spare.area_px.center() - size_px / 2)
            }
            None => {}
        }
        let window = commands.spawn(window).id();
        let target = RenderTarget::Window(WindowRef::Entity(window));
        let camera = (Camera2d, target, Msaa::Off, RenderLayers::none());
        *open = Some(OperatorWindow {
            window,
            camera: commands
                .spawn((camera, OperatorCamera, bevy_egui::EguiContext::default()))
                .id(),
        });
    }
    stage.has_operator = open.is_some();
}
