//! The Tune screen and its four layouts, chosen by the window's size.

use bevy_egui::egui::{Align2, Color32, Rect, Sense, Stroke, StrokeKind, Ui, Vec2, vec2};
use tonescope_audio::device::LinkState;
use tonescope_dsp::Choice;

use super::{
    MainFace, SmallFace,
    crt::{self, BEZEL, Crt},
    faces, ribbon,
    shown::Shown,
    small_faces,
};
use crate::{
    settings::{SourceKind, TunerSettings},
    ui::{
        Parts, Sheet, source_pill, text, theme, trouble,
        widgets::{self, cut_bottom, cut_left, cut_right, cut_top, narrowed},
    },
};

const REFERENCE_PT: Vec2 = vec2(390.0, 844.0);
/// The meter's width at the reference size, and how far it may grow.
const METER_PT: f32 = 358.0;
const MAX_METER_SCALE: f32 = 1.8;

struct Layout {
    scale: f32,
    small_text_scale: f32,
    header: Rect,
    tuning: Rect,
    face: Rect,
    small_face: Rect,
    buttons: Rect,
    ribbon: Rect,
}

impl Layout {
    fn new(window: Vec2, area: Rect) -> Self {
        let landscape = window.x > window.y;
        let upright = if landscape { window.yx() } else { window };
        let scale = (upright / REFERENCE_PT).min_elem().clamp(0.85, 1.6);
        let tablet = upright.x >= 600.0 && (!landscape || window.x >= 700.0);
        let (gap, control) = (
            if upright.x < 600.0 && area.height() < 640.0 { theme::GAP } else { 14.0 * scale.max(1.0) },
            theme::TARGET * scale.clamp(1.0, 1.25),
        );
        let small_pt = if tablet { 76.0 } else { (56.0 * scale).max(48.0) };
        let under_face_pt = small_pt + control + 2.0 * gap;
        let face_width =
            |width: f32, height: f32| width.min(height / crt::HEIGHT).clamp(1.0, METER_PT * MAX_METER_SCALE);
        let (mut meter, mut side);
        if landscape {
            let width = face_width(
                0.56 * area.width(),
                area.height() - under_face_pt - if tablet { 3.0 * gap } else { gap },
            );
            let size = vec2(
                (width.max(290.0) * 2.15).min(area.width()).max(area.width().min(760.0)),
                width * crt::HEIGHT + under_face_pt,
            );
            side = Rect::from_center_size(area.center(), size);
            meter = cut_left(&mut side, width.max(290.0).min(0.56 * area.width()), 3.0 * gap);
        } else {
            side = narrowed(area, METER_PT * MAX_METER_SCALE + 60.0);
            meter = side;
        }
        let (header, tuning) = (cut_top(&mut side, control, 0.5 * gap), cut_top(&mut side, control, gap));
        if !landscape {
            meter = side;
            let spare_pt =
                side.height() - under_face_pt - gap - face_width(side.width(), f32::MAX) * crt::HEIGHT;
            side = cut_bottom(&mut meter, (spare_pt - gap).clamp(96.0 * scale, 170.0 * scale), gap);
        }
        let width = face_width(meter.width() - 6.0, meter.height() - under_face_pt - 4.0);
        let mut stack =
            Rect::from_center_size(meter.center(), vec2(meter.width(), width * crt::HEIGHT + under_face_pt));
        Self {
            scale,
            small_text_scale: if tablet { 1.4 } else { 1.0 },
            header,
            tuning,
            face: narrowed(cut_top(&mut stack, width * crt::HEIGHT, gap + 2.0), width),
            small_face: narrowed(cut_top(&mut stack, small_pt, gap - 2.0), (0.82 * width).max(290.0)),
            buttons: narrowed(stack, (0.82 * width).max(290.0)),
            ribbon: side,
        }
    }
}

/// The Mode button: on to the next pair of faces.
pub fn step_mode(settings: &mut TunerSettings) {
    settings.main_face = settings.main_face.stepped(1);
    settings.small_face = match settings.main_face {
        MainFace::Leds => SmallFace::Strip,
        MainFace::Wheel => SmallFace::Ruler,
        MainFace::Strobe | MainFace::Trace => SmallFace::Info,
    };
}

pub fn show(ui: &mut Ui, area: Rect, parts: &mut Parts) {
    let mut layout = Layout::new(ui.ctx().viewport_rect().size(), area);
    header(ui, &layout, parts);
    meters(ui, &layout, parts);
    buttons(ui, layout.buttons, parts);
    if let Some(LinkState::Waiting(cause)) = &parts.status.output {
        let line = cut_top(&mut layout.ribbon, 16.0, 4.0);
        let why = format!("The keys are silent: {cause}");
        text::fitted(
            ui.painter(),
            line.center(),
            Align2::CENTER_CENTER,
            &why,
            theme::regular(12.0),
            theme::NEAR,
            line.width(),
        );
    }
    ribbon::show(ui, layout.ribbon, layout.scale, parts);
    if let Some(trouble) = trouble(parts).filter(|_| parts.tuner.powered)
        && widgets::message(
            ui,
            layout.face.expand2(vec2(8.0, 0.0)),
            &trouble.headline,
            &trouble.detail,
            trouble.action,
        )
    {
        (trouble.act)(parts);
    }
}

fn header(ui: &mut Ui, layout: &Layout, parts: &mut Parts) {
    let mut row = layout.header;
    let a4_hz = parts.settings.tuner.a4_hz;
    let a4 = format!("A4 {a4_hz:.*}", if (a4_hz * 10.0).fract().abs() > 0.01 { 2 } else { 1 });
    if widgets::pill(ui, cut_right(&mut row, 104.0, theme::GAP), &a4, false).clicked() {
        parts.shell.sheet = Some(Sheet::Reference);
    }
    // A tuner is taken to hear the microphone, so it says when it does not.
    if parts.settings.source.kind != SourceKind::Input && !parts.shell.wide {
        source_pill(ui, row, parts);
    } else {
        text::spaced(
            ui.painter(),
            row.left_center() + vec2(4.0, 0.0),
            Align2::LEFT_CENTER,
            "TONESCOPE",
            15.0 * layout.scale.max(1.0),
            theme::TEXT,
        );
    }
    let settings = &parts.settings.tuner;
    let tuning = parts.tuner.tunings.get_or_chromatic(&settings.tuning);
    let names: Vec<&str> =
        parts.tuner.targets.strings.iter().map(|string| text::spelt(string.note, settings).0).collect();
    let capo = if settings.capo > 0 && !names.is_empty() {
        format!(" · capo {}", settings.capo)
    } else {
        String::new()
    };
    let label = format!("{} · {}{capo}  {}", tuning.group, tuning.name, names.join(" "));
    if widgets::menu_pill(
        ui,
        layout.tuning,
        "Tuning",
        &label,
        if parts.tuner.powered { theme::IN_TUNE } else { theme::FAINT },
    )
    .clicked()
    {
        parts.shell.sheet = Some(Sheet::Tunings);
    }
}

fn meters(ui: &mut Ui, layout: &Layout, parts: &mut Parts) {
    let (crt, light, settings) = (Crt { rect: layout.face }, parts.tuner.light, &mut parts.settings.tuner);
    if widgets::control(ui, layout.face, "Main face", Sense::click()).clicked() {
        settings.main_face = settings.main_face.stepped(1);
    }
    if widgets::control(ui, layout.small_face, "Small face", Sense::click()).clicked() {
        settings.small_face = settings.small_face.stepped(1);
    }
    crt.paint(ui.painter(), light);
    small_faces::paint_window(ui.painter(), layout.small_face, light);
    let mut painter = ui.painter().clone();
    painter.set_opacity(light);
    let shown = Shown { painter: &painter, reading: **parts.pitch, tuner: &parts.tuner, settings };
    faces::paint(settings.main_face, crt, &shown);
    small_faces::paint(settings.small_face, layout.small_face, layout.small_text_scale, &shown);
}

fn buttons(ui: &mut Ui, row: Rect, parts: &mut Parts) {
    let (powered, lockable) = (parts.tuner.powered, !parts.tuner.targets.strings.is_empty());
    let lock_light = if parts.tuner.targets.locked.is_some() { theme::NEAR } else { theme::FAINT };
    let all = [
        ("Mode", None),
        ("Lock", Some(lock_light)),
        ("Power", Some(if powered { theme::IN_TUNE } else { theme::OFF })),
    ];
    let shown: Vec<_> = all.into_iter().filter(|(name, _)| lockable || *name != "Lock").collect();
    for (rect, &(name, light)) in widgets::columns(row, shown.len(), theme::GAP).zip(&shown) {
        let response = widgets::control(ui, rect, name, Sense::click());
        let (painter, alarm) = (ui.painter(), name == "Power" && !powered);
        let fill = if response.hovered() {
            Color32::from_rgb(0x2f, 0x35, 0x44)
        } else {
            Color32::from_rgb(0x26, 0x2b, 0x38)
        };
        painter.rect_filled(rect.translate(vec2(0.0, 2.0)), 10.0, Color32::from_rgb(8, 9, 13));
        painter.rect(
            rect,
            10.0,
            fill,
            Stroke::new(1.0, if alarm { theme::OFF } else { BEZEL }),
            StrokeKind::Inside,
        );
        if alarm {
            widgets::glow(painter, rect.center(), 0.8 * rect.size(), theme::OFF.gamma_multiply(0.4));
        }
        let at = rect.center() + vec2(if light.is_some() { 7.0 } else { 0.0 }, 0.0);
        let label = text::spaced(
            painter,
            at,
            Align2::CENTER_CENTER,
            &name.to_uppercase(),
            0.26 * rect.height(),
            theme::TEXT,
        );
        if let Some(light) = light {
            let at = label.left_center() - vec2(11.0, 0.0);
            widgets::glow(painter, at, Vec2::splat(11.0), light.gamma_multiply(0.5));
            painter.circle_filled(at, 3.5, light);
        }
        match name {
            _ if !response.clicked() => {}
            "Mode" => step_mode(&mut parts.settings.tuner),
            "Lock" => parts.tuner.toggle_lock(),
            _ => parts.tuner.powered = !powered,
        }
    }
}
