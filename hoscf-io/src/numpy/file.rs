use std::ops::Range;
use std::sync::{Mutex, OnceLock};
use std::thread;

use hoscf_traits::{Layout, ShapeError};

use super::header::Header;
use crate::array::Backing;
use crate::element::{Held, Part, foreign_long_double};
use crate::error::{Error, Result};
use crate::memory::Allowance;
use crate::source::Source;
use crate::values::{HUGE_PAGE, Values, fill};
use crate::{Data, Dtype, Format, Input, MemoryLeft, Narrow, ReadOptions, Stored};

/// The address space that a thread may reserve, for its stack and its share of the allocator.
const THREAD_RESERVE: u64 = 160 << 20;

/// An open `.npy` file whose header has been read and checked against the file's length.
///
/// Made by [`ReadOptions::open_npy`]. Each MPI rank reads its own range from one.
#[derive(Debug)]
pub struct NpyFile {
    source: Source,
    header: Header,
    count: usize,
    end: u64,
    dtype: Dtype,
    /// How the whole array is held. A range is always widened.
    held: Held,
    stored_type: String,
    threads: usize,
    allowance: Allowance,
}

impl NpyFile {
    pub(crate) fn new(source: Source, options: &ReadOptions) -> Result<Self> {
        let header = Header::read(&mut source.at(0))?;
        let (count, size) = header.check(source.length())?;
        if header.element.is_long_double() && is_all_zero(&source, &header, count)? {
            return Err(foreign_long_double());
        }
        let dtype = header.element.computed_in(options.complex);
        Ok(Self {
            count,
            end: header.length + size,
            dtype,
            held: header.element.held_in(dtype, options.keeps_narrow()),
            stored_type: header.element.name(),
            threads: options.threads,
            allowance: options.allowance(),
            source,
            header,
        })
    }

    /// The length of each mode.
    pub fn shape(&self) -> &[usize] {
        &self.header.shape
    }

    /// The storage order.
    pub fn layout(&self) -> Layout {
        self.header.layout
    }

    /// The type that entries are converted to.
    pub fn dtype(&self) -> Dtype {
        self.dtype
    }

    /// As [`Loaded::stored_type`](crate::Loaded::stored_type).
    pub fn stored_type(&self) -> &str {
        &self.stored_type
    }

    /// As [`Loaded::notes`](crate::Loaded::notes).
    pub fn notes(&self) -> Vec<String> {
        let surplus = self.source.length() - self.end;
        let surplus =
            (surplus > 0).then(|| format!("{surplus} bytes after the first array were not read"));
        self.header.element.note().into_iter().chain(surplus).collect()
    }

    /// Reads a range of the entries, counted in storage order, as a vector of type
    /// [`dtype`](NpyFile::dtype). The range may be empty.
    ///
    /// # Errors
    /// If the range runs backwards or past the last entry, does not fit in memory, or cannot be
    /// read.
    pub fn read_range(&self, range: Range<usize>) -> Result<Data, Error> {
        if range.start > range.end || range.end > self.count {
            let expected = range.start.max(range.end);
            return Err(ShapeError::Length { expected, found: self.count.min(range.end) }.into());
        }
        let values =
            self.values(range.clone(), self.dtype.into(), "use --mpi with more machines")?;
        Ok(Data::new(self.dtype, Backing::Loaded(values), vec![range.len()], self.layout()))
    }

    pub(crate) fn load(&self) -> Result<Input> {
        let advice = match self.obstacle_to_mapping() {
            None => "use --mmap to solve from the file, or --mpi to share it among machines",
            Some(_) => "use --mpi, or save it in the type it is computed in and use --mmap",
        };
        let mut dense = self.header.describe(self.values(0..self.count, self.held, advice)?);
        dense.notes = self.notes();
        Ok(dense.into_input(Format::Npy))
    }

    pub(crate) fn map(self) -> Result<Input> {
        let refuse =
            |cause: &str| Error::NotInPlace(format!("--mmap cannot use the file: {cause}"));
        if let Some(cause) = self.obstacle_to_mapping() {
            return Err(refuse(&cause));
        }
        let (Source::File { file, .. }, Ok(end)) = (&self.source, usize::try_from(self.end)) else {
            return Err(refuse("it is not a regular file that fits the address space"));
        };
        // SAFETY: the mapping is read-only, lies within the file's checked length, and is only
        // seen as numbers, for which all bits are valid. That nobody changes the file meanwhile
        // cannot be enforced; `ReadOptions::map` asks it of the caller.
        #[allow(unsafe_code)]
        let file = unsafe { memmap2::MmapOptions::new().len(end).map(&**file) };
        let file = file.map_err(|error| refuse(&error.to_string()))?;
        let backing = Backing::Mapped { file, start: self.header.length as usize };
        let (shape, layout) = (self.shape().to_vec(), self.layout());
        let stored = match self.held {
            Held::Computed(dtype) => Stored::Dense(Data::new(dtype, backing, shape, layout)),
            Held::Narrow(kind) => Stored::Narrow(Narrow::new(kind, backing, shape, layout)),
            Held::Bytes(_) => unreachable!("a tensor's entries are held as numbers"),
        };
        let notes = ["mapped, not loaded".into()].into_iter().chain(self.notes()).collect();
        Ok(Input::new(stored, Format::Npy, self.stored_type, notes))
    }

    fn obstacle_to_mapping(&self) -> Option<String> {
        let element = self.header.element;
        let aligned = self.header.length.is_multiple_of(element.number.size() as u64);
        let cause = if element.is_native(self.held) {
            (!aligned).then(|| "its entries are not aligned".to_owned())?
        } else if element.is_swapped() {
            "its byte order is not this machine's".into()
        } else {
            format!("it holds {}, which is computed in {}", self.stored_type, self.dtype.name())
        };
        let kind = if self.dtype.is_complex() { "complex" } else { "float" };
        let bits = 8 * self.dtype.size();
        Some(format!("{cause}; leave out --mmap, or save it again with astype('{kind}{bits}')"))
    }

    fn values(&self, range: Range<usize>, held: Held, advice: &'static str) -> Result<Values> {
        let element = self.header.element;
        let mut values = Values::zeroed(range.len(), held, self.allowance.advising(advice))?;
        // A piece is one huge page, so that no two threads fault on the same one.
        let pieces = values.bytes_mut().chunks_mut(HUGE_PAGE);
        let mut workers = self.threads.min(pieces.len());
        if workers > 1
            && let Some(room) = MemoryLeft::now().own
        {
            // What threads reserve is not given back, and the solve needs most of the rest.
            workers = workers.min((room / 4 / THREAD_RESERVE) as usize);
        }
        let queue = Mutex::new(pieces.zip(range.step_by(HUGE_PAGE / held.size())));
        let failure = OnceLock::new();
        let next = || queue.lock().ok().filter(|_| failure.get().is_none())?.next();
        let work = || {
            while let Some((piece, first)) = next() {
                let offset = self.header.length + first as u64 * element.size() as u64;
                if let Err(error) =
                    fill(&mut self.source.at(offset), element, held, Part::Real, piece)
                {
                    failure.get_or_init(|| error);
                }
            }
        };
        thread::scope(|scope| {
            for _ in 1..workers {
                // A thread that cannot start leaves its pieces to the others.
                let _ = thread::Builder::new().spawn_scoped(scope, work);
            }
            work();
        });
        failure.into_inner().map_or(Ok(values), Err)
    }
}

/// Reads no further than the first entry that is not zero.
fn is_all_zero(source: &Source, header: &Header, count: usize) -> Result<bool> {
    let (mut from, dtype) = (source.buffered(header.length), header.element.computed_in(true));
    for _ in 0..count {
        let mut entry = [0.0f64; 2];
        fill(
            &mut from,
            header.element,
            dtype.into(),
            Part::Real,
            bytemuck::bytes_of_mut(&mut entry),
        )?;
        if entry != [0.0; 2] {
            return Ok(false);
        }
    }
    Ok(true)
}
