//! The derivatives, against finite differences of the objective's definition.

use hoscf_backend_faer::Faer;
use hoscf_traits::{Complex64, Layout, Wide};

use super::core::Core;
use super::hessian::{Hessian, PairBlocks, Slope};
use super::model::Model;
use crate::numeric::Draw;
use crate::numeric::team::ALONE;
use crate::numeric::trust_region::Model as _;
use crate::numeric::vector::{add_scaled, dot, inner, norm};
use crate::source::{Modes, Resources};
use crate::types::Watch;

const STEP: f64 = 1e-4;
const RIDGE: f64 = 0.3;

type Terms<W> = Vec<Vec<W>>;

fn moved<W: Wide>(terms: &Terms<W>, along: &Terms<W>, by: f64) -> Terms<W> {
    let mut terms = terms.clone();
    terms.iter_mut().zip(along).for_each(|(term, x)| add_scaled(term, W::from_parts(by, 0.0), x));
    terms
}

/// The vector whose squared norm is twice the objective: the error, and each term for the ridge.
fn residuals<W: Wide>(modes: &Modes, tensor: &[W], terms: &Terms<W>) -> Vec<W> {
    let mut all = tensor.to_vec();
    for term in terms.iter().map(|term| modes.fuse(term, 0..modes.order())) {
        add_scaled(&mut all, -W::one(), &term);
        all.extend(term.iter().map(|&entry| entry * RIDGE.sqrt()));
    }
    all
}

fn derivatives_agree<W: Wide>(shape: &[usize], rank: usize) {
    let (modes, backend) = (&Modes::new(shape, Layout::C), &Faer::default());
    let resources = Resources { modes, backend, team: &ALONE, watch: &Watch::default() };
    let mut draw = Draw::new(7, [0; 3]);
    let tensor: Vec<W> = draw.gaussian(modes.entries());
    let [terms, mut u, v]: [Terms<W>; 3] =
        [(); 3].map(|()| (0..rank).map(|_| draw.gaussian(modes.stack_len())).collect());
    // Every factor grows alike along u, so that the penalty on rescaling has no part in it.
    for (term, u) in terms.iter().zip(&mut u) {
        for part in modes.parts() {
            let (factor, u) = (&term[part.clone()], &mut u[part]);
            add_scaled(u, W::one() - inner(factor, u) * dot(factor, factor).recip(), factor);
        }
    }
    let flat =
        |terms: &Terms<W>| Model::new(terms.clone()).factors.rows(0..modes.stack_len()).to_vec();
    let at = |s: f64, t: f64| residuals(modes, &tensor, &moved(&moved(&terms, &u, s), &v, t));
    let objective = |s: f64, t: f64| 0.5 * norm(&at(s, t)).powi(2);
    let change = |s: f64, t: f64| -> Vec<W> {
        at(s, t).into_iter().zip(at(-s, -t)).map(|(a, b)| (a - b) * (0.5 / STEP)).collect()
    };
    let assert_near = |found: f64, expected: f64, what: &str| {
        assert!(
            (found - expected).abs() <= 1e-5 * expected.abs(),
            "{what}: {found}, not {expected}"
        );
    };

    let model = Model { ridge: RIDGE, ..Model::new(terms.clone()) };
    let (mut core, mut mttkrp) = (Core::new(modes, &tensor, backend), flat(&terms));
    core.build(&model.factors, &mut mttkrp);
    let slope = Slope::new(resources, norm(&tensor), &model, mttkrp);
    assert_near(slope.state.objective, objective(0.0, 0.0), "objective");
    let fall = (objective(0.0, -STEP) - objective(0.0, STEP)) / (2.0 * STEP);
    assert_near(dot(&slope.descent, &flat(&v)), fall, "gradient");

    let mut product = flat(&u);
    Hessian::new(resources, &model, &slope, None).curvature(&flat(&u), &mut product);
    assert_near(dot(&product, &flat(&v)), dot(&change(STEP, 0.0), &change(0.0, STEP)), "JᴴJ");

    Hessian::new(resources, &model, &slope, Some(&mut core)).curvature(&flat(&u), &mut product);
    let across = |s: f64| objective(s, STEP) - objective(s, -STEP);
    let mixed = (across(STEP) - across(-STEP)) / (2.0 * STEP).powi(2);
    assert_near(dot(&product, &flat(&v)), mixed, "Hessian");
}

#[test]
fn the_gradient_and_both_products_agree_with_finite_differences() {
    for (shape, rank) in [(&[4, 5, 3][..], 3), (&[3, 2, 4, 1, 3], 5)] {
        derivatives_agree::<f64>(shape, rank);
        derivatives_agree::<Complex64>(shape, rank);
    }
}
