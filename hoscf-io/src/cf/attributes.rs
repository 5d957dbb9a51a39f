//! The attributes of a variable or a group, in either format.

use hoscf_traits::Complex64;

use crate::Dtype;
use crate::element::{Element, Part};
use crate::error::Result;

/// More names than this in one attribute would not fit a file's list of variables.
const MOST_NAMES: usize = 250_000;

pub(crate) trait Attributes {
    fn has(&self, name: &str) -> bool;

    /// The attribute's text, with spaces between several strings; `None` if it has none.
    fn text(&self, name: &str) -> Result<Option<String>>;

    /// The type and the bytes of the attribute's numbers; `None` if it has none.
    fn stored(&self, name: &str) -> Result<Option<(Element, Vec<u8>)>>;

    /// The attribute's numbers, which may be written as text; none if it is anything else.
    fn numbers(&self, name: &str) -> Result<Vec<Complex64>> {
        let Some((element, bytes)) = self.stored(name)? else {
            let text = self.text(name)?.unwrap_or_default();
            let words = text.split([' ', ',']).filter(|word| !word.is_empty());
            let numbers = words.map(|word| word.parse::<f64>().ok().map(Complex64::from));
            return Ok(numbers.collect::<Option<_>>().unwrap_or_default());
        };
        let mut numbers = vec![Complex64::ZERO; bytes.len() / element.size()];
        let out = bytemuck::cast_slice_mut(&mut numbers);
        element.convert(&bytes, Dtype::C64.into(), Part::Real, out)?;
        Ok(numbers)
    }

    /// The names of the variables that say where entries lie, and so are no data themselves.
    fn coordinates(&self) -> Result<Vec<String>> {
        let mut names = Vec::new();
        for attribute in ["coordinates", "bounds", "climatology"] {
            let text = self.text(attribute)?.unwrap_or_default();
            let words = text.split(|c: char| c.is_whitespace() || c == ',');
            names.extend(words.filter(|word| !word.is_empty()).take(MOST_NAMES).map(String::from));
        }
        Ok(names)
    }
}
