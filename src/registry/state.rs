//! What drawing code is given: it can read the app, and ask for actions, and change nothing.

use std::cell::{Cell, RefCell};

use bevy::prelude::{Component, Resource, State, World};
use bevy_egui::egui::{Rect, Ui};
use tonescope_dsp::Choice;

use crate::{
    model::{
        PlayAlong, Screen, Sheet, SourceFault,
        action::{Action, SettingAction},
        settings::{self, Settings},
    },
    platform::capabilities,
    widgets::controls,
};

/// Lines grow with the picture from this height on.
const PLAIN_LINES_HEIGHT_PT: f32 = 640.0;
const CORNER_PT: f32 = 10.0;

/// Present in a video: the read-outs, with nothing to press.
#[derive(Resource)]
pub struct NoControls;

/// The camera of the operator's window, which shows controls alone.
#[derive(Component)]
pub struct OperatorCamera;

/// Where the picture goes, in points.
#[derive(Clone, Copy)]
pub struct Placement {
    pub area: Rect,
    /// The picture together with its axes and read-outs.
    pub with_axes: Rect,
    /// For the slim waveform.
    pub strip: Option<Rect>,
    /// Lines grow by this on a big screen.
    pub weight: f32,
    pub corner_pt: f32,
}

impl Placement {
    /// With square corners, plain lines and nothing beside it.
    pub fn bare(area: Rect) -> Self {
        Self {
            area,
            with_axes: area,
            strip: None,
            weight: 1.0,
            corner_pt: 0.0,
        }
    }

    /// Among the controls of a screen.
    pub fn in_window(area: Rect) -> Self {
        Self {
            weight: (area.height() / PLAIN_LINES_HEIGHT_PT).max(1.0),
            corner_pt: CORNER_PT,
            ..Self::bare(area)
        }
    }
}

/// A view, by its id, that is drawn in a part of the picture.
pub type Pane = (&'static str, Rect);

pub struct AppState<'w> {
    pub world: &'w World,
    /// Whether the top bar is in use.
    pub wide: bool,
    pub bare: bool,
    /// 1 with the controls in sight, falling to 0 as they give way to the picture.
    pub presence: f32,
    /// What a screen has once they are gone.
    pub resting_area: Rect,
    actions: RefCell<Vec<Action>>,
    placement: Cell<Option<Placement>>,
    panes: RefCell<Vec<Pane>>,
}

impl<'w> AppState<'w> {
    pub fn new(world: &'w World, wide: bool) -> Self {
        let bare = world.contains_resource::<NoControls>();
        Self {
            world,
            wide,
            bare,
            presence: 1.0,
            resting_area: Rect::ZERO,
            actions: RefCell::default(),
            placement: Cell::default(),
            panes: RefCell::default(),
        }
    }

    pub fn get<R: Resource>(&self) -> &'w R {
        self.world.resource()
    }

    pub fn settings(&self) -> &'w Settings {
        self.get()
    }

    pub fn screen(&self) -> Screen {
        **self.get::<State<Screen>>()
    }

    /// Whether the music is heard, as the source or to play along with.
    pub fn has_music(&self) -> bool {
        self.get::<PlayAlong>().has_music(self.settings())
    }

    /// False in a video and on the stage.
    pub fn has_controls(&self) -> bool {
        !self.bare && self.screen() != Screen::Stage
    }

    pub fn title_of(&self, sheet: Sheet) -> &'static str {
        match sheet {
            Sheet::Control if !capabilities().has_udp => "MIDI",
            _ => sheet.label(),
        }
    }

    pub fn send(&self, action: impl Into<Action>) {
        self.actions.borrow_mut().push(action.into());
    }

    /// Lets a form work on a copy of the settings, and sends an action for each key that it changes.
    pub fn edit_settings(&self, form: impl FnOnce(&mut Settings)) {
        let mut edited = self.settings().clone();
        form(&mut edited);
        for (section, key, value) in settings::differences(self.settings(), &edited) {
            self.send(SettingAction {
                section,
                key,
                value,
            });
        }
    }

    /// Says why there is no sound, if there is none, and offers the next step.
    pub fn show_source_fault(&self, ui: &mut Ui, area: Rect) {
        if let Some(card) = &self.get::<SourceFault>().0
            && controls::message(ui, area, &card.headline, &card.detail, card.button)
        {
            self.send(card.action.clone());
        }
    }

    pub fn place_picture(&self, placement: Placement) {
        self.placement
            .set(Some(placement).filter(|placement| placement.area.is_positive()));
    }

    pub fn place_pane(&self, view: &'static str, area: Rect) {
        if area.is_positive() {
            self.panes.borrow_mut().push((view, area));
        }
    }

    /// What was asked for while drawing.
    pub fn finish(self) -> (Vec<Action>, Option<Placement>, Vec<Pane>) {
        (
            self.actions.into_inner(),
            self.placement.get(),
            self.panes.into_inner(),
        )
    }
}
