//! Prints the entries of a tensor file, and on standard error how they were read.
//!
//! `cargo run -p hoscf-io --example inspect -- FILE [VARIABLE]`

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use hoscf_io::{Array, Data, ReadOptions};
use hoscf_traits::Scalar;

fn main() -> ExitCode {
    match inspect() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn inspect() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args_os().skip(1);
    let path = arguments.next().ok_or("usage: inspect FILE [VARIABLE]")?;
    let mut options = ReadOptions::new();
    if let Some(name) = arguments.next() {
        options = options.variable(name.to_string_lossy());
    }
    let loaded = options.read(path)?;
    eprintln!("{}, {:?}, stored as {}", loaded.format(), loaded.variable(), loaded.stored_type());
    loaded.notes().iter().for_each(|note| eprintln!("{note}"));
    Ok(match loaded.data() {
        Data::F32(array) => print(array),
        Data::F64(array) => print(array),
        Data::C32(array) => print(array),
        Data::C64(array) => print(array),
    }?)
}

fn print<T: Scalar>(array: &Array<T>) -> io::Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    writeln!(out, "{} {:?} {:?}", T::NAME, array.layout(), array.shape())?;
    for entry in array.entries() {
        if T::COMPLEX {
            writeln!(out, "{:?} {:?}", entry.re(), entry.im())?;
        } else {
            writeln!(out, "{:?}", entry.re())?;
        }
    }
    out.flush()
}
