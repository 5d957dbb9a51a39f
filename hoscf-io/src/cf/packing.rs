//! Packed and missing values.

use hoscf_traits::{Complex64, Layout};

use super::Attributes;
use super::validity::{Bound, Validity};
use crate::ReadOptions;
use crate::dense::Dense;
use crate::element::{Element, Held, Number};
use crate::error::{Error, Result};
use crate::values::Values;

/// Each entry is compared with each marker.
const MOST_MARKERS: usize = 1000;

const EVERYTHING: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

pub(crate) struct Packing {
    /// The stored type, once the attribute `_Unsigned` has had its say.
    pub element: Element,
    scale: f64,
    offset: f64,
    /// The stored values that mean "missing".
    markers: Vec<Complex64>,
    /// The least and the greatest stored value that is valid.
    valid: [f64; 2],
    ignored: Option<String>,
}

impl Packing {
    /// `defaults` mark unwritten entries if the variable has no `_FillValue`.
    pub fn of(
        stored: Element,
        attributes: &dyn Attributes,
        defaults: impl IntoIterator<Item = Complex64>,
    ) -> Result<Self> {
        let validity = Validity::of(attributes)?;
        let sign = attributes.text("_Unsigned")?.map(|text| text.to_ascii_lowercase());
        let number = match (stored.number, sign.as_deref()) {
            (Number::Signed(size), Some("true")) => Number::Unsigned(size),
            (Number::Unsigned(size), Some("false")) => Number::Signed(size),
            (Number::Signed(1), None) if validity.implies_unsigned_bytes() => Number::Unsigned(1),
            (number, _) => number,
        };
        let as_read = |value: f64| as_read(value, stored.number, number);

        let mut markers = attributes.numbers("_FillValue")?;
        if markers.is_empty() {
            markers.extend(defaults);
        }
        markers.extend(attributes.numbers("missing_value")?);
        markers.retain(|marker| !marker.is_nan());
        markers.iter_mut().for_each(|marker| marker.re = as_read(marker.re));
        markers.sort_by(|a, b| a.re.total_cmp(&b.re));
        markers.dedup();
        if markers.len() > MOST_MARKERS {
            let cause = format!("it lists more values than the limit of {MOST_MARKERS}");
            return Err(Error::malformed("the attribute missing_value", cause));
        }

        let coefficient = |name: &str, default: f64| match attributes.numbers(name)?[..] {
            [] if !attributes.has(name) => Ok(default),
            [number] if number.is_finite() && number.im == 0.0 => Ok(number.re),
            _ => {
                Err(Error::malformed(format!("the attribute {name}"), "it is not one real number"))
            }
        };
        let (scale, offset) = (coefficient("scale_factor", 1.0)?, coefficient("add_offset", 0.0)?);
        let ignored =
            validity.unreadable.map(|name| format!("{name} cannot be read, and was ignored"));
        let element = Element { number, ..stored };
        let mut packing = Self { element, scale, offset, markers, valid: EVERYTHING, ignored };
        packing.limit([validity.least, validity.most], as_read);
        Ok(packing)
    }

    /// What netCDF leaves in entries that were never written. Every byte is a value.
    pub fn default_fill(element: Element) -> Option<Complex64> {
        const FLOAT: f64 = 15.0 * (1u128 << 119) as f64;
        let fill = match element.number {
            _ if element.complex => return None,
            Number::Signed(size @ (2 | 4 | 8)) => 1.0 - 256f64.powi(size as i32) / 2.0,
            Number::Unsigned(size @ (2 | 4 | 8)) => 256f64.powi(size as i32) - 1.0,
            Number::Float(4 | 8) => FLOAT,
            _ => return None,
        };
        Some(fill.into())
    }

    fn limit(&mut self, bounds: [Option<Bound>; 2], as_read: impl Fn(f64) -> f64) {
        let is_packed = self.rescales() && !matches!(self.element.number, Number::Float(_));
        let mut valid = EVERYTHING;
        for (end, bound) in bounds.into_iter().enumerate() {
            match bound {
                // Floats beside packed integers bound the unpacked values.
                Some(Bound { value, is_integer: false }) if is_packed && self.scale != 0.0 => {
                    let stored = ((value - self.offset) / self.scale).round();
                    valid[end ^ usize::from(self.scale < 0.0)] = stored;
                }
                Some(bound) => valid[end] = as_read(bound.value),
                None => {}
            }
        }
        if valid[0] > valid[1] {
            self.ignored = Some("the valid range is empty, and was ignored".into());
        } else if !self.element.complex {
            self.valid = valid;
        }
    }

    /// A coordinate outside its stated range, such as a longitude of 190, still names its place.
    pub(super) fn for_coordinates(self) -> Self {
        Self { valid: EVERYTHING, ..self }
    }

    /// Makes the array that `read` gives as stored, in C order, into the one that it means.
    pub fn load(
        &self,
        shape: &[usize],
        options: &ReadOptions,
        read: impl FnOnce(Element, Held) -> Result<Values>,
    ) -> Result<Dense> {
        let (element, narrow) = (self.element, options.keeps_narrow() && self.changes_nothing());
        let mut values =
            read(element, element.held_in(element.computed_in(options.complex), narrow))?;
        let mut notes = self.unpack(&mut values);
        notes.extend(element.note());
        Ok(Dense { layout: Layout::C, notes, ..Dense::fortran(values, shape, element.name()) })
    }

    fn changes_nothing(&self) -> bool {
        !self.rescales() && self.markers.is_empty() && self.valid == EVERYTHING
    }

    pub(super) fn rescales(&self) -> bool {
        (self.scale, self.offset) != (1.0, 0.0)
    }

    /// Turns stored values into those that they mean, and returns notes on what was done.
    pub(super) fn unpack(&self, values: &mut Values) -> Vec<String> {
        let (mut notes, mut missing, mut invalid) = (Vec::from_iter(self.ignored.clone()), 0, 0);
        if self.changes_nothing() {
            return notes;
        }
        values.change(|value| {
            if self.markers.contains(&value) {
                missing += 1;
            } else if value.re < self.valid[0] || value.re > self.valid[1] {
                invalid += 1;
            } else {
                return value * self.scale + self.offset;
            }
            f64::NAN.into()
        });
        if self.rescales() {
            notes.push(format!("unpacked: times {}, plus {}", self.scale, self.offset));
        }
        if missing > 0 {
            notes.push(format!("{missing} entries are marked as missing, and were read as NaN"));
        }
        if invalid > 0 {
            notes.push(format!(
                "{invalid} entries lie outside the valid range, and were read as NaN"
            ));
        }
        notes
    }
}

/// What an attribute's value becomes if it is stored in one type, and read in another.
fn as_read(value: f64, stored: Number, read: Number) -> f64 {
    let span = 256f64.powi(stored.size() as i32);
    match (stored, read) {
        (Number::Signed(_), Number::Unsigned(_)) if value < 0.0 => value + span,
        (Number::Unsigned(_), Number::Signed(_)) if value >= span / 2.0 => value - span,
        (Number::Float(4), _) => f64::from(value as f32),
        _ => value,
    }
}
