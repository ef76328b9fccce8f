//! Panels that open over a screen: from the bottom on a phone, as a card at the side elsewhere.

use bevy_egui::egui::{
    Align2, Area, Color32, Context, CornerRadius, Id, Order, Rect, ScrollArea, Sense, StrokeKind,
    Ui, Vec2, vec2,
};
use tonescope_dsp::Choice;

use crate::{
    model::{OpenSheet, action::ShellAction},
    registry::{AppState, Registry, SheetEntry, SheetStyle},
    widgets::{
        controls::icon_button,
        icon,
        layout::{cut_right, cut_top, within},
        text::Text,
        theme,
    },
};

const CARD_WIDTH_PT: f32 = 420.0;
const WIDE_CARD_PT: f32 = 960.0;
/// In a narrower window a sheet rises from the bottom.
const CARD_FROM_PT: f32 = 520.0;
const HEADER_PT: f32 = 2.0 * theme::GAP + theme::TARGET;
const UNDER_TOP_BAR_PT: f32 = 68.0;
/// The share of a phone's height that a sheet leaves clear.
const CLEAR_SHARE: f32 = 0.22;
const SEE_THROUGH_CLEAR_SHARE: f32 = 0.48;
const SHADE: Color32 = Color32::from_black_alpha(170);
const SEE_THROUGH_SHADE: Color32 = Color32::from_black_alpha(60);
const RISING_CORNERS: CornerRadius = CornerRadius {
    nw: 24,
    ne: 24,
    sw: 0,
    se: 0,
};
/// A rising sheet reaches this far past the window, which hides its lower edge.
const OVERHANG_PT: f32 = 2.0;
const CLOSE_OFFSET: Vec2 = vec2(6.0, 0.0);
const TITLE: Text = Text::semibold(19.0);

pub fn show(context: &Context, window: Rect, safe: Rect, app: &AppState) {
    let open = app.get::<OpenSheet>().0;
    let Some(entry) = app
        .get::<Registry>()
        .sheets
        .iter()
        .find(|entry| Some(entry.sheet) == open)
    else {
        return;
    };
    let id = Id::new(("sheet", entry.sheet.id()));
    // It is as tall as its content was a frame ago.
    let content_pt = context
        .data(|data| data.get_temp::<f32>(id))
        .unwrap_or(f32::MAX);
    let rising = safe.width() < CARD_FROM_PT;
    let rect = match rising {
        true => rising_rect(entry.style, safe, content_pt),
        false => card_rect(entry.style, safe, content_pt, app.wide),
    };
    let area = Area::new(id)
        .order(Order::Middle)
        .fixed_pos(window.min)
        .constrain(false)
        .fade_in(false);
    area.show(context, |ui| {
        ui.memory_mut(|memory| memory.set_modal_layer(ui.layer_id()));
        let outside = ui.allocate_rect(window, Sense::CLICK);
        let shade = if entry.style == SheetStyle::SeeThrough {
            SEE_THROUGH_SHADE
        } else {
            SHADE
        };
        ui.painter().rect_filled(window, 0.0, shade);
        let shape = if rising {
            rect.with_max_y(window.bottom() + OVERHANG_PT)
        } else {
            rect
        };
        let corners = if rising {
            RISING_CORNERS
        } else {
            theme::SHEET_RADIUS.into()
        };
        ui.painter().rect(
            shape,
            corners,
            theme::PANEL,
            theme::outline(),
            StrokeKind::Inside,
        );
        if outside.clicked()
            && outside
                .interact_pointer_pos()
                .is_some_and(|at| !shape.contains(at))
        {
            app.send(ShellAction::CloseSheet);
        }
        let measured_pt = contents(ui, rect, entry, app);
        if (measured_pt - content_pt).abs() > 0.5 && entry.style != SheetStyle::Searching {
            context.data_mut(|data| data.insert_temp(id, measured_pt));
            context.request_repaint();
        }
    });
}

fn rising_rect(style: SheetStyle, safe: Rect, content_pt: f32) -> Rect {
    let clear_share = match style {
        SheetStyle::Typing | SheetStyle::Searching | SheetStyle::Wide => {
            return safe.with_min_y(safe.top() + theme::GAP);
        }
        SheetStyle::SeeThrough => SEE_THROUGH_CLEAR_SHARE,
        SheetStyle::Plain | SheetStyle::AtLeft => CLEAR_SHARE,
    };
    let room = safe.with_min_y(safe.top() + clear_share * safe.height());
    Align2::CENTER_BOTTOM
        .align_size_within_rect(vec2(room.width(), height_in(room, content_pt)), room)
}

fn card_rect(style: SheetStyle, safe: Rect, content_pt: f32, wide: bool) -> Rect {
    let room = safe
        .shrink(theme::GAP)
        .with_min_y(safe.top() + if wide { UNDER_TOP_BAR_PT } else { theme::GAP });
    let (corner, width_pt) = match style {
        SheetStyle::AtLeft => (Align2::LEFT_TOP, CARD_WIDTH_PT),
        SheetStyle::Wide => (Align2::CENTER_TOP, WIDE_CARD_PT.min(room.width())),
        _ => (Align2::RIGHT_TOP, CARD_WIDTH_PT),
    };
    corner.align_size_within_rect(vec2(width_pt, height_in(room, content_pt)), room)
}

fn height_in(room: Rect, content_pt: f32) -> f32 {
    room.height().min(content_pt + HEADER_PT + theme::MARGIN)
}

/// Draws the header and the rows, and gives the rows' height.
fn contents(ui: &mut Ui, mut rect: Rect, entry: &SheetEntry, app: &AppState) -> f32 {
    let mut header = cut_top(&mut rect, HEADER_PT, 0.0).shrink2(vec2(theme::MARGIN, theme::GAP));
    let close = cut_right(&mut header, theme::TARGET, 0.0).translate(CLOSE_OFFSET);
    TITLE.left(
        ui.painter(),
        header.left_center(),
        app.title_of(entry.sheet),
    );
    if icon_button(ui, close, icon::X, "Close", false).clicked() {
        app.send(ShellAction::CloseSheet);
    }
    let body = rect
        .shrink2(vec2(theme::MARGIN, 0.0))
        .with_max_y(rect.bottom() - theme::GAP);
    let scroll = ScrollArea::vertical().auto_shrink(false);
    within(ui, body, "body", |ui| {
        scroll.show(ui, |ui| (entry.rows)(ui, app))
    })
    .content_size
    .y
}
