//! The tagged data elements that make up one variable of a MATLAB 5 to 7 file.

use std::io::{self, BufReader, Read};

use flate2::bufread::ZlibDecoder;

use super::codes::tag;
use crate::element::{Element, Number};
use crate::error::{Error, Result};
use crate::source::{Cursor, Source, discard, read_up_to};

/// The longest name, list of field names or list of dimensions.
const LONGEST_LABEL: u64 = 16 << 20;

enum Input {
    Plain(BufReader<Cursor>),
    Compressed(Box<BufReader<ZlibDecoder<io::Take<BufReader<Cursor>>>>>),
}

pub(super) struct Stream {
    input: Input,
    big_endian: bool,
    /// Where the variable starts in the file, and where the next one does.
    pub offset: u64,
    pub next_offset: u64,
    /// Bytes consumed, and bytes in all, counted after decompression.
    pub position: u64,
    pub end: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Tag {
    pub kind: u32,
    pub size: u64,
    /// The position after the element and its padding.
    pub end: u64,
}

impl Stream {
    /// Opens the variable at `offset`, ready to read its flags.
    pub fn open(source: &Source, offset: u64, big_endian: bool) -> Result<Self> {
        let cut = |expected| Error::truncated("bytes", expected, source.length());
        if offset + 8 > source.length() {
            return Err(cut(offset + 8));
        }
        let input = Input::Plain(source.buffered(offset));
        let mut stream = Self { input, big_endian, offset, next_offset: 0, position: 0, end: 8 };
        let (mut kind, mut size) = (stream.word()?, u64::from(stream.word()?));
        stream.next_offset = offset + 8 + size;
        if stream.next_offset > source.length() {
            return Err(cut(stream.next_offset));
        }
        if kind == tag::COMPRESSED {
            let inflated = ZlibDecoder::new(source.buffered(offset + 8).take(size));
            stream.input = Input::Compressed(Box::new(BufReader::new(inflated)));
            stream.position = 0;
            (kind, size) = (stream.word()?, u64::from(stream.word()?));
        }
        if kind != tag::MATRIX {
            return Err(stream.damaged(format!("expected an array, found element type {kind}")));
        }
        stream.end = 8 + size;
        Ok(stream)
    }

    pub fn damaged(&self, cause: impl std::fmt::Display) -> Error {
        Error::malformed(format!("the MATLAB variable at byte {}", self.offset), cause)
    }

    pub fn tag(&mut self) -> Result<Tag> {
        let first = self.word()?;
        // An element of up to four bytes keeps its size in the upper half of its type.
        let (kind, size, room) = match first >> 16 {
            0 => {
                let size = u64::from(self.word()?);
                (first, size, size.next_multiple_of(8))
            }
            size => (first & 0xffff, u64::from(size), 4),
        };
        if size > room || self.position + size > self.end {
            return Err(self.damaged(format!("an element of {size} bytes runs past its end")));
        }
        Ok(Tag { kind, size, end: (self.position + room).min(self.end) })
    }

    /// The content of the next element, which is a name or a few numbers.
    pub fn label(&mut self) -> Result<Vec<u8>> {
        let tag = self.tag()?;
        if tag.size > LONGEST_LABEL {
            return Err(self.damaged(format!("a name or shape claims {} bytes", tag.size)));
        }
        let mut bytes = vec![0; tag.size as usize];
        self.exactly(&mut bytes)?;
        self.skip_to(tag.end)?;
        Ok(bytes)
    }

    pub fn words(&mut self) -> Result<Vec<u32>> {
        Ok(self.label()?.as_chunks().0.iter().map(|word| self.decode(*word)).collect())
    }

    pub fn element(&self, tag: Tag) -> Result<Element> {
        let number = match tag.kind {
            tag::INT8 => Number::Signed(1),
            tag::UINT8 => Number::Unsigned(1),
            3 => Number::Signed(2),
            4 => Number::Unsigned(2),
            tag::INT32 => Number::Signed(4),
            tag::UINT32 => Number::Unsigned(4),
            tag::SINGLE => Number::Float(4),
            tag::DOUBLE => Number::Float(8),
            12 => Number::Signed(8),
            13 => Number::Unsigned(8),
            kind => return Err(self.damaged(format!("element type {kind} is not numeric"))),
        };
        Ok(Element { number, complex: false, big_endian: self.big_endian })
    }

    pub fn skip_to(&mut self, position: u64) -> Result<()> {
        let Some(count) = position.checked_sub(self.position) else {
            return Err(self.damaged("a field is longer than it claims"));
        };
        if position > self.end {
            return Err(self.ends_early());
        }
        if let Input::Plain(file) = &mut self.input {
            file.seek_relative(count as i64).map_err(Error::reading)?;
            self.position = position;
        } else if discard(self, count)? < count {
            return Err(self.ends_early());
        }
        Ok(())
    }

    /// Reads a compressed variable to its end, where its checksum is compared.
    pub fn finish(mut self) -> Result<()> {
        let rest = self.end - self.position;
        // Some writers pad the variable inside the compressed stream.
        if let Input::Compressed(inflated) = &mut self.input
            && discard(inflated, rest + 8)? == rest + 8
        {
            return Err(self.damaged("it is longer than it claims"));
        }
        Ok(())
    }

    fn word(&mut self) -> Result<u32> {
        let mut bytes = [0; 4];
        self.exactly(&mut bytes)?;
        Ok(self.decode(bytes))
    }

    fn decode(&self, word: [u8; 4]) -> u32 {
        if self.big_endian { u32::from_be_bytes(word) } else { u32::from_le_bytes(word) }
    }

    fn exactly(&mut self, out: &mut [u8]) -> Result<()> {
        if read_up_to(self, out)? < out.len() { Err(self.ends_early()) } else { Ok(()) }
    }

    fn ends_early(&self) -> Error {
        self.damaged(format!("it ends early, after {} bytes", self.position))
    }
}

impl Read for Stream {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let most = (self.end - self.position).min(out.len() as u64) as usize;
        let count = match &mut self.input {
            _ if most == 0 => 0,
            Input::Plain(file) => file.read(&mut out[..most])?,
            Input::Compressed(inflated) => inflated.read(&mut out[..most])?,
        };
        self.position += count as u64;
        Ok(count)
    }
}
