//! The real binary, through real parts: files, a private sound server, and a window on a private display.
#![cfg(target_os = "linux")]

mod build_ios;
mod commands;
mod control;
mod displays;
mod doctor;
mod export;
mod hardware;
mod lights;
mod live;
mod logging;
mod meters;
mod music;
mod packages;
mod practice;
mod render;
mod report;
mod rig;
mod scenes;
mod show;
mod tag;
mod window;
