//! One frame of the interface.

use bevy::prelude::{App, IntoScheduleConfigs, Resource, Update, World};
use bevy_egui::egui::{Context, LayerId, Rect, Ui, UiBuilder, Vec2, vec2};
use tonescope_dsp::{Choice, math::smoothstep};

use super::{
    auto_hide::{self, AutoHide},
    keys, navigation, notices, screen_reader, sheets, soft_keyboard, wordmark,
};
use crate::{
    model::{
        Notices, Screen, Step,
        action::{Action, MusicAction, StageAction, TunerAction},
        scales::is_scala_file,
        show_file::is_show_file,
    },
    platform::Conditions,
    registry::{AppState, Placement, Registry, Slot},
    renderer::Canvas,
    widgets::{
        accessibility, form,
        layout::{cut_top, within},
        theme,
    },
};

/// Anything smaller has no room for a control, and shows the picture alone.
const SMALLEST_PT: Vec2 = vec2(200.0, 180.0);
const NARROWEST_LAYOUT_PT: f32 = 320.0;
const WIDE_MARGIN_PT: Vec2 = vec2(24.0, theme::MARGIN);
/// Notices stay this far above the bottom, clear of the controls there.
const NOTICE_LIFT_PT: f32 = 96.0;

#[derive(Resource, Default)]
pub struct Interface {
    /// Where this frame is drawn, once a pass has begun.
    pub context: Option<Context>,
    /// The same for the operator's window, while it is open.
    pub operator_context: Option<Context>,
    /// They wait until the picture is drawn, so that it and the interface agree.
    actions: Vec<Action>,
    typing: bool,
    /// How far everything is raised, to keep a field above the soft keyboard.
    lift_pt: f32,
    auto_hide: AutoHide,
    /// Left, top, right and bottom, in the window's points.
    pub text_fields_pt: Vec<[f32; 4]>,
    /// The control that last took the keyboard, in words.
    pub focused_control: String,
}

impl Interface {
    pub fn is_typing(&self) -> bool {
        self.typing
    }
}

pub fn plugin(app: &mut App) {
    app.init_resource::<Interface>().add_systems(
        Update,
        (
            (draw, draw_operator).chain().in_set(Step::Interface),
            act.in_set(Step::Act),
        ),
    );
}

fn act(world: &mut World) {
    for action in std::mem::take(&mut world.resource_mut::<Interface>().actions) {
        action.perform(world);
    }
}

fn draw(world: &mut World) {
    let Some(context) = world.resource_mut::<Interface>().context.take() else {
        return;
    };
    keys::handle(&context, false, world);
    let lift_pt = world.resource::<Interface>().lift_pt;
    let window = context.viewport_rect().translate(vec2(0.0, -lift_pt));
    let zoom = context.zoom_factor();
    let safe = world.resource::<Conditions>().safe_area(window * zoom) / zoom;
    let may_hide = auto_hide::may_hide(&AppState::new(world, false));
    world
        .resource_mut::<Interface>()
        .auto_hide
        .follow(&context, may_hide);
    let mut app = AppState::new(world, navigation::is_wide(safe));
    app.presence = smoothstep(0.0, 1.0, world.resource::<Interface>().auto_hide.presence);
    app.resting_area = safe.shrink2(vec2(theme::MARGIN, theme::GAP));
    context.set_zoom_factor(wanted_zoom(safe.size() * zoom, &app));
    let dropped: Vec<_> = context.input(|input| {
        input
            .raw
            .dropped_files
            .iter()
            .map(|file| file.path().to_owned())
            .collect()
    });
    let (scales, music): (Vec<_>, Vec<_>) =
        dropped.into_iter().partition(|path| is_scala_file(path));
    scales
        .into_iter()
        .for_each(|path| app.send(TunerAction::LoadScale(path)));
    let (shows, music): (Vec<_>, Vec<_>) = music.into_iter().partition(|path| is_show_file(path));
    shows
        .into_iter()
        .for_each(|path| app.send(StageAction::OpenShow(path)));
    if !music.is_empty() {
        app.send(MusicAction::Open(music));
    }
    show(&context, window, safe, &app);
    if lift_pt > 0.0 {
        soft_keyboard::cover_status_bar(&context, safe.translate(vec2(0.0, lift_pt)));
    }
    let notices_showed = app.screen() != Screen::Stage;
    let (actions, placement, panes) = app.finish();
    let keyboard_pt = world.resource::<Conditions>().keyboard_pt / zoom;
    let next_lift_pt = soft_keyboard::next_lift_pt(&context, keyboard_pt, lift_pt);
    if !actions.is_empty() || next_lift_pt != lift_pt {
        context.request_repaint();
    }
    if notices_showed {
        world
            .resource_mut::<Notices>()
            .expire(context.input(|input| input.time));
    }
    let mut interface = world.resource_mut::<Interface>();
    interface.actions = actions;
    interface.typing = context.text_edit_focused();
    interface.lift_pt = next_lift_pt;
    let edges =
        |rect: Rect| [rect.left(), rect.top(), rect.right(), rect.bottom()].map(|edge| zoom * edge);
    interface.text_fields_pt = form::take_text_fields(&context)
        .into_iter()
        .map(edges)
        .collect();
    if let Some(words) = screen_reader::newly_focused(&context) {
        interface.focused_control = words;
    }
    let mut canvas = world.resource_mut::<Canvas>();
    canvas.size_pt = [window.width(), window.height()].into();
    canvas.pixels_per_point = context.pixels_per_point();
    canvas.placement = placement;
    canvas.panes = panes;
}

/// Everything grows with the text, as far as the narrowest layout still fits.
fn wanted_zoom(safe_pt: Vec2, app: &AppState) -> f32 {
    let most = (safe_pt.min_elem() / NARROWEST_LAYOUT_PT).max(1.0);
    match app.screen() {
        Screen::Stage => 1.0,
        _ => (app.settings().window.text_percent as f32 / 100.0).min(most),
    }
}

fn draw_operator(world: &mut World) {
    let Some(context) = world.resource_mut::<Interface>().operator_context.take() else {
        return;
    };
    keys::handle(&context, true, world);
    let mut window = context.viewport_rect();
    let app = AppState::new(world, true);
    Slot::Operator.show(
        &mut whole_window(&context, window, "operator"),
        &mut window,
        &app,
    );
    form::take_text_fields(&context);
    let (actions, ..) = app.finish();
    world.resource_mut::<Interface>().actions.extend(actions);
    world
        .resource_mut::<Notices>()
        .expire(context.input(|input| input.time));
}

fn whole_window(context: &Context, window: Rect, name: &'static str) -> Ui {
    let builder = UiBuilder::new()
        .layer_id(LayerId::background())
        .max_rect(window);
    Ui::new(context.clone(), name.into(), builder)
}

fn show(context: &Context, window: Rect, safe: Rect, app: &AppState) {
    let Some(entry) = app
        .get::<Registry>()
        .screens
        .iter()
        .find(|entry| entry.screen == app.screen())
    else {
        return;
    };
    let ui = &mut whole_window(context, window, "shell");
    if entry.tab.is_none() {
        return (entry.show)(ui, window, app);
    }
    if safe.width() < SMALLEST_PT.x || safe.height() < SMALLEST_PT.y {
        return app.place_picture(Placement::bare(safe));
    }
    if let Some(paint_backdrop) = entry.backdrop {
        paint_backdrop(ui.painter(), window);
    }
    let mut area = safe;
    ui.set_opacity(app.presence);
    if app.bare {
        area = area.shrink(theme::MARGIN);
    } else if app.wide {
        area = area.shrink2(WIDE_MARGIN_PT);
        let bar = cut_top(&mut area, theme::TARGET, theme::GAP);
        within(ui, bar, "top bar", |ui| navigation::top_bar(ui, bar, app));
    } else {
        navigation::tab_bar(ui, window, &mut area, app);
        area = area.shrink2(vec2(theme::MARGIN, theme::HALF_GAP));
    }
    ui.set_opacity(1.0);
    within(ui, area, "metronome", |ui| {
        Slot::MetronomeStrip.show(ui, &mut area, app)
    });
    within(ui, area, entry.screen.id(), |ui| {
        (entry.show)(ui, area, app)
    });
    sheets::show(context, window, safe, app);
    accessibility::announce(
        ui,
        Rect::from_min_size(area.min, Vec2::ZERO),
        "notice",
        || {
            app.get::<Notices>()
                .newest_first()
                .next()
                .unwrap_or_default()
                .into()
        },
    );
    notices::show(
        context,
        area.with_max_y(area.bottom() - NOTICE_LIFT_PT),
        app.get(),
    );
    wordmark::show(context, window, app);
    let conditions = app.get::<Conditions>();
    if let Some(preview) = conditions.preview {
        preview.paint(context, conditions.keyboard_pt);
    }
}
