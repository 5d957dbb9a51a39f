//! Which array of a file is the tensor.

use super::{Catalogue, Kind, Node, Store, toolbox};
use crate::ReadOptions;
use crate::error::{Error, Result, dimensions, printable};

pub(super) struct Variable {
    /// Named by its whole path, such as `run.counts`.
    pub node: Node,
    in_struct: bool,
}

impl Variable {
    fn is_numeric(&self) -> bool {
        !matches!(self.node.kind, Kind::Struct(_) | Kind::Other(_))
    }
}

/// Replaces each struct by its fields, and gives Toolbox objects the shape that they stand for.
pub(super) fn variables(
    nodes: Vec<Node>,
    store: &mut dyn Store,
    catalogue: &mut Catalogue,
    options: &ReadOptions,
) -> Result<Vec<Variable>> {
    let mut found = Vec::new();
    let mut pending: Vec<_> = nodes.into_iter().rev().map(|node| (node, false)).collect();
    while let Some((mut node, in_struct)) = pending.pop() {
        match &mut node.kind {
            Kind::Struct(fields) if !fields.is_empty() => {
                for field in fields.drain(..).rev() {
                    catalogue.charge(node.name.len())?;
                    let name = format!("{}.{}", node.name, field.name);
                    pending.push((Node { name, ..field }, true));
                }
                continue;
            }
            Kind::Tensor(fields) | Kind::SparseTensor(fields) => {
                node.shape = toolbox::shape(store, fields, options)?;
            }
            _ => {}
        }
        found.push(Variable { node, in_struct });
    }
    Ok(found)
}

pub(super) fn choose(variables: &[Variable], wanted: Option<&str>) -> Result<usize> {
    let refuse = |cause: String| Err(Error::Variable { cause, contents: describe(variables) });
    let those = |test: &dyn Fn(&Variable) -> bool| -> Vec<usize> {
        (0..variables.len()).filter(|&index| test(&variables[index])).collect()
    };
    if let Some(name) = wanted {
        return match those(&|variable| variable.node.name == name)[..] {
            [index] => Ok(index),
            [] => refuse(format!("--var: there is no array named {}", quoted(name))),
            _ => refuse(format!("--var: several arrays are named {}", quoted(name))),
        };
    }
    let high_order: fn(&[usize]) -> bool = |shape| shape.len() >= 3;
    let no_scalar: fn(&[usize]) -> bool =
        |shape| !shape.contains(&0) && shape.iter().any(|&length| length > 1);
    for qualifies in [high_order, no_scalar] {
        for in_struct in [false, true] {
            let candidates =
                those(&|v| v.is_numeric() && v.in_struct == in_struct && qualifies(&v.node.shape));
            match candidates[..] {
                [] => {}
                [index] => return Ok(index),
                _ => return refuse("several arrays could be the tensor: choose with --var".into()),
            }
        }
    }
    match (variables.len(), those(&Variable::is_numeric).len()) {
        (1, 1) => Ok(0),
        (_, 0) => refuse("there is no array of numbers".into()),
        _ => refuse("every array of numbers is a scalar or empty: choose with --var".into()),
    }
}

pub(super) fn describe(variables: &[Variable]) -> Vec<String> {
    let describe = |Variable { node, .. }: &Variable| {
        let what = match &node.kind {
            Kind::Other(what) => what.clone(),
            Kind::Struct(_) => "a struct without fields".into(),
            _ if node.shape.is_empty() => "a scalar".into(),
            _ => dimensions(&node.shape),
        };
        format!("{} ({what})", quoted(&node.name))
    };
    variables.iter().map(describe).collect()
}

pub(super) fn quoted(name: &str) -> String {
    format!("'{}'", printable(name))
}
