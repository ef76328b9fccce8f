//! Draws only while something moves, and never waits for a window that cannot be seen.

use std::time::Duration;

use bevy::{
    a11y::AccessibilityRequested,
    camera::RenderTarget,
    ecs::system::NonSendMarker,
    prelude::*,
    window::{PresentMode, PrimaryWindow, RequestRedraw, WindowOccluded, WindowRef},
    winit::{EventLoopProxyWrapper, UpdateMode, WINIT_WINDOWS, WinitSettings},
};
use tonescope_runtime::clock::{self, Instant};

use super::activity::{Animation, choose_animation};
use crate::{
    platform::{Conditions, capabilities},
    support::wake,
};

const ASLEEP: Duration = Duration::from_secs(3600);
const SLOW: Duration = Duration::from_millis(50);
/// How often a moving picture is drawn while Wayland asks for no frames.
const UNASKED: Duration = Duration::from_millis(250);
/// On Wayland, frames are at least this share of the monitor's period apart.
const SHORTEST_FRAME_SHARE: f32 = 0.75;

pub fn plugin(app: &mut App) {
    wake::connect((**app.world().resource::<EventLoopProxyWrapper>()).clone());
    app.add_plugins(visibility_plugin)
        .add_systems(Last, set_pace.after(choose_animation));
    if capabilities().requests_frames {
        app.add_systems(Last, follow_compositor.after(choose_animation));
    }
}

/// Whether a window can be seen.
#[derive(Component, Clone, Copy, Default)]
struct Hiding {
    is_occluded: bool,
    is_minimised: bool,
}

impl Hiding {
    fn is_hidden(self) -> bool {
        self.is_occluded || self.is_minimised
    }
}

fn visibility_plugin(app: &mut App) {
    app.add_systems(PreUpdate, (track_new_windows, notice_hiding).chain())
        .add_systems(Update, rest_cameras);
}

/// Wayland never says that a window is hidden. It stops asking for frames, and presenting in step with
/// the monitor then blocks. So presenting does not wait there, and the compositor's requests set the pace.
pub fn prepare(window: &mut Window) {
    if capabilities().requests_frames {
        window.present_mode = PresentMode::Mailbox;
        // This cannot hide a Wayland window. It lets Bevy update without a request for a frame.
        window.visible = false;
    }
}

fn follow_compositor(
    window: Single<Entity, With<PrimaryWindow>>,
    animation: Res<Animation>,
    conditions: Res<Conditions>,
    mut redraws: MessageWriter<RequestRedraw>,
    mut previous: Local<Option<Instant>>,
    _main_thread: NonSendMarker,
) {
    // Any event starts a frame, and a mouse can send a thousand a second.
    let shortest = Duration::from_secs_f32(SHORTEST_FRAME_SHARE * conditions.frame_s());
    std::thread::sleep(shortest.saturating_sub(previous.map_or(shortest, clock::since)));
    *previous = Some(clock::now());
    WINIT_WINDOWS.with_borrow(|windows| {
        if let Some(window) = windows.get_window(*window) {
            window.pre_present_notify();
        }
    });
    if *animation == Animation::Picture {
        redraws.write(RequestRedraw);
    }
}

fn track_new_windows(mut commands: Commands, new: Query<Entity, (With<Window>, Without<Hiding>)>) {
    for window in &new {
        commands.entity(window).try_insert(Hiding::default());
    }
}

fn notice_hiding(
    mut occlusions: MessageReader<WindowOccluded>,
    mut windows: Query<(Entity, &Window, &mut Hiding)>,
    mut conditions: ResMut<Conditions>,
    _main_thread: NonSendMarker,
) {
    for occlusion in occlusions.read() {
        if let Ok((.., mut hiding)) = windows.get_mut(occlusion.window) {
            hiding.is_occluded = occlusion.occluded;
        }
    }
    for (entity, window, mut hiding) in &mut windows {
        // X11 sends no event for a window that is minimised, so one without the keyboard is asked.
        hiding.is_minimised = !window.focused
            && WINIT_WINDOWS.with_borrow(|windows| windows.get_window(entity)?.is_minimized())
                == Some(true);
    }
    conditions.hidden = windows.iter().all(|(.., hiding)| hiding.is_hidden());
}

/// iOS ends an app that uses the GPU in the background. What draws into an image serves the main window.
fn rest_cameras(
    conditions: Res<Conditions>,
    main: Single<&Hiding, With<PrimaryWindow>>,
    windows: Query<&Hiding>,
    mut cameras: Query<(&mut Camera, &RenderTarget)>,
) {
    for (mut camera, target) in &mut cameras {
        let hiding = match target {
            RenderTarget::Window(WindowRef::Entity(window)) => {
                windows.get(*window).unwrap_or(*main)
            }
            _ => *main,
        };
        let is_drawn = !conditions.suspended && !hiding.is_hidden();
        if camera.is_active != is_drawn {
            camera.is_active = is_drawn;
        }
    }
}

/// `main` is the window whose monitor sets the pace.
fn update_mode(animation: Animation, conditions: &Conditions, main: Hiding) -> UpdateMode {
    match animation {
        Animation::Nothing => UpdateMode::reactive_low_power(ASLEEP),
        Animation::Little => UpdateMode::reactive_low_power(SLOW),
        // A redraw is a window event too, so reacting to those would draw more often than this.
        Animation::Picture if conditions.low_power || main.is_hidden() => UpdateMode::Reactive {
            wait: Duration::from_secs_f32(conditions.frame_s()),
            react_to_device_events: false,
            react_to_user_events: false,
            react_to_window_events: false,
        },
        Animation::Picture if capabilities().requests_frames => {
            UpdateMode::reactive_low_power(UNASKED)
        }
        Animation::Picture => UpdateMode::Continuous,
    }
}

fn set_pace(
    mut pace: ResMut<WinitSettings>,
    animation: Res<Animation>,
    conditions: Res<Conditions>,
    screen_reader: Res<AccessibilityRequested>,
    main: Single<&Hiding, With<PrimaryWindow>>,
) {
    // A screen reader's presses do not wake the window, so they have to be looked for.
    let animation = match *animation {
        Animation::Nothing if screen_reader.get() && conditions.is_in_sight() => Animation::Little,
        animation => animation,
    };
    pace.focused_mode = update_mode(animation, &conditions, **main);
    pace.unfocused_mode = pace.focused_mode;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn low_power_mode_draws_thirty_frames_a_second_even_on_a_fast_screen() {
        let mut conditions = Conditions::default();
        conditions.refresh_hz = 120.0;
        conditions.low_power = true;
        let mode = update_mode(Animation::Picture, &conditions, default());
        assert!(matches!(mode, UpdateMode::Reactive { wait, .. } if wait.as_millis() == 33));
    }

    #[test]
    fn the_operator_s_window_is_drawn_while_the_stage_is_out_of_sight() {
        let mut app = App::new();
        app.init_resource::<Conditions>()
            .add_message::<WindowOccluded>()
            .add_plugins(visibility_plugin);
        let world = app.world_mut();
        let stage = world.spawn((Window::default(), PrimaryWindow)).id();
        let operator = world.spawn(Window::default()).id();
        let cameras = [WindowRef::Primary, WindowRef::Entity(operator)].map(|window| {
            world
                .spawn((Camera::default(), RenderTarget::Window(window)))
                .id()
        });
        for (window, occluded, drawn) in [
            (stage, true, [false, true]),
            (operator, true, [false, false]),
            (stage, false, [true, false]),
        ] {
            app.world_mut()
                .write_message(WindowOccluded { window, occluded });
            app.update();
            let is_active = |camera| app.world().get::<Camera>(camera).unwrap().is_active;
            assert_eq!(cameras.map(is_active), drawn);
            assert_eq!(
                app.world().resource::<Conditions>().is_in_sight(),
                drawn.contains(&true)
            );
        }
    }
}
