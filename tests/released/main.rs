//! A program for each release, which has to go on compiling and passing as it was written.
#![allow(
    deprecated,
    clippy::all,
    reason = "frozen code cannot follow new advice"
)]

#[rustfmt::skip]
mod f0ebdf9;
