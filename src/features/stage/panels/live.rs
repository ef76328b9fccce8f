//! What a hand stays near during a show: blackout, brightness, the next picture, and the beat.

use bevy_egui::egui::{Ui, vec2};
use tonescope_control::{Cue, TempoCue};
use tonescope_dsp::Choice;

use super::{cue_buttons, cue_slider};
use crate::{
    engine_link::Beat,
    features::stage::show::Stage,
    registry::AppState,
    renderer::Showing,
    widgets::{
        form, paint,
        text::{self, Text},
        theme,
    },
};

const TEMPO_PT: f32 = 44.0;
const TEMPO: Text = Text::semibold(34.0).digits();
const LIGHT_PITCH_PT: f32 = 18.0;

pub fn rows(ui: &mut Ui, app: &AppState) {
    let stage = app.get::<Stage>();
    let is_frozen = app.get::<Showing>().frozen;
    cue_buttons(
        ui,
        [
            ("Blackout", stage.blackout, Cue::Blackout(None)),
            ("Freeze", is_frozen, Cue::Freeze(None)),
        ],
        app,
    );
    cue_buttons(
        ui,
        [
            ("Previous", false, Cue::Previous),
            ("Next", false, Cue::Next),
        ],
        app,
    );
    let brightness = 1.0 - stage.dimming;
    cue_slider(
        ui,
        "Brightness",
        brightness,
        &form::percent(brightness.into()),
        Cue::Brightness,
        app,
    );
    let row = form::row(ui, TEMPO_PT);
    let beat = app.get::<Beat>();
    let (words, colour) = beat.bpm.map_or((text::DASHES.into(), theme::FAINT), |bpm| {
        (format!("{bpm:.1}"), theme::TEXT)
    });
    let number = TEMPO
        .colour(colour)
        .left(ui.painter(), row.left_center(), &words);
    text::CAPTION.left(
        ui.painter(),
        number.right_center() + vec2(theme::GAP, theme::GAP),
        "BPM",
    );
    paint::beat_lights(
        ui.painter(),
        row.right_center() - vec2(2.2 * LIGHT_PITCH_PT, 0.0),
        beat,
        LIGHT_PITCH_PT,
    );
    cue_buttons(
        ui,
        [
            ("Tap", false, Cue::Tap),
            ("This is the one", false, Cue::Downbeat),
        ],
        app,
    );
    let corrections = [
        TempoCue::Halve,
        TempoCue::Double,
        TempoCue::Earlier,
        TempoCue::Later,
    ];
    cue_buttons(
        ui,
        corrections.map(|correction| (correction.label(), false, Cue::Tempo(correction))),
        app,
    );
}
