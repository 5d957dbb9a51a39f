//! Parses rows of indices and a value, block by block on several threads.

use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;

use super::batch::{Batch, Entries};
use super::lines::{Block, Lines, decode, first_line};
use super::numbers::{Numbers, is_number};
use super::row::Row;
use super::{Opener, plain};
use crate::error::{Error, Result, printable};
use crate::sparse::LONGEST_MODE;
use crate::table::IF_LABELS;

/// More threads than this would only wait for the one that reads and collects.
const MOST_THREADS: usize = 8;
/// Blocks that each thread is given in advance.
const BLOCKS_AHEAD: usize = 4;
/// Blocks that are parsed before any thread is started.
const SMALL_FILE: usize = 4;

pub(super) const IF_GRID: &str = "if the file is a plain table of numbers, use --matrix";

/// Why rows of numbers could not be read.
pub(super) enum Stop {
    /// Text stood where a number should, so the file may be a table of labels.
    Text(Error),
    Other(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        let (Stop::Text(error) | Stop::Other(error)) = stop;
        error
    }
}

/// A thread that parses the blocks it is sent, in turn.
type Helper = (Sender<Block>, Receiver<Result<Batch, Stop>>);

impl Entries {
    /// Hands all entries to `take`, in the file's order.
    pub fn scan(
        self,
        open: Opener<'_>,
        threads: usize,
        take: &mut dyn FnMut(&Batch) -> Result<()>,
    ) -> Result<Numbers, Stop> {
        let mut lines = Lines::new(open())?;
        lines.skip_to(self.first_line)?;
        let mut numbers = Numbers::default();
        let mut collect = |batch: Result<Batch, Stop>| -> Result<(), Stop> {
            let batch = batch?;
            take(&batch)?;
            numbers.absorb(batch.numbers);
            Ok(())
        };
        let mut blocks = std::iter::from_fn(|| lines.block().transpose());
        thread::scope(|scope| {
            for block in blocks.by_ref().take(SMALL_FILE) {
                collect(self.parse(&block?))?;
            }
            let mut blocks = blocks.peekable();
            let wanted = if threads > 1 && blocks.peek().is_some() { threads } else { 0 };
            let helpers: Vec<_> =
                (0..wanted.min(MOST_THREADS)).map_while(|_| self.helper(scope)).collect();
            if helpers.is_empty() {
                return blocks.try_for_each(|block| collect(self.parse(&block?)));
            }
            let receive = |(_, batches): &Helper| batches.recv().unwrap_or_else(|_| Err(lost()));
            let mut busy = VecDeque::new();
            for (block, helper) in blocks.zip(helpers.iter().cycle()) {
                helper.0.send(block?).map_err(|_| lost())?;
                busy.push_back(helper);
                if busy.len() > BLOCKS_AHEAD * helpers.len() {
                    busy.pop_front().map(receive).map_or(Ok(()), &mut collect)?;
                }
            }
            busy.into_iter().map(receive).try_for_each(&mut collect)
        })?;
        Ok(numbers)
    }

    /// None if the thread cannot be started.
    fn helper<'scope>(self, scope: &'scope thread::Scope<'scope, '_>) -> Option<Helper> {
        let ((blocks, inbox), (outbox, batches)) = (channel::<Block>(), channel());
        let work = move || inbox.iter().try_for_each(|block| outbox.send(self.parse(&block)).ok());
        thread::Builder::new().spawn_scoped(scope, work).ok().map(|_| (blocks, batches))
    }

    fn parse(self, block: &Block) -> Result<Batch, Stop> {
        let (mut batch, mut row) = (Batch::default(), Row::default());
        let (mut rest, mut line) = (&block.bytes[..], block.first_line);
        let rows = block.lines.min(block.bytes.len() / (2 * self.order));
        batch.cells.reserve(rows * self.order);
        batch.real.reserve(rows);
        batch.lines.reserve(rows);
        while !rest.is_empty() {
            let start = batch.cells.len();
            if let Some(after) = plain::parse(self, rest, line, &mut batch) {
                rest = after;
            } else {
                batch.cells.truncate(start);
                let text;
                (text, rest) = first_line(rest);
                row.assign(line, &decode(text));
                if row.width() > 0 {
                    self.parse_row(&row, &mut batch)?;
                }
            }
            line += 1;
        }
        Ok(batch)
    }

    fn parse_row(self, row: &Row, batch: &mut Batch) -> Result<(), Stop> {
        let (expected, found) = (self.counters + self.order + self.parts, row.width());
        let lacks_value = self.parts == 1 && found + 1 == expected && row.ends_in_empty_cell();
        if found != expected && !lacks_value {
            let cause = format!("expected {expected} columns (indices and a value), found {found}");
            let error = row.error(format!("{cause} in \"{}\"", printable(row.text())));
            let has_text = !row.fields().all(is_number);
            return Err(if has_text { Stop::Text(error) } else { Stop::Other(error) });
        }
        let mut fields = row.fields().skip(self.counters);
        for field in fields.by_ref().take(self.order) {
            let index = batch.numbers.whole(row.place(), field);
            let index = index.map_err(|error| Stop::Text(advised(error, field)))?;
            batch.cells.push(index.and_then(|i| i.try_into().ok()).ok_or_else(|| {
                let problem = match index {
                    Some(_) => format!("is above the limit of {LONGEST_MODE}"),
                    None => "is not an integer from 0 up".into(),
                };
                let cause = format!("the index '{}' {problem}", printable(field));
                row.error(format!("{cause}; {IF_GRID}; {IF_LABELS}"))
            })?);
        }
        let mut part = || batch.numbers.value(row.place(), fields.next().unwrap_or_default());
        let real = if self.parts == 0 { 1.0 } else { part()? };
        let imaginary = (self.parts == 2).then(part).transpose()?;
        batch.real.push(real);
        batch.imaginary.extend(imaginary);
        batch.lines.push(row.number);
        Ok(())
    }
}

fn lost() -> Stop {
    Error::Unsupported("a thread that parsed the file has ended early".into()).into()
}

fn advised(error: Error, field: &str) -> Error {
    match error {
        Error::Malformed { place, cause } if !field.is_empty() => {
            Error::malformed(place, format!("{cause}; {IF_LABELS}"))
        }
        other => other,
    }
}
