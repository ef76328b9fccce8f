//! Which GPU is used, and what is asked of it.

use bevy::{prelude::default, render::settings::WgpuSettings, tasks::block_on};
use wgpu::{AdapterInfo, Features, Instance, InstanceDescriptor, Limits, RequestAdapterOptions};

use crate::support::failure::Problem;

pub const NO_ADAPTER: Problem = Problem::new(
    "no GPU adapter was found",
    "install your card's driver, or on Linux mesa-vulkan-drivers",
);

/// The lesser of what wgpu's Metal back end gives an A11 and the simulator, where that is below its defaults.
fn phone_limits() -> Limits {
    Limits {
        max_inter_stage_shader_variables: 15,
        max_color_attachments: 4,
        ..Limits::defaults()
    }
}

/// A phone and its preview get the same modest device, so what draws in one draws in the other.
pub fn settings(for_phone: bool) -> WgpuSettings {
    WgpuSettings {
        disabled_features: for_phone.then(Features::all),
        features: if for_phone {
            Features::empty()
        } else {
            WgpuSettings::default().features
        },
        constrained_limits: for_phone.then(phone_limits),
        ..default()
    }
}

/// The adapter that a window would get now, if there is one.
pub fn find_adapter() -> Option<AdapterInfo> {
    let instance = Instance::new(InstanceDescriptor::new_without_display_handle_from_env());
    let options = RequestAdapterOptions {
        power_preference: settings(false).power_preference,
        ..default()
    };
    Some(
        block_on(instance.request_adapter(&options))
            .ok()?
            .get_info(),
    )
}
