//! A phone's keyboard: its Return key, and keeping the field above it.

use bevy::{
    input::keyboard::{Key, KeyboardInput},
    prelude::{MessageMutator, NonSendMut, Query},
};
use bevy_egui::{
    EguiInput,
    egui::{Context, LayerId, Order, Rect},
};

use crate::{
    platform::{CurrentPlatform, capabilities},
    widgets::theme,
};

/// winit gives the soft keyboard's Return as a character, which egui drops.
pub fn translate_return(mut keys: MessageMutator<KeyboardInput>) {
    for key in keys.read() {
        if matches!(&key.logical_key, Key::Character(text) if text == "\n") {
            key.logical_key = Key::Enter;
        }
    }
}

/// A web page takes a phone's typing in an element of its own.
pub fn receive_typing(
    platform: Option<NonSendMut<CurrentPlatform>>,
    mut inputs: Query<&mut EguiInput>,
) {
    if let Some((mut platform, mut input)) = platform.zip(inputs.iter_mut().next()) {
        input.events.extend(platform.take_typing());
        // The canvas has then lost the keyboard, and egui would take that for the end of the typing.
        input.focused |= capabilities().has_host_page;
    }
}

/// Where the field that is being typed in was drawn.
fn focused_field(context: &Context) -> Option<Rect> {
    let focused = context.memory(|memory| memory.focused())?;
    let field = context.read_response(focused)?.rect;
    context.text_edit_focused().then_some(field)
}

/// How far to raise the whole interface, given that it is `lift_pt` up now.
pub fn next_lift_pt(context: &Context, keyboard_pt: f32, lift_pt: f32) -> f32 {
    // A button must not move from under the finger that ends the typing.
    if context.input(|input| input.pointer.any_down()) {
        return lift_pt;
    }
    let clear_to = context.viewport_rect().bottom() - keyboard_pt - theme::MARGIN;
    focused_field(context).map_or(0.0, |field| {
        (field.bottom() + lift_pt - clear_to)
            .round()
            .clamp(0.0, keyboard_pt)
    })
}

/// Keeps what has been raised from running into the clock and the camera island.
pub fn cover_status_bar(context: &Context, safe: Rect) {
    let painter = context.layer_painter(LayerId::new(Order::Foreground, "status bar".into()));
    let bar = context.viewport_rect().with_max_y(safe.top());
    painter.rect_filled(bar, 0.0, theme::BACKGROUND);
}
