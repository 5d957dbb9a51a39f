//! Decodes text and yields the lines that hold something.

use std::io::{BufRead, BufReader, Cursor, Read};

use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::row::Row;
use crate::error::{Error, Result};
use crate::sniff::unknown_format;
use crate::source::read_up_to;

const LONGEST_LINE: usize = 16 << 20;

pub(super) struct Lines {
    input: BufReader<Box<dyn Read>>,
    bytes: Vec<u8>,
    after_return: bool,
    number: u64,
    row: Row,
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
        if has_wide_null || encoding.is_none() && head.iter().any(is_binary) {
            return Err(unknown_format());
        }
        // Other code pages pass through: their digits are ASCII's, and titles are not used.
        let decoded = DecodeReaderBytesBuilder::new()
            .encoding(encoding)
            .utf8_passthru(true)
            .strip_bom(true)
            .build(Cursor::new(head).chain(input));
        let input = BufReader::with_capacity(64 << 10, Box::new(decoded) as Box<dyn Read>);
        Ok(Self { input, bytes: Vec::new(), after_return: false, number: 0, row: Row::default() })
    }

    pub fn row(&self) -> &Row {
        &self.row
    }

    /// Moves to the next line that is neither blank nor a comment; false at the end.
    pub fn advance(&mut self) -> Result<bool> {
        while self.read_line()? {
            self.row.assign(self.number, &String::from_utf8_lossy(&self.bytes));
            if self.row.width() > 0 {
                return Ok(true);
            }
        }
        Ok(false)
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
