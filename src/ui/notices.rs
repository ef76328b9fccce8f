//! Short messages that go away by themselves.

use std::{collections::VecDeque, fmt::Display};

use bevy::prelude::Resource;
use bevy_egui::egui::{Align2, Context, LayerId, Order, Rect, vec2};

use super::{theme, widgets};

const SHOWN_S: f64 = 5.0;
const MAX_SHOWN: usize = 3;

/// Each message, and when it first showed.
#[derive(Resource, Default)]
pub struct Notices(VecDeque<(String, Option<f64>)>);

impl Notices {
    /// Also goes to the terminal, which is all that the operator has during a show.
    pub fn warn(&mut self, message: impl Display) {
        crate::failure::report(&message);
        self.0.push_back((crate::failure::one_line(&message.to_string()).chars().take(300).collect(), None));
        self.0.drain(..self.0.len().saturating_sub(MAX_SHOWN));
    }

    pub(super) fn show(&mut self, context: &Context, mut area: Rect) {
        let now_s = context.input(|input| input.time);
        self.0.retain_mut(|(_, since_s)| now_s - *since_s.get_or_insert(now_s) < SHOWN_S);
        let painter = context.layer_painter(LayerId::new(Order::Tooltip, "notices".into()));
        for (message, _) in self.0.iter().rev() {
            super::fallback_fonts::want(context, message);
            let galley = painter.layout(
                message.clone(),
                theme::regular(14.0),
                theme::TEXT,
                (area.width() - 32.0).clamp(1.0, 520.0),
            );
            let size = galley.size() + vec2(32.0, 24.0);
            let rect = Align2::CENTER_CENTER
                .align_size_within_rect(size, widgets::cut_bottom(&mut area, size.y, theme::GAP));
            widgets::card(&painter, rect, 16.0, theme::RAISED);
            painter.galley(rect.min + vec2(16.0, 12.0), galley, theme::TEXT);
            context.request_repaint();
        }
    }
}
