//! Reads the arrays of a MATLAB 7.3 file, which is HDF5 with MATLAB's attributes.

use std::rc::Rc;

use super::classdef;
use super::parts73::{CLASS, member, sparse_shape};
use super::sparse::sparse_matrix;
use super::variables73::Lister;
use crate::cf::Attributes as _;
use crate::container::{Catalogue, Kind, List, Node, Parsed, Store, product};
use crate::dense::Dense;
use crate::element::{Element, Number};
use crate::error::Result;
use crate::hdf5::{Attributes, Dataset, File, Object, damaged};
use crate::source::Source;
use crate::values::Values;
use crate::{Dtype, Format, ReadOptions};

/// An array's key is its address.
pub(crate) struct Mat73(Rc<File>);

impl Mat73 {
    pub fn open(source: &Source) -> Result<Self> {
        File::open(source).map(Rc::new).map(Self)
    }

    fn subsystem(&self, catalogue: &mut Catalogue, options: &ReadOptions) -> Result<Kind> {
        let file = &self.0;
        let group = member(file, &Object::read(file, file.root)?, "#subsystem#")?;
        let cells = group.map(|group| member(file, &group, classdef::SYSTEM)).transpose()?;
        let cells =
            cells.flatten().ok_or_else(|| damaged("the objects' properties are missing"))?;
        Lister::new(file, catalogue, options).subsystem(&cells)
    }
}

impl Store for Mat73 {
    fn format(&self) -> Format {
        Format::Mat73
    }

    fn list(&mut self, catalogue: &mut Catalogue, options: &ReadOptions) -> Result<Vec<Node>> {
        let (file, mut lister) = (&self.0, Lister::new(&self.0, catalogue, options));
        let mut nodes = file.guarded(|| lister.fields(&Object::read(file, file.root)?))?;
        classdef::resolve(&mut nodes, self, options, |store, catalogue| {
            store.0.guarded(|| store.subsystem(catalogue, options)).ok()
        });
        Ok(nodes)
    }

    fn load(&mut self, key: usize, options: &ReadOptions) -> Result<Parsed> {
        let file = &self.0;
        file.guarded(|| {
            let object = Object::read(file, key as u64)?;
            let attributes = Attributes::of(&object, file)?;
            let is_logical = attributes.text(CLASS)?.is_some_and(|class| class == "logical");
            let name = |element: Element| if is_logical { "bool".into() } else { element.name() };
            if !object.is_group() {
                let (values, element, shape) = numbers(file, &object, options)?;
                return Ok(Parsed::Dense(Dense::fortran(values, &shape, name(element))));
            }
            // A matrix of zeros has column pointers only.
            let part = |name: &str, options: &ReadOptions| match member(file, &object, name)? {
                Some(part) => list(file, part, options),
                None => {
                    let double =
                        Element { number: Number::Float(8), complex: false, big_endian: false };
                    let dtype = Dtype::of(false, options.complex);
                    Ok((Values::zeroed(0, dtype, options.allowance())?.into(), double))
                }
            };
            let shape = sparse_shape(file, &object, &attributes)?;
            let (values, element) = part("data", &options.clone().narrow(false))?;
            let starts = member(file, &object, "jc")?
                .ok_or_else(|| damaged("a sparse matrix lacks its column pointers"))?;
            let indices = &options.for_indices();
            let parts = (part("ir", indices)?.0, numbers(file, &starts, indices)?.0, values);
            sparse_matrix(&shape, parts, name(element), options)
        })
    }

    fn numbers(&mut self, key: usize, options: &ReadOptions) -> Result<(List, String)> {
        let object = self.0.guarded(|| Object::read(&self.0, key as u64))?;
        if options.share.is_none() || object.is_group() {
            return self.load(key, options)?.into_list(options);
        }
        self.0
            .guarded(|| list(&self.0, object, options))
            .map(|(list, element)| (list, element.name()))
    }
}

/// A dataset's entries and their stored type. If only a share is asked for, they are read in parts.
fn list(file: &Rc<File>, object: Object, options: &ReadOptions) -> Result<(List, Element)> {
    let Some(share) = options.share else {
        return numbers(file, &object, options)
            .map(|(values, element, _)| (values.into(), element));
    };
    let dataset = Dataset::of(&object, file)?;
    let element = dataset.element().map_err(|_| damaged("an array is not numeric"))?;
    let (count, dtype) = (product(&dataset.shape), element.computed_in(options.complex));
    let (file, object, allowance) = (Rc::clone(file), Rc::new(object), options.allowance());
    let window = move |first: usize| {
        // Each window goes through the index of chunks, so there are only a few for each rank.
        file.guarded(|| {
            Dataset::of(&object, &file)?.window(
                first,
                share.ranks.saturating_mul(4),
                element,
                dtype,
                allowance,
            )
        })
    };
    Ok((List::windowed(count, dtype, move || Ok(Box::new(window.clone()))), element))
}

/// A dataset's entries, their stored type, and the shape that MATLAB shows.
fn numbers(
    file: &File,
    object: &Object,
    options: &ReadOptions,
) -> Result<(Values, Element, Vec<usize>)> {
    let dataset = Dataset::of(object, file)?;
    let element = dataset.element().map_err(|_| damaged("an array is not numeric"))?;
    let held = element.held_in(element.computed_in(options.complex), options.keeps_narrow());
    let values = dataset.values(element, held, options.allowance())?;
    Ok((values, element, dataset.shape.into_iter().rev().collect()))
}
