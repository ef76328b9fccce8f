//! What the program keeps between runs.
//!
//! A [`Storage`] holds named entries, and replaces one atomically. A [`Writer`] makes those calls as
//! a background job, and tries a failed one again.

mod atomic_file;
mod folder;
mod interface;
mod leftovers;
mod writer;

pub use atomic_file::{AtomicFile, check_writable, write_atomically};
pub use folder::{Folder, read_file};
pub use interface::Storage;
pub use writer::{WriteFault, Writer};
