//! Gives egui's tree of controls to VoiceOver. Bevy's own AccessKit adapter does nothing on iOS.

use accesskit_ios::SubclassingAdapter;
use bevy::{prelude::*, window::RawHandleWrapper};
use bevy_egui::{EguiOutput, EguiPostUpdateSet};
use wgpu::rwh::RawWindowHandle;

use crate::platform::screen_reader_link::{self, ScreenReaderLink};

pub fn plugin(app: &mut App) {
    app.add_plugins(screen_reader_link::plugin)
        .init_non_send::<Option<SubclassingAdapter>>()
        .add_systems(PostUpdate, update.after(EguiPostUpdateSet::ProcessOutput));
}

fn update(
    mut adapter: NonSendMut<Option<SubclassingAdapter>>,
    link: Res<ScreenReaderLink>,
    window: Single<&RawHandleWrapper>,
    output: Single<&EguiOutput>,
) {
    let RawWindowHandle::UiKit(handle) = window.get_window_handle() else {
        return;
    };
    // SAFETY: it points to winit's view, which the window keeps alive, and this is the main thread.
    let adapter = adapter.get_or_insert_with(|| unsafe {
        SubclassingAdapter::new(
            handle.ui_view.as_ptr(),
            link.clone(),
            link.clone(),
            link.clone(),
        )
    });
    // egui gives the whole tree each time, as the adapter needs after it has been activated.
    if let Some(tree) = &output.platform_output.accesskit_update
        && let Some(events) = adapter.update_if_active(|| tree.clone())
    {
        events.raise();
    }
}
