//! The quick way through a line of bare numbers with one separator between them.

use super::batch::{Batch, Entries};
use super::numbers::Place;

const POWERS_OF_TEN: [u64; 9] =
    [1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];

/// Adds the first line's entry to `batch`, and returns what follows the line. With `None` the line
/// is left to the general parser, and any indices that were added must be taken off again.
#[inline]
pub(super) fn parse<'a>(
    entries: Entries,
    mut text: &'a [u8],
    line: u64,
    batch: &mut Batch,
) -> Option<&'a [u8]> {
    let mut separator = None;
    for column in 0..entries.counters + entries.order {
        let (index, _, rest) = whole(text)?;
        let (&next, rest) = rest.split_first()?;
        if next != *separator.get_or_insert(next) {
            return None;
        }
        if column >= entries.counters {
            batch.cells.push(index.try_into().ok()?);
        }
        text = rest;
    }
    if entries.parts != 1 || !matches!(separator?, b' ' | b'\t' | b',' | b';' | b'|') {
        return None;
    }
    let place = Place { line, between_semicolons: separator == Some(b';') };
    let (value, rest) = match short_decimal(text) {
        Some((value, has_point, rest)) if batch.numbers.takes_as_is(place, has_point) => {
            (value, rest)
        }
        _ => {
            let is_numeric = |byte| matches!(byte, b'0'..=b'9' | b'.' | b'-' | b'+' | b'e' | b'E');
            let (value, rest) = text.split_at(text.iter().position(|&byte| !is_numeric(byte))?);
            let rest = after_line_end(rest).filter(|_| !value.is_empty())?;
            (batch.numbers.value(place, str::from_utf8(value).ok()?).ok()?, rest)
        }
    };
    batch.real.push(value);
    batch.lines.push(line);
    Some(rest)
}

/// A last value of up to 15 digits without an exponent, and whether it has a point. Its digits
/// and the power of ten are exact in a double, so their quotient is rounded correctly.
#[inline]
fn short_decimal(text: &[u8]) -> Option<(f64, bool, &[u8])> {
    let unsigned = text.strip_prefix(b"-");
    let (integer, length, rest) = whole(unsigned.unwrap_or(text))?;
    let (fraction, places, rest) = match rest.strip_prefix(b".") {
        Some(decimals) => whole(decimals)?,
        None => (0, 0, rest),
    };
    let scale = *POWERS_OF_TEN.get(places).filter(|_| length + places <= 15)?;
    let size = (integer * scale + fraction) as f64 / scale as f64;
    Some((if unsigned.is_some() { -size } else { size }, places > 0, after_line_end(rest)?))
}

#[inline]
fn after_line_end(text: &[u8]) -> Option<&[u8]> {
    text.strip_prefix(b"\n").or_else(|| text.strip_prefix(b"\r\n"))
}

/// The value and the number of up to 16 leading digits, and the text after them.
#[inline(always)]
fn whole(text: &[u8]) -> Option<(u64, usize, &[u8])> {
    let (mut value, mut length) = eight_digits(text)?;
    if length == 8 {
        let (low, more) = eight_digits(&text[8..])?;
        (value, length) = (value * POWERS_OF_TEN[more] + low, 8 + more);
    }
    (length > 0).then(|| (value, length, &text[length..]))
}

/// The value and the number of the digits that lead the next eight bytes. They are taken as one
/// word, since a loop over digits mostly waits for the branch that ends it.
#[inline(always)]
fn eight_digits(text: &[u8]) -> Option<(u64, usize)> {
    const EACH: u64 = u64::from_le_bytes([1; 8]);
    let digits = u64::from_le_bytes(*text.first_chunk()?) ^ (EACH * u64::from(b'0'));
    let above_nine = (digits.wrapping_add(EACH * (0x80 - 10)) | digits) & (EACH * 0x80);
    let length = above_nine.trailing_zeros() / 8;
    // Shifting pads with leading zeros. Then neighbours are joined: in twos, fours and eights.
    let ones = digits.checked_shl(64 - 8 * length).unwrap_or(0);
    let twos = (ones * 10 + (ones >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (twos * 100 + (twos >> 16)) & 0x0000_ffff_0000_ffff;
    Some(((fours * 10_000 + (fours >> 32)) & 0xffff_ffff, length as usize))
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn short_decimals_are_rounded_as_the_standard_library_does() {
        let (mut random, mut taken) = (rand_pcg::Pcg64::seed_from_u64(0), 0);
        for _ in 0..20_000 {
            let symbols = b"01234567899999000.-/:\xb9";
            let length = random.random_range(1..19);
            let mut text: Vec<_> =
                (0..length).map(|_| symbols[random.random_range(0..symbols.len())]).collect();
            let expected = String::from_utf8_lossy(&text).parse().map(f64::to_bits);
            text.extend(b"\n12345678");
            if let Some((value, _, rest)) = short_decimal(&text) {
                assert_eq!((Ok(value.to_bits()), rest), (expected, &b"12345678"[..]));
                taken += 1;
            }
        }
        assert!(taken > 3000, "{taken}");
    }
}
