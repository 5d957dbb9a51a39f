//! netCDF's classic formats.

use super::ramp;

const CHAR: u32 = 2;
const SHORT: u32 = 3;
const DOUBLE: u32 = 6;

/// An attribute's or a variable's type, the number of its values, and their bytes.
type Typed = (u32, usize, Vec<u8>);

fn text(text: &str) -> Typed {
    (CHAR, text.len(), text.into())
}

fn doubles(values: &[f64]) -> Typed {
    (DOUBLE, values.len(), values.iter().flat_map(|x| x.to_be_bytes()).collect())
}

fn shorts(values: &[f64]) -> Typed {
    (SHORT, values.len(), values.iter().flat_map(|&x| (x as i16).to_be_bytes()).collect())
}

fn padded(bytes: &[u8]) -> Vec<u8> {
    [bytes, &[0; 3][..bytes.len().wrapping_neg() % 4]].concat()
}

/// `salt`, of 2 records × 3 sites, stores 1 to 6 and means half of that; its 4 is missing.
/// Without `has_time` it is the only variable with records.
pub fn salinity(version: u8, has_time: bool) -> Vec<u8> {
    let number = |value: usize, size: usize| (value as u64).to_be_bytes()[8 - size..].to_vec();
    let count = |value| number(value, if version == 5 { 8 } else { 4 });
    let name = |name: &str| [count(name.len()), padded(name.as_bytes())].concat();
    let list =
        |tag, items: Vec<Vec<u8>>| [number(tag, 4), count(items.len()), items.concat()].concat();
    let attributes = |pairs: &[(&str, Typed)]| {
        let pair = |(key, (kind, length, bytes)): &(&str, Typed)| {
            [name(key), kind.to_be_bytes().into(), count(*length), padded(bytes)].concat()
        };
        list(12, pairs.iter().map(pair).collect())
    };
    let packing = [("scale_factor", doubles(&[0.5])), ("_FillValue", shorts(&[4.0]))];
    let clock = [("units", text("hours since 2000-02-29 12:00 +1")), ("calendar", text("360_day"))];
    let variables = [
        ("site", [1, 2].as_slice(), &[][..], text("quayMillend\0"), 12),
        ("salt", &[0, 1], &packing, shorts(&ramp(6)), 8),
        ("time", &[0], &clock, doubles(&[13.0, 37.0]), 8),
    ];
    let variables = &variables[..2 + usize::from(has_time)];
    let header = |mut begin: usize| {
        let lengths = [("time", 0), ("site", 3), ("letter", 4)];
        let described = variables.iter().map(|(key, dimensions, own, (kind, ..), size)| {
            begin += size;
            let ids = dimensions.iter().flat_map(|&id| count(id)).collect();
            let offset = number(begin - size, if version == 1 { 4 } else { 8 });
            let rest = [attributes(own), kind.to_be_bytes().into(), count(*size), offset].concat();
            [name(key), count(dimensions.len()), ids, rest].concat()
        });
        [
            [b'C', b'D', b'F', version].into(),
            count(2),
            list(10, lengths.map(|(key, length)| [name(key), count(length)].concat()).into()),
            attributes(&[("title", text("A survey"))]),
            list(11, described.collect()),
        ]
        .concat()
    };
    let mut file = [header(header(0).len()), variables[0].3.2.clone()].concat();
    for record in 0..2 {
        for (.., (_, _, bytes), _) in &variables[1..] {
            let slab = bytes.chunks(bytes.len() / 2).nth(record).unwrap();
            file.extend(if has_time { padded(slab) } else { slab.into() });
        }
    }
    file
}
