//! Sound out: music, reference tones and the metronome, mixed into the default output.

mod decode_buffer;
mod decoder;
mod feed;
mod mixer;
mod output_stream;
mod playback_ring;
mod player;
mod stereo_downmix;
mod time_map;

pub use decoder::Decoder;
pub use mixer::Click;
pub use output_stream::OutputStream;
pub use player::Player;
pub use stereo_downmix::to_stereo;
