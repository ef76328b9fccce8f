//! A desktop: file dialogs and media keys.

use std::{
    path::PathBuf,
    pin::Pin,
    sync::{
        Arc,
        mpsc::{self, Receiver},
    },
};

use tonescope_runtime::thread;

use super::{Activity, Conditions, EngineControl, Platform, media_keys::MediaKeys};
use crate::{
    model::{
        Notices,
        action::{Action, CurveAction, MusicAction, StageAction, SystemAction, TunerAction},
        show_file,
    },
    support::wake::wake,
};

pub struct Desktop {
    dialog: Option<Receiver<Option<Action>>>,
    media_keys: MediaKeys,
}

impl Desktop {
    pub fn new(engine: Arc<dyn EngineControl>) -> Self {
        Self {
            dialog: None,
            media_keys: MediaKeys::new(engine),
        }
    }
}

impl Platform for Desktop {
    fn start(&mut self, _: &mut Conditions) {}

    fn poll(&mut self, _: &mut Conditions, _: &mut Notices) -> Vec<Action> {
        let mut actions: Vec<Action> = self.media_keys.pressed().map(Action::from).collect();
        if let Some(Ok(action)) = self.dialog.as_ref().map(Receiver::try_recv) {
            self.dialog = None;
            actions.extend(action);
        }
        actions
    }

    fn carry_out(&mut self, action: SystemAction) {
        if self.dialog.is_none() {
            self.dialog = open_dialog(action);
        }
    }

    fn follow(&mut self, activity: &Activity) {
        self.media_keys.follow(activity);
    }
}

/// None for an action that needs no dialog. macOS opens one only from the main thread; the answer is
/// awaited on another.
fn open_dialog(action: SystemAction) -> Option<Receiver<Option<Action>>> {
    let titled = |title| rfd::AsyncFileDialog::new().set_title(title);
    let one = |dialog: rfd::AsyncFileDialog| {
        let picked = dialog.pick_file();
        Box::pin(async { picked.await.map(|file| vec![file]) })
    };
    let picked: Pin<Box<dyn Future<Output = _> + Send>> = match action {
        SystemAction::PickMusic { folder: true } => {
            Box::pin(titled("Add a folder of music").pick_folders())
        }
        SystemAction::PickMusic { folder: false } => Box::pin(titled("Open music").pick_files()),
        SystemAction::PickReference => one(titled("Choose a recording or a CSV file")),
        SystemAction::PickLogo => {
            one(titled("Choose a logo").add_filter("Pictures", &["png", "jpg", "jpeg"]))
        }
        SystemAction::PickShow => {
            one(titled("Open a show").add_filter("Shows", &[show_file::EXTENSION]))
        }
        SystemAction::PickScale => one(titled("Choose a scale or a keyboard map")
            .add_filter("Scala", &["scl", "kbm", "SCL", "KBM"])),
        _ => return None,
    };
    let (answer, answered) = mpsc::channel();
    thread::spawn("file dialog", move || {
        let picked: Option<Vec<rfd::FileHandle>> = bevy::tasks::block_on(picked);
        let paths: Vec<PathBuf> = picked
            .iter()
            .flatten()
            .map(|file| file.path().to_owned())
            .collect();
        _ = answer.send(paths.first().cloned().map(|first| match action {
            SystemAction::PickReference => CurveAction::LoadReference(first).into(),
            SystemAction::PickLogo => StageAction::UseLogo(first).into(),
            SystemAction::PickShow => StageAction::OpenShow(first).into(),
            SystemAction::PickScale => TunerAction::LoadScale(first).into(),
            _ => MusicAction::Open(paths).into(),
        }));
        wake();
    });
    Some(answered)
}

/// Where saved pictures go.
pub fn pictures_folder() -> PathBuf {
    let usual = || std::env::home_dir().unwrap_or_default().join("Pictures");
    let own = directories::UserDirs::new().and_then(|folders| Some(folders.picture_dir()?.into()));
    own.unwrap_or_else(usual).join("Tonescope")
}

/// Where exports and reports go.
pub fn exports_folder() -> PathBuf {
    let usual = || std::env::home_dir().unwrap_or_default().join("Documents");
    let own = directories::UserDirs::new().and_then(|folders| Some(folders.document_dir()?.into()));
    own.unwrap_or_else(usual).join("Tonescope")
}
