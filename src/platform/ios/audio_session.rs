//! `AVAudioSession`: the microphone prompt, the category, and its notifications.

use std::time::Duration;

use block2::RcBlock;
use objc2::runtime::Bool;
use objc2_avf_audio::*;
use objc2_foundation::{NSNotification, NSNumber, NSString};
use objc2_ui_kit::{
    UIApplicationDidBecomeActiveNotification, UIApplicationDidEnterBackgroundNotification,
};

use super::{
    lock_screen,
    notifications::{detail, on},
    worker::post,
};
use crate::platform::{
    lifecycle::{Category, Event, Permission, RouteReason},
    now_playing::NowPlayingInfo,
    session::PhoneSystem,
};

/// Both streams get blocks of about this length. It is short, so that the ribbon answers at once.
const BLOCK_S: f64 = 0.005;
/// A session cannot be given up in good order while a stream runs, and the engine closes them on its own thread.
const STREAMS_CLOSE_WITHIN: Duration = Duration::from_millis(100);
const DEACTIVATION_TRIES: usize = 5;

pub struct Frameworks;

impl PhoneSystem for Frameworks {
    fn ask_for_microphone(&mut self) {
        let answer = RcBlock::new(|granted: Bool| {
            post(Event::Permission(match granted.as_bool() {
                true => Permission::Granted,
                false => Permission::Denied,
            }));
        });
        #[expect(deprecated, reason = "its replacement needs iOS 17")]
        // SAFETY: the block may run on any thread.
        unsafe {
            AVAudioSession::sharedInstance().requestRecordPermission(&answer);
        }
    }

    fn configure(&mut self, category: Category) -> Result<(), String> {
        // Hands-free Bluetooth is left out, because it drops the rate to 16 kHz.
        let sharing = AVAudioSessionCategoryOptions::DefaultToSpeaker
            | AVAudioSessionCategoryOptions::AllowBluetoothA2DP
            | AVAudioSessionCategoryOptions::AllowAirPlay
            | AVAudioSessionCategoryOptions::MixWithOthers;
        // SAFETY: the shared session may be used from any thread, and the constants are the framework's own.
        unsafe {
            let (name, options) = match category {
                Category::Shared { .. } => (AVAudioSessionCategoryPlayAndRecord, sharing),
                Category::Music => (
                    AVAudioSessionCategoryPlayback,
                    AVAudioSessionCategoryOptions::empty(),
                ),
            };
            let mode = match category {
                Category::Shared {
                    raw_microphone: true,
                } => AVAudioSessionModeMeasurement,
                _ => AVAudioSessionModeDefault,
            };
            let (name, mode) = name.zip(mode).ok_or("this iOS lacks the audio category")?;
            let session = AVAudioSession::sharedInstance();
            let configured = session.setCategory_mode_options_error(name, mode, options);
            // Sound works without these three. With the first, a call interrupts listening only once it is answered.
            _ = session
                .setPrefersNoInterruptionsFromSystemAlerts_error(category != Category::Music);
            _ = session.setAllowHapticsAndSystemSoundsDuringRecording_error(true);
            _ = session.setPreferredIOBufferDuration_error(BLOCK_S);
            configured
                .and_then(|()| session.setActive_error(true))
                .map_err(|error| error.localizedDescription().to_string())
        }
    }

    fn deactivate(&mut self) {
        let options = AVAudioSessionSetActiveOptions::NotifyOthersOnDeactivation;
        for _ in 0..DEACTIVATION_TRIES {
            std::thread::sleep(STREAMS_CLOSE_WITHIN);
            // SAFETY: the shared session may be used from any thread.
            if unsafe {
                AVAudioSession::sharedInstance().setActive_withOptions_error(false, options)
            }
            .is_ok()
            {
                return;
            }
        }
    }

    fn adopt_route(&mut self) {
        // SAFETY: the shared session may be used from any thread; a count that it cannot give is an error, not a fault.
        unsafe {
            // A USB interface offers only two channels until it is asked for more.
            let session = AVAudioSession::sharedInstance();
            let most = session.maximumInputNumberOfChannels();
            if most > session.inputNumberOfChannels() {
                _ = session.setPreferredInputNumberOfChannels_error(most);
            }
        }
        report_route(RouteReason::Own);
    }

    fn show_on_lock_screen(&mut self, now_playing: Option<&NowPlayingInfo>) {
        lock_screen::show(now_playing);
    }
}

fn report_route(reason: RouteReason) {
    // SAFETY: these only read the current route, and the constant is the framework's own.
    let small_speaker = unsafe {
        let outputs = AVAudioSession::sharedInstance().currentRoute().outputs();
        outputs
            .iter()
            .any(|port| Some(&*port.portType()) == AVAudioSessionPortBuiltInSpeaker)
    };
    post(Event::RouteChanged {
        reason,
        small_speaker,
    });
}

fn number_in(notification: &NSNotification, key: Option<&NSString>) -> usize {
    detail::<NSNumber>(notification, key).map_or(0, |number| number.as_usize())
}

/// Starts turning notifications into events.
pub fn observe() {
    // SAFETY: the constants are the frameworks' own, and never change.
    unsafe {
        on(AVAudioSessionInterruptionNotification, |notification| {
            let kind = number_in(notification, AVAudioSessionInterruptionTypeKey);
            let options = number_in(notification, AVAudioSessionInterruptionOptionKey);
            let should_resume = options & AVAudioSessionInterruptionOptions::ShouldResume.0 != 0;
            let reason = number_in(notification, AVAudioSessionInterruptionReasonKey);
            let has_lost_route = reason == AVAudioSessionInterruptionReason::RouteDisconnected.0;
            post(match AVAudioSessionInterruptionType(kind) {
                AVAudioSessionInterruptionType::Began if has_lost_route => Event::RouteDisconnected,
                AVAudioSessionInterruptionType::Began => Event::InterruptionBegan,
                _ => Event::InterruptionEnded { should_resume },
            });
        });
        on(AVAudioSessionRouteChangeNotification, |notification| {
            type Reason = AVAudioSessionRouteChangeReason;
            let reason = number_in(notification, AVAudioSessionRouteChangeReasonKey);
            report_route(match AVAudioSessionRouteChangeReason(reason) {
                Reason::CategoryChange | Reason::RouteConfigurationChange => RouteReason::Own,
                Reason::OldDeviceUnavailable => RouteReason::DeviceLeft,
                _ => RouteReason::Other,
            });
        });
        on(AVAudioSessionMediaServicesWereResetNotification, |_| {
            post(Event::MediaServicesReset)
        });
        on(Some(UIApplicationDidEnterBackgroundNotification), |_| {
            post(Event::EnteredBackground)
        });
        on(Some(UIApplicationDidBecomeActiveNotification), |_| {
            post(Event::BecameActive)
        });
    }
}
