//! Gated loudness (ITU-R BS.1770) and loudness range (EBU Tech 3342) in fixed memory.
//!
//! The `ebur128` crate either keeps every block for ever or rounds each to 0.1 LU, and it takes
//! one block a second for the range, where Tech 3342 asks for ten.

const ABSOLUTE_GATE_LUFS: f64 = -70.0;
const STEP_LU: f64 = 0.02;
/// Up to +30 LUFS. Anything louder shares the last step.
const STEPS: usize = 5000;
/// BS.1770's offset, which makes a 1 kHz tone read its own level.
const OFFSET_DB: f64 = -0.691;

pub(crate) fn to_lufs(energy: f64) -> f64 {
    OFFSET_DB + 10.0 * energy.log10()
}

pub(crate) fn to_energy(lufs: f64) -> f64 {
    10f64.powf((lufs - OFFSET_DB) / 10.0)
}

/// Some blocks. Their energy is kept exactly, so the steps only decide which side of a gate they are.
#[derive(Clone, Copy, Default)]
struct BlockSum {
    count: f64,
    energy: f64,
}

impl BlockSum {
    fn plus(self, other: &Self) -> Self {
        Self {
            count: self.count + other.count,
            energy: self.energy + other.energy,
        }
    }

    fn lufs(self) -> Option<f64> {
        (self.count > 0.0).then(|| to_lufs(self.energy / self.count))
    }
}

/// Every block over the absolute gate, by loudness.
pub(crate) struct LoudnessHistogram {
    steps: Vec<BlockSum>,
    all: BlockSum,
    loudest_step: usize,
}

fn step_of(lufs: f64) -> usize {
    (((lufs - ABSOLUTE_GATE_LUFS) / STEP_LU) as usize).min(STEPS - 1)
}

impl LoudnessHistogram {
    pub fn new() -> Self {
        Self {
            steps: vec![BlockSum::default(); STEPS],
            all: BlockSum::default(),
            loudest_step: 0,
        }
    }

    pub fn clear(&mut self) {
        self.steps.fill(BlockSum::default());
        self.all = BlockSum::default();
        self.loudest_step = 0;
    }

    pub fn add(&mut self, energy: f64) {
        let lufs = to_lufs(energy);
        if lufs > ABSOLUTE_GATE_LUFS {
            let block = BlockSum { count: 1.0, energy };
            let step = step_of(lufs);
            self.steps[step] = self.steps[step].plus(&block);
            self.all = self.all.plus(&block);
            self.loudest_step = self.loudest_step.max(step);
        }
    }

    /// The steps that are within `gate_lu` under the mean of all.
    fn gated(&self, gate_lu: f64) -> Option<&[BlockSum]> {
        let gate_lufs = self.all.lufs()? - gate_lu;
        let step = step_of(gate_lufs).min(self.loudest_step);
        let is_under = self.steps[step].lufs().is_some_and(|lufs| lufs < gate_lufs);
        self.steps
            .get(step + usize::from(is_under)..=self.loudest_step)
    }

    /// Of momentary blocks.
    pub fn integrated_lufs(&self) -> Option<f64> {
        let steps = self.gated(10.0)?;
        steps
            .iter()
            .fold(BlockSum::default(), BlockSum::plus)
            .lufs()
    }

    /// Of short-term blocks: from their 10th percentile to their 95th.
    pub fn range_lu(&self) -> Option<f64> {
        let steps = self.gated(20.0)?;
        let count: f64 = steps.iter().map(|step| step.count).sum();
        let percentile_lufs = |share: f64| {
            let mut to_pass = ((count - 1.0) * share).round();
            let reached = steps.iter().find(|step| {
                to_pass -= step.count;
                to_pass < 0.0
            });
            reached?.lufs()
        };
        Some(percentile_lufs(0.95)? - percentile_lufs(0.10)?)
    }
}
