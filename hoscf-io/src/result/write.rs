use std::io;
use std::path::Path;

use hoscf_traits::{Layout, Scalar, entry_count};

use super::{FACTOR, Named, WEIGHTS};
use crate::error::Error;
use crate::{Destination, matlab, numpy};

/// Where weights and factors will be written: whole or not at all, and never over an input.
#[derive(Clone, Debug)]
pub struct ResultFile {
    destination: Destination,
    for_matlab: bool,
}

impl ResultFile {
    /// Checks that a result can be written to `path`, whose ending chooses `.npz` or `.mat`.
    ///
    /// # Errors
    /// As [`Destination::new`], and if the name has another ending.
    pub fn new(path: impl AsRef<Path>, inputs: &[&Path]) -> Result<Self, Error> {
        let destination = Destination::new(&path, inputs)?;
        let ending = path.as_ref().extension().unwrap_or_default().to_ascii_lowercase();
        if ending != "npz" && ending != "mat" {
            return Err(Error::Unsupported("a result file's name must end in .npz or .mat".into()));
        }
        Ok(Self { destination, for_matlab: ending == "mat" })
    }

    /// Writes R weights and an I×R matrix for each mode, the matrices in the precision of `T`.
    ///
    /// `factors[n]` holds mode n's vectors one term after another, which is column-major order.
    ///
    /// # Errors
    /// If there are no weights or no factors, or a factor's length is not a positive multiple of R;
    /// otherwise as [`Destination::write`].
    pub fn write<T: Scalar>(
        &self,
        weights: &[f64],
        factors: &[impl AsRef<[T]>],
    ) -> Result<(), Error> {
        self.write_preprocessed(weights, factors, &[], &[])
    }

    /// As [`write`](Self::write), with what was taken out of the tensor before the fit.
    ///
    /// Each of `offsets` is a mode n and its fibres' means in C order. It becomes `offset_n`, of the
    /// tensor's shape but for a length of 1 in that mode. Each of `scales` is a mode n and its slices'
    /// divisors, and becomes the vector `scale_n`.
    ///
    /// # Errors
    /// As [`write`](Self::write), and if an offset or a scale does not fit the factors.
    pub fn write_preprocessed<T: Scalar>(
        &self,
        weights: &[f64],
        factors: &[impl AsRef<[T]>],
        offsets: &[(usize, Vec<T>)],
        scales: &[(usize, Vec<f64>)],
    ) -> Result<(), Error> {
        let factors: Vec<_> = factors.iter().map(AsRef::as_ref).collect();
        let (rank, lengths) = (weights.len(), lengths(weights, &factors)?);
        let mut arrays = vec![Named::new(WEIGHTS, &[rank], Layout::Fortran, weights)];
        for (mode, (factor, length)) in factors.into_iter().zip(lengths.iter().copied()).enumerate()
        {
            let name = format!("{FACTOR}{mode}");
            arrays.push(Named::new(&name, &[length, rank], Layout::Fortran, factor));
        }
        let misfit = |name: &str| Error::Factors(format!("{name} does not fit the factors"));
        for (mode, means) in offsets {
            let (name, mut shape) = (format!("offset_{mode}"), lengths.clone());
            *shape.get_mut(*mode).ok_or_else(|| misfit(&name))? = 1;
            if entry_count(&shape) != Ok(means.len()) {
                return Err(misfit(&name));
            }
            arrays.push(Named::new(&name, &shape, Layout::C, means));
        }
        for (mode, divisors) in scales {
            let name = format!("scale_{mode}");
            if lengths.get(*mode) != Some(&divisors.len()) {
                return Err(misfit(&name));
            }
            arrays.push(Named::new(&name, &[divisors.len()], Layout::C, divisors));
        }
        self.write_arrays(&arrays)
    }

    pub(super) fn write_arrays(&self, arrays: &[Named<'_>]) -> Result<(), Error> {
        let destination = &self.destination;
        if !self.for_matlab {
            destination.write_with(|file| numpy::write_archive(file, arrays))
        } else if matlab::fits_mat(arrays) {
            destination.write_with(|file| matlab::write_mat(file, arrays))
        } else {
            let cause = Error::Write(io::Error::other("a .mat file holds no array over 2 GB"));
            let ending = "npz".as_ref();
            Err(destination
                .keep_elsewhere(cause, ending, &|file| numpy::write_archive(file, arrays)))
        }
    }
}

/// The length of each mode, given that each factor has a column for each weight.
pub(super) fn lengths<T>(weights: &[f64], factors: &[&[T]]) -> Result<Vec<usize>, Error> {
    let rank = weights.len();
    if rank == 0 || factors.is_empty() {
        return Err(Error::Factors("a result needs at least one weight and one factor".into()));
    }
    let length = |(mode, factor): (usize, &&[T])| match factor.len() {
        count if count > 0 && count % rank == 0 => Ok(count / rank),
        count => Err(Error::Factors(format!(
            "{FACTOR}{mode} has {count} entries, which do not make {rank} columns"
        ))),
    };
    factors.iter().enumerate().map(length).collect()
}
