//! Reads `.npz` archives.

use super::members::Members;
use super::sparse::{Parts, Reader};
use crate::container::{Catalogue, Kind, Node, Parsed, Store};
use crate::error::Result;
use crate::source::Source;
use crate::{Format, ReadOptions};

/// The key of the sparse array. Other keys are places in the archive.
const SPARSE: usize = usize::MAX;

pub(crate) struct Archive {
    members: Members,
    sparse: Option<Parts>,
}

impl Archive {
    pub fn open(source: &Source) -> Result<Self> {
        Ok(Self { members: Members::open(source)?, sparse: None })
    }
}

impl Store for Archive {
    fn format(&self) -> Format {
        Format::Npz
    }

    fn list(&mut self, catalogue: &mut Catalogue, options: &ReadOptions) -> Result<Vec<Node>> {
        let mut nodes = self.members.list(catalogue)?;
        self.sparse = Parts::take(&mut nodes);
        if let Some(parts) = &self.sparse {
            let shape = Reader { parts, members: &mut self.members, options }.shape()?;
            nodes.insert(0, catalogue.node(parts.format, shape, Kind::Numbers(SPARSE))?);
        }
        Ok(nodes)
    }

    fn load(&mut self, key: usize, options: &ReadOptions) -> Result<Parsed> {
        match (key, &self.sparse) {
            (SPARSE, Some(parts)) => Reader { parts, members: &mut self.members, options }.load(),
            _ => self.members.array(key, options).map(Parsed::Dense),
        }
    }
}
