//! Opening a factored tensor. Each mode is turned to an orthonormal basis of its factor's columns,
//! so that the search never sees the long modes, and a Tucker tensor becomes its small dense core.

use hoscf_traits::{Layout, Scalar, Tensor, Wide};

use super::room::reserve_factors;
use super::{Call, CpTensor, Needs, Operand, TensorTrain, TuckerTensor};
use crate::Error;
use crate::numeric::vector::{norm, reals};
use crate::search::stack_of;
use crate::source::factored::exponents::{Size, exponent_of, peak, shift, shifted, weigh};
use crate::source::factored::{
    Core, Factored, Orthonormal, Train, balance, multiply_out, normalise_tucker, orthogonalise,
};
use crate::source::{Basis, Entries, Magnitude, Modes, Native, Rounding, Run, Scale};

/// The widest block of starts that a search sweeps.
const WIDEST_BLOCK: usize = 32;

/// That of the least positive number.
const LEAST_EXPONENT: i32 = -1074;

impl<T: Scalar> Operand for CpTensor<'_, T> {
    type Scalar = T;

    fn open(&self, call: Call<'_, T::Wide>) -> Result<(), Error> {
        let (held, rank) = (call.reserve(self.shape(), &self.factors, 0)?, self.weights.len());
        let weights = Tensor::new(self.weights, &[rank], Layout::C)?;
        let (mut weights, mut cores) =
            (copied(&weights, &[0], "the weights")?, cores(&self.factors)?);
        let mut sizes = vec![Size::ONE; rank];
        for norms in cores.iter_mut().map(Core::take_norms) {
            sizes.iter_mut().zip(norms).for_each(|(size, norm)| *size = size.times(norm));
        }
        let exponent = weigh(&mut weights, sizes);
        let bases = call.compress(self.shape(), &mut cores)?;
        if cores.len() == 1 {
            cores.insert(0, Core::of_columns(rank, vec![1.0.cast(); rank]));
        }
        call.run_train(bases, cores, held, T::EPSILON, |cores| {
            Train::of_terms(weights, cores, exponent)
        })
    }
}

impl<T: Scalar> Operand for TensorTrain<'_, T> {
    type Scalar = T;

    fn open(&self, call: Call<'_, T::Wide>) -> Result<(), Error> {
        // Balancing holds the Gram matrices of two bonds.
        let widest = self.cores.iter().map(|core| core.shape()[0]).max().unwrap_or(1) as u64;
        let grams = widest.saturating_pow(2).saturating_mul(2 * size_of::<T::Wide>() as u64);
        let held = call.reserve(self.shape(), &self.cores, grams)? - grams;
        let (backend, mut cores) = (call.solver.backend(), cores(&self.cores)?);
        let exponent = balance(backend, &mut cores);
        let bases = call.compress(self.shape(), &mut cores)?;
        if cores.len() == 1 {
            cores.insert(0, Core::full([1; 2], vec![1.0.cast()]));
        }
        call.run_train(bases, cores, held, T::EPSILON, |cores| {
            orthogonalise(backend, cores, exponent)
        })
    }
}

impl<T: Scalar> Operand for TuckerTensor<'_, T> {
    type Scalar = T;

    fn open(&self, call: Call<'_, T::Wide>) -> Result<(), Error> {
        if call.solver.settings.nonnegative {
            return Err(Error::not_offered("nonnegative", "on a Tucker tensor"));
        }
        // The core, and a size for each of its entries in the last two modes' turns.
        let ranks = self.core.shape();
        let entry_bytes = (size_of::<T::Wide>() + 2 * size_of::<Size>()) as u64;
        let weighing = ranks.iter().map(|&rank| rank as u64).fold(entry_bytes, u64::saturating_mul);
        let held = call.reserve(self.shape(), &self.factors, weighing)? - weighing;
        let mut core = copied(&self.core, &Vec::from_iter(0..ranks.len()), "the core")?;
        let mut factors = cores(&self.factors)?;
        let exponent = normalise_tucker(&mut core, &mut factors);
        let Bases { modes, defect } = call.compress(self.shape(), &mut factors)?;
        // The core is held before and after each of its products.
        let largest = factors.iter().map(|factor| factor.length().max(factor.cell_count()) as u64);
        let both = largest.fold(2 * size_of::<T::Wide>() as u64, u64::saturating_mul);
        let needs = Needs { own_bytes: held.saturating_add(both), ..call.needs };
        let resources = call.admit_with(&modes, needs)?;

        let (mut core, error) = multiply_out(call.solver.backend(), core, &factors);
        let (whole, mut error) = (norm(&core), error + defect * norm(&core));
        if whole <= error {
            core.fill(0.0.cast());
            error += whole;
        }
        let taken = exponent_of(if whole <= error { error } else { peak(&core) }).unwrap_or(0);
        shift(&mut core, -taken);
        let runs = [Run { offset: 0, entries: &core }];
        // Its largest entry is near 1 already, so the source does not scale it again.
        let (mut source, size) = Entries::open(Native::default(), &runs, resources)?;
        let rounding = Rounding { opening: shifted(error, -taken), ..size.rounding };
        let size = in_units(size.norm, rounding, exponent + taken, T::EPSILON)?;
        call.run(&mut source, resources, size);
        Ok(())
    }
}

/// The modes that the source has, within the user's.
struct Bases {
    modes: Modes,
    /// Bounds the share of a tensor's norm by which it moves if they are made exactly orthonormal.
    defect: f64,
}

impl<W: Wide> Call<'_, W> {
    /// The bytes of the answer, of the `parts` in double precision with a basis for each, and `more`.
    fn reserve<T: Scalar>(
        &self,
        shape: &[usize],
        parts: &[Tensor<'_, T>],
        more: u64,
    ) -> Result<u64, Error> {
        let entries: usize = parts.iter().map(|part| part.shape().iter().product::<usize>()).sum();
        let copies = if self.needs.symmetric { 5 + shape.len() } else { 5 };
        let needed = reserve_factors::<W>(self.solver, self.needs, shape, 1)?
            .saturating_add((entries * size_of::<W>() * copies) as u64)
            .saturating_add(more);
        let available = self.solver.settings.limit();
        if needed > available { Err(Error::Memory { needed, available }) } else { Ok(needed) }
    }

    /// Turns the cells of each mode's core to a basis of their span.
    fn compress(&self, shape: &[usize], cores: &mut [Core<W>]) -> Result<Bases, Error> {
        let (backend, whole) = (self.solver.backend(), Modes::new(shape, Layout::C));
        let given = self.solver.settings.factors_in_use(self.needs.terms);
        let given: Vec<Vec<W>> =
            given.map(|term| stack_of(&whole, term)).collect::<Result<_, _>>()?;
        let (all, parts) = (Vec::from_iter(0..shape.len()), whole.visible());
        let (mut dims, mut bases, mut defect) = (Vec::new(), Vec::new(), 0.0);
        // For the symmetric answer, all modes share a basis.
        for group in all.chunks(if self.needs.symmetric { shape.len() } else { 1 }) {
            let length = shape[group[0]];
            // Signs mean something only along the user's own axes.
            if self.solver.settings.nonnegative
                || group.iter().any(|&mode| cores[mode].cell_count() >= length)
            {
                dims.extend(group.iter().map(|_| length));
                bases.extend(group.iter().map(|_| Basis::Whole));
                continue;
            }
            let mut span = Orthonormal::new(length);
            for &mode in group {
                span.include(backend, &cores[mode].entries);
                given.iter().for_each(|term| span.include(backend, &term[whole.part(parts[mode])]));
            }
            // A direction outside the factors is an eigenvector, and its 0 may be the smallest.
            if self.needs.symmetric || span.rank() == 0 {
                span.include_spare(backend);
            }
            defect += group.len() as f64 * span.defect(backend);
            for core in &mut cores[group[0]..][..group.len()] {
                let coordinates = span.coordinates(backend, &core.entries);
                core.errors = span.errors(backend, &core.entries, &coordinates);
                core.entries = coordinates;
                dims.push(span.rank());
                bases.push(Basis::Span { length, vectors: reals(&span.vectors).to_vec() });
            }
        }
        Ok(Bases { modes: Modes::new(&dims, Layout::C).within(bases), defect: defect.exp_m1() })
    }

    fn run_train(
        self,
        Bases { modes, defect }: Bases,
        cores: Vec<Core<W>>,
        held: u64,
        epsilon: f64,
        join: impl FnOnce(Vec<Core<W>>) -> Train<W>,
    ) -> Result<(), Error> {
        let own_bytes = held.saturating_add(Factored::bytes(&cores, WIDEST_BLOCK));
        let resources = self.admit_with(&modes, Needs { own_bytes, dense: false, ..self.needs })?;
        let mut train = join(cores);

        let ((norm, norm_error), share) =
            (train.norm(resources.backend), train.contraction_error());
        // The errors of the norm and of the expansion count as the tensor's own.
        let error = train.error + defect * (norm + norm_error) + norm_error + share * train.gross();
        let taken = exponent_of(norm.max(error)).unwrap_or(0);
        shift(&mut train.first, -taken);
        let rounding =
            Rounding { opening: shifted(error, -taken), ..Rounding::new::<W>(&modes, share) };
        let size = in_units(shifted(norm, -taken), rounding, train.exponent + taken, epsilon)?;
        self.run_with_gross(&mut Factored::new(&train, resources), resources, size, train.gross());
        Ok(())
    }
}

/// The magnitude of a tensor that is 2^`exponent` times one of this norm. If nothing of it is
/// certain, it counts as zero, and all that it may be as error.
fn in_units(
    mut norm: f64,
    mut rounding: Rounding,
    exponent: i32,
    epsilon: f64,
) -> Result<Magnitude, Error> {
    let most = norm + rounding.opening;
    let unit = if most > 0.0 { shifted(1.0, exponent.max(LEAST_EXPONENT)) } else { 1.0 };
    if unit.is_infinite() {
        return Err(Error::Overflow);
    }
    if norm <= rounding.opening || exponent < LEAST_EXPONENT {
        (norm, rounding.opening) = (0.0, most);
    }
    Ok(Magnitude { scale: Scale::of(unit), norm, epsilon, rounding, nonnegative: false })
}

/// Each factor matrix, or each core of a train, with its vectors along the tensor's own mode.
fn cores<T: Scalar>(parts: &[Tensor<'_, T>]) -> Result<Vec<Core<T::Wide>>, Error> {
    let core = |(mode, part): (usize, &Tensor<'_, T>)| match *part.shape() {
        [rows, _, cols] => {
            Ok(Core::full([rows, cols], copied(part, &[0, 2, 1], &format!("core {mode}"))?))
        }
        ref shape => {
            Ok(Core::of_columns(shape[1], copied(part, &[1, 0], &format!("factor {mode}"))?))
        }
    };
    parts.iter().enumerate().map(core).collect()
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
