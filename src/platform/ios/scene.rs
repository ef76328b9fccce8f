//! UIKit: the scene life cycle that winit lacks, the safe area, and small services.

use std::cell::RefCell;

use bevy::{prelude::*, window::RawHandleWrapper};
use objc2::{
    ClassType, MainThreadMarker, MainThreadOnly, Message, define_class, msg_send,
    rc::Retained,
    runtime::{AnyClass, NSObjectProtocol},
};
use objc2_foundation::{NSDictionary, NSInteger, NSObject, NSSet, NSSize, NSString, NSURL};
use objc2_ui_kit::{
    UIApplication, UIApplicationOpenSettingsURLString, UICoordinateSpace,
    UIImpactFeedbackGenerator, UIOpenURLContext, UIResponder, UIScene, UISceneConnectionOptions,
    UISceneDelegate, UISceneSession, UIView, UIViewLayoutRegion, UIViewLayoutRegionAdaptivityAxis,
    UIWindowScene, UIWindowSceneDelegate,
};
use wgpu::rwh::RawWindowHandle;

use super::shared_files;
use crate::{model::action::SystemAction, support::wake::wake};

/// What the smallest iPhone has in each direction.
const SMALLEST_PT: NSSize = NSSize::new(375.0, 375.0);

// UIKit brings the scene and winit the view, in either order. Both belong to the main thread.
thread_local! {
    static SCENE: RefCell<Option<Retained<UIWindowScene>>> = const { RefCell::new(None) };
    static VIEW: RefCell<Option<Retained<UIView>>> = const { RefCell::new(None) };
}

define_class!(
    // SAFETY: UIResponder asks nothing of a subclass, and this one has no state to drop.
    #[unsafe(super(UIResponder, NSObject))]
    #[thread_kind = MainThreadOnly]
    // `mobile.toml` gives UIKit this name.
    #[name = "TonescopeSceneDelegate"]
    struct SceneDelegate;

    // SAFETY: NSObject provides all of it.
    unsafe impl NSObjectProtocol for SceneDelegate {}

    // SAFETY: the signature is the protocol's.
    unsafe impl UISceneDelegate for SceneDelegate {
        #[unsafe(method(scene:willConnectToSession:options:))]
        fn will_connect(
            &self,
            scene: &UIScene,
            _session: &UISceneSession,
            options: &UISceneConnectionOptions,
        ) {
            SCENE.set(scene.downcast_ref::<UIWindowScene>().map(Message::retain));
            attach();
            // SAFETY: this reads a property. It is nil in a plain launch, which the binding does not allow for.
            let files: Option<Retained<NSSet<UIOpenURLContext>>> =
                unsafe { msg_send![options, URLContexts] };
            files.iter().for_each(|files| open_all(files));
        }

        #[unsafe(method(scene:openURLContexts:))]
        fn open_urls(&self, _scene: &UIScene, files: &NSSet<UIOpenURLContext>) {
            open_all(files);
        }
    }

    // These two are UIWindowSceneDelegate's. iOS 26 has the second in place of the first.
    impl SceneDelegate {
        #[unsafe(method(windowScene:didUpdateCoordinateSpace:interfaceOrientation:traitCollection:))]
        fn did_update_space(&self, _: &UIWindowScene, _: &NSObject, _: NSInteger, _: &NSObject) {
            fit_window();
        }

        #[unsafe(method(windowScene:didUpdateEffectiveGeometry:))]
        fn did_update_geometry(&self, _: &UIWindowScene, _: &NSObject) {
            fit_window();
        }
    }

    // SAFETY: every method of this protocol is optional.
    unsafe impl UIWindowSceneDelegate for SceneDelegate {}
);

/// UIKit looks the class up by name at launch, so it must exist before then.
pub fn register_delegate() {
    SceneDelegate::class();
}

fn open_all(files: &NSSet<UIOpenURLContext>) {
    let urls = files.iter().map(|file| file.URL()).collect();
    shared_files::open(SystemAction::PickMusic { folder: false }, urls);
}

/// Runs as soon as winit has made its window, with no need of a frame.
pub fn adopt_window(added: On<Add, RawHandleWrapper>, handles: Query<&RawHandleWrapper>) {
    let handle = handles
        .get(added.entity)
        .map(RawHandleWrapper::get_window_handle);
    if let Ok(RawWindowHandle::UiKit(handle)) = handle {
        // SAFETY: it points to winit's view, and Bevy makes windows on the main thread.
        VIEW.set(unsafe { Retained::retain(handle.ui_view.as_ptr().cast()) });
        attach();
    }
}

/// A window with no scene stays black.
fn attach() {
    let scene = SCENE.with_borrow(Clone::clone);
    let window = VIEW.with_borrow(|view| view.as_ref()?.window());
    if let Some((scene, window)) = scene.zip(window) {
        window.setWindowScene(Some(&scene));
        // Only an iPad's scene has them.
        if let Some(restrictions) = scene.sizeRestrictions() {
            restrictions.setMinimumSize(SMALLEST_PT);
        }
        fit_window();
        window.makeKeyAndVisible();
    }
}

/// winit gives the window the whole screen's size, which on an iPad need not be the scene's.
fn fit_window() {
    let scene = SCENE.with_borrow(Clone::clone);
    let window = VIEW.with_borrow(|view| view.as_ref()?.window());
    if let Some((scene, window)) = scene.zip(window) {
        #[expect(deprecated, reason = "its replacement needs iOS 26")]
        window.setFrame(scene.coordinateSpace().bounds());
        wake();
    }
}

/// Top, right, bottom and left. From iPadOS 26 the window's own controls lie outside the plain safe area.
pub fn insets_pt(view: &UIView) -> [f32; 4] {
    let insets = if AnyClass::get(c"UIViewLayoutRegion").is_some() {
        let axis = UIViewLayoutRegionAdaptivityAxis::Vertical;
        view.edgeInsetsForLayoutRegion(
            &UIViewLayoutRegion::safeAreaLayoutRegionWithCornerAdaptation(axis),
        )
    } else {
        view.safeAreaInsets()
    };
    [insets.top, insets.right, insets.bottom, insets.left].map(|inset| inset as f32)
}

pub fn view(_main_thread: MainThreadMarker) -> Option<Retained<UIView>> {
    VIEW.with_borrow(Clone::clone)
}

pub fn keep_awake(awake: bool, main_thread: MainThreadMarker) {
    let application = UIApplication::sharedApplication(main_thread);
    if application.isIdleTimerDisabled() != awake {
        application.setIdleTimerDisabled(awake);
    }
}

pub fn tap(main_thread: MainThreadMarker) {
    UIImpactFeedbackGenerator::new(main_thread).impactOccurred();
}

pub fn open_settings(main_thread: MainThreadMarker) {
    // SAFETY: the constant is UIKit's own, and never changes.
    open_url(unsafe { UIApplicationOpenSettingsURLString }, main_thread);
}

pub fn open_url(address: &NSString, main_thread: MainThreadMarker) {
    if let Some(url) = NSURL::URLWithString(address) {
        let application = UIApplication::sharedApplication(main_thread);
        // SAFETY: an empty dictionary has no value of a wrong type.
        unsafe { application.openURL_options_completionHandler(&url, &NSDictionary::new(), None) };
    }
}
