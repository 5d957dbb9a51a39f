//! Files that hold several named arrays: what is in one, and loading the chosen array.

mod choice;
mod toolbox;

use hoscf_traits::{ShapeError, entry_count};

use crate::error::{Error, Result, listing};
use crate::loaded::Dense;
use crate::sniff::Content;
use crate::source::Source;
use crate::{Format, Loaded, ReadOptions, matlab, numpy};

/// Structs nested deeper than this are listed but not entered.
pub(crate) const DEEPEST_NESTING: usize = 32;

const LARGEST_CATALOGUE: usize = 64 << 20;

pub(crate) trait Store {
    fn format(&self) -> Format;

    /// The variables at the top of the file.
    fn list(&mut self, catalogue: &mut Catalogue) -> Result<Vec<Node>>;

    /// Loads the array that `list` gave this key.
    fn load(&mut self, key: usize, options: &ReadOptions) -> Result<Dense>;
}

pub(crate) struct Node {
    pub name: String,
    pub shape: Vec<usize>,
    pub kind: Kind,
}

pub(crate) enum Kind {
    /// A numeric array, dense or sparse, with its key in the store.
    Numbers(usize),
    /// MATLAB's `[]`, where the file has nothing to load for it.
    Empty,
    Struct(Vec<Node>),
    /// A Tensor Toolbox `tensor`, with its fields.
    Tensor(Vec<Node>),
    /// A Tensor Toolbox `sptensor`, with its fields.
    SparseTensor(Vec<Node>),
    /// Anything else, described for a message.
    Other(String),
}

impl Kind {
    pub fn too_deep() -> Self {
        Self::Other(format!("nested deeper than the limit of {DEEPEST_NESTING}"))
    }
}

/// Bounds the memory spent on names and shapes, which compress to almost nothing in a file.
#[derive(Default)]
pub(crate) struct Catalogue {
    size: usize,
}

impl Catalogue {
    pub fn node(&mut self, name: &str, shape: Vec<usize>, kind: Kind) -> Result<Node> {
        self.charge(256 + name.len() + size_of_val(&shape[..]))?;
        Ok(Node { name: name.into(), shape, kind })
    }

    pub fn charge(&mut self, bytes: usize) -> Result<()> {
        self.size += bytes;
        if self.size > LARGEST_CATALOGUE {
            let cause = "the file's list of variables is longer than the limit of 64 MiB";
            return Err(Error::Unsupported(format!("{cause}; save the tensor by itself")));
        }
        Ok(())
    }
}

/// Opens a file of named arrays; `None` if the content is of another kind.
pub(crate) fn open(source: &Source, content: Content) -> Result<Option<Box<dyn Store>>> {
    Ok(Some(match content {
        Content::Zip => Box::new(numpy::Archive::open(source)?),
        Content::Mat5 { big_endian } => Box::new(matlab::Mat5::new(source, big_endian)),
        Content::Mat73 => Box::new(matlab::Mat73::open(source)?),
        _ => return Ok(None),
    }))
}

pub(crate) fn read_tensor(store: &mut dyn Store, options: &ReadOptions) -> Result<Loaded> {
    let mut catalogue = Catalogue::default();
    let nodes = store.list(&mut catalogue)?;
    let mut variables = choice::variables(nodes, store, &mut catalogue, options)?;
    let chosen = variables.remove(choice::choose(&variables, options.variable.as_deref())?);
    let mut dense = load(store, &chosen.node, options)?;
    entry_count(&dense.shape)?;
    if options.variable.is_none() && !variables.is_empty() {
        let others = listing(&choice::describe(&variables));
        dense.notes.push(format!("also in the file (see --var): {others}"));
    }
    Ok(Loaded { variable: Some(chosen.node.name), ..dense.into_loaded(store.format()) })
}

/// Loads an array with at least one entry. It may be a scalar, as the one weight of a start is.
pub(crate) fn load(store: &mut dyn Store, node: &Node, options: &ReadOptions) -> Result<Dense> {
    let refuse = |cause| Err(Error::malformed(choice::quoted(&node.name), cause));
    match &node.kind {
        Kind::Numbers(key) => {
            if !node.shape.is_empty() {
                entry_count(&node.shape)?;
            }
            store.load(*key, options)
        }
        Kind::Empty => Err(ShapeError::EmptyMode(0).into()),
        Kind::Tensor(fields) => toolbox::dense(store, fields, &node.shape, options),
        Kind::SparseTensor(fields) => toolbox::sparse(store, fields, &node.shape, options),
        Kind::Struct(_) => refuse("a struct is not an array of numbers".into()),
        Kind::Other(what) => refuse(format!("not an array of numbers ({what})")),
    }
}
