//! Full screen on the chosen monitor, with no cursor. While that monitor is away, another stands in.

use bevy::{
    prelude::*,
    window::{CursorOptions, Monitor, PrimaryMonitor, PrimaryWindow, ScreenEdge, WindowMode},
};

use crate::{
    model::{Notices, Screen, settings::Settings},
    platform::capabilities,
};

/// Present where the stage is a window of the size that it was given, with no border, for a stream to capture.
#[derive(Resource)]
pub struct BorderlessStage;

#[derive(Resource, Default)]
pub struct Monitors {
    /// Left to right.
    pub names: Vec<String>,
    /// Another one, while the stage has the one that was chosen for it.
    pub spare: Option<MonitorArea>,
    /// The stage's own.
    pub filled: Option<MonitorArea>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct MonitorArea {
    pub monitor: Entity,
    pub area_px: IRect,
    pub scale: f32,
}

fn area_px(monitor: &Monitor) -> IRect {
    let corner = monitor.physical_position;
    IRect::from_corners(corner, corner + monitor.physical_size().as_ivec2())
}

/// Takes the window from one mode to another, in the steps that its system needs.
struct ModeChange {
    windowed_between_monitors_s: Option<f64>,
    is_pinned: bool,
    windowed_until_s: f64,
    /// Where its monitor was when it went full screen.
    filled_px: Option<IRect>,
}

impl Default for ModeChange {
    fn default() -> Self {
        Self {
            windowed_between_monitors_s: capabilities().windowed_between_monitors_s,
            is_pinned: capabilities().pins_full_screen_windows,
            windowed_until_s: 0.0,
            filled_px: None,
        }
    }
}

impl ModeChange {
    /// The mode to be in now. `area_px` is that of the wanted monitor.
    fn step(
        &mut self,
        mode: WindowMode,
        wanted: WindowMode,
        area_px: Option<IRect>,
        now_s: f64,
    ) -> WindowMode {
        let is_left_behind = self.is_pinned && self.filled_px != area_px;
        if (mode == wanted && !is_left_behind) || now_s < self.windowed_until_s {
            return mode;
        }
        let changes_monitor = mode != WindowMode::Windowed && wanted != WindowMode::Windowed;
        if let Some(pause_s) = self.windowed_between_monitors_s.filter(|_| changes_monitor) {
            self.windowed_until_s = now_s + pause_s;
            return WindowMode::Windowed;
        }
        self.filled_px = area_px;
        wanted
    }
}

pub fn plugin(app: &mut App) {
    app.add_systems(Update, hide_system_controls);
    if !capabilities().has_host_page {
        app.add_systems(Update, fill_monitor);
    }
}

/// A name for each monitor. The second of one model is "NAME (2)".
pub fn monitor_labels(names: impl Iterator<Item = Option<String>>) -> Vec<String> {
    let names: Vec<String> = names.map(|name| name.unwrap_or("Display".into())).collect();
    let label = |(index, name): (usize, &String)| match names[..index]
        .iter()
        .filter(|earlier| *earlier == name)
        .count()
    {
        0 => name.clone(),
        twins => format!("{name} ({})", twins + 1),
    };
    names.iter().enumerate().map(label).collect()
}

/// The place in `names` of the monitor that `wanted` means: its name, its number from 1, or a part of its name.
fn find_monitor(names: &[String], wanted: &str) -> Option<usize> {
    let exact = names.iter().position(|name| name == wanted);
    let lowered = wanted.to_lowercase();
    exact.or_else(|| match wanted.parse::<usize>() {
        Ok(number) if (1..=names.len()).contains(&number) => Some(number - 1),
        // With the projector gone, "2" must not find a laptop's "eDP-2".
        Ok(..=9) => None,
        _ if wanted.is_empty() => None,
        _ => names
            .iter()
            .position(|name| name.to_lowercase().contains(&lowered)),
    })
}

/// On an iPhone they are the status bar and the home indicator, and a swipe from an edge then has to be made twice.
fn hide_system_controls(
    screen: Res<State<Screen>>,
    window: Single<(&mut Window, &mut CursorOptions), With<PrimaryWindow>>,
) {
    let (mut window, mut cursor) = window.into_inner();
    let on_stage = *screen == Screen::Stage;
    if cursor.visible == on_stage {
        cursor.visible = !on_stage;
        window.prefers_status_bar_hidden = on_stage;
        window.prefers_home_indicator_hidden = on_stage;
        window.preferred_screen_edges_deferring_system_gestures = match on_stage {
            true => ScreenEdge::All,
            false => ScreenEdge::None,
        };
    }
}

fn fill_monitor(
    mut known: ResMut<Monitors>,
    screen: Res<State<Screen>>,
    settings: Res<Settings>,
    time: Res<Time<Real>>,
    mut notices: ResMut<Notices>,
    monitors: Query<(Entity, &Monitor, Has<PrimaryMonitor>)>,
    mut window: Single<&mut Window, With<PrimaryWindow>>,
    borderless: Option<Res<BorderlessStage>>,
    mut was_missing: Local<bool>,
    mut change: Local<ModeChange>,
) {
    let on_stage = *screen == Screen::Stage;
    let wanted = &settings.stage.monitor;
    let mut monitors: Vec<_> = monitors.iter().collect();
    monitors.sort_by_key(|(_, monitor, _)| monitor.physical_position.to_array());
    known.names = monitor_labels(monitors.iter().map(|(_, monitor, _)| monitor.name.clone()));
    let chosen = find_monitor(&known.names, wanted).map(|index| &monitors[index]);
    let is_missing = on_stage && chosen.is_none() && !wanted.is_empty();
    if is_missing && !*was_missing {
        notices.warn(format!(
            "There is no monitor \"{wanted}\", so the stage is on the main one until there is"
        ));
    }
    *was_missing = is_missing;
    let primary = monitors.iter().find(|(_, _, primary)| *primary);
    // One that mirrors the stage's is in front of the audience too.
    let is_spare = |(_, monitor, _): &&(Entity, &Monitor, bool)| {
        chosen.is_some_and(|chosen| chosen.1.physical_position != monitor.physical_position)
    };
    let spare = primary.into_iter().chain(&monitors).find(is_spare);
    let describe = |&(entity, monitor, _): &(Entity, &Monitor, bool)| MonitorArea {
        monitor: entity,
        area_px: area_px(monitor),
        scale: monitor.scale_factor as f32,
    };
    known.spare = spare.map(describe);
    let stand_in = monitors.first().filter(|_| capabilities().places_windows);
    let filled = chosen.or(primary).or(stand_in);
    known.filled = filled.or(monitors.first()).map(describe);
    if borderless.is_some() && window.decorations == on_stage {
        window.decorations = !on_stage;
    }
    let wanted = match filled {
        _ if !on_stage || monitors.is_empty() || borderless.is_some() => WindowMode::Windowed,
        Some((entity, ..)) => WindowMode::BorderlessFullscreen(MonitorSelection::Entity(*entity)),
        // Wayland has no primary monitor, so the stage fills the one that the window is on.
        None => WindowMode::BorderlessFullscreen(MonitorSelection::Current),
    };
    let area_px = filled.map(|(_, monitor, _)| area_px(monitor));
    let mode = change.step(window.mode, wanted, area_px, time.elapsed_secs_f64());
    if window.mode != mode && !capabilities().is_always_full_screen {
        window.mode = mode;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_monitor_is_found_by_name_number_or_part() {
        let names = ["eDP-3".to_owned(), "HDMI-1".to_owned()];
        let found = ["HDMI-1", "1", "hdmi", "3", "Projector", ""]
            .map(|wanted| find_monitor(&names, wanted));
        assert_eq!(found, [Some(1), Some(0), Some(1), None, None, None]);
    }

    #[test]
    fn the_tenth_monitor_is_found_by_its_number() {
        let names = monitor_labels(
            std::iter::repeat_n(None, 11)
                .chain([Some("DP-10".into())])
                .rev(),
        );
        assert_eq!(find_monitor(&names, "10"), Some(9));
    }

    #[test]
    fn two_monitors_of_one_model_can_each_be_chosen() {
        let names =
            monitor_labels([Some("U2720Q".into()), None, Some("U2720Q".into())].into_iter());
        assert_eq!(names, ["U2720Q", "Display", "U2720Q (2)"]);
        let found = ["U2720Q", "U2720Q (2)", "2720"].map(|wanted| find_monitor(&names, wanted));
        assert_eq!(found, [Some(0), Some(2), Some(0)]);
    }

    #[test]
    fn on_a_mac_the_stage_leaves_its_space_and_waits_before_it_fills_another_monitor() {
        let [laptop, projector] = [1, 2].map(|index| {
            let monitor = Entity::from_raw_u32(index).unwrap();
            WindowMode::BorderlessFullscreen(MonitorSelection::Entity(monitor))
        });
        let mut change = ModeChange {
            windowed_between_monitors_s: Some(1.5),
            is_pinned: false,
            ..default()
        };
        let mut mode = laptop;
        let modes = [0.0, 1.0, 2.0, 3.0].map(|now_s| {
            mode = change.step(mode, projector, None, now_s);
            mode
        });
        let windowed = WindowMode::Windowed;
        assert_eq!(modes, [windowed, windowed, projector, projector]);
    }

    #[test]
    fn the_stage_alone_hides_a_phone_s_status_bar_and_home_indicator() {
        let mut app = App::new();
        app.add_systems(Update, hide_system_controls);
        let window = app
            .world_mut()
            .spawn((Window::default(), PrimaryWindow))
            .id();
        for screen in [Screen::Stage, Screen::Tune] {
            app.insert_resource(State::new(screen)).update();
            let window = app.world().get::<Window>(window).unwrap();
            let hidden = [
                window.prefers_status_bar_hidden,
                window.prefers_home_indicator_hidden,
            ];
            assert_eq!(hidden, [screen == Screen::Stage; 2]);
        }
    }
}
