//! Borrows a system font, in the background, the first time that a title needs a script Inter lacks.

use std::{
    collections::HashSet,
    sync::{
        Arc,
        mpsc::{self, Receiver, Sender},
    },
};

use bevy_egui::egui::{
    Context, FontData,
    epaint::text::{FontInsert, FontPriority, InsertFontFamily},
};
use parking_lot::Mutex;
use skrifa::{FontRef, MetadataProvider};
use tonescope_runtime::job::{self, Job, Step, Task};

use super::theme;
use crate::{
    platform::capabilities,
    support::{jobs, wake::wake},
};

#[derive(Default)]
struct Search {
    asked: HashSet<char>,
    /// The job that looks for letters, and its inbox.
    finder: Option<(Task<()>, Sender<char>)>,
}

pub fn want(context: &Context, text: &str) {
    // Inter has everything before the Armenian block, and punctuation.
    let mut unusual = text
        .chars()
        .filter(|letter| !matches!(letter, ..'\u{0530}' | '\u{2000}'..'\u{2300}' | '♯' | '♭'))
        .peekable();
    if unusual.peek().is_none() {
        return;
    }
    let search = context.data_mut(|data| {
        data.get_temp_mut_or_default::<Arc<Mutex<Search>>>("font search".into())
            .clone()
    });
    let Search { asked, finder } = &mut *search.lock();
    for letter in unusual.filter(|&letter| asked.insert(letter)) {
        let (task, inbox) = finder.get_or_insert_with(|| {
            let (inbox, letters) = mpsc::channel();
            (jobs::spawn(find_fonts(context.clone(), letters)), inbox)
        });
        _ = inbox.send(letter);
        task.resume();
    }
}

fn has_outline(data: &[u8], index: u32, letter: char) -> bool {
    FontRef::from_index(data, index).is_ok_and(|font| {
        font.charmap()
            .map(letter)
            .and_then(|glyph| font.outline_glyphs().get(glyph))
            .is_some()
    })
}

/// A step looks for one letter.
fn find_fonts(context: Context, letters: Receiver<char>) -> impl Job<Output = ()> {
    let mut fonts = None;
    job::from_fn(move || {
        let Ok(letter) = letters.try_recv() else {
            return Step::Idle;
        };
        if let Some(font) = fonts
            .get_or_insert_with(SystemFonts::load)
            .borrow_for(letter)
        {
            context.add_font(font);
            wake();
        }
        Step::Continue
    })
}

struct SystemFonts {
    database: fontdb::Database,
    /// Upright and regular sans-serif faces first.
    preferred: Vec<fontdb::ID>,
    borrowed: Vec<fontdb::ID>,
}

impl SystemFonts {
    fn load() -> Self {
        let mut database = fontdb::Database::new();
        database.load_system_fonts();
        for folder in capabilities().extra_font_folders {
            database.load_fonts_dir(folder);
        }
        let mut faces: Vec<_> = database
            .faces()
            .filter(|face| !face.post_script_name.contains("LastResort"))
            .collect();
        faces.sort_by_key(|face| {
            (
                face.style != fontdb::Style::Normal,
                face.weight.0.abs_diff(400),
                !face.post_script_name.contains("Sans"),
            )
        });
        Self {
            preferred: faces.iter().map(|face| face.id).collect(),
            borrowed: Vec::new(),
            database,
        }
    }

    /// None if a font in use has the letter, or none has.
    fn borrow_for(&mut self, letter: char) -> Option<FontInsert> {
        let has_it = |id: &fontdb::ID| {
            self.database
                .with_face_data(*id, |data, index| has_outline(data, index, letter))
                == Some(true)
        };
        if has_outline(damascene_fonts_inter::INTER_VARIABLE, 0, letter)
            || self.borrowed.iter().any(has_it)
        {
            return None;
        }
        let id = self.preferred.iter().copied().find(has_it)?;
        self.borrowed.push(id);
        // Lent for good: egui would otherwise keep two copies of a font that can be 20 MB.
        let lend = |data: &[u8], index| FontData {
            index,
            ..FontData::from_static(Vec::leak(data.to_vec()))
        };
        let data = self.database.with_face_data(id, lend)?;
        let families = theme::text_families().map(|family| InsertFontFamily {
            family,
            priority: FontPriority::Lowest,
        });
        let name = &self.database.face(id)?.post_script_name;
        Some(FontInsert::new(name, data, families.into()))
    }
}
