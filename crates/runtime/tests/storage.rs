//! The writer, on a real folder that can be made to fail.

use std::{
    fs,
    path::Path,
    process::{Command, Stdio},
    time::Duration,
};

use tonescope_runtime::{
    job::Executor,
    storage::{Folder, Storage, Writer},
};

const PATIENCE: Duration = Duration::from_secs(60);

fn stepped_writer(folder: &Path) -> Writer {
    Writer::new(Folder(folder.into()), &Executor::stepped(), || {})
}

/// With a file where the folder `sub` should be, not even root can write in it.
fn obstruct(folder: &Path) -> impl FnOnce() + use<> {
    let path = folder.join("sub");
    fs::write(&path, "").unwrap();
    move || fs::remove_file(path).unwrap()
}

#[test]
fn changes_wait_for_the_job_and_are_made_in_order() {
    let folder = tempfile::tempdir().unwrap();
    let writer = stepped_writer(folder.path());
    writer.replace("sub/a", "old".into());
    writer.edit("sub/a", |storage| storage.back_up("sub/a"));
    writer.replace("sub/a", "passed over".into());
    writer.replace("sub/a", "1".into());
    writer.append("sub/a", "2".into());
    writer.append("sub/a", "3".into());
    assert!(!folder.path().join("sub").exists());
    assert_eq!(writer.flush(PATIENCE), [""; 0]);
    let stored = ["sub/a", "sub/a.backup-1"].map(|name| writer.read(name, 9).unwrap());
    assert_eq!(stored, [&b"123"[..], b"old"]);
}

#[test]
fn a_failed_write_is_told_once_kept_and_holds_up_no_other_entry() {
    let folder = tempfile::tempdir().unwrap();
    let writer = stepped_writer(folder.path());
    let clear = obstruct(folder.path());
    for text in ["first", "second"] {
        writer.replace("sub/a", text.into());
        writer.replace("z", text.into());
        assert_eq!(writer.flush(PATIENCE), ["sub/a"]);
        assert_eq!(writer.read("sub/a", 9).unwrap(), text.as_bytes());
        assert_eq!(fs::read_to_string(folder.path().join("z")).unwrap(), text);
    }
    assert!(matches!(&writer.take_faults()[..], [only] if only.name == "sub/a"));
    clear();
    assert_eq!(writer.flush(PATIENCE), [""; 0]);
    assert_eq!(fs::read(folder.path().join("sub/a")).unwrap(), b"second");
    assert!(!writer.is_failing("sub/a") && writer.take_faults().is_empty());
}

#[test]
fn a_pool_tries_again_unasked() {
    let folder = tempfile::tempdir().unwrap();
    let executor = Executor::pooled("test", 1, || {});
    let writer = Writer::new(Folder(folder.path().into()), &executor, || {});
    let clear = obstruct(folder.path());
    let (written, was_written) = std::sync::mpsc::channel();
    writer.edit("sub/a", move |storage| {
        storage.write("sub/a", b"kept")?;
        written.send(()).map_err(std::io::Error::other)
    });
    assert_eq!(writer.flush(PATIENCE), ["sub/a"]);
    clear();
    was_written.recv_timeout(PATIENCE).unwrap();
    assert_eq!(fs::read(folder.path().join("sub/a")).unwrap(), b"kept");
}

#[test]
fn a_backup_replaces_no_earlier_one_and_needs_no_entry() {
    let folder = tempfile::tempdir().unwrap();
    let storage = Folder(folder.path().into());
    for text in ["one", "two"] {
        storage.write("a", text.as_bytes()).unwrap();
        storage.back_up("a").unwrap();
    }
    storage.back_up("a").unwrap();
    let backups = ["a.backup-1", "a.backup-2"].map(|name| storage.read(name, 9).unwrap());
    assert_eq!(backups, [b"one", b"two"]);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
}

const SAVER_FOLDER: &str = "TONESCOPE_TEST_SAVES_IN";
const SAVE_BYTES: usize = 1 << 20;

/// It starts itself as the program that is killed.
#[test]
fn a_kill_at_any_moment_of_a_save_leaves_a_whole_file_and_the_next_run_clears_up() {
    if let Some(folder) = std::env::var_os(SAVER_FOLDER) {
        let storage = Folder(folder.into());
        for byte in (0..=u8::MAX).cycle() {
            storage.write("tracks/a", &vec![byte; SAVE_BYTES]).unwrap();
        }
    }
    for pause_us in (0..20).map(|round| 317 * round) {
        let folder = tempfile::tempdir().unwrap();
        let tracks = folder.path().join("tracks");
        let mut saver = Command::new(std::env::current_exe().unwrap())
            .arg("a_kill_at_any_moment")
            .env(SAVER_FOLDER, folder.path())
            .stdout(Stdio::null())
            .spawn()
            .unwrap();
        while !tracks.join("a").exists() && saver.try_wait().unwrap().is_none() {
            std::thread::yield_now();
        }
        std::thread::sleep(Duration::from_micros(pause_us));
        saver.kill().unwrap();
        saver.wait().unwrap();
        let stored = fs::read(tracks.join("a")).unwrap();
        assert!(stored == vec![stored[0]; SAVE_BYTES]);
        Folder(folder.path().into()).clear_leftovers();
        assert_eq!(fs::read_dir(tracks).unwrap().count(), 1);
    }
}
