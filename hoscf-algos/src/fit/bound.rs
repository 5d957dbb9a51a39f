//! A lower bound on the error of any fit of some rank.
//!
//! Every unfolding of a sum of R terms has rank at most R. So by Eckart and Young's theorem the
//! error is at least the tail, after R, of that unfolding's singular values.

use hoscf_traits::Wide;

use crate::bounds::certify::affordable;
use crate::bounds::unfolding::real_order;
use crate::methods::Problem;
use crate::numeric::vector::real_form;
use crate::source::Unfolding;

/// An eigensolver cannot be interrupted, and takes a second or two at this order.
const LARGEST_ORDER: usize = 2048;

/// The bound, relative to the tensor's norm. It is 0 if no unfolding has a tail within reach.
pub fn least_error<W: Wide>(problem: &mut Problem<W>, rank: usize) -> f64 {
    let has_tail = |unfolding: &Unfolding| {
        unfolding.short_len > rank && real_order::<W>(unfolding) <= LARGEST_ORDER
    };
    let unfoldings = affordable(problem).into_iter().filter(has_tail);
    unfoldings.filter_map(|unfolding| tail(problem, &unfolding, rank)).fold(0.0, f64::max)
}

/// One unfolding's relative tail, less what rounding may have added to it.
fn tail<W: Wide>(problem: &mut Problem<W>, unfolding: &Unfolding, rank: usize) -> Option<f64> {
    let (context, order) = (problem.context, real_order::<W>(unfolding));
    let (gram, mut values) = (problem.gram(unfolding)?, vec![0.0; order]);
    let matrix = &mut real_form(gram.entries, unfolding.short_len);
    context.backend.eigenvalues(matrix, &mut values).ok()?;
    // The real form of a complex matrix has each eigenvalue twice.
    let small = &values[..order - rank * (order / unfolding.short_len)];
    let total: f64 = values.iter().sum();
    let error = gram.error + (order + 8) as f64 * f64::EPSILON * total;
    let least: f64 = small.iter().map(|value| (value - error).max(0.0)).sum();
    (least > 0.0).then(|| (least / (total + order as f64 * error)).sqrt())
}
