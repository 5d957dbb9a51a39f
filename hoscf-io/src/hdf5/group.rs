//! The members of a group.

use hdf5_reader::btree_v1::collect_btree_v1_leaves_storage;
use hdf5_reader::error::Error as Fault;
use hdf5_reader::io::Cursor;
use hdf5_reader::local_heap::LocalHeap;
use hdf5_reader::messages::{MSG_LINK, MSG_LINK_INFO, MSG_SYMBOL_TABLE};
use hdf5_reader::messages::{link_info, symbol_table_msg};
use hdf5_reader::symbol_table::SymbolTableNode;

use super::file::{File, damaged, failed};
use super::object::Object;
use crate::container::{Catalogue, Kind};
use crate::error::{Result, printable};
use crate::source::up_to_nul;

pub(crate) struct Link {
    pub name: String,
    pub target: Target,
}

pub(crate) enum Target {
    Address(u64),
    /// A link by path, or to another file.
    Elsewhere(Kind),
}

impl Target {
    fn path(path: &str) -> Self {
        Self::Elsewhere(Kind::Link(path.into()))
    }
}

impl Object {
    /// A group's members, by name.
    pub fn links(&self, file: &File, catalogue: &mut Catalogue) -> Result<Vec<Link>> {
        let mut links = match self.first(MSG_SYMBOL_TABLE) {
            Some(table) => symbols(file, table, catalogue)?,
            None => Vec::new(),
        };
        let mut spilled = Vec::new();
        if let Some(body) = self.first(MSG_LINK_INFO) {
            let info = file.parse(link_info::parse, body)?;
            spilled =
                file.heap_messages(info.fractal_heap_address, info.btree_name_index_address)?;
        }
        for body in self.all(MSG_LINK).chain(spilled.iter().map(Vec::as_slice)) {
            links.push(link(body, file.offset_size).map_err(failed)?);
        }
        links.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(links)
    }
}

/// A link message. The library's parser refuses names that are not UTF-8.
fn link(body: &[u8], offset_size: u8) -> Result<Link, Fault> {
    const HARD: u8 = 0;
    const SOFT: u8 = 1;
    let mut cursor = Cursor::new(body);
    let (version, flags) = (cursor.read_u8()?, cursor.read_u8()?);
    if version != 1 {
        return Err(Fault::UnsupportedLinkVersion(version));
    }
    let kind = if flags & 8 != 0 { cursor.read_u8()? } else { HARD };
    let (creation_order, encoding) = (if flags & 4 != 0 { 8 } else { 0 }, flags & 16 != 0);
    cursor.skip(creation_order + usize::from(encoding))?;
    let length = cursor.read_uvar(1 << (flags & 3))?.min(body.len() as u64);
    let name = up_to_nul(cursor.read_bytes(length as usize)?);
    if kind == HARD {
        return Ok(Link { name, target: Target::Address(cursor.read_offset(offset_size)?) });
    }
    let length = cursor.read_u16_le()?;
    let target = match (kind, cursor.read_bytes(length.into())?) {
        (SOFT, path) => Target::path(&up_to_nul(path)),
        (_, place) => {
            // The file's name follows a byte of flags.
            let file = printable(&up_to_nul(place.get(1..).unwrap_or_default()));
            Target::Elsewhere(Kind::unknown(format!("a link to the file '{file}'")))
        }
    };
    Ok(Link { name, target })
}

/// The older kind of group: a B-tree of nodes, whose names lie in a heap.
fn symbols(file: &File, table: &[u8], catalogue: &mut Catalogue) -> Result<Vec<Link>> {
    const SOFT_LINK: u32 = 2;
    let (offsets, lengths) = (file.offset_size, file.length_size);
    let table = file.parse(symbol_table_msg::parse, table)?;
    let heap = LocalHeap::parse_at_storage(file, table.heap_address, offsets, lengths);
    let heap = heap.map_err(failed)?;
    let names = file.read(heap.data_segment_address, heap.data_segment_size)?;
    let mut text = |offset: u64| {
        let rest = usize::try_from(offset).ok().and_then(|start| names.as_ref().get(start..));
        let rest = rest.ok_or_else(|| damaged("a name lies outside its heap"))?;
        let text = up_to_nul(rest);
        catalogue.charge(size_of::<Link>() + text.len()).map(|()| text)
    };
    let tree = table.btree_address;
    let leaves = collect_btree_v1_leaves_storage(file, tree, offsets, lengths, None, &[], None);
    let mut links = Vec::new();
    for (_, address) in leaves.map_err(failed)? {
        let count = Cursor::new(&file.read(address, 8)?.as_ref()[6..]).read_u16_le();
        let size = 8 + u64::from(count.map_err(failed)?) * (2 * u64::from(offsets) + 24);
        let node = file.read(address, size)?;
        let node = SymbolTableNode::parse(&mut Cursor::new(node.as_ref()), offsets, lengths);
        for entry in node.map_err(failed)?.entries {
            let [a, b, c, d, ..] = entry.scratch;
            let target = match entry.cache_type {
                SOFT_LINK => Target::path(&text(u32::from_le_bytes([a, b, c, d]).into())?),
                _ => Target::Address(entry.object_header_address),
            };
            links.push(Link { name: text(entry.link_name_offset)?, target });
        }
    }
    Ok(links)
}
