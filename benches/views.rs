//! The CPU time that one frame spends updating each view.

use divan::Bencher;
use tonescope::ViewBench;

fn main() {
    divan::main();
}

#[divan::bench(args = ["bars", "curve", "circular", "spectrogram", "surface", "ridges", "waveform"], sample_size = 50)]
fn frame(bencher: Bencher, view: &str) {
    let mut bench = ViewBench::new(view);
    bencher.bench_local(|| bench.update());
}
