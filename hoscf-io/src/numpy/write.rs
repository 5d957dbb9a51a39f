//! Writes `.npy` files and `.npz` archives.

use std::io::{self, Seek, Write};

use hoscf_traits::Layout;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, ZipWriter};

use super::MAGIC;
use crate::element::Number;
use crate::result::Named;

pub(crate) fn write_archive(out: impl Write + Seek, arrays: &[Named<'_>]) -> io::Result<()> {
    let mut archive = ZipWriter::new(out);
    for array in arrays {
        // A fixed date makes equal results equal files.
        let options = SimpleFileOptions::default()
            .compression_method(CompressionMethod::Stored)
            .last_modified_time(DateTime::default())
            .large_file(array.bytes.len() >= 1 << 31);
        archive.start_file(format!("{}.npy", array.name), options)?;
        write_array(&mut archive, array)?;
    }
    archive.finish()?;
    Ok(())
}

pub(crate) fn write_array(mut out: impl Write, array: &Named<'_>) -> io::Result<()> {
    out.write_all(&header(array))?;
    out.write_all(array.bytes)
}

fn header(array: &Named<'_>) -> Vec<u8> {
    let element = array.element;
    let order = if element.big_endian { '>' } else { '<' };
    let descr = match element.number {
        Number::Bool => "|b1".into(),
        _ => format!("{order}{}{}", if element.complex { 'c' } else { 'f' }, element.size()),
    };
    let fortran = if array.layout == Layout::Fortran { "True" } else { "False" };
    let shape: String = array.shape.iter().map(|length| format!("{length},")).collect();
    let text = format!("{{'descr': '{descr}', 'fortran_order': {fortran}, 'shape': ({shape})}}");
    // With the ten bytes before it and a line end, the text fills a multiple of 64 bytes.
    let width = (text.len() + 11).next_multiple_of(64) - 11;
    let text = format!("{text:width$}\n");
    [MAGIC, &[1, 0], &(text.len() as u16).to_le_bytes(), text.as_bytes()].concat()
}
