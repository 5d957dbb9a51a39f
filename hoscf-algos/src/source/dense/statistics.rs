//! What the first pass asks: is every entry finite, how large is the tensor, and where is its peak?

use bytemuck::{Pod, Zeroable, cast_slice};
use hoscf_traits::{Matrix, Scalar};

use super::accumulator::{LONGEST_SUM, is_double};
use crate::Error;
use crate::numeric::lanes::vectorised;
use crate::numeric::rounding::gamma;
use crate::source::{Half, Magnitude, Modes, Rounding, Scale};

/// Entries summed at a time, which keeps the rounding of the norm small.
const CHUNK: usize = 4096;

/// Squares in this range have neither overflowed nor lost anything that matters.
const SAFE_SQUARES: std::ops::Range<f64> = 1e-200..1e200;

/// What is known of some entries. Plain data, so that ranks can exchange it.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Statistics {
    /// The largest real or imaginary part in magnitude, and the first entry that has it.
    peak: f64,
    peak_offset: u64,
    /// The sum of squares, in units of `peak` squared.
    squares: f64,
    /// 1 if some entry is negative.
    negative: u64,
    nans: u64,
    infinities: u64,
    first_bad_offset: u64,
}

impl Statistics {
    /// The statistics of these entries and some others.
    pub fn merged(self, other: Self) -> Self {
        let (high, low) = if self.yields_to(&other) { (other, self) } else { (self, other) };
        let ratio = if low.peak > 0.0 { low.peak / high.peak } else { 0.0 };
        let bad = [self, other].into_iter().filter(|part| part.nans + part.infinities > 0);
        Self {
            squares: high.squares + low.squares * ratio * ratio,
            negative: self.negative | other.negative,
            nans: self.nans + other.nans,
            infinities: self.infinities + other.infinities,
            first_bad_offset: bad.map(|part| part.first_bad_offset).min().unwrap_or(0),
            ..high
        }
    }

    fn yields_to(&self, other: &Self) -> bool {
        other.peak > self.peak || other.peak == self.peak && other.peak_offset < self.peak_offset
    }

    pub fn require_finite(&self, modes: &Modes) -> Result<(), Error> {
        if self.nans + self.infinities == 0 {
            return Ok(());
        }
        Err(Error::NotFinite {
            nans: self.nans as usize,
            infinities: self.infinities as usize,
            first: modes.user_index(self.first_bad_offset as usize),
        })
    }

    pub fn scale(&self) -> Scale {
        Scale::of(self.peak)
    }

    pub fn magnitude<T: Scalar>(&self, modes: &Modes) -> Magnitude {
        let (scale, nonnegative) = (self.scale(), !T::COMPLEX && self.negative == 0);
        let norm = scale.apply(self.peak) * self.squares.sqrt();
        Magnitude { scale, norm, epsilon: T::EPSILON, nonnegative, rounding: rounding::<T>(modes) }
    }

    pub fn peak_offset(&self) -> usize {
        self.peak_offset as usize
    }

    /// Takes in `a`, whose first entry is at `offset` and whose rows are `stride` apart in the tensor.
    pub fn take_matrix<T: Scalar>(&mut self, a: Matrix<'_, T>, offset: usize, stride: usize) {
        chunks(a, offset, stride).for_each(|(chunk, offset)| self.take_in(chunk, offset));
    }

    /// As [`take_matrix`](Self::take_matrix), for the bytes of integers. A register holds more of
    /// them than of their widened copies, and their squares add up exactly.
    pub fn take_integers<I>(&mut self, bytes: Matrix<'_, u8>, offset: usize, stride: usize)
    where
        I: Pod + Ord + Into<i32>,
    {
        let [cols, row_stride] = [bytes.cols(), bytes.stride()].map(|n| n / size_of::<I>());
        let a = Matrix::<I>::new(cast_slice(bytes.entries()), bytes.rows(), cols, row_stride);
        let size = |&entry: &I| entry.into().unsigned_abs();
        for (chunk, offset) in chunks(a, offset, stride) {
            let (least, most, squares) = vectorised(
                #[inline(always)]
                || {
                    let least = chunk.iter().fold(chunk[0], |least, &entry| least.min(entry));
                    let most = chunk.iter().fold(chunk[0], |most, &entry| most.max(entry));
                    let square = |entry| u64::from(size(entry) * size(entry));
                    (least, most, chunk.iter().map(square).sum::<u64>())
                },
            );
            let peak = size(&least).max(size(&most));
            let mut part = Self {
                peak: peak.into(),
                peak_offset: offset as u64,
                squares: squares as f64 / f64::from(peak.max(1)).powi(2),
                negative: (least.into() < 0).into(),
                ..Self::default()
            };
            if self.yields_to(&part) {
                part.peak_offset += chunk.iter().take_while(|&x| size(x) != peak).count() as u64;
            }
            *self = self.merged(part);
        }
    }

    fn take_in<T: Scalar>(&mut self, chunk: &[T], offset: usize) {
        let mut part = match is_double::<T>() {
            true => Self::of_reals(cast_slice::<T, f64>(chunk)),
            false => Self::of_reals(cast_slice::<T, f32>(chunk)),
        };
        if SAFE_SQUARES.contains(&part.squares) {
            part.squares /= part.peak * part.peak;
        } else if part.squares != 0.0 || part.peak != 0.0 {
            let start = Self { negative: part.negative, ..Self::default() };
            part = chunk.iter().zip(offset as u64..).map(Self::of_entry).fold(start, Self::merged);
        }
        part.peak_offset = offset as u64;
        if part.peak > 0.0 && self.yields_to(&part) {
            part.peak_offset += position(chunk, part.peak) as u64;
        }
        *self = self.merged(part);
    }

    /// With `squares` in the values' own units, and not finite unless they all are.
    fn of_reals<R: Scalar + PartialOrd>(values: &[R]) -> Self {
        const LANES: usize = 16;
        let (groups, rest) = values.as_chunks::<LANES>();
        let mut padded = [R::zero(); LANES];
        padded[..rest.len()].copy_from_slice(rest);
        let (sums, least, most) = vectorised(
            #[inline(always)]
            || {
                let (mut sums, [mut least, mut most]) = ([0.0; LANES], [[R::zero(); LANES]; 2]);
                for groups in [groups, &[padded]] {
                    for group in groups {
                        for (lane, &value) in group.iter().enumerate() {
                            sums[lane] += value.modulus_squared();
                            least[lane] = if least[lane] < value { least[lane] } else { value };
                            most[lane] = if most[lane] > value { most[lane] } else { value };
                        }
                    }
                }
                (sums, least, most)
            },
        );
        let peak = least.iter().chain(&most).fold(0.0, |peak, value| value.modulus().max(peak));
        let negative = least.iter().any(|&value| value < R::zero()).into();
        Self { peak, squares: sums.iter().sum(), negative, ..Self::default() }
    }

    fn of_entry<T: Scalar>((&entry, offset): (&T, u64)) -> Self {
        let mut one = Self { first_bad_offset: offset, ..Self::default() };
        match size(entry) {
            _ if entry.re().is_nan() || entry.im().is_nan() => one.nans = 1,
            f64::INFINITY => one.infinities = 1,
            0.0 => {}
            peak => {
                one.peak = peak;
                one.squares = (entry.re() / peak).powi(2) + (entry.im() / peak).powi(2);
            }
        }
        one
    }
}

/// An entry of a pair block is a sum over all modes but two, of which only a tile's part is in the
/// tensor's own precision. Squares are added in chains of at most 512, and then chain by chain.
fn rounding<T: Scalar>(modes: &Modes) -> Rounding {
    let mut lengths = modes.dims().to_vec();
    lengths.sort_unstable();
    let mut terms: usize = lengths[2..].iter().product();
    if modes.has_large_j() {
        // A gradient may then come from a sweep, which sums over one half and then over the other.
        let halves = modes.half_len(Half::Rows) + modes.half_len(Half::Cols);
        terms = terms.max(halves + 2 * modes.order());
    }
    let single = if is_double::<T>() { 0.0 } else { gamma::<T>(terms.min(LONGEST_SUM) + 1) };
    let norm = gamma::<f64>(512 + modes.entries() / 1024);
    Rounding { single, norm, ..Rounding::new::<T::Wide>(modes, gamma::<T::Wide>(terms)) }
}

/// The entries of `a` in runs of neighbours, each with its offset in the tensor.
fn chunks<T>(
    a: Matrix<'_, T>,
    offset: usize,
    stride: usize,
) -> impl Iterator<Item = (&[T], usize)> {
    let whole = a.cols() == stride && a.stride() == stride;
    let (rows, length) = if whole { (1, a.rows() * stride) } else { (a.rows(), a.cols()) };
    (0..rows).flat_map(move |i| {
        let row = &a.entries()[i * a.stride()..][..length];
        row.chunks(CHUNK).zip((offset + i * stride..).step_by(CHUNK))
    })
}

fn size<T: Scalar>(entry: T) -> f64 {
    entry.re().abs().max(entry.im().abs())
}

/// The first entry of size `peak`. Looking by groups lets the compiler vectorise.
fn position<T: Scalar>(chunk: &[T], peak: f64) -> usize {
    const GROUP: usize = 64;
    let is_peak = |entry: &T| (entry.re().abs() == peak) | (entry.im().abs() == peak);
    let passed = vectorised(
        #[inline(always)]
        || {
            let mut passed = 0;
            for group in chunk.as_chunks::<GROUP>().0 {
                if group.iter().fold(false, |found, entry| found | is_peak(entry)) {
                    break;
                }
                passed += GROUP;
            }
            passed
        },
    );
    passed + chunk[passed..].iter().position(is_peak).unwrap_or(0)
}
