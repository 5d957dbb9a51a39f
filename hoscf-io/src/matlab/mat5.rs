//! Lists the arrays of a MATLAB 5 to 7 file.

use super::array::Listed;
use super::classdef;
use super::codes::{CELLS, HEADER, LONGEST_WORD, class, tag};
use super::stream::Stream;
use crate::container::{
    Catalogue, DEEPEST_NESTING, Kind, List, Members, Node, Parsed, Store, product,
};
use crate::error::{Result, printable};
use crate::source::{Source, up_to_nul};
use crate::{Format, ReadOptions};

pub(crate) struct Mat5 {
    source: Source,
    big_endian: bool,
    arrays: Vec<Listed>,
}

impl Mat5 {
    pub fn new(source: &Source, big_endian: bool) -> Self {
        Self { source: source.clone(), big_endian, arrays: Vec::new() }
    }

    fn lister<'a>(&'a mut self, offset: u64, catalogue: &'a mut Catalogue) -> Result<Lister<'a>> {
        let stream = Stream::open(&self.source, offset, self.big_endian)?;
        Ok(Lister { stream, arrays: &mut self.arrays, catalogue, expects_handles: false })
    }

    /// The bytes of this array are a small MATLAB file, with a struct whose field holds the cells.
    fn subsystem(&mut self, key: usize, catalogue: &mut Catalogue) -> Option<Kind> {
        let Listed { variable, position, .. } = self.arrays[key];
        let mut lister = self.lister(variable, catalogue).ok()?;
        lister.expects_handles = true;
        // Past the tag of the bytes, and their own header.
        lister.stream.skip_to(position + 16).ok()?;
        let Kind::Struct(fields) = lister.inner("", 0).ok()?.kind else { return None };
        fields.into_iter().find(|field| field.name == classdef::SYSTEM).map(|field| field.kind)
    }
}

impl Store for Mat5 {
    fn format(&self) -> Format {
        Format::Mat5
    }

    fn list(&mut self, catalogue: &mut Catalogue, options: &ReadOptions) -> Result<Vec<Node>> {
        let (mut nodes, mut subsystem, mut offset) = (Vec::new(), None, HEADER);
        while offset < self.source.length() {
            let mut lister = self.lister(offset, catalogue)?;
            let node = lister.node(None, 0)?;
            offset = lister.stream.next_offset;
            match (node.name.is_empty(), &node.kind) {
                (true, &Kind::Numbers(key)) => subsystem = Some(key),
                (true, _) => {}
                (false, _) => nodes.push(node),
            }
        }
        classdef::resolve(&mut nodes, self, options, |file, catalogue| {
            file.subsystem(subsystem?, catalogue)
        });
        Ok(nodes)
    }

    fn load(&mut self, key: usize, options: &ReadOptions) -> Result<Parsed> {
        self.arrays[key].load(&self.source, self.big_endian, options)
    }

    fn numbers(&mut self, key: usize, options: &ReadOptions) -> Result<(List, String)> {
        if options.share.is_some()
            && let Some(numbers) =
                self.arrays[key].in_parts((&self.source, self.big_endian), options)?
        {
            return Ok(numbers);
        }
        self.load(key, options)?.into_list(options)
    }
}

struct Lister<'a> {
    stream: Stream,
    arrays: &'a mut Vec<Listed>,
    catalogue: &'a mut Catalogue,
    /// Whether an array of `uint32` may stand for objects here.
    expects_handles: bool,
}

impl Lister<'_> {
    /// Lists the array whose flags come next. A member is given its name; a variable has its own.
    fn node(&mut self, member: Option<&str>, depth: usize) -> Result<Node> {
        let flags = self.stream.words()?.first().copied().unwrap_or(0);
        let class = flags & 0xff;
        let lengths = if class == class::OPAQUE { Vec::new() } else { self.stream.words()? };
        let shape: Vec<usize> = lengths.iter().map(|&length| length as usize).collect();
        let (name, count) = (self.name()?, product(&shape));
        let kind = match class {
            class::SPARSE..=class::UINT64 => self.numbers(flags, &shape)?,
            class::CHAR => Kind::Text(self.word(count)),
            class::FUNCTION => Kind::Other("a function".into()),
            _ if depth >= DEEPEST_NESTING => Kind::too_deep(),
            class::STRUCT => self.records(None, count, depth)?,
            class::OBJECT => {
                let class = self.name()?;
                self.records(Some(&class), count, depth)?
            }
            class::OPAQUE => self.opaque(depth)?,
            class::CELL => self.collection(CELLS, count, |lister, number| {
                lister.inner(&format!("{{{number}}}"), depth)
            }),
            _ => return Err(self.stream.damaged(format!("unknown array class {class}"))),
        };
        self.catalogue.node(member.unwrap_or(&name), shape, kind)
    }

    /// Lists the member whose tag comes next, and moves past it.
    fn inner(&mut self, name: &str, depth: usize) -> Result<Node> {
        let tag = self.stream.tag()?;
        let node = match (tag.kind, tag.size) {
            (tag::MATRIX, 0) => self.catalogue.node(name, vec![0, 0], Kind::Empty)?,
            (tag::MATRIX, _) => self.node(Some(name), depth + 1)?,
            _ => return Err(self.stream.damaged("a field is not an array")),
        };
        self.stream.skip_to(tag.end).map(|()| node)
    }

    fn name(&mut self) -> Result<String> {
        let name = up_to_nul(&self.stream.label()?);
        self.catalogue.charge(name.len()).map(|()| name)
    }

    /// Dropping the zero bytes reads ASCII in every encoding.
    fn word(&mut self, length: usize) -> Option<String> {
        let bytes = (length <= LONGEST_WORD).then(|| self.stream.label())?.ok()?;
        Some(bytes.into_iter().filter(|&byte| byte != 0).take(length).map(char::from).collect())
    }

    fn numbers(&mut self, flags: u32, shape: &[usize]) -> Result<Kind> {
        let (variable, position) = (self.stream.offset, self.stream.position);
        if self.expects_handles && flags & 0xff == class::UINT32 && classdef::may_be_handles(shape)
        {
            let words = self.stream.words()?;
            if let Some(objects) = classdef::handles(&words) {
                self.catalogue.charge(size_of_val(&objects[..]))?;
                return Ok(Kind::Handles(String::new(), objects));
            }
        }
        self.arrays.push(Listed { variable, position, flags, shape: shape.to_vec() });
        Ok(Kind::Numbers(self.arrays.len() - 1))
    }

    /// One struct or old-style object, or an array of them.
    fn records(&mut self, class: Option<&str>, count: usize, depth: usize) -> Result<Kind> {
        if let Some(kind) = class.and_then(Kind::without_data) {
            return Ok(kind);
        }
        let width = self.stream.words()?.first().map_or(1, |&width| width.max(1) as usize);
        let names = self.stream.label()?;
        self.catalogue.charge(names.len())?;
        let record = |lister: &mut Self| {
            let field = |name| lister.inner(&up_to_nul(name), depth);
            let fields = names.chunks(width).map(field).collect::<Result<_>>()?;
            lister.catalogue.charge(class.map_or(0, str::len))?;
            Ok(match class {
                Some(class) => Kind::Object(class.into(), fields),
                None => Kind::Struct(fields),
            })
        };
        if count == 1 || names.is_empty() {
            return record(self);
        }
        let what = if class.is_some() { classdef::OBJECTS } else { "a struct array" };
        Ok(self.collection(what, count, |lister, number| {
            let kind = record(lister)?;
            lister.catalogue.node(&format!("({number})"), vec![1, 1], kind)
        }))
    }

    /// What is wrong inside one does not keep the file's other arrays from being named.
    fn collection(
        &mut self,
        what: &'static str,
        count: usize,
        member: impl Fn(&mut Self, usize) -> Result<Node>,
    ) -> Kind {
        let mut members = Members::default();
        for number in 1..=count {
            let (catalogue, arrays) = (*self.catalogue, self.arrays.len());
            let Ok(node) = member(self, number) else {
                return Kind::unknown(format!("{what} that cannot be read"));
            };
            if !members.add(node, self.catalogue, catalogue) {
                self.arrays.truncate(arrays);
            }
        }
        members.finish(what)
    }

    /// A `classdef` object, or one of another language.
    fn opaque(&mut self, depth: usize) -> Result<Kind> {
        let (system, class) = (self.name()?, self.name()?);
        if let Some(kind) = Kind::without_data(&class) {
            return Ok(kind);
        }
        if system != classdef::SYSTEM {
            return Ok(Kind::unknown(format!("a foreign object of class {}", printable(&class))));
        }
        let expected = std::mem::replace(&mut self.expects_handles, true);
        let content = self.inner("", depth);
        self.expects_handles = expected;
        Ok(match content.map(|node| node.kind) {
            Ok(Kind::Handles(_, objects)) => Kind::Handles(class, objects),
            Ok(cells @ Kind::Collection(..)) if class == classdef::WRAPPER => cells,
            Ok(Kind::Struct(_)) => Kind::Other("an enumeration".into()),
            _ => Kind::unknown(format!("a damaged object of class {}", printable(&class))),
        })
    }
}
