//! The attributes of an object. Each is parsed only if it is asked for.

use hdf5_reader::Datatype;
use hdf5_reader::io::Cursor;
use hdf5_reader::messages::attribute::{self, AttributeMessage};
use hdf5_reader::messages::datatype::ReferenceType;
use hdf5_reader::messages::{MSG_ATTRIBUTE, MSG_ATTRIBUTE_INFO, attribute_info};

use super::datatype::element;
use super::file::{File, failed};
use super::object::Object;
use super::strings::Strings;
use crate::cf::{self, Attributes as _};
use crate::element::Element;
use crate::error::Result;
use crate::values::whole_number;

/// Bytes in one attribute's strings, which may all be the same long one.
const MOST_TEXT: usize = 16 << 20;

pub(crate) struct Attributes<'a> {
    file: &'a File,
    messages: Vec<Vec<u8>>,
}

impl<'a> Attributes<'a> {
    pub fn of(object: &Object, file: &'a File) -> Result<Self> {
        let mut messages: Vec<_> = object.all(MSG_ATTRIBUTE).map(<[u8]>::to_vec).collect();
        if let Some(body) = object.first(MSG_ATTRIBUTE_INFO) {
            let info = file.parse(attribute_info::parse, body)?;
            let (heap, index) = (info.fractal_heap_address, info.btree_name_index_address);
            messages.extend(file.heap_messages(heap, index)?);
        }
        Ok(Self { file, messages })
    }

    pub fn whole_number(&self, name: &str) -> Result<Option<usize>> {
        Ok(self.numbers(name)?.first().and_then(|number| whole_number(number.re)))
    }

    /// None unless the attribute holds text.
    pub(super) fn strings(&self, name: &str) -> Result<Vec<String>> {
        let Some(found) = self.parsed(name)? else { return Ok(Vec::new()) };
        let split = |strings: Strings| strings.split(&found.raw_data, self.file, MOST_TEXT);
        Strings::of(&found.datatype).map_or(Ok(Vec::new()), split)
    }

    /// The first address, if any, in each of the attribute's first `count` lists of references.
    pub(super) fn first_references(&self, name: &str, count: usize) -> Result<Vec<Option<u64>>> {
        let Some(AttributeMessage { datatype: Datatype::VarLen { base, .. }, raw_data, .. }) =
            self.parsed(name)?
        else {
            return Ok(Vec::new());
        };
        let Datatype::Reference { ref_type: ReferenceType::Object, size } = *base else {
            return Ok(Vec::new());
        };
        let first = |list: &[u8]| {
            let addresses = self.file.heap_object(list, size.into()).map_err(failed)?;
            Ok(Cursor::new(&addresses).read_offset(self.file.offset_size).ok())
        };
        raw_data.chunks_exact(self.file.heap_reference_size()).take(count).map(first).collect()
    }

    fn parsed(&self, name: &str) -> Result<Option<AttributeMessage>> {
        self.body(name).map(|body| self.file.parse(attribute::parse, body)).transpose()
    }

    fn body(&self, name: &str) -> Option<&[u8]> {
        self.messages.iter().map(Vec::as_slice).find(|body| {
            // Version 3 put one more byte before the name.
            let start = if body.first() == Some(&3) { 9 } else { 8 };
            let rest = body.get(start..).and_then(|rest| rest.strip_prefix(name.as_bytes()));
            rest.is_some_and(|rest| rest.first() == Some(&0))
        })
    }
}

impl cf::Attributes for Attributes<'_> {
    fn has(&self, name: &str) -> bool {
        self.body(name).is_some()
    }

    fn text(&self, name: &str) -> Result<Option<String>> {
        let strings = self.strings(name)?;
        Ok((!strings.is_empty()).then(|| strings.join(" ").trim().into()))
    }

    fn stored(&self, name: &str) -> Result<Option<(Element, Vec<u8>)>> {
        Ok(self.parsed(name)?.and_then(|found| Some((element(&found.datatype)?, found.raw_data))))
    }
}
