//! The Python dictionary in a `.npy` header, parsed and never evaluated.

use std::fmt;

use hoscf_traits::Layout;

use crate::element::{Element, Number};
use crate::error::{Error, Result, printable};

/// The type, the shape and the order of an array.
type Described = (Element, Vec<usize>, Layout);

/// What an array holds instead of numbers.
pub(crate) enum NotNumbers {
    Strings,
    Times,
    Pickles,
    Records,
    UnknownType(String),
}

impl fmt::Display for NotNumbers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Strings => f.write_str("strings, not numbers"),
            Self::Times => f.write_str("dates or durations, not numbers"),
            Self::Pickles => f.write_str("pickled Python objects, which are never opened"),
            Self::Records => f.write_str("records, not numbers; save one numeric field"),
            Self::UnknownType(descr) => {
                write!(f, "the type '{}', which is not read", printable(descr))
            }
        }
    }
}

/// `length` is that of the whole header.
pub(super) fn parse(text: &str) -> Result<Result<Described, NotNumbers>> {
    Literal { rest: text }.dictionary()
}

pub(super) fn bad(cause: impl std::fmt::Display) -> Error {
    Error::malformed("the .npy header", cause)
}

struct Literal<'a> {
    rest: &'a str,
}

impl<'a> Literal<'a> {
    fn dictionary(mut self) -> Result<Result<Described, NotNumbers>> {
        let (mut element, mut layout, mut shape) = (None, None, None);
        self.expect("{")?;
        while !self.accept("}") {
            let key = self.string()?;
            self.expect(":")?;
            match key {
                "descr" if element.is_none() => match self.element()? {
                    Ok(numeric) => element = Some(numeric),
                    Err(other) => return Ok(Err(other)),
                },
                "fortran_order" if layout.is_none() => layout = Some(self.layout()?),
                "shape" if shape.is_none() => shape = Some(self.shape()?),
                _ => {
                    return Err(bad(format!(
                        "the key '{}' is unknown or repeated",
                        printable(key)
                    )));
                }
            }
            self.accept(",");
        }
        if !self.rest.trim().is_empty() {
            return Err(self.expected("the end"));
        }
        match (element, layout, shape) {
            (Some(element), Some(layout), Some(shape)) => Ok(Ok((element, shape, layout))),
            _ => Err(bad("one of descr, fortran_order and shape is missing")),
        }
    }

    fn element(&mut self) -> Result<Result<Element, NotNumbers>> {
        if self.accept("[") {
            return Ok(Err(NotNumbers::Records));
        }
        let descr = self.string()?;
        let code = descr.strip_prefix(['<', '>', '|', '=']).unwrap_or(descr);
        let (letter, size) = code.split_at_checked(1).unwrap_or_default();
        let size = size.parse().unwrap_or(0);
        let number = match letter {
            "b" if size == 1 => Number::Bool,
            "i" => Number::Signed(size),
            "u" => Number::Unsigned(size),
            "f" => Number::Float(size),
            "c" if size % 8 == 0 => Number::Float(size / 2),
            "O" => return Ok(Err(NotNumbers::Pickles)),
            "U" | "S" | "a" => return Ok(Err(NotNumbers::Strings)),
            "M" | "m" => return Ok(Err(NotNumbers::Times)),
            _ => Number::Float(0),
        };
        if !number.is_known() {
            return Ok(Err(NotNumbers::UnknownType(descr.into())));
        }
        let big_endian =
            descr.starts_with('>') || cfg!(target_endian = "big") && !descr.starts_with('<');
        Ok(Ok(Element { number, complex: letter == "c", big_endian }))
    }

    fn layout(&mut self) -> Result<Layout> {
        if self.accept("True") {
            Ok(Layout::Fortran)
        } else {
            self.expect("False").map(|()| Layout::C)
        }
    }

    fn shape(&mut self) -> Result<Vec<usize>> {
        let mut shape = Vec::new();
        self.expect("(")?;
        while !self.accept(")") {
            let rest = self.rest.trim_start_matches(|c: char| c.is_ascii_digit());
            let digits = &self.rest[..self.rest.len() - rest.len()];
            shape.push(digits.parse().map_err(|_| self.expected("the length of a mode"))?);
            self.rest = rest;
            // Python 2 marked long integers.
            self.accept("L");
            if !self.accept(",") {
                self.expect(")")?;
                break;
            }
        }
        Ok(shape)
    }

    fn string(&mut self) -> Result<&'a str> {
        let quote = ["'", "\""].into_iter().find(|quote| self.accept(quote));
        let parts = quote.and_then(|quote| self.rest.split_once(quote));
        let (text, rest) = parts.ok_or_else(|| self.expected("a quoted string"))?;
        self.rest = rest;
        Ok(text)
    }

    fn accept(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(token).inspect(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, token: &str) -> Result<()> {
        if self.accept(token) { Ok(()) } else { Err(self.expected(token)) }
    }

    fn expected(&self, what: &str) -> Error {
        bad(format!("expected {what} at \"{}\"", printable(self.rest.trim_end())))
    }
}
