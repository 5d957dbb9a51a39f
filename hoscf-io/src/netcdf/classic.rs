//! The variables of a classic file as arrays, with their axes.

use std::collections::HashSet;

use super::header::{Entry, Header, Variable, damaged};
use super::records::Records;
use crate::cf::{Attributes, Axes, Packing, number_labels, text_label};
use crate::container::{Catalogue, Kind, Node, Parsed, Store, product};
use crate::element::{Element, Held, Part};
use crate::error::{Error, Result};
use crate::memory::Allowance;
use crate::source::Source;
use crate::values::Values;
use crate::{Format, ReadOptions};

/// An array's key is its place among the header's variables.
pub(crate) struct Classic {
    source: Source,
    header: Header,
    records: u64,
    /// Bytes in one record of all the variables that have records.
    stride: u64,
}

impl Classic {
    pub fn open(source: &Source) -> Result<Self> {
        let mut file =
            Self { source: source.clone(), header: Header::read(source)?, records: 0, stride: 0 };
        let recorded: Vec<_> =
            file.header.variables.iter().filter(|v| file.has_records(v)).collect();
        let padded = |variable| file.slab(variable).checked_next_multiple_of(4).unwrap_or(u64::MAX);
        let stride = match recorded[..] {
            [alone] => file.slab(alone),
            _ => recorded.iter().copied().map(padded).fold(0, u64::saturating_add),
        };
        // A stream holds as many records as are whole, but for the padding of the last.
        let first_end = recorded.iter().map(|v| v.begin.saturating_add(file.slab(v))).max();
        let after_first = first_end.and_then(|end| source.length().checked_sub(end));
        let streamed = after_first.map_or(0, |bytes| 1 + bytes / stride);
        (file.records, file.stride) = (file.header.records.unwrap_or(streamed), stride);
        Ok(file)
    }

    fn has_records(&self, variable: &Variable) -> bool {
        variable
            .dimensions
            .first()
            .is_some_and(|&first| self.header.dimensions[first].length.is_none())
    }

    /// Bytes in one record of a variable, or in all of one that has no records.
    fn slab(&self, variable: &Variable) -> u64 {
        let lengths =
            variable.dimensions.iter().filter_map(|&at| self.header.dimensions[at].length);
        lengths.fold(variable.entry.size() as u64, u64::saturating_mul)
    }

    fn shape(&self, variable: &Variable) -> Vec<usize> {
        let lengths = variable.dimensions.iter().map(|&at| self.header.dimensions[at].length);
        lengths
            .map(|length| length.unwrap_or(self.records).try_into().unwrap_or(usize::MAX))
            .collect()
    }

    fn values(
        &self,
        variable: &Variable,
        element: Element,
        held: Held,
        allowance: Allowance,
    ) -> Result<Values> {
        let (begin, slab) = (variable.begin, self.slab(variable));
        let (records, stride) =
            if self.has_records(variable) { (self.records, self.stride) } else { (1, slab) };
        let end = stride
            .saturating_mul(records.saturating_sub(1))
            .saturating_add(slab)
            .saturating_add(begin);
        if begin < self.header.end {
            return Err(damaged("a variable lies inside it"));
        } else if end > self.source.length() {
            return Err(Error::truncated("bytes", end, self.source.length()));
        }
        let mut values = Values::zeroed(product(&self.shape(variable)), held, allowance)?;
        values.fill(&mut Records::new(&self.source, begin, slab, stride), element, Part::Real)?;
        Ok(values)
    }

    /// The variable that is named after a dimension, and holds a number or a word for each index.
    fn coordinate(&self, dimension: usize) -> Option<&Variable> {
        let name = &self.header.dimensions[dimension].name;
        let variable = self.header.variables.iter().find(|variable| variable.name == *name)?;
        match (&variable.dimensions[..], variable.entry) {
            (&[first], _) | (&[first, _], Entry::Character) if first == dimension => Some(variable),
            _ => None,
        }
    }

    fn labels(
        &self,
        coordinate: &Variable,
        allowance: Allowance,
        notes: &mut Vec<String>,
    ) -> Result<Vec<String>> {
        let size = coordinate.entry.size();
        let stored =
            self.values(coordinate, Element::opaque(size), Held::Bytes(size), allowance)?;
        let Entry::Number(element) = coordinate.entry else {
            allowance.admit(3 * stored.count() as u128)?;
            let width = product(&self.shape(coordinate)[1..]);
            return Ok(stored.bytes().chunks_exact(width).map(text_label).collect());
        };
        number_labels(stored.bytes(), element, &coordinate.attributes, allowance, notes)
    }
}

impl Store for Classic {
    fn format(&self) -> Format {
        Format::NetCdf
    }

    fn list(&mut self, catalogue: &mut Catalogue, _: &ReadOptions) -> Result<Vec<Node>> {
        let Header { dimensions, attributes, variables, .. } = &self.header;
        let mut coordinates: HashSet<_> =
            dimensions.iter().map(|found| found.name.clone()).collect();
        for attributes in variables.iter().map(|variable| &variable.attributes).chain([attributes])
        {
            for name in attributes.coordinates()? {
                let size = size_of::<String>() + name.len();
                if coordinates.insert(name) {
                    catalogue.charge(size)?;
                }
            }
        }
        let node = |(key, variable): (usize, &Variable)| {
            let kind = match variable.entry {
                Entry::Character => Kind::Text(None),
                Entry::Number(_) if coordinates.contains(&variable.name) => Kind::Auxiliary(key),
                Entry::Number(_) => Kind::Numbers(key),
            };
            catalogue.node(&variable.name, self.shape(variable), kind)
        };
        variables.iter().enumerate().map(node).collect()
    }

    fn load(&mut self, key: usize, options: &ReadOptions) -> Result<Parsed> {
        let variable = &self.header.variables[key];
        let Entry::Number(element) = variable.entry else {
            return Err(damaged("text is no array"));
        };
        let packing = Packing::of(element, &variable.attributes, Packing::default_fill(element))?;
        let read = |element, held| self.values(variable, element, held, options.allowance());
        packing.load(&self.shape(variable), options, read).map(Parsed::Dense)
    }

    fn axes(&mut self, key: usize, options: &ReadOptions) -> Result<Axes> {
        let (variable, allowance) = (&self.header.variables[key], options.allowance());
        let mut axes = Axes::default();
        for (&dimension, length) in variable.dimensions.iter().zip(self.shape(variable)) {
            let name = Some(self.header.dimensions[dimension].name.clone());
            match self.coordinate(dimension) {
                Some(found) => axes
                    .label(name, length, allowance, |notes| self.labels(found, allowance, notes)),
                None => axes.count(name),
            }
        }
        Ok(axes)
    }
}
