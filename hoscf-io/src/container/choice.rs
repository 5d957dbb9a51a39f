//! Which array of a file is the tensor.

use super::node::{object_of, product};
use super::{Catalogue, Kind, Node, Store, objects};
use crate::ReadOptions;
use crate::error::{Error, Result, dimensions, printable};

pub(super) struct Variable<'a> {
    /// The whole path, such as `run.counts`.
    pub name: String,
    pub node: &'a Node,
    /// The shape of the array that it is or stands for, unless it is taken only by name.
    candidate: Option<Vec<usize>>,
    in_struct: bool,
}

/// Replaces structs and groups by their members.
pub(super) fn variables<'a>(
    nodes: &'a [Node],
    store: &mut dyn Store,
    catalogue: &mut Catalogue,
    options: &ReadOptions,
) -> Result<Vec<Variable<'a>>> {
    let mut found = Vec::new();
    let mut pending: Vec<_> =
        nodes.iter().rev().map(|node| (node.name.clone(), node, false)).collect();
    while let Some((name, node, in_struct)) = pending.pop() {
        let candidate = match &node.kind {
            Kind::Struct(members) | Kind::Group(members) if !members.is_empty() => {
                let in_struct = matches!(node.kind, Kind::Struct(_));
                for member in members.iter().rev() {
                    catalogue.charge(name.len())?;
                    let path = [&name, node.kind.separator(), &member.name].concat();
                    pending.push((path, member, in_struct));
                }
                continue;
            }
            Kind::Numbers(_) | Kind::Empty => Some(node.shape.clone()),
            Kind::Object(class, properties) => objects::shape(store, class, properties, options)?,
            _ => None,
        };
        found.push(Variable { name, node, candidate, in_struct });
    }
    Ok(found)
}

/// Everything that has this path, through any links. Links that lead nowhere stand for themselves.
pub(super) fn named<'a>(nodes: &'a [Node], path: &str) -> Vec<&'a Node> {
    const MOST_LINKS: usize = 16;
    let (mut path, mut last_link) = (path.to_owned(), None);
    for _ in 0..=MOST_LINKS {
        let found = reached(nodes, &path);
        path = match found[..] {
            [(link @ Node { kind: Kind::Link(target), .. }, rest)] => {
                last_link = rest.is_empty().then_some(link);
                [target, rest].concat().trim_start_matches('/').into()
            }
            [] => break,
            _ => return found.into_iter().map(|(node, _)| node).collect(),
        };
    }
    Vec::from_iter(last_link)
}

/// Everything that has this path, and each link on the way with the rest of the path.
fn reached<'a, 'b>(nodes: &'a [Node], path: &'b str) -> Vec<(&'a Node, &'b str)> {
    let mut found = Vec::new();
    for node in nodes {
        match (path.strip_prefix(&node.name), &node.kind) {
            (Some(""), _) => found.push((node, "")),
            (Some(rest), Kind::Link(_)) if rest.starts_with('/') => found.push((node, rest)),
            (Some(rest), kind) => {
                let inner = rest.strip_prefix(kind.separator());
                found.extend(inner.into_iter().flat_map(|path| reached(kind.members(), path)));
            }
            (None, _) => {}
        }
    }
    found
}

pub(super) fn choose(variables: &[Variable<'_>]) -> Result<usize> {
    let refuse = |cause: &str| refusal(cause, variables);
    let (index, shape) = likeliest(variables).map_err(refuse)?;
    // Fields of structs come second, but not to what looks like one of their axes.
    let is_axis = shape.len() < 3 && is_vector(shape);
    let is_passed_over = |other: &&Variable<'_>| match &other.candidate {
        None => may_outweigh(other.node, shape),
        Some(field) => is_axis && product(field) > product(shape),
    };
    match variables.iter().find(is_passed_over) {
        None => Ok(index),
        Some(other) => Err(refuse(&format!(
            "the tensor may lie in {} rather than be {}: choose with --var",
            quoted(&other.name),
            quoted(&variables[index].name),
        ))),
    }
}

fn likeliest<'a>(variables: &'a [Variable<'_>]) -> Result<(usize, &'a [usize]), &'static str> {
    let arrays = || {
        let numbered = variables.iter().enumerate();
        numbered.filter_map(|(index, variable)| Some((index, variable.candidate.as_deref()?)))
    };
    let high_order: fn(&[usize]) -> bool = |shape| shape.len() >= 3 && product(shape) > 0;
    let no_scalar: fn(&[usize]) -> bool = |shape| product(shape) > 1;
    for qualifies in [high_order, no_scalar] {
        for in_struct in [false, true] {
            let mut candidates = arrays().filter(|&(index, shape)| {
                variables[index].in_struct == in_struct && qualifies(shape)
            });
            match (candidates.next(), candidates.next()) {
                (None, _) => {}
                (Some(only), None) => return Ok(only),
                _ => return Err("several arrays could be the tensor: choose with --var"),
            }
        }
    }
    match arrays().next() {
        Some(only) if variables.len() == 1 => Ok(only),
        _ if variables.iter().any(|variable| largest_member(variable.node).is_some()) => {
            Err("there is no array of numbers to take unasked: choose with --var")
        }
        _ if variables.iter().any(|variable| matches!(variable.node.kind, Kind::Auxiliary(_))) => {
            Err("only coordinates could be the tensor: choose one with --var")
        }
        Some(_) => Err("every array of numbers is a scalar or empty: choose with --var"),
        None => Err("there is no array of numbers"),
    }
}

/// Whether what is passed over could be the data, and the array of `shape` only an axis or a part.
fn may_outweigh(passed_over: &Node, shape: &[usize]) -> bool {
    let extent = passed_over.extent();
    extent.entries > if is_vector(shape) { 1 } else { product(shape) }
        || extent.entries > 0 && extent.order >= 3 && shape.len() < 3
}

fn is_vector(shape: &[usize]) -> bool {
    shape.iter().filter(|&&length| length > 1).count() <= 1
}

pub(super) fn refusal(cause: &str, variables: &[Variable<'_>]) -> Error {
    Error::Variable { cause: cause.into(), contents: describe(variables) }
}

pub(super) fn describe(variables: &[Variable<'_>]) -> Vec<String> {
    let describe = |Variable { name, node, candidate, .. }: &Variable<'_>| {
        let what = candidate.as_deref().map_or_else(|| what_with_hint(name, node), sized);
        format!("{} ({what})", quoted(name))
    };
    variables.iter().map(describe).collect()
}

/// Says what `node` is, and how to name the largest array inside it.
pub(super) fn what_with_hint(name: &str, node: &Node) -> String {
    let Some((path, shape)) = largest_member(node) else { return what(node) };
    format!("{}, with {} of {}", what(node), quoted(&format!("{name}{path}")), sized(shape))
}

fn what(node: &Node) -> String {
    match &node.kind {
        Kind::Numbers(_) | Kind::Auxiliary(_) | Kind::Empty => sized(&node.shape),
        Kind::Text(_) => "text".into(),
        Kind::Struct(_) => "a struct".into(),
        Kind::Group(_) => "a group".into(),
        Kind::Link(path) => format!("a link to {}", quoted(path)),
        Kind::Object(class, _) => object_of(class),
        Kind::Handles(class, _) => format!("{}, whose content cannot be read", object_of(class)),
        Kind::Collection(what, _) => (*what).into(),
        Kind::Unread(what, _) | Kind::Other(what) => what.clone(),
    }
}

fn sized(shape: &[usize]) -> String {
    if shape.is_empty() { "a scalar".into() } else { dimensions(shape) }
}

/// The rest of the path to the largest array inside `node`, and its shape.
fn largest_member(node: &Node) -> Option<(String, &[usize])> {
    let arrays = node.kind.members().iter().rev().filter_map(|member| match member.kind {
        Kind::Numbers(_) if product(&member.shape) > 0 => {
            Some((member, String::new(), &*member.shape))
        }
        _ => largest_member(member).map(|(path, shape)| (member, path, shape)),
    });
    let (member, path, shape) = arrays.max_by_key(|(.., shape)| product(shape))?;
    Some(([node.kind.separator(), &member.name, &path].concat(), shape))
}

pub(super) fn quoted(name: &str) -> String {
    format!("'{}'", printable(name))
}
