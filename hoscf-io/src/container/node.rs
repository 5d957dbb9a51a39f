//! What a file of named arrays holds, as a tree.

use crate::error::{Error, Result, printable};

/// Structs, groups, cells and objects nested deeper than this are listed but not entered.
pub(crate) const DEEPEST_NESTING: usize = 32;

const LARGEST_CATALOGUE: usize = 64 << 20;

/// Past this size of the catalogue, the members of collections are measured but not listed.
const ROOM_FOR_MEMBERS: usize = LARGEST_CATALOGUE / 4;

#[derive(Clone)]
pub(crate) struct Node {
    pub name: String,
    pub shape: Vec<usize>,
    pub kind: Kind,
}

#[derive(Clone)]
pub(crate) enum Kind {
    /// A numeric array, dense or sparse, with its key in the store.
    Numbers(usize),
    /// The same, but taken only by name: coordinates, or a second name for an array.
    Auxiliary(usize),
    /// MATLAB's `[]`, where the file has nothing to load for it.
    Empty,
    /// With its content, if that is one short word.
    Text(Option<String>),
    Struct(Vec<Node>),
    Group(Vec<Node>),
    /// Another name for what has this path from the root, which starts with `/`.
    Link(String),
    /// A MATLAB object: its class and its properties.
    Object(String, Vec<Node>),
    /// Cells, or an array of structs or objects, with members named like `{2}` or `(2)`.
    Collection(&'static str, Vec<Node>),
    /// `classdef` objects whose properties have not been found: their class and their numbers.
    Handles(String, Vec<u32>),
    /// What cannot be read, but may hold the tensor.
    Unread(String, Extent),
    /// What holds no tensor, described for a message.
    Other(String),
}

impl Kind {
    pub fn unknown(what: impl Into<String>) -> Self {
        Self::Unread(what.into(), Extent::UNKNOWN)
    }

    pub fn too_deep() -> Self {
        Self::unknown(format!("nested deeper than the limit of {DEEPEST_NESTING}"))
    }

    /// The kind of MATLAB's own classes for labels, times and code, whose numbers are no data.
    pub fn without_data(class: &str) -> Option<Self> {
        match class {
            "char" | "string" => Some(Self::Text(None)),
            "function_handle" | "inline" => Some(Self::Other("a function".into())),
            "categorical" | "datetime" | "duration" | "calendarDuration" | "missing" => {
                Some(Self::Other(object_of(class)))
            }
            _ => None,
        }
    }

    pub fn members(&self) -> &[Node] {
        match self {
            Self::Struct(members)
            | Self::Group(members)
            | Self::Object(_, members)
            | Self::Collection(_, members) => members,
            _ => &[],
        }
    }

    pub fn members_mut(&mut self) -> &mut [Node] {
        match self {
            Self::Struct(members)
            | Self::Group(members)
            | Self::Object(_, members)
            | Self::Collection(_, members) => members,
            _ => &mut [],
        }
    }

    /// What stands between this node's name and a member's.
    pub fn separator(&self) -> &'static str {
        match self {
            Self::Group(_) => "/",
            Self::Collection(..) => "",
            _ => ".",
        }
    }
}

pub(crate) fn object_of(class: &str) -> String {
    format!("an object of class {}", printable(class))
}

/// How many numbers something holds in all, and the highest order among its arrays.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extent {
    pub entries: usize,
    pub order: usize,
}

impl Extent {
    const UNKNOWN: Self = Self { entries: usize::MAX, order: 0 };

    fn and(self, other: Self) -> Self {
        let entries = self.entries.saturating_add(other.entries);
        Self { entries, order: self.order.max(other.order) }
    }
}

impl Node {
    pub fn extent(&self) -> Extent {
        let members = self.kind.members().iter().map(Self::extent);
        let inside = members.fold(Extent::default(), Extent::and);
        match &self.kind {
            Kind::Numbers(_) if !self.shape.contains(&0) => {
                Extent { entries: product(&self.shape), order: self.shape.len() }
            }
            // The Toolbox's sparse and factored tensors are made of matrices.
            Kind::Object(class, _) if class.ends_with("tensor") => Extent { order: 3, ..inside },
            Kind::Handles(..) => Extent::UNKNOWN,
            Kind::Unread(_, extent) => *extent,
            _ => inside,
        }
    }
}

/// The number of entries, or `usize::MAX` if there are more.
pub(crate) fn product(shape: &[usize]) -> usize {
    shape.iter().fold(1, |count, &length| count.saturating_mul(length))
}

/// Bounds the memory spent on names and shapes, which compress to almost nothing in a file.
#[derive(Clone, Copy, Default)]
pub(crate) struct Catalogue {
    size: usize,
}

impl Catalogue {
    pub fn node(&mut self, name: &str, shape: Vec<usize>, kind: Kind) -> Result<Node> {
        self.charge(256 + name.len() + size_of_val(&shape[..]))?;
        Ok(Node { name: name.into(), shape, kind })
    }

    pub fn charge(&mut self, bytes: usize) -> Result<()> {
        self.size = self.size.saturating_add(bytes);
        if self.size > LARGEST_CATALOGUE {
            let cause = "the file's list of variables is longer than the limit of 64 MiB";
            return Err(Error::Unsupported(format!("{cause}; save the tensor by itself")));
        }
        Ok(())
    }
}

/// The members of a collection, which may be millions of labels.
#[derive(Default)]
pub(crate) struct Members {
    listed: Vec<Node>,
    unlisted: Option<Extent>,
}

impl Members {
    /// Lists `member` if there is room, and tells whether it did. If not, the catalogue is put back
    /// as it was `before` the member was read.
    pub fn add(&mut self, member: Node, catalogue: &mut Catalogue, before: Catalogue) -> bool {
        if self.unlisted.is_none() && catalogue.size <= ROOM_FOR_MEMBERS {
            self.listed.push(member);
            return true;
        }
        self.unlisted = Some(self.unlisted.unwrap_or_default().and(member.extent()));
        *catalogue = before;
        false
    }

    pub fn finish(mut self, what: &'static str) -> Kind {
        if let Some(extent) = self.unlisted {
            let kind = Kind::Unread("more members than can be listed".into(), extent);
            self.listed.push(Node { name: "{…}".into(), shape: Vec::new(), kind });
        }
        Kind::Collection(what, self.listed)
    }
}
