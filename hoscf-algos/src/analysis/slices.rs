//! What a model leaves of each slice.

use hoscf_traits::Wide;

use super::terms::Terms;
use crate::numeric::vector::{dot, inner};
use crate::source::{View, is_unknown};

/// For each mode, the norm of the error in each of its slices, over the known entries.
pub fn slice_errors<W: Wide>(terms: &Terms<'_, W>, view: &View<'_, W>) -> Vec<Vec<f64>> {
    // A sparse tensor's zeros are never visited. The sums begin as if all its entries were zero.
    let omits_zeros = view.omits_zeros();
    let first = |(mode, &length): (usize, &usize)| match omits_zeros {
        true => model_squares(terms, mode),
        false => vec![0.0; length],
    };
    let mut squares: Vec<Vec<f64>> = view.shape.iter().enumerate().map(first).collect();
    let (along, mut predicted) = (view.modes()[0], Vec::new());
    view.for_each_run(&mut |index, run| {
        predicted.resize(run.len(), W::zero());
        terms.predict(index, along, &mut predicted);
        let counted = if omits_zeros { predicted[0].modulus_squared() } else { 0.0 };
        let sums = &mut squares[along][index[along]..];
        for ((entry, &model), sum) in run.iter_mut().zip(&predicted).zip(sums) {
            *entry = if is_unknown(*entry) { W::zero() } else { terms.scale.apply(*entry) - model };
            *sum += entry.modulus_squared() - counted;
        }
        let total = dot(run, run) - counted;
        for (mode, &i) in index.iter().enumerate().filter(|&(mode, _)| mode != along) {
            squares[mode][i] += total;
        }
    });
    squares.iter_mut().flatten().for_each(|sum| *sum = terms.scale.undo(sum.max(0.0).sqrt()));
    squares
}

/// The squared norm of each slice of the model.
fn model_squares<W: Wide>(terms: &Terms<'_, W>, mode: usize) -> Vec<f64> {
    let (normal, mut row) = (terms.normal_matrix(mode), Vec::new());
    let of_slice = |index: usize| {
        let weighted = |(term, &weight): (usize, &f64)| terms.entry(mode, index, term) * weight;
        row.clear();
        row.extend(terms.weights.iter().enumerate().map(weighted));
        let lines = normal.chunks_exact(row.len()).zip(&row);
        lines.map(|(line, &entry)| (entry * inner(&row, line)).re()).sum::<f64>()
    };
    (0..terms.shape[mode]).map(of_slice).collect()
}
