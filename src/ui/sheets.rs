//! Panels that open over a screen: from the bottom on a phone, as a card at the side elsewhere.

use bevy_egui::egui::{
    Align2, Area, Color32, Context, CornerRadius, Id, Order, Rect, ScrollArea, Sense, StrokeKind, vec2,
};
use egui_phosphor::regular as icon;
use tonescope_dsp::Choice;

use super::{
    Parts, Sheet, keys, options, source, tempo_panel, theme,
    widgets::{self, cut_right, cut_top},
};
use crate::{stage, tuner};

const CARD_WIDTH_PT: f32 = 420.0;
const HEADER_PT: f32 = 2.0 * theme::GAP + theme::TARGET;

pub fn show(context: &Context, screen: Rect, safe: Rect, parts: &mut Parts) {
    let Some(sheet) = parts.shell.sheet else { return };
    let id = Id::new(("sheet", sheet.id()));
    // As tall as its content was a frame ago. One with a text field starts at the top, clear of the keyboard.
    let typed_in = matches!(sheet, Sheet::Tunings | Sheet::OwnTuning);
    let content_pt =
        context.data(|data| data.get_temp::<f32>(id)).filter(|_| sheet != Sheet::Tunings).unwrap_or(f32::MAX);
    let from_bottom = safe.width() < CARD_WIDTH_PT + 100.0;
    let clear_share = if sheet == Sheet::ViewOptions { 0.48 } else { 0.22 };
    let room = match from_bottom {
        true => safe.with_min_y(safe.top() + if typed_in { theme::GAP } else { clear_share * safe.height() }),
        false => {
            safe.shrink(theme::GAP).with_min_y(safe.top() + if parts.shell.wide { 68.0 } else { theme::GAP })
        }
    };
    let height = if from_bottom && typed_in {
        room.height()
    } else {
        room.height().min(content_pt + HEADER_PT + theme::MARGIN)
    };
    let corner = match sheet {
        _ if from_bottom => Align2::CENTER_BOTTOM,
        Sheet::Source => Align2::LEFT_TOP,
        _ => Align2::RIGHT_TOP,
    };
    let mut rect = corner
        .align_size_within_rect(vec2(if from_bottom { room.width() } else { CARD_WIDTH_PT }, height), room);
    Area::new(id).order(Order::Middle).fixed_pos(screen.min).constrain(false).fade_in(false).show(
        context,
        |ui| {
            ui.memory_mut(|memory| memory.set_modal_layer(ui.layer_id()));
            let outside = ui.allocate_rect(screen, Sense::CLICK);
            // The picture stays visible, so that an option can be judged as it changes.
            ui.painter().rect_filled(
                screen,
                0.0,
                Color32::from_black_alpha(if sheet == Sheet::ViewOptions { 60 } else { 170 }),
            );
            let (shape, radius) = match from_bottom {
                true => {
                    (rect.with_max_y(screen.bottom() + 2.0), CornerRadius { nw: 24, ne: 24, sw: 0, se: 0 })
                }
                false => (rect, CornerRadius::same(20)),
            };
            ui.painter().rect(shape, radius, theme::PANEL, theme::outline(), StrokeKind::Inside);
            let dismissed =
                outside.clicked() && outside.interact_pointer_pos().is_some_and(|at| !shape.contains(at));
            let mut header = cut_top(&mut rect, HEADER_PT, 0.0).shrink2(vec2(theme::MARGIN, theme::GAP));
            let close = cut_right(&mut header, theme::TARGET, 0.0).translate(vec2(6.0, 0.0));
            ui.painter().text(
                header.left_center(),
                Align2::LEFT_CENTER,
                sheet.label(),
                theme::semibold(19.0),
                theme::TEXT,
            );
            if widgets::icon_button(ui, close, icon::X, "Close", false).clicked() || dismissed {
                parts.shell.sheet = None;
            }
            let body = rect.shrink2(vec2(theme::MARGIN, 0.0)).with_max_y(rect.bottom() - theme::GAP);
            let scrolled = widgets::within(ui, body, "body", |ui| {
                ScrollArea::vertical().auto_shrink(false).show(ui, |ui| match sheet {
                    Sheet::Source => {
                        source::rows(ui, parts);
                        stage::input_rows(ui, parts);
                    }
                    Sheet::ViewOptions => options::rows(ui, parts, parts.showing.view()),
                    Sheet::Tempo => tempo_panel::rows(ui, parts),
                    Sheet::Tunings => tuner::tuning_list(ui, parts),
                    Sheet::OwnTuning => tuner::own_tuning_form(ui, parts),
                    Sheet::Reference => tuner::reference_rows(ui, parts),
                    Sheet::SoundCheck => stage::sound_check(ui, parts),
                    Sheet::Keys => keys::rows(ui),
                })
            });
            if (scrolled.content_size.y - content_pt).abs() > 0.5 && sheet != Sheet::Tunings {
                context.data_mut(|data| data.insert_temp(id, scrolled.content_size.y));
                context.request_repaint();
            }
        },
    );
}
