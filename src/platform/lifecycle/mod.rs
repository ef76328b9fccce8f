//! A phone's audio session and life cycle, as a plain state machine: events in, commands out.

#[cfg(test)]
mod tests;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Permission {
    Asking,
    #[default]
    Granted,
    Denied,
}

/// How the audio session is set up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Category {
    /// Records and plays, while other apps' music goes on.
    Shared { raw_microphone: bool },
    /// Only plays, and stops other apps' music. No other kind gets the lock screen's controls.
    Music,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RouteReason {
    /// The app caused it, by setting the category or opening a stream.
    Own,
    DeviceLeft,
    Other,
}

/// What the person has chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Wants {
    pub raw_microphone: bool,
    /// The source is their music, and the power is on.
    pub music: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event {
    Launched,
    Permission(Permission),
    /// The answers to [`LifecycleCommand::Configure`].
    Configured(Category),
    Refused,
    InterruptionBegan,
    /// From iOS 17 a Now Playing session is interrupted when its route goes, and no end is promised.
    RouteDisconnected,
    InterruptionEnded {
        should_resume: bool,
    },
    RouteChanged {
        reason: RouteReason,
        small_speaker: bool,
    },
    MediaServicesReset,
    EnteredBackground,
    BecameActive,
    Wants(Wants),
    /// The playlist has started or stopped.
    Playing(bool),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LifecycleCommand {
    AskForMicrophone,
    /// Set the category and activate the session, then answer with `Configured` or `Refused`.
    Configure(Category),
    /// Give the session up, and tell the apps whose music it stopped that they may go on.
    Deactivate,
    AllowInput(bool),
    AllowOutput(bool),
    /// Take up the new route, and open every stream again.
    Rebuild,
    Pause,
    Play,
}

/// What the interface has to know. The default is a desktop's.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SoundState {
    pub microphone: Permission,
    /// Another app has the sound.
    pub interrupted: bool,
    /// Sound goes to the phone's own speaker.
    pub small_speaker: bool,
}

/// It starts with both streams forbidden.
#[derive(Default)]
pub struct Lifecycle {
    sound: SoundState,
    launched: bool,
    in_background: bool,
    wants: Wants,
    playing: bool,
    /// A track has played since music was chosen. Until then other apps' music is left alone.
    has_played: bool,
    /// Other apps' music has been stopped, and has not been told since that it may go on.
    has_stopped_others: bool,
    paused_by_interruption: bool,
    asked_for: Option<Category>,
    configured: Option<Category>,
    input_allowed: bool,
    output_allowed: bool,
}

impl Lifecycle {
    pub fn sound(&self) -> SoundState {
        self.sound
    }

    pub fn owns_lock_screen(&self) -> bool {
        self.has_played
    }

    /// What has to be done about `event`, in order.
    pub fn handle(&mut self, event: Event) -> Vec<LifecycleCommand> {
        let mut commands = Vec::new();
        self.take_in(event, &mut commands);
        self.settle(&mut commands);
        commands
    }

    fn take_in(&mut self, event: Event, commands: &mut Vec<LifecycleCommand>) {
        match event {
            Event::Launched => {
                self.launched = true;
                self.sound.microphone = Permission::Asking;
                commands.push(LifecycleCommand::AskForMicrophone);
            }
            Event::Permission(permission) => self.sound.microphone = permission,
            Event::Configured(category) => {
                if self.asked_for.take_if(|asked| *asked == category).is_some() {
                    self.configured = Some(category);
                    self.has_stopped_others |= category == Category::Music;
                }
            }
            // Activation fails while a call has the sound, so it is tried again when that would end.
            Event::Refused | Event::InterruptionBegan => {
                self.sound.interrupted = true;
                if self.playing {
                    self.paused_by_interruption = true;
                    commands.push(LifecycleCommand::Pause);
                }
            }
            Event::RouteDisconnected => {
                self.paused_by_interruption = false;
                self.asked_for = None;
                self.configured = None;
                commands.push(LifecycleCommand::Pause);
            }
            Event::InterruptionEnded { should_resume } => {
                self.sound.interrupted = false;
                if std::mem::take(&mut self.paused_by_interruption) && should_resume {
                    commands.push(LifecycleCommand::Play);
                }
            }
            Event::RouteChanged {
                reason,
                small_speaker,
            } => {
                self.sound.small_speaker = small_speaker;
                // Music must not burst from the speaker when headphones are pulled out.
                if reason == RouteReason::DeviceLeft && small_speaker {
                    self.paused_by_interruption = false;
                    commands.push(LifecycleCommand::Pause);
                }
                // Answering our own change would go round for ever.
                if reason != RouteReason::Own && self.configured.is_some() {
                    commands.push(LifecycleCommand::Rebuild);
                }
            }
            Event::MediaServicesReset => {
                self.sound.interrupted = false;
                self.asked_for = None;
                self.configured = None;
            }
            Event::EnteredBackground => self.in_background = true,
            // iOS does not always say that an interruption has ended, so these two count as well.
            Event::BecameActive => {
                self.in_background = false;
                self.sound.interrupted = false;
            }
            Event::Playing(playing) => {
                if playing && !self.playing {
                    self.sound.interrupted = false;
                    self.paused_by_interruption = false;
                }
                self.playing = playing;
            }
            Event::Wants(wants) => self.wants = wants,
        }
    }

    fn wanted_category(&self) -> Option<Category> {
        let music_plays = self.wants.music && self.playing;
        if !self.launched || self.sound.interrupted || (self.in_background && !music_plays) {
            None
        } else if self.has_played {
            Some(Category::Music)
        } else {
            Some(Category::Shared {
                raw_microphone: self.wants.raw_microphone,
            })
        }
    }

    /// Streams close before the session changes, and open only once it has.
    fn settle(&mut self, commands: &mut Vec<LifecycleCommand>) {
        self.has_played = self.wants.music && (self.has_played || self.playing);
        let wanted = self.wanted_category();
        self.configured
            .take_if(|category| Some(*category) != wanted);
        self.asked_for.take_if(|category| Some(*category) != wanted);
        let input = matches!(self.configured, Some(Category::Shared { .. }))
            && self.sound.microphone == Permission::Granted;
        let output = self.configured.is_some();
        if std::mem::replace(&mut self.input_allowed, input) != input {
            commands.push(LifecycleCommand::AllowInput(input));
        }
        if std::mem::replace(&mut self.output_allowed, output) != output {
            commands.push(LifecycleCommand::AllowOutput(output));
        }
        if !self.has_played && std::mem::take(&mut self.has_stopped_others) {
            commands.push(LifecycleCommand::Deactivate);
        }
        if self.configured.is_none() && self.asked_for.is_none() {
            self.asked_for = wanted;
            commands.extend(wanted.map(LifecycleCommand::Configure));
        }
    }
}
