//! The constants of a fit that were set by measurement. `benches/fits.py` has the tensors.

// The compression.

/// The directions that the search core has in each mode beyond the rank, or half the rank if more.
pub const OVERSAMPLING: usize = 6;

/// A core of this many entries stays in cache. It bounds the oversampling at high order.
pub const CACHED_CORE: usize = 1 << 14;

/// The sweeps that find the search core's directions.
pub const COMPRESSING_SWEEPS: usize = 2;

// The number of starts.

/// The starts of a first round, unless fewer are affordable, and the most of all rounds.
pub const FIRST_STARTS: usize = 8;
pub const MOST_STARTS: usize = 32;

/// A search on a core may spend this much work a step, and this share of a pass besides.
pub const CORE_WORK: usize = 3_000_000;
pub const PASS_SHARE: f64 = 0.125;
pub const FEWEST_ON_CORE: usize = 8;

/// A search on the whole tensor may spend this much work a pass.
pub const WHOLE_WORK: usize = 16_000_000;
pub const FEWEST_ON_WHOLE: usize = 2;

/// The residual of the greedy terms that a search on a sparse tensor starts from.
pub const GREEDY_TOLERANCE: f64 = 1e-2;

// The stages of a search.

/// A random start's first sweeps: the most, the residual that ends them, and the ridge that every
/// other start has for them.
pub const WARM_UP_SWEEPS: usize = 10;
pub const WARM_UP_RESIDUAL: f64 = 1e-3;
pub const WARM_UP_RIDGE: f64 = 1e-2;

/// The steps of a stage, the stages of a round, and the steps that a finalist then gets.
pub const STAGE_STEPS: usize = 5;
pub const STAGES: usize = 8;
pub const FINAL_STEPS: usize = 40;

/// The sweeps that stand for one such step, where there is no core.
pub const SWEEPS_PER_STEP: usize = 2;

/// The most starts that go on after a stage, and the most that are finished on hope.
pub const SURVIVORS: usize = 8;
pub const FINALISTS: usize = 2;

/// The share of its recent gains that a start is expected to repeat.
pub const OPTIMISM: f64 = 1.0;

/// The residual at which a start has ended.
pub const SEARCH_RESIDUAL: f64 = 1e-5;

/// Squared errors tie within this share, and terms are the same from this congruence on.
pub const TIE: f64 = 1e-5;
pub const SAME_TERMS: f64 = 0.99;

// Newton's method.

/// The trust region's radius, relative to the tensor's norm: at first, and at least when resumed.
pub const FIRST_RADIUS: f64 = 0.1;
pub const LEAST_RESUMED_RADIUS: f64 = 1e-3;

/// Above this residual the Gauss–Newton matrix stands for the Hessian.
pub const GAUSS_NEWTON_RESIDUAL: f64 = 1e-2;

/// Conjugate gradients reduce the slope by this factor, or by this power of the residual if less.
pub const FORCING: f64 = 0.1;
pub const FORCING_POWER: f64 = 0.25;
pub const MOST_PRODUCTS: usize = 100;

/// The preconditioner's diagonal is raised by this share of its largest entry, which keeps weak
/// terms from taking steps that are long for their size.
pub const SHIFT: f64 = 1e-2;

/// Sweeps after each step. They bend a straight step back into a curved valley.
pub const CORRECTING_SWEEPS: usize = 1;

// The finish.

/// A round on a moving core reduces the residual by this factor, in at most so many steps.
pub const ROUND_REDUCTION: f64 = 0.02;
pub const ROUND_STEPS: usize = 20;

/// Sweeps that are tried before Newton's method on the tensor, whose steps cost many times as much.
pub const SWEEPS_FIRST: usize = 60;

/// The most sweeps that Anderson mixing remembers.
pub const MIXING_DEPTH: usize = 8;
