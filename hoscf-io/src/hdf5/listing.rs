//! What a plain HDF5 or netCDF-4 file holds, and which of its arrays could be the tensor.

use std::collections::{HashMap, HashSet};

use super::{Attributes, Dataset, Entry, File, Link, Object, Target};
use crate::cf::Attributes as _;
use crate::container::{Catalogue, DEEPEST_NESTING, Kind, Node, product};
use crate::error::Result;

/// How netCDF names the dataset that only gives a dimension its length.
const BARE_DIMENSION: &str = "This is a netCDF dimension but not a netCDF variable";

/// What netCDF puts before the name of a variable that shares it with a dimension.
const RENAMED: &str = "_nc4_non_coord_";

/// Attributes that only netCDF writes. Its older releases write just some of them.
const NETCDF_MARKS: [&str; 4] =
    ["_NCProperties", "_nc3_strict", "_Netcdf4Coordinates", "_Netcdf4Dimid"];

#[derive(Default)]
pub(super) struct Listing {
    pub nodes: Vec<Node>,
    pub is_netcdf: bool,
    /// The first path to each address. An object may have several, and a group may hold itself.
    paths: HashMap<u64, String>,
    /// Each group, with a name that it or a member gives as a coordinate's.
    coordinates: HashSet<(String, String)>,
    /// The arrays of enumerations and bit fields.
    codes: HashSet<usize>,
}

impl Listing {
    pub fn of(file: &File, catalogue: &mut Catalogue) -> Result<Self> {
        let mut lister = Lister { file, catalogue, found: Self::default() };
        lister.found.paths.insert(file.root, String::new());
        let mut nodes = lister.members(&Object::read(file, file.root)?, "", 0)?;
        lister.found.set_aside(&mut nodes);
        Ok(Self { nodes, ..lister.found })
    }

    /// The name that the object at this address has in its group.
    pub fn name(&self, address: u64) -> Option<&str> {
        self.paths.get(&address)?.rsplit('/').next()
    }

    /// Leaves coordinates to be taken by name, and codes too if they only go with larger data.
    fn set_aside(&self, nodes: &mut [Node]) {
        let mut arrays = HashMap::new();
        gather(nodes, "", &mut arrays);
        for (group, name) in &self.coordinates {
            // A bare name is looked for in each group from this one up to the root.
            let ends = group.match_indices('/').map(|(at, _)| at).chain([group.len()]);
            let mut paths =
                ends.collect::<Vec<_>>().into_iter().rev().map(|end| joined(&group[..end], name));
            if let Some(node) =
                paths.find(|path| arrays.contains_key(path)).and_then(|path| arrays.get_mut(&path))
            {
                take_by_name(node);
            }
        }
        let (codes, others): (Vec<_>, Vec<_>) = arrays
            .into_values()
            .filter(|node| matches!(node.kind, Kind::Numbers(_)))
            .partition(|node| matches!(node.kind, Kind::Numbers(key) if self.codes.contains(&key)));
        let largest = others.iter().map(|node| product(&node.shape)).max();
        codes
            .into_iter()
            .filter(|node| Some(product(&node.shape)) <= largest)
            .for_each(take_by_name);
    }
}

fn gather<'a>(nodes: &'a mut [Node], group: &str, arrays: &mut HashMap<String, &'a mut Node>) {
    for node in nodes {
        let path = format!("{group}/{}", node.name);
        match node.kind {
            Kind::Group(_) => gather(node.kind.members_mut(), &path, arrays),
            _ => drop(arrays.insert(path, node)),
        }
    }
}

fn take_by_name(node: &mut Node) {
    if let Kind::Numbers(key) = node.kind {
        node.kind = Kind::Auxiliary(key);
    }
}

/// The path from the root that `path` means in `group`. The root's own is empty.
fn joined(group: &str, path: &str) -> String {
    let mut whole = String::from(if path.starts_with('/') { "" } else { group });
    for part in path.split('/') {
        match part {
            "" | "." => {}
            ".." => whole.truncate(whole.rfind('/').unwrap_or(0)),
            name => whole.extend(["/", name]),
        }
    }
    whole
}

struct Lister<'a> {
    file: &'a File,
    catalogue: &'a mut Catalogue,
    found: Listing,
}

impl Lister<'_> {
    fn members(&mut self, group: &Object, path: &str, depth: usize) -> Result<Vec<Node>> {
        // The arrays can be read even where a group's attributes cannot.
        if let Ok(attributes) = Attributes::of(group, self.file) {
            self.heed(&attributes, path)?;
        }
        let mut nodes = Vec::new();
        for Link { name: stored_name, target } in group.links(self.file, self.catalogue)? {
            let name = stored_name.strip_prefix(RENAMED).unwrap_or(&stored_name);
            self.catalogue.charge(path.len())?;
            let member = match target {
                Target::Address(address) => self.member(address, path, name, depth)?,
                Target::Elsewhere(Kind::Link(to)) => {
                    Some((Vec::new(), Kind::Link(joined(path, &to))))
                }
                Target::Elsewhere(kind) => Some((Vec::new(), kind)),
            };
            if let Some((shape, kind)) = member {
                let mut node = self.catalogue.node(name, shape, kind)?;
                if name != stored_name {
                    take_by_name(&mut node);
                }
                nodes.push(node);
            }
        }
        Ok(nodes)
    }

    fn member(
        &mut self,
        address: u64,
        group: &str,
        name: &str,
        depth: usize,
    ) -> Result<Option<(Vec<usize>, Kind)>> {
        let (object, path) = (Object::read(self.file, address)?, format!("{group}/{name}"));
        let earlier = self.found.paths.get(&address).cloned();
        self.catalogue.charge(earlier.as_ref().map_or(0, String::len))?;
        self.found.paths.entry(address).or_insert_with(|| path.clone());
        if object.is_group() {
            let kind = match earlier {
                Some(first) => Kind::Link(first),
                None if depth == DEEPEST_NESTING => Kind::too_deep(),
                None => Kind::Group(self.members(&object, &path, depth + 1)?),
            };
            return Ok(Some((Vec::new(), kind)));
        }
        if !object.is_dataset() {
            return Ok(None);
        }
        let dataset = Dataset::of(&object, self.file)?;
        let attributes = Attributes::of(&object, self.file)?;
        self.heed(&attributes, group)?;
        let is_scale = attributes.text("CLASS")?.is_some_and(|class| class == "DIMENSION_SCALE");
        if is_scale && is_bare_dimension(&attributes)? {
            self.found.is_netcdf = true;
            return Ok(None);
        }
        let key = address as usize;
        if let Entry::Code(_) = dataset.entry {
            self.found.codes.insert(key);
        }
        let kind = match dataset.element() {
            Ok(_) if is_scale || earlier.is_some() => Kind::Auxiliary(key),
            Ok(_) => Kind::Numbers(key),
            Err(kind) => kind,
        };
        Ok(Some((dataset.shape, kind)))
    }

    /// Takes in what the attributes of a group, or of one of its members, say of the file.
    fn heed(&mut self, attributes: &Attributes<'_>, group: &str) -> Result<()> {
        self.found.is_netcdf |= NETCDF_MARKS.iter().any(|mark| attributes.has(mark));
        for name in attributes.coordinates()? {
            let size = 2 * size_of::<String>() + group.len() + name.len();
            if self.found.coordinates.insert((group.into(), name)) {
                self.catalogue.charge(size)?;
            }
        }
        Ok(())
    }
}

pub(super) fn is_bare_dimension(attributes: &Attributes<'_>) -> Result<bool> {
    Ok(attributes.text("NAME")?.is_some_and(|name| name.starts_with(BARE_DIMENSION)))
}
