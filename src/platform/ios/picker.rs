//! The system's file picker.

use std::cell::RefCell;

use objc2::{
    DefinedClass, MainThreadMarker, MainThreadOnly, define_class, msg_send,
    rc::Retained,
    runtime::{NSObjectProtocol, ProtocolObject},
};
use objc2_foundation::{NSArray, NSObject, NSString, NSURL};
use objc2_ui_kit::{UIDocumentPickerDelegate, UIDocumentPickerViewController};
use objc2_uniform_type_identifiers::UTType;

use super::{scene, shared_files};
use crate::model::action::SystemAction;

thread_local! {
    /// A picker does not keep its delegate alive.
    static DELEGATE: RefCell<Option<Retained<PickerDelegate>>> = const { RefCell::new(None) };
}

define_class!(
    // SAFETY: NSObject asks nothing of a subclass, and this one does not implement Drop.
    #[unsafe(super(NSObject))]
    #[thread_kind = MainThreadOnly]
    #[name = "TonescopePickerDelegate"]
    #[ivars = SystemAction]
    struct PickerDelegate;

    // SAFETY: NSObject provides all of it.
    unsafe impl NSObjectProtocol for PickerDelegate {}

    // SAFETY: the signature is the protocol's.
    unsafe impl UIDocumentPickerDelegate for PickerDelegate {
        #[unsafe(method(documentPicker:didPickDocumentsAtURLs:))]
        fn did_pick(&self, _picker: &UIDocumentPickerViewController, urls: &NSArray<NSURL>) {
            shared_files::open(*self.ivars(), urls.to_vec());
        }
    }
);

/// Does nothing while a picker is open.
pub fn open(asked: SystemAction, main_thread: MainThreadMarker) {
    let root = scene::view(main_thread).and_then(|view| view.window()?.rootViewController());
    let Some(root) = root.filter(|root| root.presentedViewController().is_none()) else {
        return;
    };
    // iOS has no type for a shader or a scale, nor for every kind of music that we play.
    let identifiers: &[&str] = match asked {
        SystemAction::PickLogo => &["public.png", "public.jpeg"],
        _ => &["public.data"],
    };
    let type_of = |identifier: &&str| UTType::typeWithIdentifier(&NSString::from_str(identifier));
    let types =
        NSArray::from_retained_slice(&Vec::from_iter(identifiers.iter().filter_map(type_of)));
    // As copies, which also has a file that is only in the cloud fetched.
    let picker = UIDocumentPickerViewController::initForOpeningContentTypes_asCopy(
        UIDocumentPickerViewController::alloc(main_thread),
        &types,
        true,
    );
    picker.setAllowsMultipleSelection(!matches!(
        asked,
        SystemAction::PickLogo | SystemAction::PickReference | SystemAction::PickShow
    ));
    let delegate = PickerDelegate::alloc(main_thread).set_ivars(asked);
    // SAFETY: `init` is NSObject's.
    let delegate: Retained<PickerDelegate> = unsafe { msg_send![super(delegate), init] };
    picker.setDelegate(Some(ProtocolObject::from_ref(&*delegate)));
    DELEGATE.set(Some(delegate));
    root.presentViewController_animated_completion(&picker, true, None);
}
