//! From the end of a search to the answer that users see.

use hoscf_traits::Wide;

use super::model::Model;
use super::ridge::MOST_CANCELLATION;
use crate::methods::{Context, Point};
use crate::tasks::term::in_normal_form;
use crate::types::{Coverage, Error, Evidence, Fit, Status};

/// The best model of a search, and what the search can say for it.
#[derive(Clone)]
pub struct Found<W> {
    pub model: Model<W>,
    pub status: Status,
    pub starts: usize,
    pub hits: usize,
    pub evidence: Evidence,
}

impl<W: Wide> Found<W> {
    /// The model's state must be up to date.
    pub fn describe(
        self,
        context: &Context<'_>,
        coverage: Option<Coverage>,
    ) -> Result<Fit<W>, Error> {
        let Context { modes, size, settings, watch, .. } = *context;
        let Self { model, status, starts, hits, evidence } = self;
        let mut terms: Vec<_> = model.weights(modes).into_iter().zip(model.terms()).collect();
        terms.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut weights, mut factors) = (Vec::new(), vec![Vec::new(); modes.visible().len()]);
        for (weight, stack) in terms {
            let mut unit = modes.corner();
            modes.split(&stack, &mut unit);
            weights.push(size.scale.undo(weight));
            for (matrix, vector) in factors.iter_mut().zip(in_normal_form(modes, &Point::new(unit)))
            {
                matrix.extend(vector);
            }
        }
        if weights[0].is_infinite() {
            return Err(Error::Overflow);
        }
        let (state, is_zero) = (model.state, size.norm == 0.0);
        let status = if watch.cancelled() { Status::Cancelled } else { status };
        Ok(Fit {
            weights,
            factors,
            norm: size.scale.undo(size.norm),
            relative_error: if is_zero { 0.0 } else { state.error(size.norm) },
            residual: if is_zero { 0.0 } else { state.residual },
            status,
            ridge: model.ridge,
            cancellation: state.cancellation,
            degenerate: state.excess > MOST_CANCELLATION
                || settings.ridge.is_none() && model.ridge > 0.0,
            iterations: model.history.len(),
            history: model.history,
            starts,
            hits,
            evidence: if status == Status::Converged { evidence } else { Evidence::Weak },
            passes: watch.passes(),
            coverage,
            preprocessing: Default::default(),
        })
    }
}
