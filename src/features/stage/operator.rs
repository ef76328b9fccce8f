//! The operator's window, on the laptop while the stage is on the projector.

use bevy::{
    camera::{RenderTarget, visibility::RenderLayers},
    prelude::*,
    window::{PresentMode, WindowMode, WindowRef, WindowResolution},
};

use super::{
    full_screen::{MonitorArea, Monitors},
    show::Stage,
};
use crate::{
    model::{
        Screen,
        settings::{MAX_SIZE_PX, Settings},
    },
    platform::{Conditions, capabilities},
    registry::OperatorCamera,
    widgets::theme,
};

/// Its controls would not fit a smaller one, so that is not remembered.
const SMALLEST_KEPT_PT: UVec2 = UVec2::new(480, 320);
/// A larger window could reach over onto the projector.
const SHARE_OF_MONITOR: f32 = 0.9;

pub struct OperatorWindow {
    window: Entity,
    camera: Entity,
}

/// The size that it opened at, which may have been cut down to a small monitor and is no choice.
#[derive(Component)]
pub struct OpenedAt(Option<UVec2>);

pub fn remember_size(mut windows: Query<(&Window, &mut OpenedAt)>, mut settings: ResMut<Settings>) {
    for (window, mut opened_at) in &mut windows {
        let size_pt = window.size().round().as_uvec2();
        opened_at.0.take_if(|opened_pt| *opened_pt != size_pt);
        let is_usable =
            size_pt.cmpge(SMALLEST_KEPT_PT).all() && size_pt.max_element() <= MAX_SIZE_PX[0];
        if opened_at.0.is_none() && is_usable && window.mode == WindowMode::Windowed {
            [
                settings.window.operator_width,
                settings.window.operator_height,
            ] = size_pt.to_array();
        }
    }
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
    mut spare: Local<Option<MonitorArea>>,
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
        let wanted_pt = UVec2::new(
            settings.window.operator_width,
            settings.window.operator_height,
        )
        .as_vec2();
        let monitor = monitors.spare.or(monitors.filled);
        let room_pt = monitor.map_or(wanted_pt, |monitor| {
            SHARE_OF_MONITOR * monitor.area_px.size().as_vec2() / monitor.scale
        });
        let size_pt = wanted_pt.min(room_pt).as_uvec2();
        let mut window = Window {
            title: "Tonescope operator".into(),
            name: Some("tonescope".into()),
            resolution: WindowResolution::new(size_pt.x, size_pt.y),
            // The stage's monitor sets the pace, and this one must not hold it to another.
            present_mode: PresentMode::AutoNoVsync,
            ..default()
        };
        match monitor {
            Some(_) if !capabilities().places_windows && monitors.spare.is_none() => {}
            // Wayland lets a window choose its monitor only by filling it.
            Some(spare) if !capabilities().places_windows => {
                let monitor = MonitorSelection::Entity(spare.monitor);
                window.mode = WindowMode::BorderlessFullscreen(monitor)
            }
            // Bevy would centre it where the monitor first appeared.
            Some(monitor) => {
                let size_px = (size_pt.as_vec2() * monitor.scale).as_ivec2();
                window.position = WindowPosition::At(monitor.area_px.center() - size_px / 2)
            }
            None => {}
        }
        let window = commands.spawn((window, OpenedAt(Some(size_pt)))).id();
        let target = RenderTarget::Window(WindowRef::Entity(window));
        let [red, green, blue, _] = theme::BACKGROUND.to_array();
        let own_background = Camera {
            clear_color: Color::srgb_u8(red, green, blue).into(),
            ..default()
        };
        let camera = (
            Camera2d,
            own_background,
            target,
            Msaa::Off,
            RenderLayers::none(),
        );
        *open = Some(OperatorWindow {
            window,
            camera: commands
                .spawn((camera, OperatorCamera, bevy_egui::EguiContext::default()))
                .id(),
        });
    }
    stage.has_operator = open.is_some();
}
