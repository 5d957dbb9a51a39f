//! Every format, read from files that these tests make byte by byte.

mod batches;
mod choice;
mod coordinates;
mod doubts;
mod edges;
mod in_place;
mod make;
mod mat5;
mod mat73;
mod mutation;
mod narrow;
mod netcdf;
mod numpy;
mod objects;
mod results;
mod shares;
mod sparse_archives;
mod stacks;
mod tables;
mod text;

use std::fmt::Debug;
use std::path::PathBuf;

use hoscf_io::{Data, Error, Input, Loaded, ReadOptions, Stored};
use hoscf_traits::{Complex64, Scalar};
use tempfile::TempDir;

#[track_caller]
fn load(content: impl Into<Vec<u8>>) -> Loaded {
    ReadOptions::new().read_bytes(content).unwrap()
}

fn entries(data: &Data) -> Vec<Complex64> {
    match data {
        Data::F32(array) => array.entries().iter().map(|x| x.cast()).collect(),
        Data::F64(array) => array.entries().iter().map(|x| x.cast()).collect(),
        Data::C32(array) => array.entries().iter().map(|x| x.cast()).collect(),
        Data::C64(array) => array.entries().to_vec(),
    }
}

#[track_caller]
fn dense(input: &Input) -> &Data {
    let Stored::Dense(data) = input.stored() else { panic!("{input:?} is not dense") };
    data
}

/// For each mode, its name and its labels, with spaces between them.
fn axes(input: &Input) -> Vec<String> {
    let axis = |(labels, &length): (&hoscf_io::Labels, &usize)| {
        let all: Vec<_> = (0..length).map(|index| labels.label(index)).collect();
        format!("{}: {}", labels.name().unwrap_or("-"), all.join(" "))
    };
    input.labels().iter().zip(input.stored().shape()).map(axis).collect()
}

#[track_caller]
fn assert_holds<T: Scalar>(data: &Data, shape: &[usize], values: &[T]) {
    assert_eq!(data.shape(), shape);
    assert_eq!(entries(data), values.iter().map(|x| x.cast()).collect::<Vec<Complex64>>());
}

#[track_caller]
fn assert_names<T: Debug>(outcome: Result<T, Error>, words: &[&str]) {
    let message = outcome.unwrap_err().to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{message:?} lacks one of {words:?}");
}

#[track_caller]
fn assert_refused(content: impl Into<Vec<u8>>, words: &[&str]) {
    assert_names(ReadOptions::new().read_bytes(content), words);
}

fn stored(folder: &TempDir, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
    let path = folder.path().join(name);
    std::fs::write(&path, content).unwrap();
    path
}
