//! The numbers by which searches spend their work, by subject.
//!
//! `benches/tuning.py search` halves and doubles each, on small and middling random problems. A
//! constant with no figures here changed no answer that way, and the time by at most a tenth.

// The stopping rule. `rule` derives its promises from the first.

/// Doubled, it takes 12% longer for the same 232 answers.
pub const CONVINCING_HITS: usize = 7;

/// The floor and the cap are as many starts as this many multiply-adds a pass will serve. Half the cap
/// loses 1 answer in 232.
pub const FLOOR_WORK: usize = 1 << 22;
pub const CAP_WORK: usize = 1 << 27;

/// Updating an entry of a factor costs about as much as this many multiply-adds of a pass.
pub const FACTOR_COST: usize = 16;

/// Fewer starts than this would cost hardly less, since they share their passes.
pub const FEWEST_STARTS: usize = 16;

/// This floor finds a maximum that one start in 23 reaches. Half of it saves 31%, and twice takes 21%
/// longer. Random tensors then keep their answers, but half would miss such a maximum 3 times in 100.
pub const HIGHEST_FLOOR: usize = 160;

/// A tensor with few degrees of freedom has few maxima. For each of them: the floor, and the cap.
/// Halved they save 27%, and doubled they take 22% longer, for the same answers on random tensors.
pub const PER_FREEDOM: [usize; 2] = [8, 32];

/// The least starts for each maximum on a list, if the cap allows, and even if it does not. Doubled,
/// they take 21% longer for the same 48 lists.
pub const PER_MAXIMUM: [usize; 2] = [24, 4];

/// A term with this share of the squared norm leaves no room for a different one that fits as well,
/// so the floor is waived.
pub const DOMINANT_SHARE: f64 = 2.0 / 3.0;

/// It is waived too for a term with this share, which leaves room for three rivals at most, if so
/// many starts have all reached it.
pub const LARGE_SHARE: f64 = 0.25;
pub const UNANIMOUS: usize = 32;

/// A batch has a floor of only one block of starts, and so asks for more hits: with these, the better
/// of two like maxima is missed once in 1,000. Half as many save 23% and lose 17 answers in 30,000.
/// Twice as many take 49% longer and gain 1. Twice the cap gains none.
pub const BATCH_HITS: usize = 10;
pub const BATCH_CAP: usize = 512;

// Rounds.

/// The fewest and the most starts that are held at one time, and the most entries in their factors.
pub const SMALLEST_ROUND: usize = 4;
pub const LARGEST_ROUND: usize = 256;
pub const ROUND_ENTRIES: usize = 1 << 22;

/// The most starts of a round that are finished on hope, in the search for the best term.
pub const FINALISTS: usize = 4;

/// Least squares begins with so many guesses and random starts, since on most data they agree.
pub const LEAST_SQUARES_GUESSES: usize = 15;
pub const LEAST_SQUARES_DRAWS: usize = 8;

// The short search.

/// The work of a pass from which a search is short. Doubled, it makes the search of 100,000 events 2.5
/// times as long, for the same answers.
pub const SHORT_WORK: usize = 1 << 20;

/// The guesses and the random starts that follow its first start, and the most that it ever tries.
/// Twice the guesses or the draws take a quarter longer, for the same 15 answers.
pub const SHORT_GUESSES: usize = 5;
pub const SHORT_DRAWS: usize = 2;
pub const SHORT_CAP: usize = 32;

/// Its starts that go on after a stage. So few run faster one at a time.
pub const SHORT_SURVIVORS: usize = 3;

// Stages.

/// The iterations in a stage, and over which a start's pace is taken. Doubled, it saves 19% on small
/// tensors and takes 30 to 50% longer from 20⁴ up. Halved, it takes 27% longer on the small ones.
pub const STAGE: usize = 4;

/// The most stages before Newton's method takes over: for the best term, and for a list of maxima,
/// where most starts have to be finished anyway. With 3 for a list, the same 48 lists take 30% longer.
pub const MOST_STAGES: usize = 12;
pub const MOST_STAGES_FOR_MAXIMA: usize = 6;

/// Each update goes this much farther than the power method's, and λ still rises at each. On Gaussian
/// 50³, the mean λ of 256 starts after 8, 16 and 48 sweeps is 17.72, 18.40 and 18.90 with none; 18.41,
/// 18.86 and 19.06 with 0.6; 18.43, 18.90 and 19.07 with 0.7; and 18.11, 18.87 and 19.12 with 0.9.
/// More than 0.6 slows the last digits on real data, where the error then falls by that factor a sweep.
pub const OVER_RELAXATION: f64 = 0.6;

/// The first sweeps are not over-relaxed, since on real data they land next to the maximum. A lone
/// start gets as many before Newton's method.
pub const PLAIN_SWEEPS: usize = 2;

/// For [`extrapolate`](super::question::extrapolate). With 0.25, the search on 60 Gaussian 100³
/// tensors is 1.25 times as quick and ends 0.2% lower, which trying fewer starts gives more cheaply.
/// Keeping only the better half after each stage is no better a trade.
pub const BEST_TERM_OPTIMISM: f64 = 0.5;

/// Sweeps that are not over-relaxed slow down later, and a start that is dropped from a search for
/// several maxima may have been the only way to one.
pub const LEAST_SQUARES_OPTIMISM: f64 = 1.0;
pub const MAXIMA_OPTIMISM: f64 = 2.5;

/// After its first stage, a start is not expected to grow by more than this factor. On noise it grows
/// by under a third. Allowing for no growth saves 28% and loses 10 answers in 232.
pub const MOST_GROWTH: f64 = 2.0;

// Telling starts apart.

/// Two starts whose rank-one tensors overlap this much are bound for the same maximum. A list of maxima
/// asks for more, since it must not lose one that lies close to another. Half the distance from 1 takes
/// 12% longer, and twice saves 10%, for the same answers.
pub const SAME_PLACE: f64 = 0.98;
pub const SAME_MAXIMUM: f64 = 0.995;

/// Single precision cannot tell values apart that are this close, relatively.
pub const SINGLE_PRECISION_TIE: f64 = 4e-6;
