//! The values of a scene's controls: as they were set, and moved by whatever each follows.

use bevy::prelude::Resource;
use tonescope_scenes::{Control, Kind};

use super::material::SoundUniform;
use crate::model::settings::{ControlSetting, Follow, Settings};

/// The keys of the events that have been fired since the last picture.
#[derive(Resource, Default)]
pub struct FiredEvents(pub Vec<String>);

/// What a control goes by in the settings.
pub fn control_key(scene_id: &str, control: &Control) -> String {
    format!("{scene_id}/{}", control.name)
}

/// Where its sliders stand.
pub fn control_shares(
    control: &Control,
    setting: Option<&ControlSetting>,
    size_px: [u32; 2],
) -> [f32; 4] {
    let mut shares = control.default_shares(size_px);
    for (share, &value) in shares
        .iter_mut()
        .zip(setting.iter().flat_map(|setting| &setting.value))
    {
        *share = value as f32;
    }
    shares
}

/// How strong what it follows is, and whether that has struck on this frame.
fn signal(follows: Follow, sound: &SoundUniform) -> (f32, bool) {
    let zone = |zone: usize| (sound.level[zone], sound.hit[zone] == 1.0);
    let beat_step = sound.step * sound.bpm / 60.0;
    let envelopes = |phase: f32, step: f32| {
        (
            f32::from(sound.bpm > 0.0) * (1.0 - phase).powi(3),
            phase < step,
        )
    };
    match follows {
        Follow::Nothing => (0.0, false),
        Follow::Bass => zone(0),
        Follow::Mids => zone(1),
        Follow::Treble => zone(2),
        Follow::Level => zone(3),
        Follow::Beat => envelopes(sound.beat_phase, beat_step),
        Follow::Bar => envelopes(sound.bar_phase, beat_step / sound.beats_per_bar),
    }
}

/// As the shader gets it.
pub(super) fn control_value(
    scene_id: &str,
    control: &Control,
    settings: &Settings,
    fired: &FiredEvents,
    sound: &SoundUniform,
) -> [f32; 4] {
    let key = control_key(scene_id, control);
    let setting = settings.controls.get(&key);
    let (strength, has_struck) = signal(
        setting.map_or(Follow::Nothing, |setting| setting.follows),
        sound,
    );
    let size_px = sound.resolution.as_uvec2().to_array();
    match setting {
        _ if control.kind == Kind::Event => [
            f32::from(has_struck || fired.0.contains(&key)),
            0.0,
            0.0,
            0.0,
        ],
        // A default may lie outside the range, and is given exactly.
        None => control.default,
        Some(setting) => {
            let mut shares = control_shares(control, Some(setting), size_px);
            let moved = shares[0] + setting.depth as f32 * strength;
            // Hue goes round.
            shares[0] = if control.kind == Kind::Colour {
                moved.rem_euclid(1.0)
            } else {
                moved.clamp(0.0, 1.0)
            };
            control.value(shares, size_px)
        }
    }
}

#[cfg(test)]
mod tests {
    use bevy::prelude::Vec4;

    use super::*;

    #[test]
    fn a_control_moves_from_its_setting_by_its_depth_with_what_it_follows() {
        let program =
            tonescope_scenes::trusted("//@control size 12 10..20\n//@control flash event").unwrap();
        let sound = SoundUniform {
            level: Vec4::new(0.5, 1.0, 0.0, 0.0),
            hit: Vec4::X,
            bpm: 120.0,
            beat_phase: 0.5,
            ..SoundUniform::default()
        };
        for (follows, size, flash) in [
            (Follow::Nothing, 12.0, 0.0),
            (Follow::Bass, 16.0, 1.0),
            (Follow::Mids, 20.0, 0.0),
            (Follow::Beat, 13.0, 0.0),
        ] {
            let mut settings = Settings::default();
            for (control, expected) in program.controls.iter().zip([size, flash]) {
                let setting = ControlSetting {
                    follows,
                    depth: 0.8,
                    ..ControlSetting::default()
                };
                settings
                    .controls
                    .insert(control_key("mine", control), setting);
                let value =
                    control_value("mine", control, &settings, &FiredEvents::default(), &sound);
                assert!((value[0] - expected).abs() < 1e-4, "{follows:?} {value:?}");
            }
        }
    }
}
