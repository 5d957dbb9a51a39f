//! Parses numbers, and refuses a file whose points and commas could mean two things.

use crate::error::{Error, Result, printable};
use crate::table::is_missing;
use crate::values::whole_number;

/// Where a number stands.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub line: u64,
    pub between_semicolons: bool,
}

impl Place {
    fn refusal(self, field: &str) -> Error {
        Error::malformed(format!("line {}", self.line), complaint(field))
    }
}

pub(super) fn is_number(field: &str) -> bool {
    parse(field).is_some()
}

/// What is wrong with a field that is no number.
pub(super) fn complaint(field: &str) -> String {
    if field.is_empty() {
        return "a cell is empty".into();
    }
    let is_grouped = field.ends_with(|c: char| c.is_ascii_digit())
        && field
            .trim_start_matches('-')
            .chars()
            .all(|c| c.is_ascii_digit() || c.is_whitespace() || ".,'".contains(c));
    let is_complex = field.trim_end_matches(')').strip_suffix(['i', 'j']).is_some_and(|rest| {
        rest.ends_with(|c: char| c.is_ascii_digit()) && rest.contains(['+', '-'])
    });
    let advice = match (is_grouped, is_complex) {
        (true, _) => "; write it without thousands separators",
        (_, true) => "; save complex numbers as .npy or .mat",
        _ => "",
    };
    format!("'{}' is not a real number{advice}", printable(field))
}

fn parse(field: &str) -> Option<f64> {
    field.parse().ok().or_else(|| {
        // A decimal comma, a typographic minus, or Fortran's exponent.
        let plain = field.chars().map(|character| match character {
            ',' => '.',
            '−' => '-',
            'D' | 'd' => 'e',
            other => other,
        });
        plain.collect::<String>().parse().ok()
    })
}

/// Whether the number's one mark could separate thousands, as in `12,345`.
fn looks_grouped(field: &str, mark: char) -> bool {
    let digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    field.trim_start_matches(['+', '-', '−']).split_once(mark).is_some_and(|(high, low)| {
        let high_fits = (1..=3).contains(&high.len()) && !high.starts_with('0');
        high_fits && low.len() == 3 && digits(high) && digits(low)
    })
}

/// How points, or commas, have been used so far.
#[derive(Default)]
struct Mark {
    /// The first line and number with this mark.
    first: Option<(u64, String)>,
    /// Some number, such as 0.5, shows that it is the decimal mark.
    is_decimal: bool,
}

#[derive(Default)]
pub(super) struct Numbers {
    point: Mark,
    comma: Mark,
    has_unmarked_value: bool,
    has_semicolons: bool,
}

impl Numbers {
    /// An empty cell, or `NA` and its like, is NaN.
    pub fn value(&mut self, place: Place, field: &str) -> Result<f64> {
        if !field.starts_with(|c: char| c.is_ascii_digit()) && is_missing(field) {
            return Ok(f64::NAN);
        }
        let (value, is_marked) = self.number(place, field)?;
        self.has_unmarked_value |= !is_marked;
        Ok(value)
    }

    /// Counts a value that was parsed elsewhere, unless its point has yet to be looked into.
    #[inline]
    pub fn takes_as_is(&mut self, place: Place, has_point: bool) -> bool {
        self.has_semicolons |= place.between_semicolons;
        self.has_unmarked_value |= !has_point;
        !has_point || self.point.is_decimal
    }

    /// An index or a size, which `numpy.savetxt` writes as `2.0e+00`.
    pub fn whole(&mut self, place: Place, field: &str) -> Result<Option<usize>> {
        match field.parse() {
            Ok(whole) => Ok(Some(whole)),
            Err(_) if looks_grouped(field, '.') || looks_grouped(field, ',') => {
                Ok(whole_number(self.number(place, field)?.0))
            }
            Err(_) => parse(field).map(whole_number).ok_or_else(|| place.refusal(field)),
        }
    }

    fn number(&mut self, place: Place, field: &str) -> Result<(f64, bool)> {
        let value = parse(field).ok_or_else(|| place.refusal(field))?;
        self.has_semicolons |= place.between_semicolons;
        let (mark, character) = match field.bytes().find(|byte| matches!(byte, b'.' | b',')) {
            Some(b'.') => (&mut self.point, '.'),
            Some(_) => (&mut self.comma, ','),
            None => return Ok((value, false)),
        };
        mark.first.get_or_insert_with(|| (place.line, printable(field)));
        mark.is_decimal = mark.is_decimal || !looks_grouped(field, character);
        Ok((value, true))
    }

    /// Takes in what was seen in later lines.
    pub fn absorb(&mut self, later: Self) {
        for (mark, other) in [(&mut self.point, later.point), (&mut self.comma, later.comma)] {
            mark.first = mark.first.take().or(other.first);
            mark.is_decimal |= other.is_decimal;
        }
        self.has_unmarked_value |= later.has_unmarked_value;
        self.has_semicolons |= later.has_semicolons;
    }

    /// Checks the marks of the whole file, and returns a note if it has decimal commas.
    pub fn conclude(self) -> Result<Option<String>> {
        let at = |line: u64, cause: String| Err(Error::malformed(format!("line {line}"), cause));
        let ambiguous = |(line, number): (u64, String)| {
            let cause = format!("the mark in '{number}' could be decimal or separate thousands");
            at(line, format!("{cause}; write the numbers without thousands separators"))
        };
        // 1,234 is a fraction between semicolons, and in doubt elsewhere. 1.234 is in doubt only
        // between semicolons, and then only if other values have no decimals at all.
        let doubt = self.has_unmarked_value;
        match (self.point.first, self.comma.first) {
            (Some(point), Some(comma)) => {
                let [(before, one), (line, other)] =
                    if point < comma { [point, comma] } else { [comma, point] };
                at(
                    line,
                    format!("'{other}' has another decimal mark than '{one}' in line {before}"),
                )
            }
            (Some(point), None) if self.has_semicolons && doubt && !self.point.is_decimal => {
                ambiguous(point)
            }
            (None, Some(comma)) if !self.has_semicolons && !self.comma.is_decimal => {
                ambiguous(comma)
            }
            (_, comma) => Ok(comma.map(|_| "commas were read as decimal marks".into())),
        }
    }
}

#[test]
fn a_complex_number_is_pointed_to_a_format_that_holds_it() {
    let advised =
        ["(2.5e-02-5.7e-02j)", "1+2i", "Fiji", "B2i"].map(|x| complaint(x).contains(".npy"));
    assert_eq!(advised, [true, true, false, false]);
}
