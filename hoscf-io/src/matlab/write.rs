//! Writes uncompressed MATLAB 5 files, in this machine's byte order.

use std::io::{self, Write};

use super::{class, tag};
use crate::result::Named;

pub(crate) fn write_mat(mut out: impl Write, arrays: &[Named<'_>]) -> io::Result<()> {
    write!(out, "{:116}", "MATLAB 5.0 MAT-file, written by hoscf")?;
    out.write_all(&[0; 8])?;
    out.write_all(&0x0100u16.to_ne_bytes())?;
    out.write_all(&u16::from_be_bytes(*b"MI").to_ne_bytes())?;
    arrays.iter().try_for_each(|array| element(&mut out, tag::MATRIX, &matrix(array)?))
}

fn matrix(array: &Named<'_>) -> io::Result<Vec<u8>> {
    let dtype = array.dtype;
    let (class, kind) =
        if dtype.is_single() { (class::SINGLE, tag::SINGLE) } else { (class::DOUBLE, tag::DOUBLE) };
    let flags = class | if dtype.is_complex() { class::COMPLEX_FLAG } else { 0 };
    let shape = [word(array.shape[0])?, word(array.shape.get(1).copied().unwrap_or(1))?];
    let mut body = Vec::new();
    element(&mut body, tag::UINT32, bytemuck::bytes_of(&[flags, 0]))?;
    element(&mut body, tag::INT32, bytemuck::bytes_of(&shape))?;
    element(&mut body, tag::INT8, array.name.as_bytes())?;
    for part in 0..dtype.parts() {
        let numbers = array.bytes.chunks(dtype.part_size()).skip(part).step_by(dtype.parts());
        element(&mut body, kind, &numbers.flatten().copied().collect::<Vec<_>>())?;
    }
    Ok(body)
}

fn element(out: &mut impl Write, kind: u32, content: &[u8]) -> io::Result<()> {
    out.write_all(bytemuck::bytes_of(&[kind, word(content.len())?]))?;
    out.write_all(content)?;
    out.write_all(&[0; 8][..content.len().wrapping_neg() % 8])
}

fn word(size: usize) -> io::Result<u32> {
    let too_large = |_| io::Error::other("a .mat file holds no array over 2 GB; write .npz");
    i32::try_from(size).map(i32::cast_unsigned).map_err(too_large)
}
