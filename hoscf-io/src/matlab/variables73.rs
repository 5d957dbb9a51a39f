//! Lists the variables of a MATLAB 7.3 file.

use std::collections::HashSet;

use super::classdef;
use super::codes::{CELLS, LONGEST_WORD};
use super::parts73::{CLASS, SPARSE_ROWS, sparse_shape};
use crate::cf::Attributes as _;
use crate::container::{Catalogue, DEEPEST_NESTING, Kind, Members, Node, object_of, product};
use crate::error::Result;
use crate::hdf5::{Attributes, Dataset, Entry, File, Link, Object, Target, damaged};
use crate::memory::Allowance;
use crate::{Dtype, ReadOptions};

const NUMERIC_CLASSES: [&str; 11] = [
    "double", "single", "logical", "int8", "uint8", "int16", "uint16", "int32", "uint32", "int64",
    "uint64",
];

pub(super) struct Lister<'a> {
    file: &'a File,
    catalogue: &'a mut Catalogue,
    allowance: Allowance,
    /// The addresses of what lies around the variable being listed.
    entered: Vec<u64>,
    /// Every empty cell points to one array, which is read once.
    empty: HashSet<u64>,
    /// Whether a plain array of `uint32` may stand for objects here.
    expects_handles: bool,
}

impl<'a> Lister<'a> {
    pub fn new(file: &'a File, catalogue: &'a mut Catalogue, options: &ReadOptions) -> Self {
        let (allowance, entered) = (options.allowance(), vec![file.root]);
        Self { file, catalogue, allowance, entered, empty: HashSet::new(), expects_handles: false }
    }

    /// Lists the cells that hold the properties of all `classdef` objects.
    pub fn subsystem(mut self, cells: &Object) -> Result<Kind> {
        self.expects_handles = true;
        Ok(self.collection(&Dataset::of(cells, self.file)?, CELLS))
    }

    pub fn fields(&mut self, group: &Object) -> Result<Vec<Node>> {
        let mut nodes = Vec::new();
        for Link { name, target } in group.links(self.file, self.catalogue)? {
            match target {
                // "#refs#" and "#subsystem#" hold the innards of cells and objects.
                _ if name.starts_with('#') => {}
                Target::Address(address) => nodes.push(self.node(&name, address)?),
                Target::Elsewhere(kind) => nodes.push(self.catalogue.node(&name, vec![], kind)?),
            }
        }
        Ok(nodes)
    }

    fn node(&mut self, name: &str, address: u64) -> Result<Node> {
        if self.entered.contains(&address) {
            return Err(damaged("a struct contains itself"));
        }
        if self.empty.contains(&address) {
            return self.catalogue.node(name, vec![0, 0], Kind::Empty);
        }
        self.entered.push(address);
        let found = self.variable(address);
        self.entered.pop();
        let (shape, kind) = found?;
        self.catalogue.node(name, shape, kind)
    }

    fn variable(&mut self, address: u64) -> Result<(Vec<usize>, Kind)> {
        let (file, key) = (self.file, address as usize);
        let object = Object::read(file, address)?;
        let attributes = Attributes::of(&object, file)?;
        let class = attributes.text(CLASS)?;
        self.catalogue.charge(class.as_ref().map_or(0, String::len))?;
        // An empty array stores its dimensions in place of its entries.
        if attributes.whole_number("MATLAB_empty")?.is_some_and(|flag| flag != 0) {
            self.empty.insert(address);
            return Ok((vec![0, 0], Kind::Empty));
        }
        if object.is_dataset() {
            let dataset = Dataset::of(&object, file)?;
            let shape: Vec<_> = dataset.shape.iter().rev().copied().collect();
            let kind = self.dataset(&dataset, &shape, class.as_deref(), key)?;
            return Ok((shape, kind));
        }
        if attributes.has(SPARSE_ROWS) {
            return Ok((sparse_shape(file, &object, &attributes)?, Kind::Numbers(key)));
        }
        let kind = match (class.as_deref().and_then(Kind::without_data), class) {
            (Some(kind), _) => kind,
            _ if self.is_too_deep() => Kind::too_deep(),
            (_, Some(class)) if class != "struct" => Kind::Object(class, self.fields(&object)?),
            _ => Kind::Struct(self.fields(&object)?),
        };
        Ok((vec![1, 1], kind))
    }

    fn dataset(
        &mut self,
        dataset: &Dataset<'_>,
        shape: &[usize],
        class: Option<&str>,
        key: usize,
    ) -> Result<Kind> {
        if class == Some("char") && product(shape) <= LONGEST_WORD {
            let letter = |code| char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER);
            return Ok(Kind::Text(
                self.words(dataset).map(|codes| codes.into_iter().map(letter).collect()),
            ));
        }
        if let Some(kind) = class.and_then(Kind::without_data) {
            return Ok(kind);
        }
        if let Entry::Reference(_) = dataset.entry {
            let what = if class.is_some() { CELLS } else { "a struct array" };
            return Ok(self.collection(dataset, what));
        }
        let foreign = class.filter(|class| !NUMERIC_CLASSES.contains(class));
        if (foreign.is_some() || self.expects_handles && class == Some("uint32"))
            && classdef::may_be_handles(shape)
            && let Some(objects) = self.words(dataset).and_then(|words| classdef::handles(&words))
        {
            self.catalogue.charge(size_of_val(&objects[..]))?;
            return Ok(Kind::Handles(foreign.unwrap_or_default().into(), objects));
        }
        Ok(match (foreign, dataset.element()) {
            (Some(class), _) => Kind::unknown(object_of(class)),
            (None, Ok(_)) => Kind::Numbers(key),
            (None, Err(kind)) => kind,
        })
    }

    fn words(&self, dataset: &Dataset<'_>) -> Option<Vec<u32>> {
        let element = dataset.element().ok().filter(|element| !element.complex)?;
        let values = dataset.values(element, Dtype::F64.into(), self.allowance).ok()?;
        Some((0..values.count()).map(|index| values.get(index).re as u32).collect())
    }

    /// What is wrong inside one does not keep the file's other arrays from being named.
    fn collection(&mut self, references: &Dataset<'_>, what: &'static str) -> Kind {
        if self.is_too_deep() {
            return Kind::too_deep();
        }
        let unread = || Kind::unknown(format!("{what} that cannot be read"));
        let Ok(addresses) = references.addresses(self.allowance) else { return unread() };
        let mut members = Members::default();
        for (address, number) in addresses.zip(1usize..) {
            let name = if what == CELLS { format!("{{{number}}}") } else { format!("({number})") };
            let before = *self.catalogue;
            let Ok(node) = self.node(&name, address) else { return unread() };
            members.add(node, self.catalogue, before);
        }
        members.finish(what)
    }

    /// The root and the variable itself are among those entered.
    fn is_too_deep(&self) -> bool {
        self.entered.len() > DEEPEST_NESTING + 1
    }
}
