//! The thread between the devices and the picture. It runs on the sample clock, so neither
//! analysis nor OSC ever waits for a frame.

use std::{
    collections::VecDeque,
    sync::{
        Arc, Mutex, PoisonError,
        mpsc::{self, Receiver, Sender, TryRecvError},
    },
    thread::{self, Thread},
    time::{Duration, Instant},
};

use bevy::prelude::Resource;
use tonescope_audio::{
    Error, Sound,
    device::{LinkState, Listener},
    play::{Output, Player},
};
use tonescope_dsp::{Analyser, Frame, synth::CHIME_LENGTH_S, tempo::TempoCommand};

use super::{Source, Wishes, speakers::Speakers};
use crate::stage::OscSender;

/// Ten seconds of hops; past that the oldest go, and the picture skips to the present.
const MAX_WAITING_HOPS: usize = 1000;

pub enum Order {
    Wish(Box<Wishes>),
    /// `serial` comes back in [`Status`], to tell what follows this order from what came before.
    Load {
        sound: Box<dyn Sound>,
        serial: u64,
    },
    Seek {
        time_s: f64,
        serial: u64,
    },
    CorrectTempo(TempoCommand),
    Chime,
}

/// What the engine is doing. A stream's state is None while it is closed.
#[derive(Resource, Clone, Default, PartialEq)]
pub struct Status {
    pub input: Option<LinkState>,
    pub output: Option<LinkState>,
    pub input_seems_muted: bool,
    pub osc_fault: Option<String>,
    pub serial: u64,
    pub ending: Option<Result<(), Error>>,
    pub seek_fault: Option<Error>,
    pub position_s: f64,
    /// Each channel's peak since the last frame.
    pub channel_peaks: Vec<f32>,
}

#[derive(Default)]
struct Mailbox {
    status: Status,
    channel_peaks: Vec<f32>,
    position_s: f64,
    hops: VecDeque<(Instant, Frame)>,
}

#[derive(Resource)]
pub struct Engine {
    orders: Sender<Order>,
    mailbox: Arc<Mutex<Mailbox>>,
    thread: Thread,
}

impl Engine {
    /// The thread ends, and closes its devices, when this is dropped.
    pub fn start() -> Self {
        let ((orders, inbox), mailbox) = (mpsc::channel(), Arc::<Mutex<Mailbox>>::default());
        let shared = mailbox.clone();
        let worker = thread::Builder::new()
            .name("analysis".into())
            .spawn(move || Worker::default().run(&inbox, &shared));
        Self { orders, mailbox, thread: worker.expect("a thread can be started").thread().clone() }
    }

    pub fn send(&self, order: Order) {
        drop(self.orders.send(order));
        self.thread.unpark();
    }

    pub(super) fn receive(&self, status: &mut Status, hops: &mut VecDeque<(Instant, Frame)>) {
        let mut mailbox = self.mailbox.lock().unwrap_or_else(PoisonError::into_inner);
        let (position_s, channel_peaks) = (mailbox.position_s, std::mem::take(&mut mailbox.channel_peaks));
        *status = Status { position_s, channel_peaks, ..mailbox.status.clone() };
        hops.append(&mut mailbox.hops);
    }
}

#[derive(Default)]
struct Worker {
    wishes: Wishes,
    listener: Option<Listener>,
    player: Option<Player>,
    speakers: Speakers,
    analyser: Option<(u32, Analyser)>,
    osc: Option<OscSender>,
    serial: u64,
    seek_fault: Option<Error>,
    /// The input is ignored until then, so that the chime is never read as a note.
    deaf_until: Option<Instant>,
    /// Music plays on until then, while the power fades.
    fading_until: Option<Instant>,
    hops: Vec<Frame>,
    channel_peaks: Vec<f32>,
}

impl Worker {
    fn run(mut self, inbox: &Receiver<Order>, mailbox: &Mutex<Mailbox>) {
        loop {
            loop {
                match inbox.try_recv() {
                    Ok(order) => self.obey(order),
                    Err(TryRecvError::Empty) => break,
                    Err(TryRecvError::Disconnected) => return,
                }
            }
            if self.speakers.update(&self.wishes)
                && self.wishes.source != (Source::Playback { audible: false })
            {
                self.player.iter_mut().for_each(Player::stop);
            }
            let playing = self.play();
            self.listen();
            self.post(&mut mailbox.lock().unwrap_or_else(PoisonError::into_inner));
            // Input wakes the thread by itself; playback has to be asked what has been heard.
            thread::park_timeout(Duration::from_millis(if playing { 5 } else { 200 }));
        }
    }

    fn obey(&mut self, order: Order) {
        match order {
            Order::Wish(wishes) => self.adopt(*wishes),
            Order::Load { sound, serial } => {
                (self.player, self.serial, self.seek_fault) = (Some(Player::new(sound)), serial, None);
                self.analyser = None;
            }
            Order::Seek { time_s, serial } => {
                self.serial = serial;
                self.seek_fault = self.player.as_mut().and_then(|player| player.seek(time_s).err());
            }
            Order::CorrectTempo(command) => {
                self.analyser.iter_mut().for_each(|(_, analyser)| analyser.correct_tempo(command))
            }
            Order::Chime => {
                self.speakers.chime();
                // With time for the output to open, and for the room to fall quiet.
                self.deaf_until = Some(Instant::now() + Duration::from_secs_f32(CHIME_LENGTH_S + 0.9));
            }
        }
    }

    fn adopt(&mut self, wishes: Wishes) {
        if wishes.source != self.wishes.source || wishes.powered != self.wishes.powered {
            let fading = self.wishes.powered && !wishes.powered;
            self.fading_until = fading.then(|| Instant::now() + Output::POWER_FADE);
            if !fading {
                self.player.iter_mut().for_each(Player::stop);
            }
            let listener = match &wishes.source {
                Source::Input(choice) if wishes.powered => Some(Listener::start(choice.clone())),
                _ => None,
            };
            // A pause keeps the analyser; another sound starts afresh.
            if std::mem::replace(&mut self.listener, listener).is_some() || self.listener.is_some() {
                self.analyser = None;
            }
        }
        if wishes.osc_address != self.wishes.osc_address {
            self.osc = wishes.osc_address.as_deref().map(OscSender::start);
        }
        self.analyser.iter_mut().for_each(|(_, analyser)| analyser.configure(&wishes.analysis));
        self.wishes = wishes;
    }

    fn play(&mut self) -> bool {
        let (Source::Playback { audible }, Some(player)) = (&self.wishes.source, &mut self.player) else {
            return false;
        };
        if !self.wishes.powered && self.fading_until.is_none_or(|until| Instant::now() > until) {
            player.stop();
            return false;
        }
        let analyser = analyser_for(&mut self.analyser, player.rate_hz(), &self.wishes);
        analyser.follow_grid(
            self.wishes.grid.map(|grid| grid.shifted(analyser.consumed_s() - player.position_s())),
        );
        analyser.process(player.play(self.speakers.output.as_mut().filter(|_| *audible)), |frame| {
            self.hops.push(frame.clone())
        });
        true
    }

    fn listen(&mut self) {
        let Some(heard) = self.listener.as_mut().and_then(Listener::read) else { return };
        let deaf = self.deaf_until.is_some_and(|until| Instant::now() < until);
        let gain = if deaf { 0.0 } else { self.wishes.input_gain };
        heard.samples.iter_mut().for_each(|sample| *sample *= gain);
        if !heard.samples.is_empty() {
            self.channel_peaks.extend(heard.channel_peaks);
        }
        analyser_for(&mut self.analyser, heard.rate_hz, &self.wishes)
            .process(heard.samples, |frame| self.hops.push(frame.clone()));
    }

    fn post(&mut self, mailbox: &mut Mailbox) {
        if let Some(osc) = &mut self.osc {
            self.hops.iter().for_each(|hop| osc.send(hop));
        }
        let now = Instant::now();
        mailbox.hops.extend(self.hops.drain(..).filter(|_| self.wishes.watched).map(|hop| (now, hop)));
        mailbox.hops.drain(..mailbox.hops.len().saturating_sub(MAX_WAITING_HOPS));
        if !self.channel_peaks.is_empty() {
            mailbox.channel_peaks.resize(self.channel_peaks.len(), 0.0);
            for (kept, peak) in mailbox.channel_peaks.iter_mut().zip(self.channel_peaks.drain(..)) {
                *kept = kept.max(peak);
            }
        }
        mailbox.position_s = self.player.as_ref().map_or(0.0, Player::position_s);
        let status = Status {
            input: self.listener.as_ref().map(|listener| listener.state().clone()),
            output: self.speakers.state(),
            input_seems_muted: self.listener.as_ref().is_some_and(Listener::seems_muted),
            osc_fault: self.osc.as_ref().and_then(OscSender::fault),
            serial: self.serial,
            ending: self.player.as_ref().and_then(Player::ending),
            seek_fault: self.seek_fault.clone(),
            ..Status::default()
        };
        if status != mailbox.status {
            mailbox.status = status;
            crate::app::wake();
        }
    }
}

/// The analyser for this rate, made anew when the rate changes.
fn analyser_for<'a>(
    kept: &'a mut Option<(u32, Analyser)>,
    rate_hz: u32,
    wishes: &Wishes,
) -> &'a mut Analyser {
    kept.take_if(|(kept_hz, _)| *kept_hz != rate_hz);
    &mut kept.get_or_insert_with(|| (rate_hz, Analyser::with_config(rate_hz, &wishes.analysis))).1
}
