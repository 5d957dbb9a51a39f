//! The range outside which a variable's values are unknown.

use super::Attributes;
use crate::element::Number;
use crate::error::Result;

/// One end of the range, as its attribute gives it.
#[derive(Clone, Copy)]
pub(super) struct Bound {
    pub value: f64,
    pub is_integer: bool,
}

pub(super) struct Validity {
    pub least: Option<Bound>,
    pub most: Option<Bound>,
    /// An attribute that is there, but does not hold as many real numbers as it should.
    pub unreadable: Option<&'static str>,
}

impl Validity {
    pub fn of(attributes: &dyn Attributes) -> Result<Self> {
        let mut unreadable = None;
        let mut bounds = |name: &'static str, count: usize| -> Result<Vec<Bound>> {
            let numbers = attributes.numbers(name)?;
            if numbers.len() != count || numbers.iter().any(|x| x.is_nan() || x.im != 0.0) {
                unreadable = unreadable.or(attributes.has(name).then_some(name));
                return Ok(Vec::new());
            }
            let stored = attributes.stored(name)?.map(|(element, _)| element.number);
            let is_integer = !matches!(stored, Some(Number::Float(_)));
            Ok(numbers.iter().map(|x| Bound { value: x.re, is_integer }).collect())
        };
        let (least, most) = match bounds("valid_range", 2)?[..] {
            [least, most] => (Some(least), Some(most)),
            _ => (bounds("valid_min", 1)?.pop(), bounds("valid_max", 1)?.pop()),
        };
        Ok(Self { least, most, unreadable })
    }

    /// Before `_Unsigned`, a range such as 0 to 255 was how a file said so of its bytes.
    pub fn implies_unsigned_bytes(&self) -> bool {
        let within = |bound: Option<Bound>, least: f64| {
            bound.is_some_and(|bound| bound.is_integer && (least..=255.0).contains(&bound.value))
        };
        within(self.least, 0.0) && within(self.most, 128.0)
    }
}
