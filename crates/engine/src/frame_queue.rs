//! Frames on their way from the engine to one reader. The engine never waits for room.

use std::{collections::VecDeque, sync::Arc, time::Duration};

use parking_lot::{Condvar, Mutex, MutexGuard};
use tonescope_dsp::Frame;

/// Ten seconds. Past that the oldest go, and the reader skips toward the present.
const MAX_WAITING_FRAMES: usize = 1000;

#[derive(Default)]
struct State {
    frames: VecDeque<Frame>,
    closed: bool,
}

#[derive(Default)]
pub struct FrameQueue {
    state: Mutex<State>,
    changed: Condvar,
}

impl FrameQueue {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock()
    }

    fn wait_while(&self, waiting: impl FnMut(&mut State) -> bool) -> MutexGuard<'_, State> {
        let mut state = self.state();
        self.changed.wait_while(&mut state, waiting);
        state
    }

    pub fn push(&self, frames: impl IntoIterator<Item = Frame>) {
        let mut state = self.state();
        state.frames.extend(frames);
        let surplus = state.frames.len().saturating_sub(MAX_WAITING_FRAMES);
        state.frames.drain(..surplus);
        drop(state);
        self.changed.notify_all();
    }

    /// Waits for frames, for as long as `patience` allows. None once the queue is closed and empty.
    pub fn wait_for_frames(&self, patience: Option<Duration>) -> Option<Vec<Frame>> {
        let is_idle = |state: &mut State| state.frames.is_empty() && !state.closed;
        let mut state = self.state();
        match patience {
            Some(patience) => _ = self.changed.wait_while_for(&mut state, is_idle, patience),
            None => self.changed.wait_while(&mut state, is_idle),
        }
        let is_closed = state.closed;
        let frames: Vec<Frame> = state.frames.drain(..).collect();
        drop(state);
        self.changed.notify_all();
        (!frames.is_empty() || !is_closed).then_some(frames)
    }

    /// Waits until a second or two more would fit, or the reader has gone.
    pub fn wait_for_room(&self) {
        drop(self.wait_while(|state| state.frames.len() > MAX_WAITING_FRAMES / 2 && !state.closed));
    }

    pub fn close(&self) {
        self.state().closed = true;
        self.changed.notify_all();
    }
}

/// Every frame that the engine makes, for a reader that comes for them in its own time.
/// It keeps the latest ten seconds.
pub struct Subscription(pub(crate) Arc<FrameQueue>);

impl Subscription {
    /// The frames since the last call, oldest first.
    pub fn take(&self) -> Vec<Frame> {
        self.0.state().frames.drain(..).collect()
    }
}
