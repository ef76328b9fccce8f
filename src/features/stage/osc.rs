//! OSC in: listening, and turning what comes into cues.

use std::io::ErrorKind;

use bevy::prelude::*;
use tonescope_control::{LastMessage, OscListener, listen_address};

use super::cues;
use crate::{
    engine_link::Offline,
    model::{Advance, Notices, Phase, action::Act, settings::Settings},
    platform::{Conditions, capabilities},
    support::{failure::one_line, wake::wake},
};

/// The network may not be up yet when a stage machine starts.
const RETRY_S: f64 = 2.0;

pub fn plugin(app: &mut App) {
    let receive = receive.run_if(not(resource_exists::<Offline>));
    app.init_resource::<OscIn>();
    if capabilities().has_udp {
        app.add_systems(Advance, receive.in_set(Phase::Receive));
    }
}

#[derive(Resource, Default)]
pub struct OscIn {
    /// What is listened on, or was tried.
    address: Option<String>,
    listener: Option<Result<OscListener, String>>,
    tried_s: f64,
    /// The last message, and why it did nothing if it did.
    pub last: Option<(String, Option<String>)>,
}

impl OscIn {
    pub fn fault(&self) -> Option<&str> {
        self.listener.as_ref()?.as_ref().err().map(String::as_str)
    }
}

fn listen(address: &str) -> Result<OscListener, String> {
    let address = listen_address(address)?;
    OscListener::start(address, wake).map_err(|error| {
        let cause = match error.kind() {
            ErrorKind::AddrInUse => {
                "another program has that port. Close it, or choose another port".into()
            }
            ErrorKind::AddrNotAvailable => {
                "this device has no such address just now. Use 0.0.0.0 for all that it has".into()
            }
            ErrorKind::PermissionDenied => {
                "the system keeps that port. Choose another, above 1024".into()
            }
            _ => error.to_string(),
        };
        format!("OSC cannot listen on {address}: {cause}.")
    })
}

fn note(world: &mut World, message: LastMessage) {
    let obstacle = match &message.outcome {
        Ok(cue) => cues::obstacle(world, cue),
        Err(cause) => Some((*cause).into()),
    };
    world.resource_mut::<OscIn>().last = Some((one_line(&message.text), obstacle));
}

fn receive(
    mut osc: ResMut<OscIn>,
    mut notices: ResMut<Notices>,
    settings: Res<Settings>,
    conditions: Res<Conditions>,
    time: Res<Time<Real>>,
    mut commands: Commands,
) {
    // iOS may take a suspended app's sockets back, so ours is closed first and opened again after.
    let listens = settings.osc.listens && !conditions.suspended;
    let wanted = listens.then_some(&settings.osc.listen_address);
    let is_new = osc.address.as_ref() != wanted;
    if is_new || (osc.fault().is_some() && time.elapsed_secs_f64() > osc.tried_s + RETRY_S) {
        // The old one goes first, since the new one may want its port.
        osc.listener = None;
        *osc = OscIn {
            address: wanted.cloned(),
            listener: wanted.map(|address| listen(address)),
            tried_s: time.elapsed_secs_f64(),
            last: None,
        };
        osc.fault()
            .filter(|_| is_new)
            .into_iter()
            .for_each(|fault| notices.warn(fault));
    }
    if let Some(Ok(listener)) = &osc.listener {
        let last = listener.take_last();
        let mut waiting = listener.take();
        // It is judged when those before it have acted, and it has not.
        let final_cue = waiting.pop();
        waiting.into_iter().for_each(|cue| commands.act(cue));
        last.into_iter()
            .for_each(|last| commands.queue(|world: &mut World| note(world, last)));
        final_cue.into_iter().for_each(|cue| commands.act(cue));
        if let Some(error) = listener.take_fault() {
            osc.listener = Some(Err(format!(
                "OSC has stopped listening: {error}. Tonescope keeps trying."
            )));
        }
    }
}
