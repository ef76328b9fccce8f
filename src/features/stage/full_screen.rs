//! Full screen on the chosen monitor, with no cursor. While that monitor is away, another stands in.

use bevy::{
    prelude::*,
    window::{CursorOptions, Monitor, PrimaryMonitor, PrimaryWindow, WindowMode},
};

use crate::{
    model::{Notices, Screen, settings::Settings},
    platform::capabilities,
};

/// An X11 window manager moves no window that is full screen, so it is an ordinary one for this long.
const BETWEEN_MONITORS_S: f64 = 0.3;

#[derive(Resource, Default)]
pub struct Monitors {
    /// Left to right.
    pub names: Vec<String>,
    /// Another one, while the stage has the one that was chosen for it.
    pub spare: Option<Entity>,
    pub spare_size_pt: Option<Vec2>,
}

pub fn plugin(app: &mut App) {
    app.add_systems(Update, hide_cursor);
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

fn hide_cursor(
    screen: Res<State<Screen>>,
    mut cursor: Single<&mut CursorOptions, With<PrimaryWindow>>,
) {
    let on_stage = *screen == Screen::Stage;
    if cursor.visible == on_stage {
        cursor.visible = !on_stage;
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
    mut was_missing: Local<bool>,
    mut windowed_until_s: Local<f64>,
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
    let is_spare =
        |(entity, ..): &&(Entity, &Monitor, bool)| chosen.is_some_and(|chosen| chosen.0 != *entity);
    let spare = primary.into_iter().chain(&monitors).find(is_spare);
    known.spare = spare.map(|(entity, ..)| *entity);
    known.spare_size_pt = spare
        .map(|(_, monitor, _)| monitor.physical_size().as_vec2() / monitor.scale_factor as f32);
    let mode = match chosen.or(primary) {
        _ if !on_stage || monitors.is_empty() => WindowMode::Windowed,
        Some((entity, ..)) => WindowMode::BorderlessFullscreen(MonitorSelection::Entity(*entity)),
        // Wayland has no primary monitor, so the stage fills the one that the window is on.
        None if !capabilities().places_windows => {
            WindowMode::BorderlessFullscreen(MonitorSelection::Current)
        }
        None => WindowMode::BorderlessFullscreen(MonitorSelection::Entity(monitors[0].0)),
    };
    let now_s = time.elapsed_secs_f64();
    if window.mode == mode || now_s < *windowed_until_s || capabilities().is_always_full_screen {
        return;
    }
    if !capabilities().moves_full_screen_windows && on_stage && window.mode != WindowMode::Windowed
    {
        window.mode = WindowMode::Windowed;
        *windowed_until_s = now_s + BETWEEN_MONITORS_S;
    } else {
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
}
