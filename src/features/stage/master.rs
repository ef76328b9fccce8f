//! Where each master control stands, as a fader from 0 to 1 and in its own unit.

use tonescope_control::Master;

use crate::{
    model::settings::{FADE_S, REACTIVITY, SPEED, StageSettings},
    renderer::MasterControls,
};

fn speed_octaves() -> f64 {
    (SPEED.end() / SPEED.start()).log2()
}

/// Reactivity and speed are as designed in the middle. Short fades have most of their fader.
pub fn share(master: Master, stage: &StageSettings) -> f32 {
    (match master {
        Master::Reactivity => stage.reactivity / REACTIVITY.end(),
        Master::Speed => (stage.speed / SPEED.start()).log2() / speed_octaves(),
        Master::Hue => stage.hue_degrees / 360.0,
        Master::Fade => (stage.fade_s / FADE_S.end()).sqrt(),
    }) as f32
}

pub fn set(master: Master, share: f32, stage: &mut StageSettings) {
    let share = f64::from(share);
    // So that the file stays readable.
    let rounded = |value: f64| (value * 1e5).round() / 1e5;
    match master {
        Master::Reactivity => stage.reactivity = rounded(share * REACTIVITY.end()),
        Master::Speed => stage.speed = rounded(SPEED.start() * (share * speed_octaves()).exp2()),
        Master::Hue => stage.hue_degrees = rounded(360.0 * share),
        Master::Fade => stage.fade_s = rounded(share * share * FADE_S.end()),
    }
}

pub fn in_words(master: Master, stage: &StageSettings) -> String {
    match master {
        Master::Reactivity => format!("{:.0}%", 100.0 * stage.reactivity),
        Master::Speed => format!("×{:.2}", stage.speed),
        Master::Hue => format!("{:.0}°", stage.hue_degrees),
        Master::Fade if stage.fade_s == 0.0 => "Cut".into(),
        Master::Fade => format!("{:.1} s", stage.fade_s),
    }
}

pub fn controls(stage: &StageSettings) -> MasterControls {
    MasterControls {
        reactivity: stage.reactivity as f32,
        speed: stage.speed as f32,
        hue_turns: (stage.hue_degrees / 360.0) as f32,
    }
}

#[cfg(test)]
mod tests {
    use tonescope_dsp::Choice;

    use super::*;

    #[test]
    fn a_fader_stays_where_it_is_put_as_soft_takeover_needs() {
        let mut stage = StageSettings::default();
        assert_eq!(
            [Master::Reactivity, Master::Speed].map(|master| share(master, &stage)),
            [0.5; 2]
        );
        for &master in Master::ALL {
            for value in 0..=127u8 {
                let put = f32::from(value) / 127.0;
                set(master, put, &mut stage);
                assert!(
                    (share(master, &stage) - put).abs() < 1e-4,
                    "{master:?} {value}"
                );
            }
        }
        assert_eq!(
            [stage.reactivity, stage.speed, stage.fade_s],
            [2.0, 4.0, 10.0]
        );
    }
}
