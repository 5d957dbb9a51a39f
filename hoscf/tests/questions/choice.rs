//! The choice of a rank, and the uses of a model.

use hoscf::{CpModel, Error, Layout, Tensor};

use crate::naive::{Array, gaussian, random};
use crate::{assert_near, solvers};

const SHAPE: [usize; 3] = [12, 10, 9];

/// Two terms, and a little noise.
fn planted() -> Vec<f64> {
    let rng = &mut random(5);
    let mut term = || Array::outer(&SHAPE.map(|length| gaussian::<f64>(rng, length)));
    let sum = term().plus(1.0, &term()).plus(0.05, &Array::gaussian::<f64>(rng, &SHAPE));
    sum.entries.iter().map(|z| z.re).collect()
}

#[test]
fn every_back_end_finds_the_planted_rank_and_scores_its_own_samples() {
    let entries = planted();
    // Runs that end within a fibre.
    let tensor = Tensor::from_runs(entries.chunks(8).collect(), &SHAPE, Layout::C).unwrap();
    for solver in solvers().map(|solver| solver.center([0]).scale([1])) {
        let choice = solver.choose_rank(&tensor, 4).unwrap();
        assert_eq!((choice.suggested, choice.candidates.len()), (2, 4));
        let model = choice.fit().unwrap().model();
        assert_near(&solver.score(&model, &tensor, 0).unwrap(), &model.factors[0], 1e-4);
        assert_near(&solver.to_array(&model).unwrap(), &entries, 0.3);
        assert!(matches!(solver.solve(&tensor), Err(Error::NotOffered { option: "center", .. })));
    }
}

#[test]
fn a_model_made_by_hand_is_checked_and_used() {
    let solver = solvers().next().unwrap();
    let mut model = CpModel::new(vec![5.0], vec![vec![0.6, 0.8], vec![1.0, 0.0]]);
    let tensor = Tensor::new(vec![3.0, 2.0, 5.0, f64::NAN], &[2, 2], Layout::C).unwrap();
    let solver = solver.missing(true);
    assert_near(&solver.slice_errors(&model, &tensor).unwrap().concat(), &[2., 1., 1., 2.], 1e-14);
    assert_eq!(solver.fill(&model, &tensor).unwrap(), [3.0, 2.0, 5.0, 0.0]);
    assert!(matches!(solver.clone().memory_limit(8).to_array(&model), Err(Error::Memory { .. })));
    model.preprocessing.scales.push((2, vec![1.0]));
    assert!(solver.to_array(&model).unwrap_err().to_string().contains("scales"));
}
