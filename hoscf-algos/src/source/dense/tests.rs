use bytemuck::cast_slice;
use hoscf_backend_faer::Faer;
use hoscf_traits::{Complex64, Layout, NarrowType, Wide};

use super::{Dense, Entries, Native, Run};
use crate::numeric::Draw;
use crate::numeric::team::Team;
use crate::numeric::vector::{inner, norm, scale};
use crate::source::{Magnitude, Modes, Resources, Source, Unfolding};
use crate::types::Watch;

/// Opens `entries`, stored in runs of `run`.
fn opened<W: Wide, R>(
    (entries, run): (&[W], usize),
    modes: &Modes,
    job: impl FnOnce(&mut Dense<'_, W>, Magnitude, &Watch) -> R,
) -> R {
    let runs = entries.chunks(run).enumerate().map(|(i, entries)| Run { offset: i * run, entries });
    let (runs, watch) = (Vec::from_iter(runs), &Watch::default());
    let resources = Resources { modes, backend: &Faer::default(), team: &Team::new(3), watch };
    let (mut source, size) = Entries::open(Native::default(), &runs, resources).unwrap();
    job(&mut source, size, watch)
}

/// Returns how many unfoldings were also tried as slabs.
fn gram_is_its_definition<W: Wide>(shape: &[usize], run: usize) -> usize {
    let modes = Modes::new(shape, Layout::C);
    let entries: Vec<W> = Draw::new(1, [0; 3]).gaussian(modes.entries());
    opened((&entries, run), &modes, |source, size, _| {
        let mut slabbed = 0;
        for mask in 1..1 << (shape.len() - 1) {
            let side = Vec::from_iter((0..shape.len()).filter(|mode| mask >> mode & 1 == 1));
            let unfolding = Unfolding::new(&modes, &side);
            let mut rows = vec![Vec::new(); unfolding.short_len];
            for (offset, &entry) in entries.iter().enumerate() {
                let index = modes.unravel(offset);
                let row = unfolding.short.iter().fold(0, |row, &m| row * shape[m] + index[m]);
                rows[row].push(size.scale.apply(entry));
            }
            let gram = source.unfoldings().unwrap().gram(&unfolding, &|| true).unwrap();
            let expected = rows.iter().flat_map(|a| rows.iter().map(|b| inner(b, a)));
            for (&found, expected) in gram.entries.iter().zip(expected) {
                assert!((found - expected).modulus() <= gram.error, "{side:?} of {shape:?}");
            }

            let tensor = source.in_memory().unwrap();
            let Some(slabs) = tensor.slabs(&unfolding) else { continue };
            slabbed += 1;
            for (found, &expected) in slabs.rough_gram(&|| true).unwrap().iter().zip(&gram.entries)
            {
                assert!((*found - expected).modulus() <= gram.error, "{side:?} of {shape:?}");
            }
            let weights: Vec<W> = Draw::new(2, [0; 3]).gaussian(unfolding.short_len);
            let mut long = vec![W::zero(); unfolding.long_len - 3];
            slabs.contract_short(&weights, 3..unfolding.long_len, &mut long);
            for (found, col) in long.into_iter().zip(3..) {
                let expected: W = rows.iter().zip(&weights).map(|(row, &w)| row[col] * w).sum();
                assert!((found - expected).modulus() < 1e-12, "{side:?} of {shape:?}");
            }
        }
        slabbed
    })
}

#[test]
fn every_unfolding_has_the_right_gram_matrix() {
    gram_is_its_definition::<f64>(&[3, 1, 5, 4, 3], 180);
    assert_eq!(gram_is_its_definition::<f64>(&[5, 7, 2003], 5 * 7 * 2003), 3);
    assert_eq!(gram_is_its_definition::<f64>(&[7001, 2, 5], 10), 0);
    assert_eq!(gram_is_its_definition::<Complex64>(&[3, 900, 33], 3 * 900 * 33), 2);
    gram_is_its_definition::<Complex64>(&[4, 3, 5, 9], 15);
}

#[test]
fn the_scan_finds_a_rank_one_tensor_s_factors_at_any_scale() {
    for (layout, fitted) in [(Layout::C, 2..4), (Layout::Fortran, 0..2)] {
        let modes = Modes::new(&[6, 5, 5, 6], layout);
        let stack: Vec<f64> = Draw::new(2, [0; 3]).gaussian(modes.stack_len());
        for (factor, passes) in [(1.0, 1), (1e-40, 1), (1e-305, 2), (1e306, 2)] {
            let mut entries = modes.fuse(&stack, 0..4);
            scale(&mut entries, factor);
            let start = opened((&entries, 900), &modes, |source, _, watch| {
                let start = source.starts().unwrap().first_start().unwrap();
                assert_eq!(watch.passes(), passes);
                start
            });
            for part in fitted.clone().map(|mode| modes.part(mode)) {
                let (found, planted) = (&start[part.clone()], &stack[part]);
                assert!((inner(found, planted).abs() / norm(planted) - 1.0).abs() < 1e-12);
            }
        }
    }
}

#[test]
fn the_scan_measures_every_entry() {
    let modes = Modes::new(&[40, 9000], Layout::C);
    let mut entries = vec![1.0; modes.entries()];
    for (low, nonnegative) in [(0.5, true), (-0.5, false)] {
        (entries[8999], entries[9001], entries[359_999]) = (3.0, 3.0, low);
        opened((&entries, entries.len()), &modes, |source, size, _| {
            let expected = (359_997.0 + 18.25f64).sqrt();
            assert!((size.scale.undo(size.norm) / expected - 1.0).abs() < 1e-14);
            assert_eq!((source.peak_offset, size.nonnegative), (8999, nonnegative));
        });
    }
}

#[test]
fn the_scan_of_integers_is_exact_at_the_ends_of_their_range() {
    let modes = Modes::new(&[40, 9000], Layout::C);
    let mut entries = vec![i16::MAX; modes.entries()];
    (entries[9001], entries[200_000]) = (i16::MIN, i16::MIN);
    let (runs, watch) = ([Run { offset: 0, entries: cast_slice(&entries) }], &Watch::default());
    let resources =
        Resources { modes: &modes, backend: &Faer::default(), team: &Team::new(3), watch };
    let (source, size) = Entries::open(NarrowType::I16, &runs, resources).unwrap();
    let expected = (359_998.0 * 32767f64.powi(2) + 2.0 * 32768f64.powi(2)).sqrt();
    assert!((size.scale.undo(size.norm) / expected - 1.0).abs() < 1e-14);
    assert_eq!((source.peak_offset, size.nonnegative), (9001, false));
}
