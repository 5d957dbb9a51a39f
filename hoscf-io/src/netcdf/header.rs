//! The header: dimensions, attributes, and where each variable lies.

use std::io::{BufReader, Read};

use crate::cf::{Attributes, text_label};
use crate::container::Catalogue;
use crate::element::{Element, Number};
use crate::error::{Error, Result, printable};
use crate::source::{Cursor, Source, read_up_to};

const DIMENSIONS: u64 = 10;
const VARIABLES: u64 = 11;
const ATTRIBUTES: u64 = 12;

pub(super) struct Header {
    /// `None` if the file was written as a stream, so that only its length tells.
    pub records: Option<u64>,
    pub dimensions: Vec<Dimension>,
    pub attributes: AttributeList,
    pub variables: Vec<Variable>,
    /// Its own length in bytes.
    pub end: u64,
}

pub(super) struct Dimension {
    pub name: String,
    /// `None` for the one that counts the records.
    pub length: Option<u64>,
}

pub(super) struct Variable {
    pub name: String,
    /// Places in the header's list. Only the first may be the records' dimension.
    pub dimensions: Vec<usize>,
    pub attributes: AttributeList,
    pub entry: Entry,
    pub begin: u64,
}

#[derive(Clone, Copy)]
pub(super) enum Entry {
    Number(Element),
    Character,
}

impl Entry {
    pub fn size(self) -> usize {
        match self {
            Self::Number(element) => element.size(),
            Self::Character => 1,
        }
    }
}

pub(super) struct AttributeList(Vec<(String, Entry, Vec<u8>)>);

impl AttributeList {
    fn find(&self, wanted: &str) -> Option<(Entry, &[u8])> {
        self.0
            .iter()
            .find(|(name, ..)| name == wanted)
            .map(|(_, entry, bytes)| (*entry, &bytes[..]))
    }
}

impl Attributes for AttributeList {
    fn has(&self, name: &str) -> bool {
        self.find(name).is_some()
    }

    fn text(&self, name: &str) -> Result<Option<String>> {
        let Some((Entry::Character, bytes)) = self.find(name) else { return Ok(None) };
        Ok(Some(text_label(bytes).trim().into()))
    }

    fn stored(&self, name: &str) -> Result<Option<(Element, Vec<u8>)>> {
        let Some((Entry::Number(element), bytes)) = self.find(name) else { return Ok(None) };
        Ok(Some((element, bytes.to_vec())))
    }
}

impl Header {
    pub fn read(source: &Source) -> Result<Self> {
        let (input, length) = (source.buffered(0), source.length());
        let mut parser =
            Parser { input, length, position: 0, count_size: 4, catalogue: Catalogue::default() };
        let version = parser.number(4)? & 0xff;
        parser.count_size = if version == 5 { 8 } else { 4 };
        let streaming = u64::MAX >> (64 - 8 * parser.count_size);
        let records = Some(parser.count()?).filter(|&count| count != streaming);
        let dimensions = parser.list(DIMENSIONS, |parser| {
            Ok(Dimension { name: parser.name()?, length: Some(parser.count()?).filter(|&n| n > 0) })
        })?;
        if dimensions.iter().filter(|dimension| dimension.length.is_none()).count() > 1 {
            return Err(damaged("several dimensions are unlimited"));
        }
        let attributes = parser.attributes()?;
        let offset_size = if version == 1 { 4 } else { 8 };
        let variables =
            parser.list(VARIABLES, |parser| parser.variable(&dimensions, offset_size))?;
        Ok(Self { records, dimensions, attributes, variables, end: parser.position })
    }
}

struct Parser {
    input: BufReader<Cursor>,
    length: u64,
    position: u64,
    /// Bytes in a count or a length.
    count_size: usize,
    catalogue: Catalogue,
}

impl Parser {
    fn variable(&mut self, known: &[Dimension], offset_size: usize) -> Result<Variable> {
        let (name, mut dimensions) = (self.name()?, Vec::new());
        let faulty = |cause: &str| damaged(&format!("the variable '{}' {cause}", printable(&name)));
        for place in 0..self.count()? {
            self.catalogue.charge(2 * size_of::<usize>())?;
            let index = usize::try_from(self.count()?).unwrap_or(usize::MAX);
            let dimension = known.get(index).ok_or_else(|| faulty("has an unknown dimension"))?;
            if dimension.length.is_none() && place > 0 {
                return Err(faulty("has the unlimited dimension after its first"));
            }
            dimensions.push(index);
        }
        let (attributes, entry) = (self.attributes()?, self.entry()?);
        // The size that is written here cannot be trusted past 4 GiB, and follows from the shape.
        self.count()?;
        Ok(Variable { begin: self.number(offset_size)?, name, dimensions, attributes, entry })
    }

    fn attributes(&mut self) -> Result<AttributeList> {
        let attribute = |parser: &mut Self| {
            let (name, entry) = (parser.name()?, parser.entry()?);
            let size = parser.count()?.saturating_mul(entry.size() as u64);
            Ok((name, entry, parser.padded(size)?))
        };
        self.list(ATTRIBUTES, attribute).map(AttributeList)
    }

    fn list<T>(
        &mut self,
        tag: u64,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let (found, count) = (self.number(4)?, self.count()?);
        if found != tag && (found, count) != (0, 0) {
            return Err(damaged("a list of dimensions, attributes or variables is out of place"));
        }
        (0..count)
            .map(|_| self.catalogue.charge(2 * size_of::<T>()).and_then(|()| item(self)))
            .collect()
    }

    fn entry(&mut self) -> Result<Entry> {
        let number = match self.number(4)? {
            2 => return Ok(Entry::Character),
            1 => Number::Signed(1),
            3 => Number::Signed(2),
            4 => Number::Signed(4),
            5 => Number::Float(4),
            6 => Number::Float(8),
            7 => Number::Unsigned(1),
            8 => Number::Unsigned(2),
            9 => Number::Unsigned(4),
            10 => Number::Signed(8),
            11 => Number::Unsigned(8),
            other => return Err(damaged(&format!("there is no type {other}"))),
        };
        Ok(Entry::Number(Element { number, complex: false, big_endian: true }))
    }

    fn name(&mut self) -> Result<String> {
        let length = self.count()?;
        Ok(text_label(&self.padded(length)?))
    }

    fn padded(&mut self, size: u64) -> Result<Vec<u8>> {
        self.expect(size)?;
        self.catalogue.charge(usize::try_from(size).unwrap_or(usize::MAX))?;
        let mut bytes = vec![0; size as usize];
        self.fill(&mut bytes)?;
        self.number(size.wrapping_neg() as usize % 4)?;
        Ok(bytes)
    }

    fn count(&mut self) -> Result<u64> {
        self.number(self.count_size)
    }

    fn number(&mut self, size: usize) -> Result<u64> {
        let mut bytes = [0; 8];
        self.fill(&mut bytes[8 - size..])?;
        Ok(u64::from_be_bytes(bytes))
    }

    fn fill(&mut self, out: &mut [u8]) -> Result<()> {
        self.expect(out.len() as u64)?;
        self.position += out.len() as u64;
        match read_up_to(self.input.by_ref(), out)? == out.len() {
            true => Ok(()),
            false => Err(damaged("the file changed while it was read")),
        }
    }

    fn expect(&self, more: u64) -> Result<()> {
        match self.position.saturating_add(more) {
            end if end > self.length => {
                Err(Error::truncated("bytes of netCDF header", end, self.length))
            }
            _ => Ok(()),
        }
    }
}

pub(super) fn damaged(cause: &str) -> Error {
    Error::malformed("the netCDF header is damaged", cause)
}
