//! Jobs under both kinds of executor.

use std::{
    sync::{
        Arc,
        atomic::{AtomicU32, Ordering::SeqCst},
        mpsc::{self, Receiver},
    },
    time::Duration,
};

use tonescope_runtime::job::{self, Executor, Job, Step, Task};

/// Only a hung test waits this long.
const DEADLINE: Duration = Duration::from_secs(60);

fn receive<T>(from: &Receiver<T>) -> T {
    from.recv_timeout(DEADLINE).unwrap()
}

/// Counts its steps, and takes four.
struct Quarters(Arc<AtomicU32>);

impl Job for Quarters {
    type Output = u32;

    fn step(&mut self) -> Step<u32> {
        match self.0.fetch_add(1, SeqCst) + 1 {
            4 => Step::Done(4),
            _ => Step::Continue,
        }
    }

    fn progress(&self) -> Option<f32> {
        Some(self.0.load(SeqCst) as f32 / 4.0)
    }
}

#[test]
fn stepped_jobs_move_only_when_asked_and_take_turns() {
    let executor = Executor::stepped();
    let steps = [(); 2].map(|()| Arc::<AtomicU32>::default());
    let mut tasks = steps.clone().map(|steps| executor.spawn(Quarters(steps)));
    assert_eq!(tasks.each_ref().map(Task::progress), [None; 2]);
    executor.run_while(|| steps[0].load(SeqCst) < 3);
    assert_eq!(
        tasks.each_ref().map(Task::progress),
        [Some(0.75), Some(0.5)]
    );
    executor.run_while(|| true);
    assert_eq!(tasks.each_mut().map(Task::take), [Some(4); 2]);
    assert_eq!(tasks[0].take(), None);
}

#[test]
fn a_dropped_task_takes_no_further_step_and_frees_its_job() {
    let executor = Executor::stepped();
    let steps = Arc::<AtomicU32>::default();
    let task = executor.spawn(Quarters(steps.clone()));
    executor.run_while(|| steps.load(SeqCst) < 1);
    drop(task);
    executor.run_while(|| true);
    assert_eq!((steps.load(SeqCst), Arc::strong_count(&steps)), (1, 1));
}

#[test]
fn a_job_that_panics_ends_alone() {
    let executor = Executor::stepped();
    let mut broken = executor.spawn(job::once(|| -> u32 { panic!("on purpose") }));
    let mut sound = executor.spawn(job::once(|| 7));
    executor.run_while(|| true);
    assert!(!broken.is_running());
    assert_eq!([broken.take(), sound.take()], [None, Some(7)]);
}

#[test]
fn a_step_that_blocks_holds_up_neither_another_job_nor_its_own_cancelling() {
    let executor = Executor::pooled("test", 2, || {});
    let (started, has_started) = mpsc::channel();
    let (release, released) = mpsc::channel();
    let blocked = executor.spawn(job::once(move || {
        started.send(()).unwrap();
        receive(&released)
    }));
    receive(&has_started);
    drop(blocked);
    let (answer, answered) = mpsc::channel();
    let own_name = || std::thread::current().name().map(String::from);
    let _other = executor.spawn(job::once(move || answer.send(own_name())));
    assert_eq!(receive(&answered).unwrap(), "test");
    release.send(()).unwrap();
}

#[test]
fn a_resume_in_the_middle_of_a_step_is_not_lost() {
    let executor = Executor::pooled("test", 1, || {});
    let (stepping, is_stepping) = mpsc::channel();
    let (release, released) = mpsc::channel();
    let task = executor.spawn(job::from_fn(move || -> Step<()> {
        stepping.send(()).unwrap();
        _ = released.recv();
        Step::Idle
    }));
    receive(&is_stepping);
    task.resume();
    release.send(()).unwrap();
    receive(&is_stepping);
}

#[test]
fn an_idle_job_waits_for_a_resume_or_for_its_time() {
    let executor = Executor::stepped();
    let steps = Arc::<AtomicU32>::default();
    let counted = steps.clone();
    let task = executor.spawn(job::from_fn(move || match counted.fetch_add(1, SeqCst) {
        0 => Step::Idle,
        1 => Step::IdleFor(Duration::ZERO),
        _ => Step::<()>::IdleFor(10 * DEADLINE),
    }));
    executor.run_while(|| true);
    assert_eq!(steps.load(SeqCst), 1);
    task.resume();
    executor.run_while(|| true);
    assert_eq!(steps.load(SeqCst), 3);
}

#[test]
fn a_pool_takes_over_waiting_jobs_and_lets_go_of_them_when_it_is_dropped() {
    let executor = Executor::stepped();
    let (stepped, has_stepped) = mpsc::channel();
    let _task = executor.spawn(job::from_fn(move || -> Step<()> {
        _ = stepped.send(());
        Step::Idle
    }));
    executor.start_pool("test", 4, || {});
    receive(&has_stepped);
    drop(executor);
    let ended = has_stepped.recv_timeout(DEADLINE);
    assert_eq!(ended, Err(mpsc::RecvTimeoutError::Disconnected));
}

#[test]
fn a_spent_budget_ends_the_run_and_says_when_there_is_more_to_do() {
    let executor = Executor::stepped();
    let hour = Duration::from_secs(3600);
    let mut steps = [Step::Continue, Step::IdleFor(hour), Step::Done(7)].into_iter();
    let mut task = executor.spawn(job::from_fn(move || steps.next().unwrap()));
    let ended = std::cell::Cell::new(0);
    let run = || executor.run_for(Duration::ZERO, || ended.set(ended.get() + 1));
    assert_eq!(run(), Some(Duration::ZERO));
    assert!(run().unwrap() > hour / 2);
    task.resume();
    assert_eq!(run(), None);
    assert_eq!((task.take(), ended.get()), (Some(7), 1));
}
