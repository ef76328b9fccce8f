//! Music in the formats that people own, and other programs' readers.

use serde_json::Value;
use tonescope_dsp::demo;

use super::Rig;

impl Rig {
    /// Writes `song.wav`: the demo, which is at 124 BPM.
    pub fn write_song(&self, duration_s: usize) {
        let mut samples = vec![0.0; duration_s * demo::RATE_HZ as usize];
        demo::fill(0, &mut samples);
        self.write_wave("song.wav", &[&samples, &samples]);
    }

    /// `output` is ffmpeg's options, and then the new file's name.
    pub fn encode_song(&self, output: &str) {
        self.run(&format!("ffmpeg -v error -i song.wav {output}"));
    }

    /// See `fixtures/peers.py`.
    #[track_caller]
    pub fn ask_peer(&self, words: &str) -> Value {
        std::fs::write(self.path("peers.py"), include_str!("../fixtures/peers.py")).unwrap();
        serde_json::from_str(&self.run(&format!("python-with-peers peers.py {words}"))).unwrap()
    }

    /// The output and the messages of a command that must exit with 1.
    #[track_caller]
    pub fn fail(&self, line: &str) -> (String, String) {
        let output = self.attempt(line);
        assert_eq!(output.status.code(), Some(1), "{line}: {output:?}");
        let [printed, said] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        (printed, said)
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// Stores a grid of 100 BPM and a key for a track, as the app would.
    pub fn store_corrections(&self, entry: &str) {
        std::fs::create_dir_all(self.path("tracks")).unwrap();
        let text = "key = 'Eb minor'\n[corrected]\nbpm = 100.0\nfirst_beat_s = 0.2\n";
        std::fs::write(self.path(entry), text).unwrap();
    }
}
