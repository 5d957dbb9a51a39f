//! Dealing the tensors of a batch out to threads.

use std::sync::{Mutex, PoisonError};

use hoscf_traits::{Scalar, Tensor};

use super::small::{self, Small};
use super::{Meter, Tensors};
use crate::numeric::team::Team;
use crate::types::{Batch, Error, Settings};

/// A thread takes about this many entries at a time, which is a millisecond or two of work.
const PORTION: usize = 1 << 13;

/// Under a memory limit, only as many threads run as can each have this much.
const THREAD_BYTES: u64 = 256 << 20;

/// The ordinary solver's answer for one tensor.
pub struct Answer<W> {
    pub value: f64,
    pub converged: bool,
    pub factors: Vec<Vec<W>>,
}

/// The ordinary solver, on the calling thread and within so many bytes.
pub type Ordinary<'a, T> =
    dyn Fn(&Tensor<T>, u64) -> Result<Answer<<T as Scalar>::Wide>, Error> + Sync + 'a;

pub struct Job<'a, T: Scalar> {
    pub tensors: Tensors<'a, T>,
    pub symmetric: bool,
    pub settings: &'a Settings,
    pub meter: &'a Meter,
    pub ordinary: &'a Ordinary<'a, T>,
}

/// Room for the answers of some consecutive tensors.
struct Portion<'a, W> {
    first: usize,
    values: &'a mut [f64],
    converged: &'a mut [bool],
    factors: Vec<&'a mut [W]>,
}

impl<T: Scalar> Job<'_, T> {
    pub fn run(&self, team: &Team) -> Result<Batch<T::Wide>, Error> {
        let (tensors, room) = (&self.tensors, self.room()?);
        if let Some(tensor) = tensors.first_not_finite() {
            self.solve_alone(tensor, room)?;
        }
        let (count, size) = (tensors.count, (PORTION / tensors.volume()).max(1));
        let threads = team.size().min(count.div_ceil(size)) as u64;
        let threads = threads.min(room / (THREAD_BYTES + self.own_bytes())).max(1);

        let zeros = |&len: &usize| vec![T::Wide::from_parts(0.0, 0.0); count * len];
        let mut factors: Vec<Vec<T::Wide>> = tensors.dims.iter().map(zeros).collect();
        let (mut values, mut converged) = (vec![0.0; count], vec![false; count]);
        let modes = factors.iter_mut().zip(tensors.dims);
        let mut modes: Vec<_> = modes.map(|(mode, len)| mode.chunks_mut(size * len)).collect();
        let portions = values.chunks_mut(size).zip(converged.chunks_mut(size)).enumerate();
        let portions = Mutex::new(portions.map(|(index, (values, converged))| {
            let factors = modes.iter_mut().filter_map(Iterator::next).collect();
            Portion { first: index * size, values, converged, factors }
        }));
        let next = || portions.lock().unwrap_or_else(PoisonError::into_inner).next();

        let mut results = vec![Ok(()); threads as usize];
        team.run(&mut results, |result| *result = self.serve(&next, room / threads));
        // Portions are dealt in order and all that are dealt are tried, so the first failure is seen.
        let failures = results.into_iter().filter_map(Result::err);
        match failures.min_by_key(|&(tensor, _)| tensor) {
            Some((_, error)) => Err(error),
            None => {
                let (shape, reached) = (tensors.batch.to_vec(), self.meter.done());
                Ok(Batch { shape, values, converged, factors, reached })
            }
        }
    }

    /// Solves portions until none is left. A failure comes with the number of its tensor.
    fn serve<'p>(
        &self,
        next: &dyn Fn() -> Option<Portion<'p, T::Wide>>,
        room: u64,
    ) -> Result<(), (usize, Error)> {
        let (tensors, settings) = (&self.tensors, self.settings);
        let mut small = small::suits::<T::Wide>(tensors.dims, settings)
            .then(|| (Small::new::<T>(tensors.dims, settings, self.symmetric), tensors.offsets()));
        while self.meter.goes_on()
            && let Some(mut portion) = next()
        {
            for index in 0..portion.values.len() {
                let tensor = portion.first + index;
                if let Some((small, offsets)) = &mut small {
                    tensors.gather(tensor, offsets, &mut small.entries);
                    if let Some(value) = small.solve() {
                        portion.store(index, value, true, small.factors());
                        continue;
                    }
                }
                let answer = self.solve_alone(tensor, room).map_err(|error| {
                    self.meter.deal_no_more();
                    (tensor, error)
                })?;
                let factors = answer.factors.iter().map(Vec::as_slice);
                portion.store(index, answer.value, answer.converged, factors);
            }
            self.meter.count(portion.values.len());
        }
        Ok(())
    }

    fn solve_alone(&self, tensor: usize, room: u64) -> Result<Answer<T::Wide>, Error> {
        let room = room.saturating_sub(self.own_bytes());
        (self.ordinary)(&self.tensors.tensor(tensor)?, room).map_err(|cause| match cause {
            // These would be the same for any tensor.
            Error::Memory { .. } | Error::Setting { .. } => cause,
            _ => Error::InBatch { place: self.tensors.place(tensor), cause: Box::new(cause) },
        })
    }

    /// The bytes that are left for solving, beside the answers.
    fn room(&self) -> Result<u64, Error> {
        let factors = self.tensors.dims.iter().sum::<usize>() * size_of::<T::Wide>();
        let each = (factors + size_of::<f64>() + size_of::<bool>()) as u64;
        let answers = each.saturating_mul(self.tensors.count as u64);
        let needed = answers.saturating_add(self.own_bytes());
        let available = self.settings.memory_limit;
        if needed > available {
            return Err(Error::Memory { needed, available });
        }
        Ok(available - answers)
    }

    /// What each thread holds: a copy of an interleaved tensor, and the search for small ones.
    fn own_bytes(&self) -> u64 {
        let (tensors, settings) = (&self.tensors, self.settings);
        let copy = if tensors.is_interleaved() { tensors.volume() * size_of::<T>() } else { 0 };
        match small::suits::<T::Wide>(tensors.dims, settings) {
            true => copy as u64 + Small::<T::Wide>::bytes(tensors.dims, settings, self.symmetric),
            false => copy as u64,
        }
    }
}

impl<W: Copy> Portion<'_, W> {
    fn store<'f>(
        &mut self,
        index: usize,
        value: f64,
        converged: bool,
        factors: impl Iterator<Item = &'f [W]>,
    ) where
        W: 'f,
    {
        (self.values[index], self.converged[index]) = (value, converged);
        for (mode, factor) in self.factors.iter_mut().zip(factors) {
            mode[index * factor.len()..][..factor.len()].copy_from_slice(factor);
        }
    }
}
