//! A phone, previewed on a desktop. It has the real life cycle: hiding the window locks the phone.

use std::sync::Arc;

use tonescope_runtime::clock::{self, Instant};

use super::{
    Activity, Conditions, EngineControl, Platform, Preview,
    lifecycle::{Category, Event, Permission},
    now_playing::NowPlayingInfo,
    session::{PhoneSystem, Session},
};
use crate::{
    model::{
        Notices,
        action::{Action, SystemAction},
    },
    support::wake::wake,
};

/// A desktop has no audio session, no routes and no lock screen.
struct NoFrameworks;

impl PhoneSystem for NoFrameworks {
    fn ask_for_microphone(&mut self) {}

    fn configure(&mut self, _: Category) -> Result<(), String> {
        Ok(())
    }

    fn deactivate(&mut self) {}

    fn adopt_route(&mut self) {}

    fn show_on_lock_screen(&mut self, _: Option<&NowPlayingInfo>) {}
}

pub struct PreviewedPhone {
    preview: Preview,
    desktop: Box<dyn Platform>,
    session: Session<NoFrameworks>,
    launched_at: Instant,
    in_sight: bool,
    typing: bool,
}

impl PreviewedPhone {
    pub fn new(
        preview: Preview,
        desktop: Box<dyn Platform>,
        engine: Arc<dyn EngineControl>,
    ) -> Self {
        Self {
            preview,
            desktop,
            session: Session::new(engine, NoFrameworks),
            launched_at: clock::now(),
            in_sight: true,
            typing: false,
        }
    }
}

impl Platform for PreviewedPhone {
    fn start(&mut self, conditions: &mut Conditions) {
        self.desktop.start(conditions);
        conditions.insets_pt = self.preview.insets_pt;
        conditions.preview = Some(self.preview);
        self.session.handle(Event::Launched);
        self.session.handle(Event::Permission(Permission::Granted));
    }

    fn poll(&mut self, conditions: &mut Conditions, notices: &mut Notices) -> Vec<Action> {
        self.session
            .follow_engine(clock::since(self.launched_at).as_secs_f64());
        if self.in_sight != conditions.is_in_sight() {
            self.in_sight = conditions.is_in_sight();
            self.session.handle(match self.in_sight {
                true => Event::BecameActive,
                false => Event::EnteredBackground,
            });
        }
        conditions.sound = self.session.sound();
        conditions.keyboard_pt = if self.typing {
            self.preview.keyboard_pt()
        } else {
            0.0
        };
        self.desktop.poll(conditions, notices)
    }

    fn carry_out(&mut self, action: SystemAction) {
        match action {
            SystemAction::Resume => self.session.handle(Event::BecameActive),
            _ => self.desktop.carry_out(action),
        }
    }

    fn follow(&mut self, activity: &Activity) {
        if std::mem::replace(&mut self.typing, activity.typing) != activity.typing {
            wake();
        }
        self.session.handle(Event::Wants(activity.wants));
    }

    #[cfg(test)]
    fn inject(&mut self, event: Event) {
        self.session.handle(event);
    }
}
