//! Decodes text and yields the lines that hold something.

use std::borrow::Cow;
use std::io::{BufRead, BufReader, Cursor, Read};

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::row::Row;
use crate::error::{Error, Result, printable};
use crate::sniff::unknown_format;
use crate::source::read_up_to;

pub(super) const LONGEST_LINE: usize = 16 << 20;

/// Large enough to be worth a thread, and small enough to stay in its cache.
const BLOCK: u64 = 96 << 10;

/// Whole lines, as they are in the file.
pub(super) struct Block {
    pub bytes: Vec<u8>,
    pub first_line: u64,
    pub lines: usize,
}

pub(super) struct Lines {
    input: BufReader<Box<dyn Read>>,
    bytes: Vec<u8>,
    after_return: bool,
    number: u64,
    row: Row,
    /// The first line from `next_line` that was not UTF-8.
    first_in_code_page: Option<u64>,
}

impl Lines {
    pub fn new(mut input: Box<dyn Read>) -> Result<Self> {
        let mut head = vec![0; 512];
        let length = read_up_to(&mut input, &mut head)?;
        head.truncate(length);
        let encoding = match head[..] {
            [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
                return Err(Error::Unsupported(
                    "UTF-32 is not read; save the text as UTF-8".into(),
                ));
            }
            [0xff, 0xfe, ..] | [1..=255, 0, ..] => Some(UTF_16LE),
            [0xfe, 0xff, ..] | [0, 1..=255, ..] => Some(UTF_16BE),
            _ => None,
        };
        let is_binary = |byte: &u8| matches!(byte, 0..=8 | 14..=25);
        let has_wide_null = head.as_chunks().0.contains(&[0, 0]);
        let first_binary = head.iter().position(is_binary).filter(|_| encoding.is_none());
        if let Some(at) =
            first_binary.filter(|_| 8 * head.iter().filter(|b| is_binary(b)).count() <= length)
        {
            let start = head[..at].iter().rposition(|byte| matches!(byte, b'\n' | b'\r'));
            let line = decode(first_line(&head[start.map_or(0, |end| end + 1)..]).0);
            return Err(not_text(1 + line_ends(&head[..at]), &line, head[at].into()));
        }
        if has_wide_null || first_binary.is_some() {
            return Err(unknown_format());
        }
        // Other code pages pass through, and are left to `decode`.
        let decoded = DecodeReaderBytesBuilder::new()
            .encoding(encoding)
            .utf8_passthru(true)
            .strip_bom(true)
            .build(Cursor::new(head).chain(input));
        let input = BufReader::with_capacity(64 << 10, Box::new(decoded) as Box<dyn Read>);
        Ok(Self {
            input,
            bytes: Vec::new(),
            after_return: false,
            number: 0,
            row: Row::default(),
            first_in_code_page: None,
        })
    }

    pub fn row(&self) -> &Row {
        &self.row
    }

    /// Moves to the next line that is neither blank nor a comment; false at the end.
    pub fn advance(&mut self) -> Result<bool> {
        while self.read_line()? {
            self.row.assign(self.number, &decode(&self.bytes));
            if self.row.width() > 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The next line, whatever it holds, with its number.
    pub fn next_line(&mut self) -> Result<Option<(u64, Cow<'_, str>)>> {
        if !self.read_line()? {
            return Ok(None);
        }
        let line = decode(&self.bytes);
        if matches!(line, Cow::Owned(_)) {
            self.first_in_code_page.get_or_insert(self.number);
        }
        Ok(Some((self.number, line)))
    }

    pub fn code_page_note(&self) -> Option<String> {
        let advice = "if labels look wrong, save the file as UTF-8";
        let line = self.first_in_code_page?;
        Some(format!("line {line} is not UTF-8, and was read as Windows-1252; {advice}"))
    }

    /// Makes `line` the next one.
    pub fn skip_to(&mut self, line: u64) -> Result<()> {
        while self.number + 1 < line && self.read_line()? {}
        Ok(())
    }

    /// The next stretch of lines, or `None` at the end.
    pub fn block(&mut self) -> Result<Option<Block>> {
        let first_line = self.number + 1;
        if !self.read_line()? {
            return Ok(None);
        }
        // The first and the last line go through `read_line`, which minds a CRLF cut in two.
        let mut bytes = Vec::with_capacity(BLOCK as usize + 3 * self.bytes.len() + 256);
        bytes.extend_from_slice(&self.bytes);
        bytes.push(if self.after_return { b'\r' } else { b'\n' });
        self.input.by_ref().take(BLOCK).read_to_end(&mut bytes).map_err(Error::reading)?;
        self.number = first_line - 1 + line_ends(&bytes);
        self.after_return = bytes.ends_with(b"\r");
        if !self.after_return && !bytes.ends_with(b"\n") {
            self.read_line()?;
            bytes.extend_from_slice(&self.bytes);
            bytes.push(b'\n');
        }
        Ok(Some(Block { bytes, first_line, lines: (self.number + 1 - first_line) as usize }))
    }

    /// A line ends in LF, CRLF or CR alone.
    fn read_line(&mut self) -> Result<bool> {
        self.bytes.clear();
        self.number += 1;
        loop {
            let buffer = self.input.fill_buf().map_err(Error::reading)?;
            if buffer.is_empty() {
                return Ok(!self.bytes.is_empty());
            }
            if std::mem::take(&mut self.after_return) && buffer[0] == b'\n' {
                self.input.consume(1);
                continue;
            }
            let end = buffer.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
            let length = end.unwrap_or(buffer.len());
            if self.bytes.len() + length > LONGEST_LINE {
                let place = format!("line {}", self.number);
                return Err(Error::malformed(place, "it is longer than the limit of 16 MiB"));
            }
            self.bytes.extend_from_slice(&buffer[..length]);
            self.after_return = buffer.get(length) == Some(&b'\r');
            self.input.consume(length + usize::from(end.is_some()));
            if end.is_some() {
                return Ok(true);
            }
        }
    }
}

/// A control character near the top is how a binary file is told from text.
pub(super) fn not_text(number: u64, line: &str, control: char) -> Error {
    Error::Unsupported(format!(
        "line {number} holds the control character U+{:04X}, in \"{}\"; \
         remove it if this is text; otherwise {}",
        u32::from(control),
        printable(line),
        unknown_format()
    ))
}

/// Text that is not UTF-8 is most often Excel's. Under any other single-byte code page, labels
/// look wrong but stay distinct.
pub(crate) fn decode(line: &[u8]) -> Cow<'_, str> {
    str::from_utf8(line)
        .map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(line).0, Cow::from)
}

/// The first line without its end, and the lines after it.
pub(super) fn first_line(bytes: &[u8]) -> (&[u8], &[u8]) {
    let end = bytes.iter().position(|byte| matches!(byte, b'\n' | b'\r')).unwrap_or(bytes.len());
    let (line, rest) = bytes.split_at(end);
    (line, rest.strip_prefix(b"\r\n").or(rest.get(1..)).unwrap_or_default())
}

fn line_ends(bytes: &[u8]) -> u64 {
    let feeds = memchr::memchr_iter(b'\n', bytes).count();
    let returns = memchr::memchr_iter(b'\r', bytes).filter(|at| bytes.get(at + 1) != Some(&b'\n'));
    (feeds + returns.count()) as u64
}
