//! The `hoscf` program, run from outside on files that the tests make.

mod answers;
mod batches;
#[cfg(feature = "mpi")]
mod cluster;
mod findings;
mod fits;
mod manners;
mod narrow;
mod proofs;
mod questions;
mod refusals;
mod storage;
mod tables;

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

const HOSCF: &str = env!("CARGO_BIN_EXE_hoscf");

/// A folder to run in.
struct Folder(TempDir);

impl Folder {
    /// Holds `diagonal.npy`, whose terms have weights 3, 2 and 1, and `rough.npy`, a hard one.
    fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        let mut diagonal = [0.0; 27];
        (diagonal[0], diagonal[13], diagonal[26]) = (2.0, -3.0, 1.0);
        folder.save("diagonal.npy", &[3, 3, 3], &diagonal);
        folder.save("rough.npy", &[7, 6, 9, 5], &rough(7 * 6 * 9 * 5));
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn names(&self) -> Vec<String> {
        let name = |entry: fs::DirEntry| entry.file_name().into_string().unwrap();
        let mut names: Vec<_> = fs::read_dir(&self.0).unwrap().flatten().map(name).collect();
        names.sort();
        names
    }

    fn save(&self, name: &str, shape: &[usize], entries: &[f64]) {
        let shape: String = shape.iter().map(|length| format!("{length},")).collect();
        let header = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({shape})}}");
        let mut bytes = b"\x93NUMPY\x01\x00\x76\x00".to_vec();
        bytes.extend(format!("{header:<117}\n").bytes());
        bytes.extend(entries.iter().flat_map(|entry| entry.to_le_bytes()));
        fs::write(self.path(name), bytes).unwrap();
    }

    fn command(&self, words: &str) -> Command {
        let mut command = Command::new(HOSCF);
        command.current_dir(&self.0).args(words.split(' '));
        command
    }

    fn run(&self, words: &str) -> Run {
        self.command(words).output().unwrap().into()
    }

    fn report(&self, words: &str) -> Value {
        self.run(&format!("{words} --json")).report()
    }
}

fn rough(count: usize) -> Vec<f64> {
    (0..count).map(|i| ((i * i) as f64).sin()).collect()
}

#[derive(Debug)]
struct Run {
    status: Option<i32>,
    out: String,
    err: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let [out, err] = [output.stdout, output.stderr].map(|b| String::from_utf8(b).unwrap());
        Self { status: output.status.code(), out, err }
    }
}

impl Run {
    #[track_caller]
    fn report(&self) -> Value {
        let report: Value = serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("{self:?}"));
        assert_eq!(self.status, Some(if report["converged"] == true { 0 } else { 3 }), "{self:?}");
        report
    }

    #[track_caller]
    fn refused(&self, status: i32, naming: &str) {
        assert!(self.status == Some(status) && self.out.is_empty(), "{self:?}");
        assert!(self.err.contains(naming), "{:?} does not name {naming:?}", self.err);
    }
}

#[track_caller]
fn assert_near(found: &Value, expected: f64) {
    let error = (found.as_f64().unwrap() - expected).abs();
    assert!(error <= 1e-9 * expected.abs().max(1.0), "{found} is not {expected}");
}
