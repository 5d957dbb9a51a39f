//! The coordinates that each sparse format stands for.

use hoscf_traits::Layout;

use super::Reader;
use crate::container::List;
use crate::container::compressed::{Compressed, damaged};
use crate::error::Result;
use crate::numpy::members::Listed;
use crate::sparse::Gathering;
use crate::values::Values;
use crate::{Dtype, SparseArray};

impl Reader<'_> {
    pub(super) fn listed(&mut self, shape: &[usize], values: &mut List) -> Result<SparseArray> {
        let names: &[_] =
            if self.parts.find("coords").is_some() { &["coords"] } else { &["row", "col"] };
        let parts = names.iter().map(|name| self.long_indices(name)).collect::<Result<Vec<_>>>()?;
        let (order, given) = (shape.len(), values.count());
        let fits = match &parts[..] {
            [coords] => coords.shape == [order, given],
            _ => order == 2 && parts.iter().all(|part| part.shape == [given]),
        };
        if !fits {
            return Err(damaged(format!(
                "its coordinates are not {order} for each of {given} values"
            )));
        }
        let mut found = self.empty(shape, values.dtype(), given)?;
        // Each mode's indices follow one another, unless the coordinates are in Fortran order.
        let mut lists: Vec<_> = match &parts[..] {
            [coords] if coords.layout == Layout::C => {
                (0..order).map(|_| coords.list.again()).collect()
            }
            _ => parts.iter().map(|part| part.list.again()).collect(),
        };
        let (mut index, last) = (vec![0; order], lists.len() - 1);
        for entry in 0..given {
            let at_entry = |cause: String| damaged(format!("entry {entry}: {cause}"));
            for (mode, i) in index.iter_mut().enumerate() {
                let place =
                    if let [coords] = &parts[..] { offset(coords, [mode, entry]) } else { entry };
                *i = lists[mode.min(last)]
                    .whole(place)?
                    .ok_or_else(|| at_entry("not a valid index".into()))?;
            }
            found.push(&index, 0, values.get(entry)?, at_entry)?;
        }
        Ok(found.array)
    }

    pub(super) fn lines(&mut self, shape: &[usize], values: &mut List) -> Result<SparseArray> {
        let allowance = self.options.allowance();
        if shape.len() == 1 {
            // A vector is one line, whose pointers pydata leaves out.
            let mut starts = Values::zeroed(2, Dtype::F64, allowance)?;
            starts.set(1, (values.count() as f64).into());
            let mut line =
                Compressed { starts, indices: self.long_indices("indices")?.list, line: "row" };
            return line.coordinates(shape, &[], values, self.options);
        }
        let line_modes = match self.parts.format {
            _ if self.parts.find("compressed_axes").is_some() => {
                self.few_numbers("compressed_axes")?
            }
            "csc" => vec![1],
            _ => vec![0],
        };
        self.compressed()?.coordinates(shape, &line_modes, values, self.options)
    }

    pub(super) fn blocks(&mut self, shape: &[usize], data: &mut Listed) -> Result<SparseArray> {
        let (height, width) = (data.shape[1], data.shape[2]);
        if shape[0].checked_rem(height) != Some(0) || shape[1].checked_rem(width) != Some(0) {
            return Err(damaged("its blocks do not tile it"));
        }
        let mut rows = self.compressed()?;
        let given = rows.given(shape[0] / height, data.shape[0])?;
        let mut found = self.empty(shape, data.list.dtype(), given * height * width)?;
        for row in 0..shape[0] / height {
            for block in rows.entries(row, given)? {
                let left = rows.index(block)?.saturating_mul(width);
                for (i, j) in (0..height).flat_map(|i| (0..width).map(move |j| (i, j))) {
                    let value = data.list.get(offset(data, [block, i, j]))?;
                    let index = [row * height + i, left.saturating_add(j)];
                    found.push(&index, 0, value, damaged)?;
                }
            }
        }
        Ok(found.array)
    }

    /// Each diagonal is stored by column, with padding where it lies outside the matrix.
    pub(super) fn diagonals(&mut self, shape: &[usize], data: &mut Listed) -> Result<SparseArray> {
        let offsets = self.indices("offsets")?.values;
        if offsets.count() != data.shape[0] {
            return Err(damaged("its offsets are not one for each diagonal"));
        }
        let mut found = self.empty(shape, data.list.dtype(), data.list.count())?;
        for diagonal in 0..offsets.count() {
            let above = offsets.get(diagonal).re;
            if above.fract() != 0.0 {
                return Err(damaged("an offset is not a whole number"));
            }
            for column in 0..shape[1].min(data.shape[1]) {
                let row = column.checked_sub_signed(above as isize).filter(|&row| row < shape[0]);
                if let Some(row) = row {
                    let value = data.list.get(offset(data, [diagonal, column]))?;
                    found.push(&[row, column], 0, value, damaged)?;
                }
            }
        }
        Ok(found.array)
    }

    fn empty(&self, shape: &[usize], dtype: Dtype, room: usize) -> Result<Gathering> {
        Gathering::new(shape, dtype, room, self.options)
    }

    fn compressed(&mut self) -> Result<Compressed> {
        let line = if self.parts.format == "csc" { "column" } else { "row" };
        let (starts, indices) =
            (self.indices("indptr")?.values, self.long_indices("indices")?.list);
        Ok(Compressed { starts, indices, line })
    }
}

/// Where `array` stores the entry at `index`.
fn offset<const ORDER: usize>(array: &Listed, index: [usize; ORDER]) -> usize {
    let modes = index.into_iter().zip(&array.shape);
    let step = |offset, (i, &length): (usize, &usize)| offset * length + i;
    if array.layout == Layout::C { modes.fold(0, step) } else { modes.rfold(0, step) }
}
