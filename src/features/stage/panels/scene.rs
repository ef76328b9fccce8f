//! The controls of the current scene and filter, and the master controls.

use bevy_egui::egui::{Color32, Id, Rect, Ui, Vec2, vec2};
use tonescope_control::{Cue, Master};
use tonescope_dsp::Choice;
use tonescope_scenes::{Control, Kind, colour_of};

use super::{cue_buttons, cue_from, cue_slider, palettes};
use crate::{
    features::stage::{cues::controls, master},
    model::{action::StageAction, settings::Follow},
    registry::AppState,
    renderer::{Canvas, Picture, control_key, control_shares},
    widgets::{controls::icon_button, form, icon, layout::within, theme},
};

const SWATCH_OFFSET: Vec2 = vec2(-8.0, 15.0);
const SWATCH_RADIUS_PT: f32 = 7.0;

pub fn rows(ui: &mut Ui, app: &AppState) {
    let mut headed = None;
    for (picture, control) in controls(app.world) {
        if headed.replace(&picture.id) != Some(&picture.id) {
            form::heading(ui, &picture.label);
        }
        control_rows(ui, picture, control, app);
    }
    if headed.is_some() && form::buttons(ui, [("Reset these controls", ())]).is_some() {
        app.send(StageAction::ResetControls);
    }
    form::heading(ui, "Master");
    let stage = &app.settings().stage;
    for &which in Master::ALL {
        let shown = master::in_words(which, stage);
        let cue = |share| Cue::Master(which, share);
        cue_slider(
            ui,
            which.label(),
            master::share(which, stage),
            &shown,
            cue,
            app,
        );
    }
    palettes::rows(ui, app);
}

/// The control itself, with a button beside it that opens what it follows.
fn control_rows(ui: &mut Ui, picture: &Picture, control: &Control, app: &AppState) {
    let key = control_key(&picture.id, control);
    let setting = app.settings().controls.get(&key);
    let size_px = app.get::<Canvas>().resolution().as_uvec2().into();
    let shares = control_shares(control, setting, size_px);
    let room = ui.available_rect_before_wrap();
    let beside = room.with_max_x(room.right() - theme::TARGET - theme::GAP);
    let height = within(ui, beside, &key, |ui| {
        value_rows(ui, control, shares, size_px, app);
        ui.min_rect().height()
    });
    let row = form::row(ui, height);
    let button = Rect::from_min_max(row.max - Vec2::splat(theme::TARGET), row.max);
    let mut setting = setting.cloned().unwrap_or_default();
    let opened = Id::new("the control whose following is open");
    let mut is_open = ui.data(|data| data.get_temp::<String>(opened)).as_ref() == Some(&key);
    let name = format!("What {} follows", control.label);
    if icon_button(
        ui,
        button,
        icon::WAVE_SINE,
        &name,
        setting.follows != Follow::Nothing,
    )
    .clicked()
    {
        is_open ^= true;
        ui.data_mut(|data| {
            data.insert_temp(opened, if is_open { key.clone() } else { String::new() })
        });
    }
    if is_open {
        let before = setting.clone();
        form::choice(ui, "Follows", &mut setting.follows);
        if setting.follows != Follow::Nothing && control.kind != Kind::Event {
            form::slider(
                ui,
                "By",
                &mut setting.depth,
                -1.0..=1.0,
                0.05,
                form::percent,
            );
        }
        if setting != before {
            app.send(StageAction::Follow {
                key,
                follows: setting.follows,
                depth: setting.depth,
            });
        }
    }
}

fn value_rows(ui: &mut Ui, control: &Control, shares: [f32; 4], size_px: [u32; 2], app: &AppState) {
    let label = &control.label;
    let value = control.value(shares, size_px);
    let with = |part: usize, share: f32| {
        let mut changed = shares[..=part].to_vec();
        changed[part] = share;
        Cue::Scene(control.name.clone(), changed)
    };
    let slider = |ui: &mut Ui, title: &str, part: usize, shown: &str| {
        cue_slider(
            ui,
            title,
            shares[part],
            shown,
            |share| with(part, share),
            app,
        );
    };
    let number = |value: f32| format!("{value:.*}", if value.abs() < 10.0 { 2 } else { 0 });
    match &control.kind {
        Kind::Number(..) => slider(ui, label, 0, &number(value[0])),
        Kind::Event => cue_buttons(ui, [(label, false, with(0, 1.0))], app),
        Kind::Switch => {
            let mut is_on = value[0] > 0.0;
            let rect = ui
                .scope(|ui| form::toggle(ui, label, &mut is_on))
                .response
                .rect;
            cue_from(
                ui,
                rect,
                is_on != (value[0] > 0.0),
                with(0, is_on.into()),
                app,
            );
        }
        Kind::Choice(options) => {
            let mut chosen = control.chosen(shares[0]);
            let chips = options.iter().map(|(_, label)| label.clone()).enumerate();
            let rect = ui
                .scope(|ui| form::chips(ui, label, &mut chosen, chips))
                .response
                .rect;
            let share = (chosen as f32 + 0.5) / options.len() as f32;
            cue_from(
                ui,
                rect,
                chosen != control.chosen(shares[0]),
                with(0, share),
                app,
            );
        }
        Kind::Point(_) => {
            slider(ui, &format!("{label}, across"), 0, &number(value[0]));
            slider(ui, &format!("{label}, up"), 1, &number(value[1]));
        }
        Kind::Colour => {
            let [red, green, blue, _] = colour_of(shares).map(|part| (255.0 * part) as u8);
            let swatch = ui.available_rect_before_wrap().right_top() + SWATCH_OFFSET;
            ui.painter().circle_filled(
                swatch,
                SWATCH_RADIUS_PT,
                Color32::from_rgb(red, green, blue),
            );
            slider(ui, label, 0, "");
            for (title, part) in ["Saturation", "Brightness", "Opacity"].into_iter().zip(1..) {
                slider(ui, title, part, &form::percent(shares[part].into()));
            }
        }
    }
}
