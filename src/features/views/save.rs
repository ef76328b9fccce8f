//! Saves the picture as PNG, and the spectrum behind it as CSV.

use std::{
    io,
    path::{Path, PathBuf},
    sync::{Arc, Mutex, PoisonError},
};

use bevy::{
    prelude::*,
    render::view::screenshot::{Screenshot, ScreenshotCaptured},
};
use bevy_egui::egui::Key;
use image::{ImageFormat, RgbImage};

use super::curve;
use crate::{
    model::{
        Notices, Step,
        action::{Act, Handle, SaveAction, ShellAction},
        settings::Settings,
    },
    platform::pictures_folder,
    registry::{Binding, Register, Scope},
    renderer::{Canvas, Catalogue, Showing},
    support::{files::write_whole, wake::wake},
};

/// The picture is taken this many frames after the press, once the sheet over it has gone.
const WAITED_FRAMES: u8 = 2;
const MARGIN_PT: f32 = 8.0;

pub fn plugin(app: &mut App) {
    let saver = PictureSaver {
        folder: pictures_folder(),
        frames_to_wait: None,
        last_number: 0,
        outcomes: default(),
    };
    app.insert_resource(saver)
        .handle(handle)
        .add_systems(Update, (capture, announce).after(Step::Act))
        .add_keys([Binding::new(Key::S, Scope::OffStage, SaveAction).with_command()])
        .explain_keys("Picture", &[(28, "Ctrl+S", "Save it as PNG and CSV")]);
}

#[derive(Resource)]
pub struct PictureSaver {
    pub folder: PathBuf,
    frames_to_wait: Option<u8>,
    /// A picture that is still being written has no file yet to show that its number is taken.
    last_number: u32,
    /// From the threads that write: what to tell the person.
    outcomes: Arc<Mutex<Vec<Result<String, String>>>>,
}

fn handle(In(SaveAction): In<SaveAction>, mut saver: ResMut<PictureSaver>, mut commands: Commands) {
    saver.frames_to_wait = Some(WAITED_FRAMES);
    commands.act(ShellAction::CloseSheet);
}

impl PictureSaver {
    /// A name that neither file has yet, without its extension.
    fn fresh_stem(&mut self, view: &str) -> io::Result<PathBuf> {
        std::fs::create_dir_all(&self.folder)?;
        loop {
            self.last_number += 1;
            let stem = self.folder.join(format!("{view}-{:03}", self.last_number));
            if ["png", "csv"]
                .iter()
                .all(|end| !stem.with_extension(end).exists())
            {
                return Ok(stem);
            }
        }
    }
}

fn capture(world: &mut World) {
    let waiting = &mut world.resource_mut::<PictureSaver>().frames_to_wait;
    let Some(frames) = *waiting else { return };
    *waiting = frames.checked_sub(1);
    wake();
    if frames == 0
        && let Err(cause) = save(world)
    {
        let folder = world.resource::<PictureSaver>().folder.clone();
        let message = format!("Nothing was saved in {}: {cause}", folder.display());
        world.resource_mut::<Notices>().warn(message);
    }
}

fn save(world: &mut World) -> io::Result<()> {
    let canvas = world.resource::<Canvas>();
    let placement = canvas
        .placement
        .ok_or_else(|| io::Error::other("this screen has no picture"))?;
    let crop = canvas
        .in_pixels(placement.with_axes.expand(MARGIN_PT))
        .as_uvec4();
    let showing = world.resource::<Showing>();
    let catalogue = world.resource::<Catalogue>();
    let views = catalogue.in_sight(showing, world.resource::<Settings>());
    let table = curve::table(world).filter(|_| views.iter().any(|view| !view.is_meter));
    let name = catalogue.view(&showing.id).map_or("scene", |view| view.id);
    let mut saver = world.resource_mut::<PictureSaver>();
    let stem = saver.fresh_stem(name)?;
    let outcomes = saver.outcomes.clone();
    let path = stem.with_extension("png");
    let mut saved = format!("Saved {}", path.display());
    if let Some(table) = table {
        write_whole(&stem.with_extension("csv"), table.as_bytes())?;
        saved += " and .csv";
    }
    let write = move |shot: On<ScreenshotCaptured>| {
        let window = shot.image.clone();
        let path = path.clone();
        let saved = saved.clone();
        let outcomes = outcomes.clone();
        // Compressing a large picture would hold up a frame.
        std::thread::spawn(move || {
            let outcome = write_png(window, crop, &path)
                .map(|()| saved)
                .map_err(|cause| format!("{} was not saved: {cause}", path.display()));
            outcomes
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .push(outcome);
            wake();
        });
    };
    world.spawn(Screenshot::primary_window()).observe(write);
    Ok(())
}

/// `crop` is left, top, width and height.
fn write_png(window: Image, crop: UVec4, path: &Path) -> io::Result<()> {
    let window = window.try_into_dynamic().map_err(io::Error::other)?;
    let picture: RgbImage = window.crop_imm(crop.x, crop.y, crop.z, crop.w).into_rgb8();
    let mut bytes = io::Cursor::new(Vec::new());
    picture
        .write_to(&mut bytes, ImageFormat::Png)
        .map_err(io::Error::other)?;
    write_whole(path, bytes.get_ref())
}

fn announce(saver: Res<PictureSaver>, mut notices: ResMut<Notices>) {
    let mut outcomes = saver
        .outcomes
        .lock()
        .unwrap_or_else(PoisonError::into_inner);
    for outcome in outcomes.drain(..) {
        match outcome {
            Ok(message) => notices.tell(message),
            Err(cause) => notices.warn(cause),
        }
    }
}
