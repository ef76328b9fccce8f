//! Sound out: music and reference tones, mixed into the default output.

mod decode_buffer;
mod mixer;
mod output_stream;
mod playback_ring;
mod player;

pub use output_stream::OutputStream;
pub use player::{Player, to_stereo};
