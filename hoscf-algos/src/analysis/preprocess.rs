//! Centring across a mode and scaling within one (Bro and Smilde 2003), over the known entries.

use hoscf_traits::Wide;

use super::array::Array;
use crate::source::is_unknown;
use crate::types::Preprocessing;

/// With gaps or several modes, each step disturbs the others. They are repeated at most so often,
/// until they change this little.
const MOST_ROUNDS: usize = 200;
const SETTLED: f64 = 1e-12;

/// A slice that centring has cut to this share was constant, and what is left of it is rounding.
const ROUNDING: f64 = 1e-13;

/// Takes out of `array` what is `given`, and centres and scales it in the other modes named.
/// Returns what it found for those. All centring comes before any scaling.
pub fn standardise<W: Wide>(
    array: &mut Array<W>,
    given: &Preprocessing<W>,
    centred: &[usize],
    scaled: &[usize],
) -> Preprocessing<W> {
    let before: Vec<_> = scaled.iter().map(|&mode| sizes(array, mode)).collect();
    for (mode, means) in &given.offsets {
        for_each(array, *mode, |entry, fibre, _| *entry -= means[fibre]);
    }
    let offsets = centre(array, centred);
    for (&mode, before) in scaled.iter().zip(before) {
        let pairs = sizes(array, mode).into_iter().zip(before);
        let keep: Vec<_> = pairs.map(|(now, was)| f64::from(now > ROUNDING * was)).collect();
        for_each(array, mode, |entry, _, slice| *entry *= keep[slice]);
    }
    given.scales.iter().for_each(|(mode, scales)| divide(array, *mode, scales));
    Preprocessing { offsets, scales: scale(array, scaled) }
}

/// Puts back what was `removed`.
pub fn restore<W: Wide>(array: &mut Array<W>, removed: &Preprocessing<W>) {
    for (mode, scales) in &removed.scales {
        for_each(array, *mode, |entry, _, slice| *entry *= scales[slice]);
    }
    for (mode, means) in &removed.offsets {
        for_each(array, *mode, |entry, fibre, _| *entry += means[fibre]);
    }
}

fn centre<W: Wide>(array: &mut Array<W>, modes: &[usize]) -> Vec<(usize, Vec<W>)> {
    let fibres = |mode: usize| array.entries.len() / array.shape[mode];
    let mut offsets: Vec<_> = modes.iter().map(|&m| (m, vec![W::zero(); fibres(m)])).collect();
    let mut largest: f64 = 0.0;
    for _ in 0..MOST_ROUNDS {
        let mut change: f64 = 0.0;
        for (mode, total) in &mut offsets {
            let length = array.shape[*mode] as f64;
            let (mut means, mut counts) = (vec![W::zero(); total.len()], vec![0.0; total.len()]);
            // Each entry is divided first, so that the sum cannot overflow.
            for_each(array, *mode, |entry, fibre, _| {
                means[fibre] += *entry * length.recip();
                counts[fibre] += 1.0;
            });
            for ((mean, count), total) in means.iter_mut().zip(counts).zip(total) {
                *mean *= length / f64::max(count, 1.0);
                *total += *mean;
                change = change.max(mean.modulus());
            }
            for_each(array, *mode, |entry, fibre, _| *entry -= means[fibre]);
        }
        largest = largest.max(change);
        if change <= SETTLED * largest {
            break;
        }
    }
    offsets
}

fn scale<W: Wide>(array: &mut Array<W>, modes: &[usize]) -> Vec<(usize, Vec<f64>)> {
    let mut scales: Vec<_> = modes.iter().map(|&m| (m, vec![1.0; array.shape[m]])).collect();
    for _ in 0..MOST_ROUNDS {
        let mut is_settled = true;
        for (mode, total) in &mut scales {
            let mut sizes = sizes(array, *mode);
            // Slices of zeros in several modes may leave the others equal, but not at 1.
            let largest = sizes.iter().copied().fold(0.0, f64::max);
            is_settled &= sizes.iter().all(|&x| x == 0.0 || x >= (1.0 - SETTLED) * largest);
            sizes.iter_mut().filter(|size| **size == 0.0).for_each(|size| *size = 1.0);
            total.iter_mut().zip(&sizes).for_each(|(total, size)| *total *= size);
            divide(array, *mode, &sizes);
        }
        if is_settled || modes.len() == 1 {
            break;
        }
    }
    scales
}

fn divide<W: Wide>(array: &mut Array<W>, mode: usize, scales: &[f64]) {
    for_each(array, mode, |entry, _, slice| {
        *entry = W::from_parts(entry.re() / scales[slice], entry.im() / scales[slice]);
    });
}

/// The root mean square of each slice, at any scale.
fn sizes<W: Wide>(array: &mut Array<W>, mode: usize) -> Vec<f64> {
    let mut peaks = vec![f64::MIN_POSITIVE; array.shape[mode]];
    for_each(array, mode, |entry, _, slice| peaks[slice] = peaks[slice].max(entry.modulus()));
    let mut sums = vec![(0.0, 0.0); peaks.len()];
    for_each(array, mode, |entry, _, slice| {
        sums[slice].0 += (entry.modulus() / peaks[slice]).powi(2);
        sums[slice].1 += 1.0;
    });
    let size =
        |((squares, count), peak): ((f64, f64), f64)| peak * (squares / count.max(1.0)).sqrt();
    sums.into_iter().zip(peaks).map(size).collect()
}

/// Visits each known entry, with the numbers of its fibre along `mode` and of its slice.
fn for_each<W: Wide>(
    array: &mut Array<W>,
    mode: usize,
    mut visit: impl FnMut(&mut W, usize, usize),
) {
    let (length, stride) = (array.shape[mode], array.stride(mode));
    for (number, slab) in array.entries.chunks_exact_mut(length * stride).enumerate() {
        for (slice, row) in slab.chunks_exact_mut(stride).enumerate() {
            let known = (number * stride..).zip(row).filter(|(_, entry)| !is_unknown(**entry));
            known.for_each(|(fibre, entry)| visit(entry, fibre, slice));
        }
    }
}
