//! A state-variable filter with Q 0.707, in the trapezoidal form that can be retuned while it runs.

const DAMPING: f32 = std::f32::consts::SQRT_2;

#[derive(Clone, Copy, Default)]
pub(super) struct Svf {
    gain: f32,
    band_state: f32,
    low_state: f32,
}

impl Svf {
    pub fn tune(&mut self, cutoff_hz: f32, rate_hz: f32) {
        self.gain = (std::f32::consts::PI * cutoff_hz / rate_hz).tan();
    }

    /// The low-pass and high-pass outputs.
    pub fn process(&mut self, input: f32) -> (f32, f32) {
        // The offset keeps the states out of denormals in silence.
        let drive = input + 1e-18 - (DAMPING + self.gain) * self.band_state - self.low_state;
        let high = drive / (1.0 + self.gain * (self.gain + DAMPING));
        let band = self.gain * high + self.band_state;
        let low = self.gain * band + self.low_state;
        self.band_state = band + self.gain * high;
        self.low_state = low + self.gain * band;
        (low, high)
    }
}
