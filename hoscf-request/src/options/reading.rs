//! The options that say which tensor a file means.

use std::path::Path;

use hoscf_io::{Input, ReadOptions, Storage};

use super::Shape;
use super::declare::declare;
#[cfg(feature = "clap")]
use super::words;

declare! {
    /// How to read a file.
    pub struct Reading {
        /// Which array to take from a file that holds several
        #[arg(value_name = "NAME", help_heading = "Input")]
        var: Option<String>,
        /// Solve a real tensor over the complex numbers, where its norm can be larger
        #[arg(help_heading = "Input")]
        complex: bool,
        /// How to hold the tensor; auto keeps a sparse file sparse if that takes less memory
        #[arg(value_name = "KIND", help_heading = "Input",
              value_parser = words::one_of(Storage::ALL, Storage::name))]
        #[verbs(Solve, Fit, ChooseRank, Greedy, Maxima)]
        storage: Storage = Storage::Auto,
        /// Map a .npy file instead of loading it, so that it may be larger than memory
        #[arg(help_heading = "Input")]
        #[excludes(mpi)]
        mmap: bool,
        /// The sizes of a coordinate file, or a reshape in C order of an array: 4x5x5, or 2^6
        #[arg(value_name = "SIZES", help_heading = "Input")]
        shape: Option<Shape>,

        /// The columns that are modes, by name or by number from 1; their cells are labels
        #[arg(value_name = "A,B,C", value_delimiter = ',', help_heading = "Tables")]
        modes: Vec<String>,
        /// The column of values [default: the one named value, else the last]
        #[arg(value_name = "NAME", help_heading = "Tables")]
        value: Option<String>,
        /// There are no values: an entry is the number of rows that name it
        #[arg(help_heading = "Tables")]
        #[excludes(value)]
        tally: bool,
        /// Add up rows with the same coordinates
        #[arg(help_heading = "Tables")]
        sum: bool,
        /// Each row is an edge: its nodes in any order, and perhaps a column named weight
        #[arg(help_heading = "Tables")]
        #[excludes(matrix, shape, mmap, missing, mpi)]
        edges: bool,
        /// The file is a plain grid of numbers, perhaps with a header row and row labels
        #[arg(help_heading = "Tables")]
        #[excludes(modes, value, tally, sum)]
        matrix: bool,
        /// With --matrix: the first column holds labels, even if they are numbers
        #[arg(help_heading = "Tables")]
        #[needs(matrix)]
        row_labels: bool,
        /// The first row is a header, where the file leaves that open
        #[arg(help_heading = "Tables")]
        #[excludes(no_header)]
        header: bool,
        /// The first row is no header
        #[arg(help_heading = "Tables")]
        no_header: bool,

        // --help lists these two after the questions that `Options` declares.
        /// Take NaN, empty and NA entries as unknown, and fit the others
        #[arg(help_heading = "Question", display_order = 100)]
        #[verbs(Solve, Fit, ChooseRank, Greedy)]
        #[excludes(symmetric, certify, mpi)]
        missing: bool,
        /// With --missing: entries that a sparse file does not list are unknown too, not zero
        #[arg(help_heading = "Question", display_order = 101)]
        #[verbs(Solve, Fit, ChooseRank, Greedy)]
        #[needs(missing)]
        absent: bool,
    }
}

impl Reading {
    /// A reader with these options, on so many threads.
    pub fn reader(&self, threads: usize) -> ReadOptions {
        let reader = ReadOptions::new().complex(self.complex).threads(threads);
        let reader = reader.missing(self.missing).absent(self.absent).storage(self.storage);
        let reader = reader.modes(&self.modes).tally(self.tally).sum(self.sum).matrix(self.matrix);
        let reader = reader.row_labels(self.row_labels).edges(self.edges);
        let reader = self.value.iter().fold(reader, ReadOptions::value);
        let reader = self.shape.iter().fold(reader, |reader, shape| reader.shape(&shape.0[..]));
        let reader =
            if self.header || self.no_header { reader.header(self.header) } else { reader };
        self.var.iter().fold(reader, ReadOptions::variable)
    }

    /// Loads or maps the tensor in a file, or stacks those in several.
    ///
    /// # Errors
    /// As [`ReadOptions::load`], [`ReadOptions::map_input`] and [`ReadOptions::load_stack`].
    pub fn open(&self, paths: &[&Path], threads: usize) -> Result<Input, hoscf_io::Error> {
        self.open_with(self.reader(threads).narrow(!self.missing), paths)
    }

    /// As [`open`](Self::open), for a dense array in a type that is computed in.
    ///
    /// # Errors
    /// As [`open`](Self::open).
    pub fn open_dense(&self, paths: &[&Path], threads: usize) -> Result<Input, hoscf_io::Error> {
        self.open_with(self.reader(threads).storage(Storage::Dense), paths)
    }

    fn open_with(&self, reader: ReadOptions, paths: &[&Path]) -> Result<Input, hoscf_io::Error> {
        match paths {
            [path] if self.mmap => reader.map_input(path),
            [path] => reader.load(path),
            _ => reader.load_stack(paths),
        }
    }
}
