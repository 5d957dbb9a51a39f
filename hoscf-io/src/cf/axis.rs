//! The labels of a mode, from its dimension's coordinate variable.

use super::time::Clock;
use super::{Attributes, Packing};
use crate::element::{Element, Number, Part};
use crate::error::{Error, Result, printable};
use crate::memory::Allowance;
use crate::values::Values;
use crate::{Dtype, Labels};

/// A longer mode is only numbered, since its labels would take far more memory than its entries.
const MOST_LABELS: usize = 10_000_000;
/// A label's record, its allocation, and the time that it is made from.
const BYTES_A_LABEL: u128 = 128;

/// The labels of an array's modes, and notes on those that have none after all.
#[derive(Default)]
pub(crate) struct Axes {
    pub labels: Vec<Labels>,
    pub notes: Vec<String>,
}

impl Axes {
    /// Adds a mode that is numbered from 0.
    pub fn count(&mut self, name: Option<String>) {
        self.labels.push(Labels::counted(name, 0));
    }

    /// Adds a mode whose labels `read` gives. If that fails, the array is still worth solving.
    pub fn label(
        &mut self,
        name: Option<String>,
        length: usize,
        allowance: Allowance,
        read: impl FnOnce(&mut Vec<String>) -> Result<Vec<String>>,
    ) {
        let too_long =
            || Error::Unsupported("it is longer than the limit of 10 million labels".into());
        let admitted = if length > MOST_LABELS {
            Err(too_long())
        } else {
            allowance.admit(length as u128 * BYTES_A_LABEL)
        };
        let cause = match admitted.and_then(|_| read(&mut self.notes)) {
            Ok(labels) if labels.len() == length => {
                return self.labels.push(Labels::listed(name, labels));
            }
            Ok(labels) => format!("it has {length} indices, but {} labels", labels.len()),
            Err(error) => error.to_string(),
        };
        let mode = name.as_ref().map_or("a mode".into(), |name| format!("'{}'", printable(name)));
        self.notes.push(format!("{mode} is numbered from 0 and not labelled: {cause}"));
        self.count(name);
    }
}

/// The labels that a coordinate's `stored` numbers stand for.
pub(crate) fn number_labels(
    stored: &[u8],
    element: Element,
    attributes: &dyn Attributes,
    allowance: Allowance,
    notes: &mut Vec<String>,
) -> Result<Vec<String>> {
    if element.complex {
        return Err(Error::Unsupported("its coordinates are complex".into()));
    }
    let packing =
        Packing::of(element, attributes, Packing::default_fill(element))?.for_coordinates();
    let element = packing.element;
    let mut values = Values::zeroed(stored.len() / element.size(), Dtype::F64, allowance)?;
    values.fill(&mut &stored[..], element, Part::Real)?;
    packing.unpack(&mut values);
    // Integers of 64 bits, such as identifiers or nanoseconds, have more digits than a double.
    let numbers = stored.chunks_exact(element.size()).enumerate().map(|(index, bytes)| {
        let value = values.get(index).re;
        (value, integer(bytes, element).filter(|_| !packing.rescales() && !value.is_nan()))
    });
    let has_single_scale = attributes
        .stored("scale_factor")?
        .is_some_and(|(scale, _)| scale.number == Number::Float(4));
    let is_single = has_single_scale || element.number == Number::Float(4);
    let Some(clock) = clock(attributes, notes)? else {
        let show = |(value, whole): (f64, Option<i128>)| match whole {
            Some(whole) => whole.to_string(),
            None if is_single => shortest(value as f32),
            None => shortest(value),
        };
        return Ok(numbers.map(show).collect());
    };
    let precision = if is_single { f32::EPSILON.into() } else { f64::EPSILON };
    let time = |(value, whole): (f64, Option<i128>)| match whole {
        Some(whole) => clock.after_whole(whole),
        None => clock.after(value, precision),
    };
    Ok(clock.show(&numbers.map(time).collect::<Vec<_>>()))
}

fn clock(attributes: &dyn Attributes, notes: &mut Vec<String>) -> Result<Option<Clock>> {
    let units = attributes.text("units")?.unwrap_or_default();
    let Some(at) = units.to_ascii_lowercase().find(" since ") else { return Ok(None) };
    let calendar = attributes.text("calendar")?.unwrap_or_default();
    let clock = Clock::of(&units[..at], &units[at + " since ".len()..], &calendar);
    if clock.is_none() {
        let calendar = if calendar.is_empty() { "standard" } else { &calendar };
        let [units, calendar] = [&units, calendar].map(printable);
        notes.push(format!("times in '{units}' make no dates in the calendar '{calendar}', and are shown as numbers"));
    }
    Ok(clock)
}

fn integer(bytes: &[u8], element: Element) -> Option<i128> {
    let push = |bits: i128, byte: &u8| bits << 8 | i128::from(*byte);
    let bits = || {
        if element.big_endian { bytes.iter().fold(0, push) } else { bytes.iter().rfold(0, push) }
    };
    match element.number {
        Number::Unsigned(_) => Some(bits()),
        Number::Signed(size) => Some(bits() << (128 - 8 * size) >> (128 - 8 * size)),
        Number::Bool | Number::Float(_) => None,
    }
}

fn shortest(number: impl std::fmt::Debug) -> String {
    let text = format!("{number:?}");
    text.strip_suffix(".0").map(String::from).unwrap_or(text)
}

/// The label in a row of characters, which ends at a NUL. Fortran pads it with spaces instead.
pub(crate) fn text_label(padded: &[u8]) -> String {
    let bytes = padded.split(|&byte| byte == 0).next().unwrap_or_default();
    crate::text::decode(bytes.trim_ascii_end()).into_owned()
}
