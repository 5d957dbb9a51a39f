//! Writes uncompressed MATLAB 5 files, in this machine's byte order.

use std::io::{self, Write};

use hoscf_traits::Layout;

use super::codes::{class, tag};
use crate::element::Number;
use crate::result::Named;

/// The format counts an array's bytes, with its name and shape, in 31 bits.
const LARGEST_ARRAY: usize = (1 << 31) - 1024;

pub(crate) fn fits_mat(arrays: &[Named<'_>]) -> bool {
    arrays.iter().all(|array| array.bytes.len() <= LARGEST_ARRAY)
}

/// The arrays must [fit](fits_mat).
pub(crate) fn write_mat(mut out: impl Write, arrays: &[Named<'_>]) -> io::Result<()> {
    write!(out, "{:116}", "MATLAB 5.0 MAT-file, written by hoscf")?;
    out.write_all(&[0; 8])?;
    out.write_all(&0x0100u16.to_ne_bytes())?;
    out.write_all(&u16::from_be_bytes(*b"MI").to_ne_bytes())?;
    arrays.iter().try_for_each(|array| matrix(&mut out, array))
}

fn matrix(out: &mut impl Write, array: &Named<'_>) -> io::Result<()> {
    let (mut flags, kind) = match array.element.number {
        Number::Bool => (class::UINT8 | class::LOGICAL_FLAG, tag::UINT8),
        Number::Float(4) => (class::SINGLE, tag::SINGLE),
        _ => (class::DOUBLE, tag::DOUBLE),
    };
    if array.element.complex {
        flags |= class::COMPLEX_FLAG;
    }
    let mut shape: Vec<u32> = array.shape.iter().map(|&length| length as u32).collect();
    shape.resize(shape.len().max(2), 1);
    let mut heading = Vec::new();
    element(&mut heading, tag::UINT32, bytemuck::bytes_of(&[flags, 0]))?;
    element(&mut heading, tag::INT32, bytemuck::cast_slice(&shape))?;
    element(&mut heading, tag::INT8, array.name.as_bytes())?;

    // The entries are streamed, since a finished solve may have left no memory for a copy.
    let (entry_size, part_size) = (array.element.size(), array.element.number.size());
    let (count, parts) = (array.bytes.len() / entry_size, entry_size / part_size);
    let size = count * part_size;
    open(out, tag::MATRIX, heading.len() + parts * (8 + size.next_multiple_of(8)))?;
    out.write_all(&heading)?;
    for part in 0..parts {
        open(out, kind, size)?;
        for place in 0..count {
            let start = stored_at(place, array) * entry_size + part * part_size;
            out.write_all(&array.bytes[start..][..part_size])?;
        }
        pad(out, size)?;
    }
    Ok(())
}

/// Where `array` holds the entry that comes at `place` in column-major order.
fn stored_at(mut place: usize, array: &Named<'_>) -> usize {
    if array.layout == Layout::Fortran {
        return place;
    }
    let mut offset = 0;
    for &length in &array.shape {
        offset = offset * length + place % length;
        place /= length;
    }
    offset
}

fn element(out: &mut impl Write, kind: u32, content: &[u8]) -> io::Result<()> {
    open(out, kind, content.len())?;
    out.write_all(content)?;
    pad(out, content.len())
}

fn open(out: &mut impl Write, kind: u32, size: usize) -> io::Result<()> {
    out.write_all(bytemuck::bytes_of(&[kind, size as u32]))
}

fn pad(out: &mut impl Write, size: usize) -> io::Result<()> {
    out.write_all(&[0; 8][..size.wrapping_neg() % 8])
}
