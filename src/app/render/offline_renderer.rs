//! The app without a window, stepped by hand from one moment to the next.

use std::{
    collections::BTreeMap,
    path::Path,
    sync::mpsc::{self, Receiver, Sender},
    time::Duration,
};

use bevy::{
    camera::{ImageRenderTarget, RenderTarget},
    prelude::*,
    render::{
        render_resource::{PollType, TextureFormat},
        renderer::RenderDevice,
        view::screenshot::{Screenshot, ScreenshotCaptured},
    },
    time::TimeUpdateStrategy,
    window::ExitCondition,
    winit::WinitPlugin,
};
use tonescope_audio::{decode::Tags, device::MockBackend};
use tonescope_engine::{Event, Source};

use super::RenderRequest;
use crate::{
    app::graphics,
    engine_link::{EngineLink, EngineReport, Offline, make_plan},
    features::player::{Library, NowPlaying},
    model::{
        Advance, OpenSheet, Sheet,
        action::{Action, MusicAction},
        settings::Settings,
    },
    registry::NoControls,
    renderer::{Catalogue, Showing},
    support::failure::{Failure, Outcome},
};

/// The frames before the first picture are this long, and are not drawn.
const UNDRAWN_STEP_S: f64 = 1.0 / 60.0;
/// A scene that builds on its earlier frames is drawn for this long before the first picture.
const RUN_UP_S: f64 = 4.0;
const RUN_UP_STEP_S: f64 = 1.0 / 30.0;
/// egui needs a frame to learn its size and another to lay itself out.
const WARM_UP_FRAMES: usize = 4;
const DEFAULT_SIZE_PX: [u32; 2] = [1280, 720];
/// A picture whose shorter side is longer than this is the same layout in finer pixels.
const PLAIN_SCALE_PX: f32 = 1080.0;
const POLL: Duration = Duration::from_millis(5);

pub struct OfflineRenderer {
    app: App,
    target: RenderTarget,
    pub size_px: [u32; 2],
    pub is_transparent: bool,
    /// None for the demo, which has no end.
    pub duration_s: Option<f64>,
    time_s: f64,
    sender: Sender<(u64, Vec<u8>)>,
    pictures: Receiver<(u64, Vec<u8>)>,
    /// Pictures asked for, handed on, and arrived out of turn.
    asked: u64,
    given: u64,
    early: BTreeMap<u64, Vec<u8>>,
}

/// Starts the file, and waits for its analysis, whose grid the picture follows. Gives its length.
fn open_track(world: &mut World, path: &Path, tags: Tags) -> Option<f64> {
    Action::from(MusicAction::AddSongs {
        songs: vec![(path.into(), tags)],
        left_out: None,
    })
    .perform(world);
    Action::from(MusicAction::Play {
        paths: vec![path.into()],
        index: 0,
    })
    .perform(world);
    loop {
        world.run_schedule(Advance);
        let track = world.resource::<NowPlaying>().0.as_ref()?;
        if !track.is_analysing() && !world.resource::<Library>().is_scanning() {
            return track.duration_s;
        }
        std::thread::sleep(POLL);
    }
}

/// PNG, VP9 and ProRes all hold straight alpha.
fn unpremultiply(rgba: &mut [u8]) {
    for [red, green, blue, alpha] in rgba.as_chunks_mut().0 {
        let alpha = u16::from(*alpha).max(1);
        for part in [red, green, blue] {
            *part = ((255 * u16::from(*part) + alpha / 2) / alpha).min(255) as u8;
        }
    }
}

impl OfflineRenderer {
    /// The app as it stands after `start_s` of the sound. A `bare` one shows no controls.
    pub fn at(request: RenderRequest, start_s: f64, bare: bool) -> Outcome<Self> {
        let (_, tags) = request.open_sound()?;
        let preview = request.launch.preview;
        let is_transparent = request.launch.is_transparent;
        let size_px = request
            .launch
            .size_px
            .or(preview.map(|preview| preview.size_px()))
            .unwrap_or(DEFAULT_SIZE_PX);
        let [width, height] = size_px;
        let scale_factor = preview.map_or(
            (width.min(height) as f32 / PLAIN_SCALE_PX).max(1.0),
            |preview| preview.scale,
        );
        let window = WindowPlugin {
            primary_window: None,
            exit_condition: ExitCondition::DontExit,
            ..default()
        };
        let plugins = graphics::bevy_plugins(window, preview.is_some());
        let mut app = graphics::build(plugins.disable::<WinitPlugin>())?;
        request
            .launch
            .install(&mut app, MockBackend::new(), EngineLink::by_hand)?;
        app.finish();
        app.cleanup();
        let world = app.world_mut();
        let limit_px = world
            .resource::<RenderDevice>()
            .limits()
            .max_texture_dimension_2d;
        if width.max(height) > limit_px {
            return Err(Failure::because(format!(
                "this GPU draws at most {limit_px} pixels a side"
            )));
        }
        let image = Image::new_target_texture(width, height, TextureFormat::Rgba8UnormSrgb, None);
        let handle = world.resource_mut::<Assets<Image>>().add(image);
        let target = RenderTarget::Image(ImageRenderTarget {
            handle,
            scale_factor,
        });
        world.spawn(graphics::camera(target.clone()));
        world.insert_resource(Offline(if request.file.is_some() {
            Source::Playlist
        } else {
            Source::Demo
        }));
        if bare {
            world.insert_resource(NoControls);
        }
        world.run_schedule(StateTransition);
        let duration_s = request
            .file
            .as_ref()
            .and_then(|path| open_track(world, path, tags));
        if let Some((path, duration_s)) = request
            .file
            .zip(duration_s)
            .filter(|(_, duration_s)| start_s > duration_s + 0.001)
        {
            return Err(Failure::in_file(
                &path,
                format!("--at {start_s} is past its end, at {duration_s:.2} s"),
            ));
        }
        make_plan(world);
        // The engine starts its source at the first step, which has to be at time 0.
        world.resource::<EngineLink>().report();
        let (sender, pictures) = mpsc::channel();
        let mut renderer = Self {
            app,
            target,
            size_px,
            is_transparent,
            duration_s,
            time_s: 0.0,
            sender,
            pictures,
            asked: 0,
            given: 0,
            early: default(),
        };
        renderer.advance_to(start_s)?;
        Ok(renderer)
    }

    fn advance_to(&mut self, end_s: f64) -> Outcome {
        let undrawn_s = if self.has_memory() {
            end_s - RUN_UP_S
        } else {
            end_s
        };
        while self.time_s < undrawn_s {
            let step = self.set_time((self.time_s + UNDRAWN_STEP_S).min(undrawn_s))?;
            let world = self.app.world_mut();
            world
                .resource_mut::<Time<Real>>()
                .update_with_duration(step);
            world.run_schedule(Advance);
        }
        while self.time_s < end_s {
            self.draw((self.time_s + RUN_UP_STEP_S).min(end_s))?;
        }
        (0..WARM_UP_FRAMES).try_for_each(|_| self.draw(end_s))
    }

    /// Whether anything that may be drawn builds on its earlier frames.
    fn has_memory(&self) -> bool {
        let world = self.app.world();
        let catalogue = world.resource::<Catalogue>();
        let stage = &world.resource::<Settings>().stage;
        let changes = stage.change_every_beats > 0 || stage.set_list_bars > 0;
        let ids = [&world.resource::<Showing>().id, &stage.filter];
        let mut scenes = ids
            .into_iter()
            .filter_map(|id| catalogue.get(id)?.scene.as_ref());
        changes
            || world
                .resource::<OpenSheet>()
                .0
                .is_some_and(Sheet::has_thumbnails)
            || scenes.any(|scene| scene.program.has_memory())
    }

    /// Gives the time that has passed.
    fn set_time(&mut self, time_s: f64) -> Outcome<Duration> {
        if self.app.should_exit().is_some() {
            return Err(Failure::because("interrupted"));
        }
        // The player has said why. A file that only lacks some of its sound is drawn all the same.
        let events = &self.app.world().resource::<EngineReport>().events;
        if events
            .iter()
            .any(|event| !matches!(event, Event::TrackIncomplete(..)))
        {
            return Err(Failure::Reported);
        }
        self.app
            .world_mut()
            .resource_mut::<EngineLink>()
            .set_time(time_s);
        Ok(Duration::from_secs_f64(
            (time_s - std::mem::replace(&mut self.time_s, time_s)).max(0.0),
        ))
    }

    fn draw(&mut self, time_s: f64) -> Outcome {
        let step = self.set_time(time_s)?;
        self.app
            .insert_resource(TimeUpdateStrategy::ManualDuration(step))
            .update();
        let device = self.app.world().resource::<RenderDevice>();
        device
            .poll(PollType::wait_indefinitely())
            .map(drop)
            .map_err(Failure::because)
    }

    /// Draws the picture at `time_s`. It comes out of `take_pictures` a frame or two later.
    pub fn request_picture(&mut self, time_s: f64) -> Outcome {
        let sender = self.sender.clone();
        let number = self.asked;
        self.asked += 1;
        let is_transparent = self.is_transparent;
        let pass_on = move |mut shot: On<ScreenshotCaptured>| {
            let mut rgba = shot.image.data.take().unwrap_or_default();
            if is_transparent {
                unpremultiply(&mut rgba);
            }
            _ = sender.send((number, rgba))
        };
        self.app
            .world_mut()
            .spawn(Screenshot(self.target.clone()))
            .observe(pass_on);
        self.draw(time_s)
    }

    /// The pictures that are ready, in order, as RGBA.
    pub fn take_pictures(&mut self) -> Vec<Vec<u8>> {
        self.early.extend(self.pictures.try_iter());
        std::iter::from_fn(|| self.early.remove(&self.given).inspect(|_| self.given += 1)).collect()
    }

    /// Waits for the rest of the pictures.
    pub fn finish(&mut self) -> Outcome<Vec<Vec<u8>>> {
        let mut pictures = Vec::new();
        for _ in 0..200 {
            pictures.extend(self.take_pictures());
            // The compositor has said why.
            if self
                .app
                .world()
                .resource::<Catalogue>()
                .gpu_faults()
                .next()
                .is_some()
            {
                return Err(Failure::Reported);
            }
            if self.given == self.asked {
                return Ok(pictures);
            }
            std::thread::sleep(POLL);
            self.draw(self.time_s)?;
        }
        Err(Failure::because("the GPU never returned the picture"))
    }
}
