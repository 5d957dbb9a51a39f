//! Reads the arrays of a MATLAB 5 to 7 file.

use hoscf_traits::entry_count;

use super::stream::{Stream, Tag};
use super::{HEADER, class, tag};
use crate::container::{Catalogue, DEEPEST_NESTING, Kind, Node, Store};
use crate::element::{Element, Number, Part};
use crate::error::{Error, Result, printable};
use crate::loaded::Dense;
use crate::source::Source;
use crate::sparse::{SparseColumns, made_dense};
use crate::values::Values;
use crate::{Dtype, Format, ReadOptions};

pub(crate) struct Mat5 {
    source: Source,
    big_endian: bool,
    arrays: Vec<Listed>,
}

struct Listed {
    /// The offset in the file of the variable that holds the array.
    variable: u64,
    /// The position of its numbers in that variable.
    position: u64,
    flags: u32,
    shape: Vec<usize>,
}

impl Mat5 {
    pub fn new(source: &Source, big_endian: bool) -> Self {
        Self { source: source.clone(), big_endian, arrays: Vec::new() }
    }

    /// Lists the array whose flags come next. A field is given its name; a variable has its own.
    fn node(
        &mut self,
        stream: &mut Stream,
        field: Option<&str>,
        depth: usize,
        catalogue: &mut Catalogue,
    ) -> Result<Node> {
        let flags = stream.words()?.first().copied().unwrap_or(0);
        let class = flags & 0xff;
        let lengths = if class == class::OPAQUE { Vec::new() } else { stream.words()? };
        let shape: Vec<usize> = lengths.iter().map(|&length| length as usize).collect();
        let name = text(&stream.label()?);
        let single = shape.iter().all(|&length| length == 1);
        let other = |what: &str| Kind::Other(what.into());
        let object = |class: &str| Kind::Other(format!("an object of class {}", printable(class)));
        let kind = match class {
            class::SPARSE..=class::UINT64 => {
                let (variable, position) = (stream.offset, stream.position);
                self.arrays.push(Listed { variable, position, flags, shape: shape.clone() });
                Kind::Numbers(self.arrays.len() - 1)
            }
            class::STRUCT | class::OBJECT if depth == DEEPEST_NESTING => Kind::too_deep(),
            class::STRUCT if single => Kind::Struct(self.fields(stream, depth, catalogue)?),
            class::STRUCT => other("a struct array"),
            class::OBJECT => match text(&stream.label()?).as_str() {
                "tensor" if single => Kind::Tensor(self.fields(stream, depth, catalogue)?),
                "sptensor" if single => Kind::SparseTensor(self.fields(stream, depth, catalogue)?),
                class => object(class),
            },
            class::OPAQUE => {
                let _type_system = stream.label()?;
                object(&text(&stream.label()?))
            }
            class::CELL => other("a cell array"),
            class::CHAR => other("text"),
            class::FUNCTION => other("a function"),
            _ => return Err(stream.damaged(format!("unknown array class {class}"))),
        };
        catalogue.charge(name.len())?;
        catalogue.node(field.unwrap_or(&name), shape, kind)
    }

    fn fields(
        &mut self,
        stream: &mut Stream,
        depth: usize,
        catalogue: &mut Catalogue,
    ) -> Result<Vec<Node>> {
        let width = stream.words()?.first().map_or(1, |&width| width.max(1) as usize);
        let names = stream.label()?;
        catalogue.charge(names.len())?;
        let mut fields = Vec::new();
        for name in names.chunks(width).map(text) {
            let tag = stream.tag()?;
            fields.push(match (tag.kind, tag.size) {
                (tag::MATRIX, 0) => catalogue.node(&name, vec![0, 0], Kind::Empty)?,
                (tag::MATRIX, _) => self.node(stream, Some(&name), depth + 1, catalogue)?,
                _ => return Err(stream.damaged("a field is not an array")),
            });
            stream.skip_to(tag.end)?;
        }
        Ok(fields)
    }
}

impl Store for Mat5 {
    fn format(&self) -> Format {
        Format::Mat5
    }

    fn list(&mut self, catalogue: &mut Catalogue) -> Result<Vec<Node>> {
        let (mut nodes, mut offset) = (Vec::new(), HEADER);
        while offset < self.source.length() {
            let mut stream = Stream::open(&self.source, offset, self.big_endian)?;
            let node = self.node(&mut stream, None, 0, catalogue)?;
            // MATLAB keeps the innards of its newer objects in a byte array without a name.
            if !node.name.is_empty() {
                nodes.push(node);
            }
            offset = stream.next_offset;
        }
        Ok(nodes)
    }

    fn load(&mut self, key: usize, options: &ReadOptions) -> Result<Dense> {
        let array = &self.arrays[key];
        let mut stream = Stream::open(&self.source, array.variable, self.big_endian)?;
        stream.skip_to(array.position)?;
        let element = array.class_element();
        let dtype = element.computed_in(options.complex);
        let mut notes = Vec::new();
        let values = if array.flags & 0xff == class::SPARSE {
            let columns = array.sparse(&mut stream, dtype, options)?;
            notes.push(format!("a sparse matrix, {}", made_dense(columns.given())));
            columns.densify(&array.shape, options.allowance())?
        } else {
            let tag = stream.tag()?;
            let (stored, count) = (stream.element(tag)?, entry_count(&array.shape)?);
            array.numbers(&mut stream, (tag, stored), count, dtype, options)?
        };
        stream.finish()?;
        Ok(Dense { notes, ..Dense::fortran(values, &array.shape, element.name()) })
    }
}

impl Listed {
    /// The type that MATLAB shows. The file may store the values in a narrower one.
    fn class_element(&self) -> Element {
        let number = match self.flags & 0xff {
            _ if self.flags & class::LOGICAL_FLAG != 0 => Number::Bool,
            class::SPARSE | class::DOUBLE => Number::Float(8),
            class::SINGLE => Number::Float(4),
            // From 8 on come int8, uint8, int16 and so on.
            class if class % 2 == 0 => Number::Signed(1 << ((class - 8) / 2)),
            class => Number::Unsigned(1 << ((class - 8) / 2)),
        };
        Element { number, complex: self.flags & class::COMPLEX_FLAG != 0, big_endian: false }
    }

    /// Reads the real parts, whose tag has been read, and the imaginary parts if there are any.
    fn numbers(
        &self,
        stream: &mut Stream,
        (tag, stored): (Tag, Element),
        count: usize,
        dtype: Dtype,
        options: &ReadOptions,
    ) -> Result<Values> {
        expect_count(stream, tag, stored, count)?;
        let mut values = Values::zeroed(count, dtype, options.allowance())?;
        values.fill(stream, stored, Part::Real)?;
        if self.class_element().complex {
            stream.skip_to(tag.end)?;
            let tag = stream.tag()?;
            let stored = stream.element(tag)?;
            expect_count(stream, tag, stored, count)?;
            values.fill(stream, stored, Part::Imaginary)?;
        }
        Ok(values)
    }

    fn sparse(
        &self,
        stream: &mut Stream,
        dtype: Dtype,
        options: &ReadOptions,
    ) -> Result<SparseColumns> {
        let mut indices = || {
            let tag = stream.tag()?;
            let stored = stream.element(tag)?;
            let count = tag.size as usize / stored.size();
            let mut values = Values::zeroed(count, Dtype::F64, options.allowance())?;
            values.fill(stream, stored, Part::Real)?;
            stream.skip_to(tag.end).map(|()| values)
        };
        let (rows, starts) = (indices()?, indices()?);
        let tag = stream.tag()?;
        let mut stored = stream.element(tag)?;
        // MATLAB tags the values of a logical matrix as doubles, but writes one byte for each.
        if self.class_element().number == Number::Bool && tag.size == rows.count() as u64 {
            stored.number = Number::Bool;
        }
        let count = tag.size as usize / stored.size();
        let values = self.numbers(stream, (tag, stored), count, dtype, options)?;
        Ok(SparseColumns { rows, starts, values })
    }
}

fn expect_count(stream: &Stream, tag: Tag, stored: Element, count: usize) -> Result<(), Error> {
    if u128::from(tag.size) == count as u128 * stored.size() as u128 {
        return Ok(());
    }
    let found = tag.size as f64 / stored.size() as f64;
    Err(stream.damaged(format!("expected {count} values, found {found}")))
}

fn text(padded: &[u8]) -> String {
    String::from_utf8_lossy(padded.split(|&byte| byte == 0).next().unwrap_or_default()).into()
}
