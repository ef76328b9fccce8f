//! What AppKit does that winit leaves out: window tabs, and files from the Finder or the Dock.

use std::path::PathBuf;

use bevy::prelude::{App, Commands, IntoScheduleConfigs};
use objc2::{
    AnyThread, MainThreadMarker, define_class, msg_send, rc::Retained, runtime::NSObject, sel,
};
use objc2_app_kit::{NSApplicationWillFinishLaunchingNotification, NSWindow};
use objc2_foundation::{
    NSAppleEventDescriptor, NSAppleEventManager, NSNotification, NSNotificationCenter,
};
use parking_lot::Mutex;

use crate::{
    model::{
        Advance, Phase,
        action::{Act, MusicAction},
    },
    support::wake::wake,
};

/// `kCoreEventClass`, `kAEOpenDocuments` and `keyDirectObject`.
const CORE_EVENTS: u32 = u32::from_be_bytes(*b"aevt");
const OPEN_DOCUMENTS: u32 = u32::from_be_bytes(*b"odoc");
const DIRECT_OBJECT: u32 = u32::from_be_bytes(*b"----");

static OPENED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Add it before the event loop runs.
pub fn plugin(app: &mut App) {
    if let Some(main_thread) = MainThreadMarker::new() {
        // Or the operator's window would open as a tab of the stage, in front of the audience.
        NSWindow::setAllowsAutomaticWindowTabbing(false, main_thread);
    }
    // SAFETY: `init` is NSObject's, and the selector is a method that takes the notification.
    unsafe {
        let handler: Retained<DocumentHandler> = msg_send![DocumentHandler::alloc(), init];
        NSNotificationCenter::defaultCenter().addObserver_selector_name_object(
            &handler,
            sel!(willFinishLaunching:),
            Some(NSApplicationWillFinishLaunchingNotification),
            None,
        );
        // Neither the notification centre nor the event manager keeps it alive.
        std::mem::forget(handler);
    }
    app.add_systems(Advance, open_documents.in_set(Phase::Receive));
}

fn open_documents(mut commands: Commands) {
    let paths = std::mem::take(&mut *OPENED.lock());
    if !paths.is_empty() {
        commands.act(MusicAction::Open(paths));
    }
}

define_class!(
    // SAFETY: NSObject asks nothing of a subclass, and this has no state.
    #[unsafe(super(NSObject))]
    #[name = "TonescopeDocumentHandler"]
    struct DocumentHandler;

    impl DocumentHandler {
        /// AppKit has installed its own handler by now, and has not yet sent the files of the launch.
        #[unsafe(method(willFinishLaunching:))]
        fn will_finish_launching(&self, _: &NSNotification) {
            let manager = NSAppleEventManager::sharedAppleEventManager();
            // SAFETY: the selector is a method that takes the event and the reply.
            unsafe {
                msg_send![
                    &manager,
                    setEventHandler: self,
                    andSelector: sel!(openDocuments:reply:),
                    forEventClass: CORE_EVENTS,
                    andEventID: OPEN_DOCUMENTS,
                ]
            }
        }

        #[unsafe(method(openDocuments:reply:))]
        fn open_documents(&self, event: &NSAppleEventDescriptor, _: Option<&NSAppleEventDescriptor>) {
            OPENED.lock().extend(paths_in(event));
            wake();
        }
    }
);

fn paths_in(event: &NSAppleEventDescriptor) -> Vec<PathBuf> {
    // SAFETY: it takes a four-letter code, and gives a descriptor or nil.
    let files: Option<Retained<NSAppleEventDescriptor>> =
        unsafe { msg_send![event, paramDescriptorForKeyword: DIRECT_OBJECT] };
    let Some(files) = files else {
        return Vec::new();
    };
    // A list counts from 1. A lone file need not come in one.
    let listed = (1..=files.numberOfItems()).filter_map(|index| files.descriptorAtIndex(index));
    let lone = (files.numberOfItems() == 0).then(|| files.clone());
    let path = |file: Retained<NSAppleEventDescriptor>| file.fileURLValue()?.to_file_path();
    listed.chain(lone).filter_map(path).collect()
}
