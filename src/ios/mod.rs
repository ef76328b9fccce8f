//! The iPhone. Decisions are plain Rust that runs everywhere; `native` holds the Objective-C calls,
//! and `desktop` stands in for it elsewhere.

#[cfg(not(target_os = "ios"))]
mod desktop;
#[cfg(any(target_os = "ios", test))]
mod library_items;
#[cfg(target_os = "ios")]
mod native;
mod platform;
mod preview;

#[cfg(not(target_os = "ios"))]
pub use desktop::{open_library_item, plugin};
#[cfg(target_os = "ios")]
pub use native::{open_library_item, plugin};
pub use platform::{Permission, Platform, Request};
pub use preview::{Phone, Preview};
