//! Saves the picture as PNG, and the spectrum behind it as CSV.

use std::{
    io,
    path::{Path, PathBuf},
    sync::{
        Arc,
        mpsc::{self, Receiver},
    },
};

use bevy::{
    prelude::*,
    render::view::screenshot::{Screenshot, ScreenshotCaptured},
};
use bevy_egui::egui::Key;
use image::{ImageFormat, RgbImage};
use parking_lot::Mutex;
use tonescope_runtime::{
    job::{self, Job, Task},
    storage::Storage,
};

use super::curve;
use crate::{
    model::{
        Notices, Step,
        action::{Act, Handle, SaveAction, ShellAction},
        settings::Settings,
    },
    platform::{pictures_folder, saved_files_storage},
    registry::{Binding, Register, Scope},
    renderer::{Canvas, Catalogue, Showing},
    support::{jobs, wake::wake},
};

/// The picture is taken this many frames after the press, once the sheet over it has gone.
const WAITED_FRAMES: u8 = 2;
const MARGIN_PT: f32 = 8.0;

pub fn plugin(app: &mut App) {
    let saver = PictureSaver {
        folder: pictures_folder(),
        frames_to_wait: None,
        last_number: default(),
        saves: Vec::new(),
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
    last_number: Arc<Mutex<u32>>,
    /// Each gives what to tell the person.
    saves: Vec<Task<Result<String, String>>>,
}

fn handle(In(SaveAction): In<SaveAction>, mut saver: ResMut<PictureSaver>, mut commands: Commands) {
    saver.frames_to_wait = Some(WAITED_FRAMES);
    commands.act(ShellAction::CloseSheet);
}

fn capture(world: &mut World) {
    let waiting = &mut world.resource_mut::<PictureSaver>().frames_to_wait;
    let Some(frames) = *waiting else { return };
    *waiting = frames.checked_sub(1);
    wake();
    if frames == 0
        && let Err(cause) = save(world)
    {
        let message = nothing_saved(&world.resource::<PictureSaver>().folder, cause);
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
    let (send_picture, picture) = mpsc::channel();
    let job = SaveJob {
        folder: saver.folder.clone(),
        storage: Box::new(saved_files_storage(&saver.folder)),
        last_number: saver.last_number.clone(),
        view: name,
        table,
        crop,
        picture,
        stem: None,
    };
    saver.saves.push(jobs::spawn(job));
    let pass_on = move |shot: On<ScreenshotCaptured>, saver: Res<PictureSaver>| {
        _ = send_picture.send(shot.image.clone());
        saver.saves.iter().for_each(Task::resume);
    };
    world.spawn(Screenshot::primary_window()).observe(pass_on);
    Ok(())
}

fn nothing_saved(folder: &Path, cause: io::Error) -> String {
    format!("Nothing was saved in {}: {cause}", folder.display())
}

fn announce(mut saver: ResMut<PictureSaver>, mut notices: ResMut<Notices>) {
    for mut save in saver.saves.extract_if(.., |save| !save.is_running()) {
        notices.tell_outcome(save.take());
    }
}

/// Writes the table, and then the picture once the GPU has given it.
struct SaveJob {
    folder: PathBuf,
    storage: Box<dyn Storage>,
    last_number: Arc<Mutex<u32>>,
    view: &'static str,
    table: Option<String>,
    /// Left, top, width and height.
    crop: UVec4,
    picture: Receiver<Image>,
    /// The files' name without its extension, once it has been chosen.
    stem: Option<String>,
}

impl Job for SaveJob {
    type Output = Result<String, String>;

    fn step(&mut self) -> job::Step<Self::Output> {
        let Some(stem) = &self.stem else {
            return match self.write_table() {
                Ok(()) => job::Step::Continue,
                Err(cause) => job::Step::Done(Err(nothing_saved(&self.folder, cause))),
            };
        };
        let Ok(window) = self.picture.try_recv() else {
            return job::Step::Idle;
        };
        let name = format!("{stem}.png");
        let path = self.folder.join(&name);
        let and_table = if self.table.is_some() {
            " and .csv"
        } else {
            ""
        };
        job::Step::Done(
            match to_png(window, self.crop).and_then(|png| self.storage.write(&name, &png)) {
                Ok(()) => Ok(format!("Saved {}{and_table}", path.display())),
                Err(cause) => Err(format!("{} was not saved: {cause}", path.display())),
            },
        )
    }
}

impl SaveJob {
    fn write_table(&mut self) -> io::Result<()> {
        let stem = self.stem.insert(self.fresh_stem());
        match &self.table {
            Some(table) => self.storage.write(&format!("{stem}.csv"), table.as_bytes()),
            None => Ok(()),
        }
    }

    /// A name that neither file has yet.
    fn fresh_stem(&self) -> String {
        let mut number = self.last_number.lock();
        loop {
            *number += 1;
            let stem = format!("{}-{number:03}", self.view);
            let is_taken = |end| self.storage.size_bytes(&format!("{stem}.{end}")).is_ok();
            if !["png", "csv"].into_iter().any(is_taken) {
                return stem;
            }
        }
    }
}

fn to_png(window: Image, crop: UVec4) -> io::Result<Vec<u8>> {
    let window = window.try_into_dynamic().map_err(io::Error::other)?;
    let picture: RgbImage = window.crop_imm(crop.x, crop.y, crop.z, crop.w).into_rgb8();
    let mut bytes = io::Cursor::new(Vec::new());
    picture
        .write_to(&mut bytes, ImageFormat::Png)
        .map_err(io::Error::other)?;
    Ok(bytes.into_inner())
}
