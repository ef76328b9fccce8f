//! Sound out: music, reference tones and the metronome, mixed into the default output.

mod count_in;
mod decode_buffer;
mod decoder;
mod feed;
mod mixer;
mod monitor_mix;
mod output_stream;
mod playback_ring;
mod player;
mod rendering;
mod stereo_downmix;
mod time_map;

pub use count_in::CountIn;
pub use decoder::Decoder;
pub use mixer::{Click, Volumes};
pub use monitor_mix::MonitorSettings;
pub use output_stream::OutputStream;
pub use player::Player;
pub use rendering::Pace;
pub use stereo_downmix::to_stereo;
