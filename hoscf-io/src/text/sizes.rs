//! The sizes that other tensor programs write above their rows.

use hoscf_traits::MAX_ORDER;

use super::batch::Entries;
use super::listing::Declared;
use super::numbers::Numbers;
use super::row::Row;

/// The row's fields, if all are whole numbers.
pub(super) fn wholes(row: &Row) -> Option<Vec<usize>> {
    row.fields().map(|field| Numbers::default().whole(row.place(), field).ok()?).collect()
}

/// Recognises the order, the sizes and perhaps the number of entries, on lines of their own:
/// extended FROSTT has the number beside the order, and ParTI has none.
pub(super) fn declared(rows: &[Row]) -> Option<Declared> {
    let (order, mut count) = match wholes(rows.first()?)?[..] {
        [order] => (order, None),
        [order, count] => (order, Some(count)),
        _ => return None,
    };
    let sizes = wholes(rows.get(1)?).filter(|sizes| sizes.len() == order && order <= MAX_ORDER)?;
    let mut body = &rows[2..];
    if let (None, Some(&[given])) = (count, body.first().and_then(wholes).as_deref()) {
        (count, body) = (Some(given), &body[1..]);
    }
    let first = body.first()?;
    let is_entry =
        first.width() == order + 1 || first.width() == order && first.ends_in_empty_cell();
    let has_values = body.iter().any(|row| row.width() == order + 1);
    // Padded rows of two indices whose first values are missing look the same, but for the order.
    let could_be_entries = order == 2
        && rows[..2].iter().all(|row| row.width() == 2)
        && rows[..2].iter().all(Row::ends_in_empty_cell)
        && count != Some(body.len());
    let entries = Entries { first_line: first.number, counters: 0, order, parts: 1 };
    let declared = Declared { sizes: Some(sizes), count, ..Declared::nothing(entries) };
    (is_entry && has_values && !could_be_entries).then_some(declared)
}

/// Whether these are the column numbers that pandas writes in place of names.
pub(super) fn is_numbering<'a>(cells: impl IntoIterator<Item = &'a str>) -> bool {
    cells.into_iter().zip(0u32..).all(|(cell, number)| cell == number.to_string())
}
