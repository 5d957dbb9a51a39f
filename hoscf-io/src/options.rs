use crate::Storage;
use crate::error::{Error, Result, printable};
use crate::memory::Allowance;
use crate::sparse::Share;
use crate::table::TableOptions;

/// How to read a tensor.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ReadOptions {
    pub(crate) variable: Option<String>,
    pub(crate) complex: bool,
    pub(crate) threads: usize,
    pub(crate) storage: Storage,
    pub(crate) absent: bool,
    pub(crate) share: Option<Share>,
    pub(crate) shape: Option<Vec<usize>>,
    pub(crate) table: TableOptions,
    narrow: bool,
    missing: bool,
    memory_limit: Option<u64>,
}

impl ReadOptions {
    /// The defaults: choose the array, keep it real if it is, and read on the calling thread.
    pub fn new() -> Self {
        Self::default()
    }

    /// Names the array to take from a file that holds several; `s.x` is a field or a property in
    /// MATLAB, `c{2}` a cell, and `run/x` a member of an HDF5 group.
    /// By default it is the only one of order 3 or more, or else the only one that is no scalar.
    pub fn variable(self, name: impl Into<String>) -> Self {
        Self { variable: Some(name.into()), ..self }
    }

    /// Reads a real tensor as a complex one of the same precision.
    pub fn complex(self, complex: bool) -> Self {
        Self { complex, ..self }
    }

    /// Splits the reading of a large `.npy` or coordinate file over this many threads.
    /// Zero counts as one.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Refuses an array that needs more than this many bytes, even if they are available.
    pub fn memory_limit(self, bytes: u64) -> Self {
        Self { memory_limit: Some(bytes), ..self }
    }

    /// Chooses how [`load`](ReadOptions::load) holds the tensor.
    pub fn storage(self, storage: Storage) -> Self {
        Self { storage, ..self }
    }

    /// Lets [`load`](ReadOptions::load) keep a dense real array of bytes, 16-bit integers or half
    /// precision in its stored type, as a [`Narrow`](crate::Narrow), and not widen it to `f64`.
    pub fn narrow(self, narrow: bool) -> Self {
        Self { narrow, ..self }
    }

    /// Accepts a sparse file which says that the entries it does not list are unknown, such as an
    /// incomplete `sptensor`. In dense storage they are NaN.
    pub fn missing(self, missing: bool) -> Self {
        Self { missing, ..self }
    }

    /// Takes the entries that a sparse file does not list as unknown, and not as zero.
    /// In dense storage they are NaN.
    pub fn absent(self, absent: bool) -> Self {
        Self { absent, ..self }
    }

    /// Makes [`load`](ReadOptions::load) keep only the entries of a sparse file that belong to one
    /// of several processes. `rank` counts from 0, and is taken modulo `ranks`.
    ///
    /// Each cell belongs to one rank. Every rank finds the same shape, labels and notes, and none
    /// holds another's entries. Only its owner sees that a cell is repeated.
    pub fn share(self, rank: usize, ranks: usize) -> Self {
        let ranks = ranks.max(1);
        Self { share: Some(Share { rank: rank % ranks, ranks }), ..self }
    }

    pub(crate) fn allowance(&self) -> Allowance {
        let advice = "save it as .npy, then use --mmap or --mpi";
        Allowance { limit: self.memory_limit, advice }
    }

    pub(crate) fn keeps_narrow(&self) -> bool {
        self.narrow && self.storage != Storage::Sparse && self.shape.is_none()
    }

    pub(crate) fn without_shape(&self) -> Self {
        Self { shape: None, ..self.clone() }
    }

    /// For the sizes and indices that describe a tensor.
    pub(crate) fn for_indices(&self) -> Self {
        Self { complex: false, narrow: false, ..self.clone() }
    }

    /// Refuses a file whose unlisted entries are unknown, because of `cause`, unless asked for one.
    pub(crate) fn expect_missing(&self, cause: &str) -> Result<()> {
        if self.missing || self.absent {
            return Ok(());
        }
        let advice = "add --missing to fit the others";
        Err(Error::Unsupported(format!("{cause}, so its unlisted entries are unknown; {advice}")))
    }

    pub(crate) fn expect_no_variable(&self) -> Result<()> {
        let Some(name) = &self.variable else { return Ok(()) };
        Err(Error::Variable {
            cause: format!("there is no array named '{}', so leave out --var", printable(name)),
            contents: vec!["one array without a name".into()],
        })
    }
}

/// Options for tables.
impl ReadOptions {
    /// Chooses the columns that are modes, by name or by number from 1. Others are ignored, and
    /// every mode is a set of labels.
    pub fn modes(mut self, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.table.modes = columns.into_iter().map(Into::into).collect();
        self
    }

    /// Chooses the column of values. By default it is the one named `value`, or else the last.
    pub fn value(mut self, column: impl Into<String>) -> Self {
        self.table.value = Some(column.into());
        self
    }

    /// Reads a table without values: an entry is the number of rows that name it.
    pub fn tally(mut self, tally: bool) -> Self {
        self.table.tally = tally;
        self
    }

    /// Adds up the rows that have the same coordinates. By default they are refused.
    pub fn sum(mut self, sum: bool) -> Self {
        self.table.sum = sum;
        self
    }

    /// Reads each row as an edge: its nodes in any order, and perhaps a weight in a column named
    /// `weight` or `value`. [`load`](ReadOptions::load) gives [`Stored::Edges`](crate::Stored::Edges).
    pub fn edges(mut self, edges: bool) -> Self {
        self.table.edges = edges;
        self
    }

    /// Reads text as a plain grid of numbers, perhaps with a header row and row labels.
    pub fn matrix(mut self, matrix: bool) -> Self {
        self.table.matrix = matrix;
        self
    }

    /// Takes the first column of a [`matrix`](ReadOptions::matrix) for labels, even if they are
    /// numbers.
    pub fn row_labels(mut self, row_labels: bool) -> Self {
        self.table.row_labels = row_labels;
        self
    }

    /// Says whether a table's first row is a header, where the file leaves that open.
    pub fn header(mut self, header: bool) -> Self {
        self.table.header = Some(header);
        self
    }

    /// Gives the sizes of a file of coordinates, or reshapes any other tensor in C order.
    pub fn shape(mut self, shape: impl Into<Vec<usize>>) -> Self {
        self.shape = Some(shape.into());
        self
    }
}
