//! Long-lived threads. Each has a name, which the log, a debugger and `top` show. Linux keeps its
//! first 15 bytes. Work that ends by itself is a [`Job`](crate::job::Job) instead.

use std::{
    io,
    thread::{Builder, JoinHandle},
    time::Duration,
};

use crate::{HAS_THREADS, clock};

/// Starts a thread that the program cannot do without.
pub fn spawn<T: Send + 'static>(
    name: &str,
    run: impl FnOnce() -> T + Send + 'static,
) -> JoinHandle<T> {
    try_spawn(name, run).unwrap_or_else(|error| panic!("cannot start the thread {name}: {error}"))
}

/// Starts a thread, or says why the system refused.
pub fn try_spawn<T: Send + 'static>(
    name: &str,
    run: impl FnOnce() -> T + Send + 'static,
) -> io::Result<JoinHandle<T>> {
    named(name).spawn(run)
}

/// Runs `work` on a stack of `stack_bytes`, and waits for it. None if it panics or cannot start.
/// A browser has only the stack that `scripts/web` links it with.
pub fn with_stack<T: Send>(
    name: &str,
    stack_bytes: usize,
    work: impl FnOnce() -> T + Send,
) -> Option<T> {
    if !HAS_THREADS {
        return Some(work());
    }
    std::thread::scope(|scope| {
        let thread = named(name).stack_size(stack_bytes);
        thread.spawn_scoped(scope, work).ok()?.join().ok()
    })
}

fn named(name: &str) -> Builder {
    // A sink's name is its author's, and a NUL in it would panic.
    Builder::new().name(name.replace('\0', " "))
}

/// Sleeps until another thread has made `is_done` true, or `patience` has run out.
pub fn wait_until(patience: Duration, is_done: impl Fn() -> bool) {
    let start = clock::now();
    while !is_done() && clock::since(start) < patience {
        std::thread::sleep(patience / 100);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_thread_has_its_name_whatever_is_in_it() {
        let own_name = || std::thread::current().name().map(String::from);
        assert_eq!(spawn("a\0b", own_name).join().unwrap().unwrap(), "a b");
        assert_eq!(
            with_stack("deep", 1 << 20, own_name).unwrap().unwrap(),
            "deep"
        );
    }
}
