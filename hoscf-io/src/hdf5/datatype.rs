//! What the entries of a dataset are.

use hdf5_reader::io::Cursor;
use hdf5_reader::messages::datatype::{self, ReferenceType};
use hdf5_reader::{ByteOrder, Datatype};

use super::strings::Strings;
use crate::element::{Element, Number};

#[derive(Clone, Copy)]
pub(crate) enum Entry {
    Number(Element),
    /// An integer that stands for a name or for flags: an enumeration, or PyTables' boolean.
    Code(Element),
    /// The address of an object, in so many bytes.
    Reference(usize),
    Text(Strings),
    /// A description, and how many numbers one entry may stand for.
    Unread(&'static str, usize),
}

const INTEGER: u8 = 0;
const FLOAT: u8 = 1;
const COMPLEX: u8 = 11;

/// The properties of IEEE's three sizes and x86's long double: the bits' offset and count, the
/// exponent's place and width, the mantissa's, and the bias.
const FLOATS: [(&[usize], [u8; 12]); 4] = [
    (&[2], [0, 0, 16, 0, 10, 5, 0, 10, 15, 0, 0, 0]),
    (&[4], [0, 0, 32, 0, 23, 8, 0, 23, 127, 0, 0, 0]),
    (&[8], [0, 0, 64, 0, 52, 11, 0, 52, 255, 3, 0, 0]),
    (&[12, 16], [0, 0, 80, 0, 64, 15, 0, 64, 255, 63, 0, 0]),
];

impl Entry {
    /// Reads a datatype message. The library's own reading leaves out which bits of a number count.
    pub(super) fn of(message: &[u8]) -> Self {
        if let Some(element) = number(message) {
            return Self::Number(element);
        }
        let foreign = Self::Unread("numbers of a type that is not read", 1);
        let Ok(parsed) = datatype::parse(&mut Cursor::new(message), message.len()) else {
            return foreign;
        };
        if let Some(strings) = Strings::of(&parsed.datatype) {
            return Self::Text(strings);
        }
        let numbers = (parsed.size as usize).div_ceil(8);
        let code = |integer: &Datatype| element(integer).map_or(foreign, Self::Code);
        match parsed.datatype {
            Datatype::FixedPoint { .. } | Datatype::FloatingPoint { .. } => foreign,
            Datatype::Reference { ref_type: ReferenceType::Object, size } => {
                Self::Reference(size.into())
            }
            Datatype::VarLen { .. } => Self::Unread("sequences of any length", usize::MAX),
            Datatype::Bitfield { size, byte_order } => {
                code(&Datatype::FixedPoint { size, signed: false, byte_order })
            }
            ref other => match (element(other), other) {
                (Some(element), _) => Self::Number(element),
                (None, Datatype::Enum { base, .. }) => code(base),
                _ => Self::Unread("records", numbers),
            },
        }
    }
}

fn number(message: &[u8]) -> Option<Element> {
    let (&[class, flags, _, _, a, b, c, d], properties) = message.split_first_chunk()?;
    let size = u32::from_le_bytes([a, b, c, d]) as usize;
    let number = match (class & 15, properties) {
        (INTEGER, &[0, 0, bits, 0, ..]) => {
            let (is_signed, pads_with_ones) = (flags & 8 != 0, flags & 4 != 0);
            match (usize::from(bits) == size.saturating_mul(8), is_signed) {
                (true, true) => Number::Signed(size),
                (true, false) => Number::Unsigned(size),
                // Cameras give such, as 12 bits in 16.
                (false, false) if !pads_with_ones => Number::Unsigned(size),
                _ => return None,
            }
        }
        (FLOAT, _) => {
            let mut known = FLOATS.iter().filter(|(sizes, _)| sizes.contains(&size));
            let has_vax_order = flags & 0x40 != 0;
            let is_known = known.any(|(_, fields)| properties.starts_with(fields));
            (is_known && !has_vax_order).then_some(Number::Float(size))?
        }
        // Flags of 1 mean a real and an imaginary part of one type.
        (COMPLEX, &[part_class, ..]) if flags == 1 && part_class & 15 == FLOAT => {
            let part = number(properties).filter(|part| 2 * part.size() == size)?;
            return Some(Element { complex: true, ..part });
        }
        _ => return None,
    };
    number.is_known().then_some(Element { number, complex: false, big_endian: flags & 1 != 0 })
}

/// The entry, if it is a number, a pair that stands for a complex one, or h5py's boolean.
pub(super) fn element(datatype: &Datatype) -> Option<Element> {
    let (number, order) = match *datatype {
        Datatype::FixedPoint { size, signed: true, byte_order } => {
            (Number::Signed(size.into()), byte_order)
        }
        Datatype::FixedPoint { size, signed: false, byte_order } => {
            (Number::Unsigned(size.into()), byte_order)
        }
        Datatype::FloatingPoint { size: size @ (2 | 4 | 8), byte_order } => {
            (Number::Float(size.into()), byte_order)
        }
        Datatype::Enum { ref members, .. } => {
            let members = members.iter().map(|member| (&*member.name, &*member.value));
            let is_boolean = members.eq([("FALSE", &[0][..]), ("TRUE", &[1])]);
            is_boolean.then_some((Number::Bool, ByteOrder::LittleEndian))?
        }
        Datatype::Compound { size, ref fields } => {
            let [real, imaginary] = &fields[..] else { return None };
            let part = element(&real.datatype).filter(|part| !part.complex)?;
            let half = part.size() as u32;
            let is_pair = matches!((&*real.name, &*imaginary.name), ("real", "imag") | ("r", "i"))
                && real.datatype == imaginary.datatype
                && (real.byte_offset, imaginary.byte_offset, size) == (0, half, 2 * half);
            return is_pair.then_some(Element { complex: true, ..part });
        }
        _ => return None,
    };
    let big_endian = order == ByteOrder::BigEndian;
    number.is_known().then_some(Element { number, complex: false, big_endian })
}
