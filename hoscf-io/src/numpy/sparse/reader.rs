//! The members of an archive that make up a sparse array, and their loading.

use hoscf_traits::{Layout, MAX_ORDER, ShapeError};

use crate::container::compressed::damaged;
use crate::container::{Kind, Node, Parsed, expect_modes, product};
use crate::dense::Dense;
use crate::error::Result;
use crate::numpy::members::{Listed, Members};
use crate::{ReadOptions, SparseValues};

const PARTS: [&str; 12] = [
    "format",
    "shape",
    "data",
    "coords",
    "row",
    "col",
    "indices",
    "indptr",
    "offsets",
    "compressed_axes",
    "fill_value",
    "_is_array",
];

/// The members that make up one sparse array.
pub(crate) struct Parts {
    pub format: &'static str,
    members: Vec<Node>,
}

impl Parts {
    /// Takes the parts out of `members`, if they are there.
    pub fn take(members: &mut Vec<Node>) -> Option<Self> {
        let find = |name: &str| members.iter().find(|member| member.name == name);
        let has = |names: &[&str]| names.iter().all(|name| find(name).is_some());
        let named = match find("format").map(|member| &member.kind) {
            Some(Kind::Text(Some(word))) => word.as_str(),
            // Earlier releases of pydata's library do not name the format.
            None if has(&["fill_value", "coords"]) => "coo",
            None if has(&["fill_value", "compressed_axes"]) => "gcxs",
            _ => return None,
        };
        let formats = ["coo", "csr", "csc", "bsr", "dia", "gcxs"];
        let format =
            formats.into_iter().find(|&format| format == named && has(&["data", "shape"]))?;
        let members = members.extract_if(.., |member| PARTS.contains(&&*member.name)).collect();
        Some(Self { format, members })
    }

    pub(super) fn find(&self, name: &str) -> Option<&Node> {
        self.members.iter().find(|member| member.name == name)
    }
}

pub(crate) struct Reader<'a> {
    pub parts: &'a Parts,
    pub members: &'a mut Members,
    pub options: &'a ReadOptions,
}

impl Reader<'_> {
    pub fn shape(&mut self) -> Result<Vec<usize>> {
        self.few_numbers("shape")
    }

    pub fn load(mut self) -> Result<Parsed> {
        let (shape, allowance) = (self.shape()?, self.options.allowance());
        expect_modes(&shape)?;
        let incomplete = self.is_incomplete()?;
        let mut data = self.long_part("data", &self.options.clone().narrow(false))?;
        if data.layout == Layout::Fortran && data.shape.len() > 1 {
            // Blocks and diagonals are gone through in C order, which a window cannot follow here.
            data.list = self.part("data", &self.options.clone().narrow(false))?.values.into();
        }
        let mut array = match (self.parts.format, &shape[..], &data.shape.clone()[..]) {
            ("coo", _, [_]) => self.listed(&shape, &mut data.list)?,
            ("bsr", [_, _], [_, _, _]) => self.blocks(&shape, &mut data)?,
            ("dia", [_, _], [_, _]) => self.diagonals(&shape, &mut data)?,
            ("csr" | "csc" | "gcxs", _, [_]) => self.lines(&shape, &mut data.list)?,
            _ => return Err(damaged("its data or its shape has the wrong number of modes")),
        };
        drop(data.list);
        array.sum_repeats(allowance)?;
        // Booleans add up to true.
        match (&*data.stored_type, &mut array.values) {
            ("bool", SparseValues::F64(sums)) => {
                sums.iter_mut().for_each(|sum| *sum = sum.min(1.0))
            }
            ("bool", SparseValues::C64(sums)) => {
                sums.iter_mut().for_each(|sum| sum.re = sum.re.min(1.0))
            }
            _ => {}
        }
        array.incomplete = incomplete;
        let what = format!("a sparse array in {} format", self.parts.format.to_uppercase());
        Ok(Parsed::sparse(array, data.stored_type, &what))
    }

    /// pydata's arrays say what their unlisted entries are.
    fn is_incomplete(&mut self) -> Result<bool> {
        if self.parts.find("fill_value").is_none() {
            return Ok(false);
        }
        let fill = self.indices("fill_value")?.values;
        match (fill.count() == 1).then(|| fill.get(0)) {
            Some(fill) if fill == 0.0.into() => Ok(false),
            Some(fill) if fill.is_nan() => {
                self.options.expect_missing("the array's fill_value is NaN").map(|()| true)
            }
            _ => Err(damaged("its fill_value is not 0; save it as a dense array")),
        }
    }

    pub(super) fn few_numbers(&mut self, name: &str) -> Result<Vec<usize>> {
        let count = self.parts.find(name).map_or(0, |part| product(&part.shape));
        if count > MAX_ORDER {
            return Err(ShapeError::TooManyModes(count).into());
        }
        let values = self.indices(name)?.values;
        let numbers: Option<_> = (0..values.count()).map(|place| values.whole(place)).collect();
        numbers.ok_or_else(|| damaged(format!("its {name} is not a list of whole numbers")))
    }

    pub(super) fn indices(&mut self, name: &str) -> Result<Dense> {
        self.part(name, &self.options.for_indices())
    }

    /// The indices of the entries, which may be many.
    pub(super) fn long_indices(&mut self, name: &str) -> Result<Listed> {
        self.long_part(name, &self.options.for_indices())
    }

    fn part(&mut self, name: &str, options: &ReadOptions) -> Result<Dense> {
        self.members.array(self.key(name)?, options)
    }

    fn long_part(&mut self, name: &str, options: &ReadOptions) -> Result<Listed> {
        self.members.listed(self.key(name)?, options)
    }

    fn key(&self, name: &str) -> Result<usize> {
        match self.parts.find(name) {
            Some(&Node { kind: Kind::Numbers(key), .. }) => Ok(key),
            _ => Err(damaged(format!("it has no numeric part '{name}'"))),
        }
    }
}
