//! A ProMotion screen runs above 60 Hz only while something asks it to.

use objc2::{AnyThread, define_class, msg_send, rc::Retained, sel};
use objc2_foundation::{NSObject, NSRunLoop, NSRunLoopCommonModes};
use objc2_quartz_core::{CADisplayLink, CAFrameRateRange};

const FULL_RATE_HZ: CAFrameRateRange = CAFrameRateRange {
    minimum: 60.0,
    maximum: 120.0,
    preferred: 120.0,
};

define_class!(
    // SAFETY: NSObject asks nothing of a subclass, and this one has no state to drop.
    #[unsafe(super(NSObject))]
    #[name = "TonescopeDisplayLinkTarget"]
    struct TickReceiver;

    impl TickReceiver {
        /// Presenting paces the frames, so only the link's rate matters.
        #[unsafe(method(tick:))]
        fn tick(&self, _link: &CADisplayLink) {}
    }
);

pub struct DisplayLink(Retained<CADisplayLink>);

impl DisplayLink {
    pub fn new() -> Self {
        // SAFETY: the target has the selector, the link keeps it alive, and the mode is Foundation's own.
        unsafe {
            let target: Retained<TickReceiver> = msg_send![TickReceiver::alloc(), init];
            let link = CADisplayLink::displayLinkWithTarget_selector(&target, sel!(tick:));
            link.setPreferredFrameRateRange(FULL_RATE_HZ);
            link.setPaused(true);
            link.addToRunLoop_forMode(&NSRunLoop::mainRunLoop(), NSRunLoopCommonModes);
            Self(link)
        }
    }

    pub fn ask_for_full_rate(&self, wanted: bool) {
        if self.0.isPaused() == wanted {
            self.0.setPaused(!wanted);
        }
    }
}
