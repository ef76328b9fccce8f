//! The multi-view, which the interface calls the desk: up to four views at once.

use bevy_egui::egui::{Rect, Response, Sense, StrokeKind, Ui, Vec2, vec2};

use crate::{
    model::settings::Settings,
    registry::AppState,
    renderer::{Catalogue, View},
    widgets::{
        form, icon,
        layout::{cut_left, cut_top, within},
        theme,
    },
};

const SMALLEST_PT: Vec2 = vec2(700.0, 420.0);
const LEFT_SHARE: f32 = 0.56;
const PADDING_PT: f32 = 12.0;
const PLACES: [&str; 4] = ["Top left", "Top right", "Bottom left", "Bottom right"];
const NONE: &str = "none";

pub const VIEW: View = View {
    icon: icon::SQUARES_FOUR,
    is_meter: true,
    has_strip: false,
    panes: |settings| &settings.meters.panes,
    overlay,
    options,
    ..View::new("desk", "Desk", "")
};

pub fn fits(area: Rect) -> bool {
    area.width() >= SMALLEST_PT.x && area.height() >= SMALLEST_PT.y
}

/// Shares `area` between those of two things that are there, the first taking `share` of it.
fn divided<T>(mut area: Rect, pair: [Option<T>; 2], share: f32, across: bool) -> Vec<(T, Rect)> {
    match pair {
        [Some(first), Some(second)] => {
            let size = (area.size() - Vec2::splat(theme::GAP)) * share;
            let piece = match across {
                true => cut_left(&mut area, size.x.round(), theme::GAP),
                false => cut_top(&mut area, size.y.round(), theme::GAP),
            };
            vec![(first, piece), (second, area)]
        }
        [first, second] => Vec::from_iter(first.or(second).map(|only| (only, area))),
    }
}

fn lay_out<T: Copy>(area: Rect, panes: [Option<T>; 4]) -> Vec<(T, Rect)> {
    if !fits(area) {
        let mut present = panes.into_iter().flatten();
        let pair = [present.next(), present.next()];
        return divided(area, pair, 0.5, area.width() > area.height());
    }
    let rows = [[panes[0], panes[1]], [panes[2], panes[3]]];
    let rows = rows.map(|row| row.iter().any(Option::is_some).then_some(row));
    divided(area, rows, 0.5, false)
        .into_iter()
        .flat_map(|(row, rect)| divided(rect, row, LEFT_SHARE, true))
        .collect()
}

fn overlay(ui: &mut Ui, area: Rect, _: &Response, app: &AppState) -> Rect {
    let mut views = app.get::<Catalogue>().panes(&VIEW, app.settings());
    let panes = [(); 4].map(|()| views.next().flatten());
    for (view, rect) in lay_out(area, panes) {
        ui.painter().rect_stroke(
            rect,
            theme::CARD_RADIUS,
            theme::outline(),
            StrokeKind::Inside,
        );
        let inside = rect.shrink(PADDING_PT);
        within(ui, inside, view.id, |ui| {
            let response = ui.interact(inside, ui.id().with(view.id), Sense::CLICK | Sense::DRAG);
            let picture = (view.overlay)(ui, inside, &response, app);
            app.place_pane(view.id, picture);
        });
    }
    area
}

fn options(ui: &mut Ui, settings: &mut Settings, app: &AppState) {
    form::heading(ui, "Desk");
    let offered = app
        .get::<Catalogue>()
        .all_views()
        .filter(|view| view.fits_pane(app.settings()));
    let offered = offered
        .map(|view| (view.id, view.label))
        .chain([(NONE, "None")]);
    let panes = &mut settings.meters.panes;
    for (place, title) in PLACES.into_iter().enumerate() {
        let mut id = panes[place].clone();
        let chips = offered.clone().map(|(id, label)| (id.into(), label.into()));
        form::chips(ui, title, &mut id, chips);
        // A view is drawn once, so one that is on the desk already changes places.
        match panes.iter().position(|other| *other == id && id != NONE) {
            Some(other) if id != panes[place] => panes.swap(place, other),
            _ => panes[place] = id,
        }
    }
}

#[cfg(test)]
mod tests {
    use bevy_egui::egui::Pos2;

    use super::*;

    #[test]
    fn an_empty_pane_gives_its_room_away_and_a_small_desk_shows_two() {
        let wide = Rect::from_min_size(Pos2::ZERO, vec2(1200.0, 600.0));
        let three = lay_out(wide, [Some('a'), None, Some('c'), Some('d')]);
        assert_eq!(three[0], ('a', wide.with_max_y(296.0)));
        assert!(three[1].1.right() < three[2].1.left() && three[2].1.max == wide.max);
        assert_eq!(lay_out(wide, [None, None, None, Some('d')]), [('d', wide)]);
        let phone = Rect::from_min_size(Pos2::ZERO, vec2(360.0, 600.0));
        assert_eq!(lay_out(phone, [Some('a'); 4]).len(), 2);
    }
}
