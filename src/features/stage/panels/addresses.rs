//! Fields for network addresses. One takes effect when typing ends, so that a half-typed one is never used.

use bevy_egui::egui::{Id, Ui};

use crate::{model::settings::MAX_DESTINATIONS, widgets::form};

pub type Check = fn(&str) -> Result<(), String>;

pub fn field(
    ui: &mut Ui,
    title: &str,
    hint: &str,
    address: &mut String,
    check: impl Fn(&str) -> Result<(), String>,
) {
    let draft = Id::new(("address", title));
    let kept = ui.data_mut(|data| data.remove_temp(draft));
    let mut typed = kept.unwrap_or_else(|| address.clone());
    let is_typing = form::text_field(ui, title, &mut typed, hint).has_focus();
    match check(typed.trim()) {
        Ok(()) if is_typing => {}
        Ok(()) => return typed.trim().clone_into(address),
        Err(advice) => form::warning(ui, &format!("Not an address: {advice}")),
    }
    ui.data_mut(|data| data.insert_temp(draft, typed));
}

/// A field for each, numbered from `first`, and an empty one for the next. Emptying one removes it.
pub fn list(
    ui: &mut Ui,
    (title, first): (&str, usize),
    hint: &str,
    addresses: &mut Vec<String>,
    check: Check,
) {
    addresses.extend((addresses.len() < MAX_DESTINATIONS).then(String::new));
    let check = |text: &str| if text.is_empty() { Ok(()) } else { check(text) };
    for (address, number) in addresses.iter_mut().zip(first..) {
        field(ui, &format!("{title} {number}"), hint, address, check);
    }
    addresses.retain(|address| !address.is_empty());
}
