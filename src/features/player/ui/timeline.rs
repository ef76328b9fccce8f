//! The playing track's overview, with its bars and beats, which seeks where it is let go.

use std::ops::RangeInclusive;

use bevy_egui::egui::{Painter, Rect, Sense, Stroke, Ui, lerp, pos2, vec2};
use tonescope_dsp::tempo::BeatMap;

use crate::{
    engine_link::EngineReport,
    features::player::track::{looping::starts_bar, now_playing::PlayingTrack},
    model::{
        Screen, Sheet,
        action::{MusicAction, ShellAction},
    },
    registry::AppState,
    widgets::{
        controls::{button, control},
        form,
        layout::{cut_left, cut_right},
        text::{self, Text},
        theme,
    },
};

const MINUTES_LABEL_PT: f32 = 40.0;
const HOURS_LABEL_PT: f32 = 56.0;
const BAR_PITCH_PT: f32 = 3.0;
const BAR_WIDTH_PT: f32 = 2.0;
const LOUDEST_BAR_PT: f32 = 30.0;
const CLOSEST_BEATS_PT: f32 = 6.0;
/// Below the middle.
const BEAT_MARK_PT: RangeInclusive<f32> = 18.0..=20.0;
const BAR_LINE_PT: RangeInclusive<f32> = 17.0..=22.0;
const ARROW_STEP_S: f64 = 5.0;
const LOOP_LABEL: Text = Text::semibold(13.0);

pub fn show(ui: &mut Ui, mut rect: Rect, track: &PlayingTrack, app: &AppState) {
    let position_s = app.get::<EngineReport>().position_s;
    let duration_s = track.duration_s.unwrap_or(0.0).max(position_s).max(0.001);
    let label_pt = if duration_s < 3600.0 {
        MINUTES_LABEL_PT
    } else {
        HOURS_LABEL_PT
    };
    if app.screen() == Screen::Music {
        speed_button(ui, cut_right(&mut rect, theme::TARGET, 0.0), app);
    }
    loop_button(ui, cut_right(&mut rect, theme::TARGET, 0.0), track, app);
    let elapsed_label = cut_left(&mut rect, label_pt, theme::HALF_GAP);
    let length_label = cut_right(&mut rect, label_pt, theme::HALF_GAP);
    let response = control(ui, rect, "Position", Sense::click_and_drag());
    let pointed = response
        .interact_pointer_pos()
        .map(|at| ((at.x - rect.left()) / rect.width()).clamp(0.0, 1.0));
    let pointed_s = pointed.map(|share| duration_s * f64::from(share));
    let shown_s = pointed_s.unwrap_or(position_s);
    let painter = ui.painter();
    text::CAPTION
        .digits()
        .centred(painter, elapsed_label.center(), &text::clock(shown_s));
    text::CAPTION
        .digits()
        .centred(painter, length_label.center(), &text::clock(duration_s));
    let looped_s = app.get::<EngineReport>().playback.looped_s.clone();
    if let Some(span_s) = looped_s.or(track
        .loop_start_s
        .map(|start_s| start_s..position_s.max(start_s)))
    {
        let x_at = |time_s: f64| lerp(rect.x_range(), (time_s / duration_s) as f32);
        let span = Rect::from_x_y_ranges(
            x_at(span_s.start)..=x_at(span_s.end),
            rect.shrink(theme::HALF_GAP).y_range(),
        );
        painter.rect_filled(span, 0.0, theme::NEAR.gamma_multiply(0.18));
        for x in [span.left(), span.right()] {
            painter.vline(x, span.y_range(), Stroke::new(1.0, theme::NEAR));
        }
    }
    paint_overview(
        painter,
        rect,
        &track.overview,
        (shown_s / duration_s) as f32,
    );
    if let Some(beats) = &track.beats {
        paint_beats(painter, rect, beats, duration_s);
    }
    match (form::arrow_steps(ui, &response), pointed_s) {
        (0, Some(time_s)) if response.clicked() || response.drag_stopped() => {
            app.send(MusicAction::SeekTo(time_s))
        }
        (0, _) => {}
        (steps, _) => app.send(MusicAction::SeekBy(ARROW_STEP_S * f64::from(steps))),
    }
}

fn speed_button(ui: &mut Ui, rect: Rect, app: &AppState) {
    if button(ui, rect, "Speed and loops").clicked() {
        app.send(ShellAction::Open(Sheet::Practice));
    }
    let speed = app.get::<EngineReport>().speed;
    LOOP_LABEL
        .colour(speed.map_or(theme::MUTED, |_| theme::ACCENT))
        .centred(
            ui.painter(),
            rect.center(),
            &form::percent(speed.unwrap_or(1.0)),
        );
}

fn loop_button(ui: &mut Ui, rect: Rect, track: &PlayingTrack, app: &AppState) {
    let (name, label, colour) = match track.loop_start_s {
        _ if app.get::<EngineReport>().playback.looped_s.is_some() => {
            ("Stop looping", "A–B", theme::NEAR)
        }
        Some(_) => ("End the loop here", "A–", theme::NEAR),
        None => ("Start a loop here", "A–B", theme::MUTED),
    };
    if button(ui, rect, name).clicked() {
        app.send(MusicAction::StepLoop);
    }
    LOOP_LABEL
        .colour(colour)
        .centred(ui.painter(), rect.center(), label);
}

fn paint_overview(painter: &Painter, rect: Rect, overview: &[f32], played_share: f32) {
    let count = (rect.width() / BAR_PITCH_PT) as usize;
    for bar in 0..count {
        let covered =
            &overview[bar * overview.len() / count..((bar + 1) * overview.len()).div_ceil(count)];
        let loudness = covered.iter().sum::<f32>() / covered.len().max(1) as f32;
        let x = rect.left().round() + BAR_WIDTH_PT / 2.0 + bar as f32 * BAR_PITCH_PT;
        let colour = if x <= lerp(rect.x_range(), played_share) {
            theme::ACCENT
        } else {
            theme::FAINT
        };
        let size = vec2(BAR_WIDTH_PT, BAR_WIDTH_PT + LOUDEST_BAR_PT * loudness);
        painter.rect_filled(
            Rect::from_center_size(pos2(x, rect.center().y), size),
            0.0,
            colour,
        );
    }
}

/// Every beat where there is room, and otherwise every bar, every fourth bar and so on.
fn paint_beats(painter: &Painter, rect: Rect, beats: &BeatMap, duration_s: f64) {
    let beat_pt = rect.width() / (beats.beats_at(duration_s) - beats.beats_at(0.0)) as f32;
    let bar_beats = beats.place(0).map_or(4, |place| place.beats_per_bar);
    let mut every_bars = 1;
    while beat_pt * f32::from(bar_beats) * (every_bars as f32) < CLOSEST_BEATS_PT
        && every_bars < 1 << 20
    {
        every_bars *= 4;
    }
    let mut bar = 0;
    for (index, (time_s, place)) in beats.beats_until(duration_s).enumerate() {
        // A beat that stands in for a bar is not drawn as one.
        let starts_bar = starts_bar(index, place);
        let shown = beat_pt >= CLOSEST_BEATS_PT || (starts_bar && bar % every_bars == 0);
        bar += u32::from(starts_bar);
        if !shown {
            continue;
        }
        let (span_pt, colour) = match place {
            Some(_) if starts_bar => (BAR_LINE_PT, theme::MUTED),
            _ => (BEAT_MARK_PT, theme::FAINT),
        };
        painter.vline(
            lerp(rect.x_range(), (time_s / duration_s) as f32),
            rect.center().y + span_pt.start()..=rect.center().y + span_pt.end(),
            Stroke::new(1.0, colour),
        );
    }
}
