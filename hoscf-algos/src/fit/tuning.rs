//! The numbers by which a fit spends its work, by subject. Named tensors are those of `docs/fit.md`.
//!
//! `benches/tuning.py fit` halves and doubles each, on 25 fits. A constant with no figures here changed
//! no error by 1e-5 that way, and the time by at most a tenth.

// The compression.

/// The directions that the search core has in each mode beyond the rank, or half the rank if more.
/// Halved, 2 of the 25 fits end better and 1 worse. Doubled, 4 end worse.
pub const OVERSAMPLING: usize = 6;

/// A core of up to this many entries may have up to so many times those directions. It ranks the
/// minima more as the tensor does: without it, 4 searches in 6 missed the best fit of the serology
/// sample at rank 3, and with it none.
pub const SMALL_CORE: usize = 2048;
pub const MOST_OVERSAMPLING: usize = 3;

/// A core of this many entries stays in cache. It bounds the oversampling at high order.
pub const CACHED_CORE: usize = 1 << 14;

/// The sweeps that find the search core's directions: as many as cost this many steps on the core,
/// within these limits. At rank 12 on the metro data, 2 sweeps let half of the searches end 0.1% high,
/// and 4 sweeps one in eight.
pub const COMPRESSING_STEPS: usize = 160;
pub const FEWEST_SWEEPS: usize = 2;
pub const MOST_SWEEPS: usize = 8;

/// Within that limit, they go on while one multiplies the explained share by this much.
pub const STILL_RISING: f64 = 1.05;

// The number of starts.

/// The starts of a first round, unless fewer are affordable, and the most of all rounds. Twice the
/// first round takes a quarter longer, for the same fits.
pub const FIRST_STARTS: usize = 8;
pub const MOST_STARTS: usize = 32;

/// The products of the factors with R×R matrices that cost as much as the rest of a step. Halved or
/// doubled, it moves 4 of the 25 fits, either way.
pub const FACTOR_PRODUCTS: usize = 32;

/// A search on a core may spend this much work a step, and this share of a pass besides. Half the work
/// saves 9%, and 3 of the 25 fits end worse. Twice takes 12% longer, and 2 end better and 1 worse.
pub const CORE_WORK: usize = 2_000_000;
pub const PASS_SHARE: f64 = 0.02;
pub const FEWEST_ON_CORE: usize = 8;

/// A search on the whole tensor may spend this much work a pass.
pub const WHOLE_WORK: usize = 16_000_000;
pub const FEWEST_ON_WHOLE: usize = 2;

/// The residual of the greedy terms that a search on a sparse tensor starts from.
pub const GREEDY_TOLERANCE: f64 = 1e-2;

// The stages of a search.

/// A random start's first sweeps: the most, the residual that ends them, and the ridge that every other
/// start has for them. Half or twice the sweeps move 1 or 2 of the 25 fits, and twice takes 10% longer.
pub const WARM_UP_SWEEPS: usize = 10;
pub const WARM_UP_RESIDUAL: f64 = 1e-3;
pub const WARM_UP_RIDGE: f64 = 1e-2;

/// The terms that a grown start lets in one at a time, and the residual that ends the sweeps between.
/// With 2 terms or with 6, 2 of the 25 fits end worse.
pub const GROWN_TERMS: usize = 3;
pub const GROWN_RESIDUAL: f64 = 1e-9;

/// The steps of a stage, the stages of a round, and the steps that a finalist then gets.
pub const STAGE_STEPS: usize = 5;
pub const STAGES: usize = 8;
pub const FINAL_STEPS: usize = 40;

/// The sweeps that stand for one such step, where there is no core.
pub const SWEEPS_PER_STEP: usize = 3;

/// From this stage on, which counts from 0, only this share of the starts goes on, but at least 2.
pub const FIRST_CUT: usize = 2;
pub const SURVIVING_SHARE: f64 = 0.7;

/// The most starts of a round that are finished on hope.
pub const FINALISTS: usize = 1;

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

/// The products of one step. At rank 12, a limit of 20 tripled the rounds of the finish.
pub const MOST_PRODUCTS: usize = 150;

/// The preconditioner's diagonal is raised by this share of its largest entry, which keeps weak
/// terms from taking steps that are long for their size. On the metro data at rank 12, a tenth of
/// it or ten times it took a third longer.
pub const SHIFT: f64 = 1e-2;

/// Sweeps after each step. They bend a straight step back into a curved valley, which saved a
/// quarter of the time on the metro data.
pub const CORRECTING_SWEEPS: usize = 1;

// The finish.

/// A round on a moving core reduces the residual by this factor, in at most so many steps.
pub const ROUND_REDUCTION: f64 = 0.02;
pub const ROUND_STEPS: usize = 20;

/// A moving core that is this many times smaller than the tensor even so keeps so many earlier sets
/// of directions, and otherwise one. On MNIST at rank 10 that took 12 rounds in place of 19.
pub const CHEAP_CORE: usize = 128;
pub const LONG_MEMORY: usize = 2;

/// Sweeps that are tried before Newton's method on the tensor, whose steps cost many times as much.
pub const SWEEPS_FIRST: usize = 60;

/// The most sweeps that Anderson mixing remembers.
pub const MIXING_DEPTH: usize = 8;
