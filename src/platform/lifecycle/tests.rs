use proptest::{
    prelude::*,
    test_runner::{Config, RngSeed},
};

use super::*;

const SHARED: Category = Category::Shared {
    raw_microphone: false,
};
const MUSIC: Event = Event::Wants(Wants {
    raw_microphone: false,
    music: true,
});

/// A phone as its commands have left it. It knows nothing of the machine's own state.
#[derive(Default)]
struct Phone {
    machine: Lifecycle,
    session: Option<Category>,
    unanswered: Option<Category>,
    in_background: bool,
    granted: bool,
    input: bool,
    output: bool,
}

impl Phone {
    fn launched() -> Self {
        let mut phone = Self::default();
        phone.tell(Event::Launched);
        phone.tell(Event::Permission(Permission::Granted));
        phone.answer(true);
        phone
    }

    fn playing() -> Self {
        let mut phone = Self::launched();
        phone.tell(MUSIC);
        phone.tell(Event::Playing(true));
        phone.answer(true);
        phone
    }

    fn tell(&mut self, event: Event) -> Vec<LifecycleCommand> {
        match event {
            Event::InterruptionBegan | Event::RouteDisconnected | Event::MediaServicesReset => {
                self.session = None;
                self.unanswered = None;
            }
            Event::EnteredBackground => self.in_background = true,
            Event::BecameActive => self.in_background = false,
            Event::Permission(permission) => self.granted = permission == Permission::Granted,
            _ => {}
        }
        let commands = self.machine.handle(event);
        for order in &commands {
            match *order {
                LifecycleCommand::Configure(category) => {
                    assert!(!self.input && !self.output, "streams are closed first");
                    self.session = None;
                    self.unanswered = Some(category);
                }
                LifecycleCommand::Deactivate => {
                    assert!(!self.input && !self.output, "streams are closed first");
                    self.session = None;
                }
                LifecycleCommand::AllowInput(allowed) => self.input = allowed,
                LifecycleCommand::AllowOutput(allowed) => self.output = allowed,
                _ => {}
            }
        }
        commands
    }

    fn answer(&mut self, agrees: bool) {
        match self.unanswered.take() {
            Some(category) if agrees => {
                self.session = Some(category);
                self.tell(Event::Configured(category));
            }
            Some(_) => drop(self.tell(Event::Refused)),
            None => {}
        }
    }
}

#[derive(Clone, Debug)]
enum Happening {
    Event(Event),
    Answer(bool),
}

fn happening() -> impl Strategy<Value = Happening> {
    use prop::sample::select;
    let reason = select(vec![
        RouteReason::Own,
        RouteReason::DeviceLeft,
        RouteReason::Other,
    ]);
    let event = prop_oneof![
        4 => select(vec![
            Event::Permission(Permission::Granted),
            Event::Permission(Permission::Denied),
            Event::InterruptionBegan,
            Event::RouteDisconnected,
            Event::MediaServicesReset,
            Event::EnteredBackground,
            Event::BecameActive,
        ]),
        1 => any::<bool>().prop_map(|should_resume| Event::InterruptionEnded { should_resume }),
        1 => any::<bool>().prop_map(Event::Playing),
        1 => any::<[bool; 2]>()
            .prop_map(|[raw_microphone, music]| Event::Wants(Wants { raw_microphone, music })),
        2 => (reason, any::<bool>())
            .prop_map(|(reason, small_speaker)| Event::RouteChanged { reason, small_speaker }),
    ];
    prop_oneof![
        2 => event.prop_map(Happening::Event),
        1 => prop::bool::weighted(0.85).prop_map(Happening::Answer),
    ]
}

proptest! {
    #![proptest_config(Config {
        cases: 2000,
        rng_seed: RngSeed::Fixed(13),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn any_order_of_events_is_safe_and_sound_comes_back(
        mut happenings in prop::collection::vec(happening(), 8..80),
        launch_at in 0..8usize,
    ) {
        // iOS may announce anything before the launch, except the answer to a prompt.
        let mut index = 0;
        happenings.retain(|happening| {
            index += 1;
            index > launch_at || !matches!(happening, Happening::Event(Event::Permission(_)))
        });
        happenings.insert(launch_at.min(happenings.len()), Happening::Event(Event::Launched));
        let mut phone = Phone::default();
        for happening in happenings {
            match happening {
                Happening::Answer(agrees) => phone.answer(agrees),
                Happening::Event(event) => {
                    let was_open = phone.output;
                    let commands = phone.tell(event);
                    let rebuilds = commands.iter().filter(|order| **order == LifecycleCommand::Rebuild).count();
                    let moved = matches!(event, Event::RouteChanged { reason, .. } if reason != RouteReason::Own);
                    prop_assert_eq!(rebuilds, usize::from(moved && was_open));
                    if matches!(event, Event::RouteChanged { .. }) {
                        let reopens = |order: &LifecycleCommand| !matches!(order, LifecycleCommand::Rebuild | LifecycleCommand::Pause);
                        prop_assert!(!commands.iter().any(reopens));
                    }
                }
            }
            prop_assert!(!phone.output || phone.session.is_some());
            let records = matches!(phone.session, Some(Category::Shared { .. }));
            prop_assert!(!phone.input || (records && phone.granted && !phone.in_background));
        }
        phone.tell(Event::Wants(Wants::default()));
        phone.tell(Event::Permission(Permission::Granted));
        phone.tell(Event::BecameActive);
        phone.answer(true);
        prop_assert!(phone.input && phone.output && phone.session == Some(SHARED));
    }
}

#[test]
fn launching_with_music_chosen_leaves_other_apps_playing() {
    let mut phone = Phone::launched();
    assert_eq!(phone.tell(MUSIC), []);
    assert_eq!(phone.session, Some(SHARED));
}

#[test]
fn a_track_plays_on_in_the_background_until_it_is_paused() {
    let mut phone = Phone::playing();
    assert_eq!(phone.tell(Event::EnteredBackground), []);
    assert!(phone.output && !phone.input && phone.session == Some(Category::Music));
    phone.tell(Event::Playing(false));
    assert!(!phone.output && phone.machine.owns_lock_screen());
    phone.tell(Event::Playing(true));
    phone.answer(true);
    assert!(phone.output && !phone.input);
}

#[test]
fn a_call_pauses_music_which_resumes_only_if_ios_says_so() {
    for should_resume in [true, false] {
        let mut phone = Phone::playing();
        assert!(
            phone
                .tell(Event::InterruptionBegan)
                .contains(&LifecycleCommand::Pause)
        );
        phone.tell(Event::Playing(false));
        let commands = phone.tell(Event::InterruptionEnded { should_resume });
        assert_eq!(commands.contains(&LifecycleCommand::Play), should_resume);
    }
}

#[test]
fn pressing_play_takes_the_sound_back_from_an_app_that_never_returns_it() {
    let mut phone = Phone::playing();
    phone.tell(Event::InterruptionBegan);
    phone.tell(Event::Playing(false));
    assert_eq!(
        phone.tell(Event::Playing(true)),
        [LifecycleCommand::Configure(Category::Music)]
    );
}

#[test]
fn pulling_out_headphones_pauses_and_plugging_them_in_does_not() {
    let mut phone = Phone::playing();
    let mut route = |reason, small_speaker| {
        phone.tell(Event::RouteChanged {
            reason,
            small_speaker,
        })
    };
    assert_eq!(
        route(RouteReason::Other, false),
        [LifecycleCommand::Rebuild]
    );
    assert_eq!(
        route(RouteReason::DeviceLeft, true),
        [LifecycleCommand::Pause, LifecycleCommand::Rebuild]
    );
}

#[test]
fn a_route_that_goes_pauses_and_is_no_other_app_s_interruption() {
    let mut phone = Phone::playing();
    assert!(
        phone
            .tell(Event::RouteDisconnected)
            .contains(&LifecycleCommand::Pause)
    );
    phone.tell(Event::Playing(false));
    phone.tell(Event::Wants(Wants::default()));
    phone.answer(true);
    assert!(phone.input && !phone.machine.sound().interrupted);
}

#[test]
fn music_that_a_track_stopped_is_told_once_that_it_may_go_on() {
    let mut phone = Phone::playing();
    assert_eq!(phone.tell(Event::Playing(false)), []);
    assert_eq!(
        phone.tell(Event::Wants(Wants::default())),
        [
            LifecycleCommand::AllowOutput(false),
            LifecycleCommand::Deactivate,
            LifecycleCommand::Configure(SHARED)
        ]
    );
    phone.answer(true);
    assert!(
        !phone
            .tell(Event::EnteredBackground)
            .contains(&LifecycleCommand::Deactivate)
    );
}
