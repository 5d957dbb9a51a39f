//! What only an implicit tensor can be: without a norm, failing, or no tensor at all.

use std::cell::Cell;
use std::fmt;

use hoscf::{
    Algorithm, Error, Evidence, Implicit, ImplicitTensor, Init, Operand, ProductError, Scalar,
    Which,
};

use super::samples::Sample;
use crate::assert_close;
use crate::naive::{Array, Random, Vector, complex, norm, orthogonal_sum, random};

/// A dense array that shows only its products.
pub struct Hidden<T> {
    array: Array,
    norm: Option<f64>,
    /// The calls so far, and the one that fails.
    calls: Cell<usize>,
    failing: usize,
    /// What its `products` and `derivative` are multiplied by, if it has them.
    extras: Option<T>,
}

#[derive(Debug, PartialEq)]
struct Own(usize);

impl fmt::Display for Own {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "call {} failed", self.0)
    }
}

impl std::error::Error for Own {}

impl<T: Scalar> Hidden<T> {
    fn new(array: Array) -> Self {
        Self { array, norm: None, calls: Cell::new(0), failing: usize::MAX, extras: None }
    }

    fn plain(&self, vectors: &[&[T]], mode: usize) -> Vec<T> {
        let conjugated = |vector: &&[T]| complex(vector).iter().map(|z| z.conj()).collect();
        let factors: Vec<Vector> = vectors.iter().map(conjugated).collect();
        self.array.contract(&factors, &[mode]).iter().map(|z| z.cast()).collect()
    }
}

impl<T: Scalar> Implicit for Hidden<T> {
    type Scalar = T;

    fn shape(&self) -> Vec<usize> {
        self.array.shape.clone()
    }

    fn norm(&self) -> Option<f64> {
        self.norm
    }

    fn product(&self, vectors: &[&[T]], mode: usize) -> Result<Vec<T>, ProductError> {
        match self.calls.replace(self.calls.get() + 1) {
            call if call == self.failing => Err(Own(call).into()),
            _ => Ok(self.plain(vectors, mode)),
        }
    }

    fn products(
        &self,
        matrices: &[&[T]],
        width: usize,
        mode: usize,
    ) -> Result<Option<Vec<T>>, ProductError> {
        let Some(factor) = self.extras else { return Ok(None) };
        let mut all = vec![T::zero(); matrices[mode].len()];
        for point in 0..width {
            let column =
                |matrix: &&[T]| Vec::from_iter(matrix[point..].iter().step_by(width).copied());
            let columns: Vec<_> = matrices.iter().map(column).collect();
            let product = self.plain(&Vec::from_iter(columns.iter().map(Vec::as_slice)), mode);
            all[point..]
                .iter_mut()
                .step_by(width)
                .zip(product)
                .for_each(|(to, x)| *to = x * factor);
        }
        Ok(Some(all))
    }

    fn derivative(
        &self,
        vectors: &[&[T]],
        directions: &[&[T]],
    ) -> Result<Option<Vec<Vec<T>>>, ProductError> {
        let Some(factor) = self.extras else { return Ok(None) };
        let mut sums = Vec::from_iter(vectors.iter().map(|vector| vec![T::zero(); vector.len()]));
        for (moved, direction) in directions.iter().enumerate() {
            let mut point = vectors.to_vec();
            point[moved] = direction;
            for (mode, sum) in sums.iter_mut().enumerate().filter(|&(mode, _)| mode != moved) {
                sum.iter_mut()
                    .zip(self.plain(&point, mode))
                    .for_each(|(sum, x)| *sum += x * factor);
            }
        }
        Ok(Some(sums))
    }
}

impl<T: Scalar> Sample for Hidden<T> {
    type Scalar = T;

    fn draw(rng: &mut Random, shape: &[usize]) -> Self {
        let terms =
            Vec::from_iter((0..4).map(|_| {
                Vec::from_iter(shape.iter().map(|&n| crate::naive::gaussian::<T>(rng, n)))
            }));
        Self::of_terms(&terms)
    }

    fn of_terms(terms: &[Vec<Vector>]) -> Self {
        let array = super::samples::sum_of(terms);
        Self { norm: Some(norm(&array.entries)), ..Self::new(array) }
    }

    fn dense(&self) -> Array {
        self.array.clone()
    }

    fn operand(&self) -> impl Operand<Scalar = T> {
        ImplicitTensor::new(self)
    }
}

fn noise(shape: &[usize]) -> Array {
    Array::gaussian::<f64>(&mut random(70), shape)
}

#[test]
fn without_a_norm_every_call_agrees_at_any_scale_and_gives_no_ratio() {
    let (solver, base) = (hoscf::solver(), noise(&[3; 4]));
    let symmetric = Array::from_fn(&[3; 4], |index| {
        let mut index = index.to_vec();
        index.sort_unstable();
        base.at(&index)
    });
    for scale in [1.0, 1e290, 1e-290] {
        let (dense, hidden) =
            (symmetric.scaled(scale).real(), Hidden::<f64>::new(symmetric.scaled(scale)));
        let values = |tensor: &dyn Operand<Scalar = f64>| {
            let mut terms = solver.greedy(tensor, 2).unwrap().terms;
            terms.extend(solver.maxima(tensor, 2).unwrap());
            let end = |which| solver.clone().which(which).solve_symmetric(tensor).unwrap().rank_one;
            terms.extend([Which::Largest, Which::Smallest].map(end));
            terms
        };
        let (ours, theirs) = (values(&hidden.operand()), values(&dense));
        assert_eq!(ours.len(), theirs.len());
        for (ours, theirs) in ours.iter().zip(theirs) {
            assert_close(ours.value, theirs.value, 1e-7, scale);
            assert!(ours.converged() && ours.ratio.is_nan() && ours.relative_error.is_nan());
            assert_ne!(ours.evidence, Evidence::Proved);
        }
    }
}

#[test]
fn without_a_norm_an_exact_fit_ends_greedy() {
    for weights in [&[3.0, 2.0][..], &[]] {
        let hidden =
            Hidden::<f64>::new(orthogonal_sum::<f64>(&mut random(71), &[4, 5, 3], weights));
        let fit = hoscf::solver().tolerance(1e-12).greedy(&hidden.operand(), 5).unwrap();
        assert_eq!(fit.terms.len(), weights.len().max(1));
        assert_close(fit.terms[0].value, weights.first().copied().unwrap_or(0.0), 1e-12, weights);
        assert_ne!(fit.terms[0].evidence, Evidence::Proved);
    }
}

#[test]
fn the_extras_save_calls_and_are_held_to_the_product() {
    let with = |extras| Hidden::<f64> { extras, ..Hidden::new(noise(&[4, 3, 5, 3])) };
    let [plain, fast] = [with(None), with(Some(1.0))];
    let [slowly, quickly] = [&plain, &fast].map(|it| hoscf::solver().solve(&it.operand()).unwrap());
    assert_close(quickly.value, slowly.value, 1e-12, "λ");
    assert_eq!(slowly.passes, plain.calls.get());
    assert!(3 * quickly.passes < slowly.passes, "{} {}", quickly.passes, slowly.passes);
    let refusal = hoscf::solver().solve(&with(Some(1.01)).operand()).unwrap_err().to_string();
    assert!(refusal.contains("its products and its product"), "{refusal}");
}

#[test]
fn the_user_s_error_comes_back_from_any_call_and_none_follows() {
    for algorithm in [Algorithm::Auto, Algorithm::Hoscf, Algorithm::Asvd] {
        let (solver, whole) =
            (hoscf::solver().algorithm(algorithm), Hidden::<f64>::new(noise(&[3, 2, 4])));
        solver.greedy(&whole.operand(), 2).unwrap();
        for failing in (0..8).chain((8..whole.calls.get()).step_by(whole.calls.get() / 23)) {
            let hidden = Hidden::<f64> { failing, ..Hidden::new(whole.dense()) };
            let Err(Error::Product(own)) = solver.greedy(&hidden.operand(), 2) else { panic!() };
            assert_eq!(
                (own.downcast_ref(), hidden.calls.get()),
                (Some(&Own(failing)), failing + 1)
            );
        }
    }
}

#[test]
fn refusals_name_the_cause() {
    let (solver, hidden) = (hoscf::solver(), Hidden::<f64>::new(noise(&[3; 3])));
    type Product<'a> = dyn Fn(&[&[f64]], usize) -> Vec<f64> + 'a;
    let altered = |alter: &Product<'_>| {
        solver.solve(&ImplicitTensor::from_fn(&[3; 3], |v: &[&[f64]], m| Ok(alter(v, m)))).err()
    };
    let each =
        |vector: Vec<f64>, change: &dyn Fn(f64) -> f64| vector.into_iter().map(change).collect();
    let with_norm =
        |norm| solver.solve(&Hidden::<f64> { norm, ..Hidden::new(hidden.dense()) }.operand()).err();
    let tensor = hidden.operand();
    for (found, expected) in [
        (altered(&|_, _| vec![1.0; 7]), "has 7 entries, not 3"),
        (altered(&|_, _| vec![1.0, f64::NAN, 1.0]), "a NaN at index 1"),
        (altered(&|_, _| vec![1.0; 3]), "is not linear in vector 1"),
        (altered(&|v, m| each(hidden.plain(v, m), &|x| x + 1e-3 * x * x)), "is not linear in"),
        (altered(&|v, m| each(hidden.plain(v, m), &|x| x * v[m][0])), "ignore vector 0"),
        (altered(&|v, m| hidden.plain(&[v[1], v[0], v[2]], m)), "linear"),
        (
            altered(&|v, m| each(hidden.plain(v, m), &|x| x * (m + 1) as f64)),
            "not those of one tensor",
        ),
        (with_norm(Some(0.5)), "the norm that was given"),
        (with_norm(Some(f64::NAN)), "the norm must be"),
        (solver.certify(&tensor, &[[1.0; 3]; 3]).err(), "certify is not offered"),
        (solver.fit(&tensor, 2).err(), "fit is not offered"),
        (solver.solve_proved(&tensor).err(), "prove is not offered"),
        (solver.clone().missing(true).solve(&tensor).err(), "missing is not offered"),
        (solver.clone().init(Init::Hosvd).solve(&tensor).err(), "hosvd start is not offered"),
    ] {
        let found = found.expect(expected).to_string();
        assert!(found.contains(expected), "{found:?} does not say {expected:?}");
    }
}

#[test]
fn a_vast_tensor_gets_enough_starts_to_find_its_terms_in_order() {
    const WEIGHTS: [f64; 4] = [7.0, 5.0, 3.0, 1.0];
    let diagonal = ImplicitTensor::from_fn(&[500; 3], |vectors: &[&[f64]], mode| {
        let (u, v) = (vectors[(mode + 1) % 3], vectors[(mode + 2) % 3]);
        Ok((0..500).map(|i| WEIGHTS.get(i).map_or(0.0, |weight| weight * u[i] * v[i])).collect())
    });
    for seed in 0..20 {
        let terms = hoscf::solver().seed(seed).greedy(&diagonal, 2).unwrap().terms;
        for (term, weight) in terms.iter().zip(WEIGHTS) {
            assert_close(term.value, weight, 1e-9, seed);
            assert!(term.starts >= 16);
        }
    }
}
