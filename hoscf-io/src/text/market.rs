//! Matrix Market files.

use hoscf_traits::{Complex64, entry_count};

use super::batch::Entries;
use super::lines::Lines;
use super::listing::Declared;
use super::numbers::Numbers;
use super::sizes::wholes;
use super::{Opener, STORED_TYPE};
use crate::dense::Dense;
use crate::error::{Error, Result, printable};
use crate::sparse::check_shape;
use crate::values::Values;
use crate::{Dtype, Format, Input, ReadOptions};

type Mirror = fn(Complex64) -> Complex64;

/// What the first line says.
struct Banner {
    is_sparse: bool,
    /// Numbers in a value.
    parts: usize,
    mirror: Option<Mirror>,
    has_diagonal: bool,
}

/// Whether the line is meant as the first of such a file. Writers often lose a `%` to `printf`.
pub(super) fn is_banner(line: &str) -> bool {
    let bare = line.trim_start_matches(['%', ' ', '\t']);
    let Some((name, rest)) = bare.split_at_checked("MatrixMarket".len()) else { return false };
    let has_layout = || {
        let layout = rest.split_whitespace().nth(1).unwrap_or_default();
        ["coordinate", "array"].iter().any(|known| layout.eq_ignore_ascii_case(known))
    };
    name.eq_ignore_ascii_case("MatrixMarket")
        && (line.starts_with("%%") && line.len() == bare.len() + 2 || has_layout())
}

/// Reads from the banner, on which `lines` stands.
pub(super) fn read(lines: &mut Lines, open: Opener<'_>, options: &ReadOptions) -> Result<Input> {
    let banner = banner(&lines.row().text().to_ascii_lowercase()).ok_or_else(|| {
        let kind = printable(lines.row().text());
        lines.row().error(format!("this kind of Matrix Market file is not read: {kind}"))
    })?;
    options.table.expect_none(banner.is_sparse)?;
    let first_line = lines.row().number;
    while lines.row().number == first_line || lines.row().text().starts_with('%') {
        if !lines.advance()? {
            return Err(Error::malformed("the file is cut short", "expected the sizes"));
        }
    }
    let row = lines.row();
    let (shape, count) = match (wholes(row).as_deref(), banner.is_sparse) {
        (Some(&[rows, columns, count]), true) => (vec![rows, columns], Some(count)),
        (Some(&[rows, columns]), false) => (vec![rows, columns], None),
        _ => return Err(row.error(format!("expected sizes, found \"{}\"", printable(row.text())))),
    };
    check_shape(&shape)?;
    if banner.mirror.is_some() && shape[0] != shape[1] {
        return Err(row.error("a matrix with a symmetry must be square"));
    }
    if !banner.is_sparse {
        return dense(lines, &banner, &shape, options);
    }
    let Banner { parts, mirror, .. } = banner;
    let entries = Entries { first_line: row.number + 1, counters: 0, order: 2, parts };
    let declared = Declared { entries, sizes: Some(shape), count, base: Some(1), mirror };
    declared.read(Format::MatrixMarket, open, options)
}

fn banner(text: &str) -> Option<Banner> {
    let words: Vec<_> = text.split(|c: char| !c.is_alphabetic() && c != '-').collect();
    let words: Vec<_> = words.into_iter().filter(|word| !word.is_empty()).collect();
    let [_, "matrix", layout @ ("coordinate" | "array"), field, symmetry] = words[..] else {
        return None;
    };
    let is_sparse = layout == "coordinate";
    let parts = match field {
        "pattern" if is_sparse => 0,
        "real" | "double" | "integer" | "unsigned-integer" => 1,
        "complex" => 2,
        _ => return None,
    };
    let mirror: Option<Mirror> = match symmetry {
        "general" => None,
        "symmetric" => Some(|value| value),
        "skew-symmetric" => Some(|value| -value),
        "hermitian" => Some(|value| value.conj()),
        _ => return None,
    };
    Some(Banner { is_sparse, parts, mirror, has_diagonal: symmetry != "skew-symmetric" })
}

/// Values run down the columns; with a symmetry, down those of the lower triangle.
fn dense(
    lines: &mut Lines,
    banner: &Banner,
    shape: &[usize],
    options: &ReadOptions,
) -> Result<Input> {
    let dtype = Dtype::of(false, options.complex || banner.parts == 2);
    let mut values = Values::zeroed(entry_count(shape)?, dtype, options.allowance())?;
    let rows = shape[0];
    let top =
        |column: usize| banner.mirror.map_or(0, |_| column + usize::from(!banner.has_diagonal));
    let count: usize = (0..shape[1]).map(|column| rows - top(column)).sum();
    let mut places = (0..shape[1]).flat_map(|j| (top(j)..rows).map(move |i| (i, j)));
    let (mut numbers, mut found) = (Numbers::default(), 0);
    while lines.advance()? {
        let row = lines.row();
        let Some((i, j)) = places.next() else {
            return Err(row.error(format!("more values than the {count} that the sizes announce")));
        };
        if row.width() != banner.parts {
            return Err(
                row.error(format!("expected one value, found \"{}\"", printable(row.text())))
            );
        }
        let mut parts = [0.0; 2];
        for (part, field) in parts.iter_mut().zip(row.fields()) {
            *part = numbers.value(row.place(), field)?;
        }
        let value = Complex64::new(parts[0], parts[1]);
        if let Some(mirror) = banner.mirror {
            values.set(i * rows + j, mirror(value));
        }
        values.set(j * rows + i, value);
        found += 1;
    }
    if found < count {
        return Err(Error::truncated("values", count as u64, found as u64));
    }
    let notes = numbers.conclude()?.into_iter().collect();
    let dense = Dense { notes, ..Dense::fortran(values, shape, STORED_TYPE) };
    Ok(dense.into_loaded(Format::MatrixMarket).into())
}
