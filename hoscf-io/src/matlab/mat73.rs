//! Reads the arrays of a MATLAB 7.3 file, which is HDF5 with MATLAB's attributes.

use std::collections::BTreeSet;

use hdf5_reader::group::Group;
use hdf5_reader::{Attribute, Dataset, Hdf5File};

use super::dataset::{Reader, element, extent};
use super::guard::{Guard, damaged, failed};
use super::old_layout;
use crate::container::{Catalogue, DEEPEST_NESTING, Kind, Node, Store};
use crate::error::{Error, Result, printable};
use crate::loaded::Dense;
use crate::source::Source;
use crate::sparse::{SparseColumns, made_dense};
use crate::values::{Values, whole_number};
use crate::{Dtype, Format, ReadOptions};

const NUMERIC_CLASSES: [&str; 11] = [
    "double", "single", "logical", "int8", "uint8", "int16", "uint16", "int32", "uint32", "int64",
    "uint64",
];

pub(crate) struct Mat73 {
    source: Source,
    guard: Guard,
    file: Hdf5File,
    arrays: Vec<Listed>,
}

struct Listed {
    shape: Vec<usize>,
    is_logical: bool,
    content: Content,
}

enum Content {
    Dense(Box<Dataset>),
    Sparse(Vec<Dataset>),
}

impl Mat73 {
    pub fn open(source: &Source) -> Result<Self> {
        let guard = Guard::new(source);
        let file = guard.open(BTreeSet::new())?;
        let expected = file.superblock().eof_address;
        if expected > source.length() {
            return Err(Error::truncated("bytes", expected, source.length()));
        }
        Ok(Self { source: source.clone(), guard, file, arrays: Vec::new() })
    }

    fn walk(&mut self, catalogue: &mut Catalogue) -> Result<Vec<Node>> {
        self.arrays.clear();
        let mut lister = Lister { arrays: &mut self.arrays, catalogue, entered: Vec::new() };
        self.guard.run(|| lister.members(&self.file.root_group().map_err(failed)?))
    }
}

impl Store for Mat73 {
    fn format(&self) -> Format {
        Format::Mat73
    }

    fn list(&mut self, catalogue: &mut Catalogue) -> Result<Vec<Node>> {
        let nodes = self.walk(catalogue)?;
        let base = self.file.superblock().base_address;
        let headers = self.arrays.iter().flat_map(|array| match &array.content {
            Content::Dense(dataset) => std::slice::from_ref(&**dataset),
            Content::Sparse(parts) => parts,
        });
        let headers = headers.map(|dataset| base.saturating_add(dataset.address()));
        let patches: BTreeSet<_> =
            headers.filter_map(|header| old_layout::version_byte(&self.source, header)).collect();
        if patches.is_empty() {
            return Ok(nodes);
        }
        self.file = self.guard.open(patches)?;
        self.walk(catalogue)
    }

    fn load(&mut self, key: usize, options: &ReadOptions) -> Result<Dense> {
        let array = &self.arrays[key];
        let allowance = options.allowance();
        let reader = Reader { file: &self.file, source: &self.source, allowance };
        let mut dense = self.guard.run(|| match &array.content {
            Content::Dense(dataset) => {
                let (values, element) = reader.values(dataset, options.complex)?;
                Ok(Dense::fortran(values, &array.shape, element.name()))
            }
            Content::Sparse(parts) => sparse(&reader, parts, &array.shape, options.complex),
        })?;
        if array.is_logical {
            dense.stored_type = "bool".into();
        }
        Ok(dense)
    }
}

fn sparse(
    reader: &Reader<'_>,
    datasets: &[Dataset],
    shape: &[usize],
    complex: bool,
) -> Result<Dense> {
    // A matrix of zeros has column pointers only.
    let part = |name: &str, complex| match datasets.iter().find(|dataset| dataset.name() == name) {
        Some(dataset) => {
            reader.values(dataset, complex).map(|(values, stored)| (values, stored.name()))
        }
        None => {
            Ok((Values::zeroed(0, Dtype::of(false, complex), reader.allowance)?, "float64".into()))
        }
    };
    let (values, stored_type) = part("data", complex)?;
    let columns =
        SparseColumns { rows: part("ir", false)?.0, starts: part("jc", false)?.0, values };
    let notes = vec![format!("a sparse matrix, {}", made_dense(columns.given()))];
    let values = columns.densify(shape, reader.allowance)?;
    Ok(Dense { notes, ..Dense::fortran(values, shape, stored_type) })
}

struct Lister<'a> {
    arrays: &'a mut Vec<Listed>,
    catalogue: &'a mut Catalogue,
    /// The addresses of the groups around the one being listed.
    entered: Vec<u64>,
}

impl Lister<'_> {
    fn members(&mut self, group: &Group) -> Result<Vec<Node>> {
        if self.entered.contains(&group.address()) {
            return Err(damaged("a struct contains itself"));
        }
        self.entered.push(group.address());
        let (groups, datasets) = group.members().map_err(failed)?;
        let mut nodes = Vec::new();
        for dataset in datasets {
            let name = dataset.name().to_owned();
            let (shape, kind) = self.dataset(dataset)?;
            nodes.push(self.catalogue.node(&name, shape, kind)?);
        }
        // "#refs#" and "#subsystem#" hold the innards of cells and objects.
        for group in groups.into_iter().filter(|group| !group.name().starts_with('#')) {
            let name = group.name().to_owned();
            let (shape, kind) = self.group(group)?;
            nodes.push(self.catalogue.node(&name, shape, kind)?);
        }
        self.entered.pop();
        Ok(nodes)
    }

    fn dataset(&mut self, dataset: Dataset) -> Result<(Vec<usize>, Kind)> {
        let attributes = dataset.attributes();
        let class = class(&attributes)?;
        let mut shape = extent(&dataset);
        shape.reverse();
        Ok(match class.as_deref() {
            Some(class) if !NUMERIC_CLASSES.contains(&class) => (shape, not_numeric(class)),
            // An empty array stores its dimensions in place of its entries.
            _ if number(&attributes, "MATLAB_empty").is_some_and(|flag| flag != 0) => {
                (vec![0, 0], Kind::Empty)
            }
            _ if element(dataset.dtype()).is_none() => (shape, Kind::Other("not numeric".into())),
            _ => self.numbers(shape, class, Content::Dense(Box::new(dataset))),
        })
    }

    fn group(&mut self, group: Group) -> Result<(Vec<usize>, Kind)> {
        let attributes = group.attributes().map_err(failed)?;
        let class = class(&attributes)?;
        if let Some(rows) = number(&attributes, "MATLAB_sparse") {
            let pointers = extent(&group.dataset("jc").map_err(failed)?);
            let columns = pointers.into_iter().fold(1, usize::saturating_mul).saturating_sub(1);
            let parts = group.datasets().map_err(failed)?;
            self.catalogue.charge(size_of_val(&parts[..]))?;
            return Ok(self.numbers(vec![rows, columns], class, Content::Sparse(parts)));
        }
        let kind = match class.as_deref() {
            _ if self.entered.len() > DEEPEST_NESTING => Kind::too_deep(),
            None | Some("struct") => Kind::Struct(self.members(&group)?),
            Some("tensor") => Kind::Tensor(self.members(&group)?),
            Some("sptensor") => Kind::SparseTensor(self.members(&group)?),
            Some(class) => not_numeric(class),
        };
        Ok((vec![1, 1], kind))
    }

    fn numbers(
        &mut self,
        shape: Vec<usize>,
        class: Option<String>,
        content: Content,
    ) -> (Vec<usize>, Kind) {
        let is_logical = class.is_some_and(|class| class == "logical");
        self.arrays.push(Listed { shape: shape.clone(), is_logical, content });
        (shape, Kind::Numbers(self.arrays.len() - 1))
    }
}

fn class(attributes: &[Attribute]) -> Result<Option<String>> {
    let class = attributes.iter().find(|attribute| attribute.name == "MATLAB_class");
    class.map(Attribute::read_string).transpose().map_err(failed)
}

fn number(attributes: &[Attribute], name: &str) -> Option<usize> {
    whole_number(attributes.iter().find(|attribute| attribute.name == name)?.read_as_f64().ok()?)
}

fn not_numeric(class: &str) -> Kind {
    Kind::Other(match class {
        "char" => "text".into(),
        "cell" => "a cell array".into(),
        _ => format!("an object of class {}", printable(class)),
    })
}
