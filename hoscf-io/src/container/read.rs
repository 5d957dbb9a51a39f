//! Loads the chosen array.

use hoscf_traits::{ShapeError, entry_count};

use super::{Catalogue, Kind, Node, Parsed, Store, choice, expect_modes, objects};
use crate::error::{Error, Result, listing};
use crate::{Format, Input, ReadOptions, Stored};

pub(crate) fn read_tensor(store: &mut dyn Store, options: &ReadOptions) -> Result<Input> {
    let mut catalogue = Catalogue::default();
    let nodes = store.list(&mut catalogue, options)?;
    let mut others = Vec::new();
    let (name, node, parsed) = match &options.variable {
        Some(name) => {
            // HDF5's tools print paths from the root.
            let relative = name.strip_prefix('/').filter(|_| store.format() == Format::Hdf5);
            let found = choice::named(&nodes, relative.unwrap_or(name));
            let [node] = found[..] else {
                let count =
                    if found.is_empty() { "there is no array" } else { "several arrays are" };
                let cause = format!("--var: {count} named {}", choice::quoted(name));
                let variables = choice::variables(&nodes, store, &mut catalogue, options)?;
                return Err(choice::refusal(&cause, &variables));
            };
            (name.clone(), node, load(store, name, node, options)?)
        }
        None => {
            let mut variables = choice::variables(&nodes, store, &mut catalogue, options)?;
            let chosen = variables.remove(choice::choose(&variables)?);
            let parsed = load(store, &chosen.name, chosen.node, options)?;
            others = variables;
            (chosen.name, chosen.node, parsed)
        }
    };
    let mut input = match parsed {
        Parsed::Dense(dense) => {
            entry_count(&dense.shape)?;
            dense.into_input(store.format())
        }
        Parsed::Sparse { array, stored_type, notes } => {
            Input::new(Stored::Sparse(array), store.format(), stored_type, notes)
        }
    };
    if let (Kind::Numbers(key) | Kind::Auxiliary(key), None) = (&node.kind, &options.shape) {
        match store.axes(*key, options) {
            Ok(axes) => {
                input.labels = axes.labels;
                input.notes.extend(axes.notes);
            }
            Err(error) => input.notes.push(format!("the modes are not labelled: {error}")),
        }
    }
    let is_mode = |name: &str| input.labels.iter().any(|mode| mode.name() == Some(name));
    others.retain(|other| !(matches!(other.node.kind, Kind::Auxiliary(_)) && is_mode(&other.name)));
    if !others.is_empty() {
        let others = listing(&choice::describe(&others));
        input.notes.push(format!("also in the file (see --var): {others}"));
    }
    input.variable = Some(name);
    Ok(input)
}

/// Loads an array with at least one entry. It may be a scalar, as the one weight of a start is.
pub(crate) fn load(
    store: &mut dyn Store,
    name: &str,
    node: &Node,
    options: &ReadOptions,
) -> Result<Parsed> {
    let parsed = match &node.kind {
        Kind::Numbers(key) | Kind::Auxiliary(key) => {
            if !node.shape.is_empty() {
                expect_modes(&node.shape)?;
            }
            Some(store.load(*key, options)?)
        }
        Kind::Empty => return Err(ShapeError::EmptyMode(0).into()),
        Kind::Object(class, properties) => objects::load(store, class, properties, options)?,
        _ => None,
    };
    parsed.ok_or_else(|| {
        let cause = format!("not an array of numbers ({})", choice::what_with_hint(name, node));
        Error::malformed(choice::quoted(name), cause)
    })
}
