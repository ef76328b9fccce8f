//! Puts OSC out and the lights on the plan, and tells them how the show stands.

use bevy::prelude::*;
use tonescope_control::Master;
use tonescope_dsp::Choice;
use tonescope_engine::{Command, Feedback, Light, ShowState, lights_sink, osc_sink};

use super::{cues, master, show::Stage};
use crate::{
    engine_link::{CurrentPlan, EngineLink, Offline},
    model::{MakePlan, settings::Settings},
    platform::capabilities,
    renderer::{Canvas, PictureColours, Showing},
};

pub fn plugin(app: &mut App) {
    if capabilities().has_udp {
        app.add_systems(MakePlan, plan.run_if(not(resource_exists::<Offline>)));
    }
}

fn plan(world: &mut World) {
    let Settings { osc, lights, .. } = world.resource();
    let addresses = [&osc.address].into_iter().chain(&osc.more_addresses);
    let mut sinks = Vec::from_iter(
        addresses
            .filter(|_| osc.enabled)
            .map(|address| osc_sink(address)),
    );
    let outputs = lights.outputs.iter().filter(|_| lights.enabled);
    sinks.extend(outputs.filter_map(|url| lights_sink(url).ok()));
    let mut canvas = world.resource_mut::<Canvas>();
    let was_measuring = canvas.measures_colours;
    canvas.measures_colours = !sinks.is_empty() && canvas.placement.is_some();
    let colours = match canvas.measures_colours {
        true => world.resource::<PictureColours>().take(),
        false => was_measuring.then(Vec::new),
    };
    if let Some(colours) = colours {
        world
            .resource::<EngineLink>()
            .send(Command::PictureColours(colours));
    }
    if !sinks.is_empty() {
        let show = show_state(world);
        let mut plan = world.resource_mut::<CurrentPlan>();
        plan.sinks.extend(sinks);
        plan.show = show;
    }
}

/// As `rotate_hue` in `compose.wgsl` does to the picture.
fn light_of(stop: Vec4, hue_turns: f32) -> Light {
    let rotation = Quat::from_axis_angle(Vec3::ONE.normalize(), std::f32::consts::TAU * hue_turns);
    let colour = (rotation * stop.truncate()).clamp(Vec3::ZERO, Vec3::ONE);
    LinearRgba::from(Srgba::from_vec3(colour)).to_f32_array_no_alpha()
}

fn show_state(world: &World) -> ShowState {
    let stage = world.resource::<Stage>();
    let settings = world.resource::<Settings>();
    let canvas = world.resource::<Canvas>();
    let switch = |is_on: bool| Feedback::Share(is_on.into());
    let name = |name: &str| Feedback::Name(name.into());
    let mut feedback = vec![
        ("blackout", switch(stage.blackout)),
        ("freeze", switch(world.resource::<Showing>().frozen)),
        ("layer", switch(!stage.hides_layer)),
        ("brightness", Feedback::Share(1.0 - stage.dimming)),
        ("view", name(cues::current(world))),
        ("cue", name(&stage.cued)),
        ("look", name(cues::current_look(world).unwrap_or_default())),
        ("palette", name(settings.palette_name())),
    ];
    let fader = |&which: &Master| {
        (
            which.id(),
            Feedback::Share(master::share(which, &settings.stage)),
        )
    };
    feedback.extend(Master::ALL.iter().map(fader));
    ShowState {
        brightness: 1.0 - stage.dimming,
        blackout: stage.blackout,
        palette: canvas
            .palette
            .map(|stop| light_of(stop, canvas.master.hue_turns)),
        feedback,
    }
}
