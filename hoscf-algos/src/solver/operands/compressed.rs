//! Opening a factored tensor. Each mode is turned to an orthonormal basis of its factor's columns,
//! so that the search never sees the long modes, and a Tucker tensor becomes its small dense core.

use hoscf_traits::{Layout, Scalar, Tensor, Wide};

use super::room::reserve_factors;
use super::{Call, CpTensor, Needs, Operand, TensorTrain, TuckerTensor};
use crate::Error;
use crate::numeric::vector::{reals, scale};
use crate::search::stack_of;
use crate::source::{
    Basis, Chain, Entries, Factored, Frame, Link, Magnitude, Modes, Native, Run, Scale, combine,
    take_exponent,
};

/// The widest block of starts that a search sweeps.
const WIDEST_BLOCK: usize = 32;

impl<T: Scalar> Operand for CpTensor<'_, T> {
    type Scalar = T;

    fn open(&self, call: Call<'_, T::Wide>) -> Result<(), Error> {
        let held = call.reserve(self.shape(), &self.factors)?;
        let rank = self.weights.len();
        let weights = copied(&Tensor::new(self.weights, &[rank], Layout::C)?, &[0], "the weights")?;
        let (modes, cells) = call.compress(self.shape(), columns(&self.factors, "factor")?)?;
        let link = |entries| Link { ranks: [rank; 2], diagonal: true, entries };
        let mut links: Vec<_> = cells.into_iter().map(link).collect();
        links.splice(..0, (links.len() == 1).then(|| link(vec![1.0.cast(); rank])));
        call.run_chain(&modes, links, held, T::EPSILON, |links| Chain::of_terms(weights, links))
    }
}

impl<T: Scalar> Operand for TensorTrain<'_, T> {
    type Scalar = T;

    fn open(&self, call: Call<'_, T::Wide>) -> Result<(), Error> {
        let (held, backend) = (call.reserve(self.shape(), &self.cores)?, call.solver.backend());
        let (modes, cells) = call.compress(self.shape(), columns(&self.cores, "core")?)?;
        let link = |ranks, entries| Link { ranks, diagonal: false, entries };
        let ranks = self.cores.iter().map(|core| [core.shape()[0], core.shape()[2]]);
        let mut links: Vec<_> = ranks.zip(cells).map(|(ranks, cells)| link(ranks, cells)).collect();
        links.splice(..0, (links.len() == 1).then(|| link([1; 2], vec![1.0.cast()])));
        call.run_chain(&modes, links, held, T::EPSILON, |links| Chain::of_train(backend, links))
    }
}

impl<T: Scalar> Operand for TuckerTensor<'_, T> {
    type Scalar = T;

    fn open(&self, call: Call<'_, T::Wide>) -> Result<(), Error> {
        if call.solver.settings.nonnegative {
            return Err(Error::not_offered("nonnegative", "on a Tucker tensor"));
        }
        let held = call.reserve(self.shape(), &self.factors)?;
        let (modes, matrices) = call.compress(self.shape(), columns(&self.factors, "factor")?)?;
        let ranks = self.core.shape();
        let lengths: Vec<_> = matrices.iter().zip(ranks).map(|(m, rank)| m.len() / rank).collect();
        // The core is held before and after each of its products.
        let largest = lengths.iter().zip(ranks).map(|(&length, &rank)| length.max(rank) as u64);
        let cores = largest.fold(2 * size_of::<T::Wide>() as u64, u64::saturating_mul);
        let needs = Needs { own_bytes: held.saturating_add(cores), ..call.needs };
        let resources = call.admit_with(&modes, needs)?;

        let mut core = copied(&self.core, &Vec::from_iter(0..ranks.len()), "the core")?;
        let mut exponent = take_exponent(&mut core);
        for (mode, mut matrix) in matrices.into_iter().enumerate() {
            exponent += take_exponent(&mut matrix);
            let inner = ranks[mode + 1..].iter().product();
            core = combine(call.solver.backend(), &core, inner, &matrix, lengths[mode]);
            exponent += take_exponent(&mut core);
        }
        let runs = [Run { offset: 0, entries: &core }];
        // Its largest entry is near 1 already, so the source does not scale it again.
        let (mut source, size) = Entries::open(Native::default(), &runs, resources)?;
        call.run(&mut source, resources, in_units(size.norm, exponent, T::EPSILON)?);
        Ok(())
    }
}

impl<W: Wide> Call<'_, W> {
    /// The bytes of the answer, and of the `parts` in double precision with a basis for each.
    fn reserve<T: Scalar>(&self, shape: &[usize], parts: &[Tensor<'_, T>]) -> Result<u64, Error> {
        let entries: usize = parts.iter().map(|part| part.shape().iter().product::<usize>()).sum();
        let copies = if self.needs.symmetric { 3 + shape.len() } else { 3 };
        let needed = reserve_factors::<W>(self.solver, self.needs, shape, 1)?
            .saturating_add((entries * size_of::<W>() * copies) as u64);
        let available = self.solver.settings.limit();
        if needed > available { Err(Error::Memory { needed, available }) } else { Ok(needed) }
    }

    /// Given each mode's vectors end to end, returns the modes and the vectors in their bases.
    fn compress(
        &self,
        shape: &[usize],
        mut vectors: Vec<Vec<W>>,
    ) -> Result<(Modes, Vec<Vec<W>>), Error> {
        let (backend, whole) = (self.solver.backend(), Modes::new(shape, Layout::C));
        let given = self.solver.settings.factors_in_use(self.needs.terms);
        let given: Vec<Vec<W>> =
            given.map(|term| stack_of(&whole, term)).collect::<Result<_, _>>()?;
        let (all, parts) = (Vec::from_iter(0..shape.len()), whole.visible());
        let (mut dims, mut bases) = (Vec::new(), Vec::new());
        // For the symmetric answer, all modes share a basis.
        for group in all.chunks(if self.needs.symmetric { shape.len() } else { 1 }) {
            let length = shape[group[0]];
            let mut frame = Frame::new(length);
            // Signs mean something only along the user's own axes.
            let thin = !self.solver.settings.nonnegative
                && group.iter().all(|&mode| vectors[mode].len() / length < length);
            for &mode in group.iter().filter(|_| thin) {
                frame.include(backend, &vectors[mode]);
                given
                    .iter()
                    .for_each(|term| frame.include(backend, &term[whole.part(parts[mode])]));
            }
            // A direction outside the factors is an eigenvector, and its 0 may be the smallest.
            if thin && (self.needs.symmetric || frame.rank() == 0) {
                frame.include_spare(backend);
            }
            for &mode in group {
                dims.push(if thin { frame.rank() } else { length });
                bases.push(match thin {
                    true => Basis::Span { length, vectors: reals(&frame.vectors).to_vec() },
                    false => Basis::Whole,
                });
                if thin {
                    vectors[mode] = frame.coordinates(backend, &vectors[mode]);
                }
            }
        }
        if vectors.iter().any(|mode| reals(mode).iter().any(|x| !x.is_finite())) {
            return Err(Error::Overflow);
        }
        Ok((Modes::new(&dims, Layout::C).within(bases), vectors))
    }

    fn run_chain(
        self,
        modes: &Modes,
        links: Vec<Link<W>>,
        held: u64,
        epsilon: f64,
        join: impl FnOnce(Vec<Link<W>>) -> Chain<W>,
    ) -> Result<(), Error> {
        let own_bytes = held.saturating_add(Factored::bytes(&links, WIDEST_BLOCK));
        let resources = self.admit_with(modes, Needs { own_bytes, dense: false, ..self.needs })?;
        let mut chain = join(links);

        // Each term has been rounded, by an amount that does not cancel with the others.
        let rounding = (4 * modes.order()) as f64 * f64::EPSILON * chain.gross();
        let mut norm = [chain.norm(resources.backend)];
        norm[0] = if norm[0] > rounding { norm[0] + rounding } else { 0.0 };
        let shift = take_exponent(&mut norm);
        scale(&mut chain.first, f64::from(-shift).exp2());
        let size = in_units(norm[0], chain.exponent + shift, epsilon)?;
        self.run_with_gross(&mut Factored::new(&chain, resources), resources, size, chain.gross());
        Ok(())
    }
}

/// The magnitude of a tensor that is 2^`exponent` times one of this norm.
fn in_units(norm: f64, exponent: i32, epsilon: f64) -> Result<Magnitude, Error> {
    let unit = if norm > 0.0 { f64::from(exponent).exp2() } else { 0.0 };
    if unit.is_infinite() {
        return Err(Error::Overflow);
    }
    let norm = if unit > 0.0 { norm } else { 0.0 };
    Ok(Magnitude { scale: Scale::of(unit), norm, epsilon, nonnegative: false })
}

/// For each part, its vectors along the tensor's own mode, end to end.
fn columns<T: Scalar>(parts: &[Tensor<'_, T>], kind: &str) -> Result<Vec<Vec<T::Wide>>, Error> {
    let vectors = |(mode, part): (usize, &Tensor<'_, T>)| {
        let axes = if part.shape().len() == 2 { &[1, 0][..] } else { &[0, 2, 1] };
        copied(part, axes, &format!("{kind} {mode}"))
    };
    parts.iter().enumerate().map(vectors).collect()
}

/// The entries in double precision, in the C order of `axes`.
fn copied<T: Scalar>(
    part: &Tensor<'_, T>,
    axes: &[usize],
    name: &str,
) -> Result<Vec<T::Wide>, Error> {
    let shape = part.shape();
    let mut fastest_first = Vec::from_iter(0..shape.len());
    if part.layout() == Layout::C {
        fastest_first.reverse();
    }
    let mut copy = vec![0.0.cast(); shape.iter().product()];
    let mut index = vec![0; shape.len()];
    for entry in part.runs().into_iter().flatten() {
        if !entry.re().is_finite() || !entry.im().is_finite() {
            let nan = entry.re().is_nan() || entry.im().is_nan();
            let what = if nan { "a NaN" } else { "an infinite" };
            let cause = format!("{what} entry is at index {index:?} of {name} (counting from 0)");
            return Err(Error::Malformed(cause));
        }
        copy[axes.iter().fold(0, |offset, &axis| offset * shape[axis] + index[axis])] =
            entry.cast();
        for &axis in &fastest_first {
            index[axis] = (index[axis] + 1) % shape[axis];
            if index[axis] > 0 {
                break;
            }
        }
    }
    Ok(copy)
}
