//! The app without a window, stepped by hand from one moment to the next.

use std::{
    collections::BTreeMap,
    path::PathBuf,
    sync::mpsc::{self, Receiver, Sender},
    time::Duration,
};

use bevy::{
    camera::{ImageRenderTarget, RenderTarget},
    ecs::schedule::ScheduleLabel,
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
use tonescope_audio::MonoReader;
use tonescope_dsp::Analyser;

use super::Job;
use crate::{
    app,
    capture::{self, Hops, Wishes},
    failure::{Failure, Outcome},
    player::{Library, Loaded, Music, Survey, Track},
    stage, tuner,
    ui::{Screen, Shell},
    views,
};

/// The frames before the first picture are this long, and are not drawn.
const REHEARSAL_STEP_S: f64 = 1.0 / 60.0;
/// egui needs a frame to learn its size and another to lay itself out.
const WARM_UP_FRAMES: usize = 4;

#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
struct Rehearsal;

pub struct Studio {
    app: App,
    target: RenderTarget,
    pub size_px: [u32; 2],
    /// None for the demo, which has no end.
    pub duration_s: Option<f64>,
    sound: Feeder,
    shots: (Sender<(u64, Vec<u8>)>, Receiver<(u64, Vec<u8>)>),
    /// Pictures asked for, handed on, and arrived out of turn.
    asked: u64,
    given: u64,
    early: BTreeMap<u64, Vec<u8>>,
}

/// Gives the analyser exactly the samples up to a moment.
struct Feeder {
    reader: MonoReader,
    path: PathBuf,
    analyser: Analyser,
    waiting: Vec<f32>,
    time_s: f64,
}

impl Feeder {
    fn hops_until(&mut self, time_s: f64) -> Outcome<Hops> {
        let wanted =
            ((time_s - self.analyser.consumed_s()) * f64::from(self.reader.sound.rate_hz())).round() as usize;
        while self.waiting.len() < wanted {
            match self.reader.next_block().map_err(|error| Failure::in_file(&self.path, error))? {
                Some(block) => self.waiting.extend_from_slice(block),
                None => self.waiting.resize(wanted, 0.0),
            }
        }
        let mut hops = Hops::default();
        self.analyser.process(self.waiting.drain(..wanted).as_slice(), |frame| hops.0.push(frame.clone()));
        Ok(hops)
    }
}

impl Studio {
    /// The app as it stands after `start_s` of the sound. A `bare` one shows no controls.
    pub fn at(job: Job, start_s: f64, bare: bool) -> Outcome<Self> {
        let (settings, path) = (&job.launch.settings, job.file.clone().unwrap_or_default());
        let (sound, tags) = job.open_sound()?;
        let survey = match job.file {
            Some(_) => Survey::of(job.open_sound()?.0, settings.tempo.range, || true),
            None => None,
        };
        let duration_s = survey.as_ref().map(|survey| survey.duration_s);
        if let Some(duration_s) = duration_s.filter(|&duration_s| start_s > duration_s + 0.001) {
            return Err(Failure::in_file(
                &path,
                format!("--at {start_s} is past its end, at {duration_s:.2} s"),
            ));
        }
        let screen = if job.launch.screen == Screen::Tune { Screen::Tune } else { Screen::Visualise };
        let columns = job.launch.on_stage || settings.view.name == views::View::Spectrogram;
        let config = app::analysis_for(Some(screen), columns, settings, &tuner::targets_for(settings));
        let mut analyser = Analyser::with_config(sound.rate_hz(), &config);
        analyser.follow_grid(survey.as_ref().and_then(|survey| survey.grid));
        let (preview, snappy) = (job.launch.preview, settings.view.snappy);
        let size_px = job.launch.size_px.or(preview.map(|preview| preview.size_px())).unwrap_or([1280, 720]);
        // A very large picture is the same layout in finer pixels.
        let scale_factor =
            preview.map_or((size_px[0].min(size_px[1]) as f32 / 1080.0).max(1.0), |preview| preview.scale);

        let window =
            WindowPlugin { primary_window: None, exit_condition: ExitCondition::DontExit, ..default() };
        let mut app = app::build(app::engine_plugins(window).disable::<WinitPlugin>(), job.launch)?;
        app.add_systems(
            Rehearsal,
            (capture::update_readings, tuner::update, stage::direct, views::update_feed).chain(),
        );
        app.finish();
        app.cleanup();
        let world = app.world_mut();
        let limit_px = world.resource::<RenderDevice>().limits().max_texture_dimension_2d;
        if size_px[0].max(size_px[1]) > limit_px {
            return Err(Failure::because(format!("this GPU draws at most {limit_px} pixels a side")));
        }
        let image = Image::new_target_texture(size_px[0], size_px[1], TextureFormat::Rgba8UnormSrgb, None);
        let target = RenderTarget::Image(ImageRenderTarget {
            handle: world.resource_mut::<Assets<Image>>().add(image),
            scale_factor,
        });
        world.spawn(app::camera(target.clone()));
        world.resource_mut::<Shell>().bare = bare;
        world.resource_mut::<Wishes>().snappy = snappy;
        if let Some(survey) = survey {
            world.resource_mut::<Library>().add(vec![Track::new(&path, &tags)]);
            let mut music = world.resource_mut::<Music>();
            (music.loaded, music.playing) = (Some(Loaded::surveyed(&path, &tags, survey)), true);
        }
        let sound =
            Feeder { reader: MonoReader::new(sound), path, analyser, waiting: Vec::new(), time_s: 0.0 };
        let mut studio = Self {
            app,
            target,
            size_px,
            duration_s,
            sound,
            shots: mpsc::channel(),
            asked: 0,
            given: 0,
            early: default(),
        };
        studio.rehearse_until(start_s)?;
        Ok(studio)
    }

    fn rehearse_until(&mut self, end_s: f64) -> Outcome {
        while self.sound.time_s < end_s {
            let step = self.move_to((self.sound.time_s + REHEARSAL_STEP_S).min(end_s))?;
            let world = self.app.world_mut();
            world.resource_mut::<Time<Real>>().update_with_duration(step);
            world.run_schedule(Rehearsal);
        }
        (0..WARM_UP_FRAMES).try_for_each(|_| self.draw(end_s))
    }

    /// Analyses the sound up to `time_s`, and gives the time that has passed.
    fn move_to(&mut self, time_s: f64) -> Outcome<Duration> {
        if self.app.should_exit().is_some() {
            return Err(Failure::because("interrupted"));
        }
        self.app.insert_resource(self.sound.hops_until(time_s)?);
        self.app.world_mut().resource_mut::<Music>().position_s = time_s;
        Ok(Duration::from_secs_f64((time_s - std::mem::replace(&mut self.sound.time_s, time_s)).max(0.0)))
    }

    fn draw(&mut self, time_s: f64) -> Outcome {
        let step = self.move_to(time_s)?;
        self.app.insert_resource(TimeUpdateStrategy::ManualDuration(step)).update();
        let device = self.app.world().resource::<RenderDevice>();
        device.poll(PollType::wait_indefinitely()).map(drop).map_err(Failure::because)
    }

    /// Draws the picture at `time_s`. It comes out of `developed` a frame or two later.
    pub fn shoot(&mut self, time_s: f64) -> Outcome {
        let (sender, number) = (self.shots.0.clone(), self.asked);
        self.asked += 1;
        self.app.world_mut().spawn(Screenshot(self.target.clone())).observe(
            move |mut shot: On<ScreenshotCaptured>| {
                _ = sender.send((number, shot.image.data.take().unwrap_or_default()));
            },
        );
        self.draw(time_s)
    }

    /// The pictures that are ready, in order, as RGBA.
    pub fn developed(&mut self) -> Vec<Vec<u8>> {
        self.early.extend(self.shots.1.try_iter());
        std::iter::from_fn(|| self.early.remove(&self.given).inspect(|_| self.given += 1)).collect()
    }

    /// Waits for the rest of the pictures.
    pub fn finish(&mut self) -> Outcome<Vec<Vec<u8>>> {
        let mut pictures = Vec::new();
        for _ in 0..200 {
            pictures.extend(self.developed());
            if self.given == self.asked {
                return Ok(pictures);
            }
            std::thread::sleep(Duration::from_millis(5));
            self.draw(self.sound.time_s)?;
        }
        Err(Failure::because("the GPU never returned the picture"))
    }
}
