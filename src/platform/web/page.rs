//! The page around the canvas.

use jiff::tz::{Offset, TimeZone};
use wasm_bindgen::prelude::wasm_bindgen;

use crate::platform::Activity;

#[wasm_bindgen(raw_module = "./page.js")]
extern "C" {
    #[wasm_bindgen(js_name = followApp)]
    fn follow_app(on_stage: bool, is_typing: bool, page_activity: &str);

    pub fn vibrate();

    #[wasm_bindgen(js_name = utcOffsetS)]
    fn utc_offset_s() -> i32;
}

#[wasm_bindgen(raw_module = "./updates.js")]
extern "C" {
    pub fn install();

    #[wasm_bindgen(js_name = acceptUpdate)]
    pub fn accept_update();
}

#[wasm_bindgen(raw_module = "./recovery.js")]
extern "C" {
    #[wasm_bindgen(js_name = showCrash)]
    pub fn show_crash(cause: &str);

    pub fn restart();
}

/// As it is just now, which saves downloading the rules of every zone.
pub fn local_time_zone() -> TimeZone {
    TimeZone::fixed(Offset::from_seconds(utc_offset_s()).unwrap_or(Offset::UTC))
}

pub fn tell(activity: &Activity) {
    let page = serde_json::to_string(&activity.page).expect("it is plain data");
    follow_app(activity.on_stage, activity.typing, &page);
}
