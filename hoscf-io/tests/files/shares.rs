//! A rank's share of a binary sparse file, which is read without holding the other entries.

use hoscf_io::{ReadOptions, SparseValues, Storage, Stored};

use crate::assert_names;
use crate::make::{mat5, mat73, numpy, ramp};

const RANKS: usize = 4;

/// Each entry's indices and the bits of its value, sorted.
fn listed(options: &ReadOptions, content: &[u8]) -> Vec<(Vec<u32>, u64)> {
    let input = options.clone().storage(Storage::Sparse).load_bytes(content).unwrap();
    let Stored::Sparse(array) = input.stored() else { panic!("{input:?}") };
    let SparseValues::F64(values) = array.values() else { panic!("{input:?}") };
    let entry = |(at, value): (usize, &f64)| {
        (array.indices().iter().map(|list| list[at]).collect(), value.to_bits())
    };
    let mut entries: Vec<_> = values.iter().enumerate().map(entry).collect();
    entries.sort();
    entries
}

/// A full matrix of 200 rows, whose entries are 1, 2, … down the columns, in every format.
fn files(columns: usize, layout: mat73::Storage) -> Vec<Vec<u8>> {
    let (count, mat) = (200 * columns, mat5::Writer { big_endian: false });
    let (values, size) = (ramp(count), [200.0, columns as f64]);
    let rows: Vec<_> = (0..count).map(|n| (n % 200) as f64).collect();
    let starts: Vec<_> = (0..=columns).map(|n| 200.0 * n as f64).collect();
    let coords: Vec<_> = rows.iter().copied().chain((0..count).map(|n| (n / 200) as f64)).collect();
    let subs: Vec<_> = coords.iter().map(|index| index + 1.0).collect();
    let vector = |values: &[f64]| numpy::array(&[values.len()], values);
    let words = |values: &[f64]| values.iter().map(|&x| x as u32).collect::<Vec<_>>();

    let data = ("data", vector(&values));
    let coo = [data.clone(), ("coords", numpy::array(&[2, count], &coords))];
    let csc = [data, ("indices", vector(&rows)), ("indptr", vector(&starts))];
    let pydata = [("shape", vector(&size)), ("fill_value", vector(&[0.0]))];
    let fields = [
        ("subs", mat.doubles("", &[count as u32, 2], &subs)),
        ("vals", mat.doubles("", &[count as u32, 1], &values)),
        ("size", mat.doubles("", &[1, 2], &size)),
    ];
    let hdf5 = |class: &str, height, parts: [(&str, [usize; 2], &[f64]); 3]| {
        let mut file = mat73::Writer::new();
        let members = parts.map(|(name, shape, values)| {
            (name, file.doubles(&shape.map(|n| n as u64), values, layout))
        });
        let group = file.group(class, height, &members);
        file.finish(&[("X", group)])
    };
    vec![
        numpy::sparse("coo", &size, &coo),
        numpy::sparse("csc", &size, &csc),
        numpy::archive(&[&coo[..], &pydata].concat(), false),
        mat.file(&[mat.sparse("S", 200, &words(&rows), &words(&starts), &values)]),
        mat.file(&[mat.compressed(&mat.record("X", Some("sptensor"), &fields))]),
        hdf5(
            "sptensor",
            None,
            [("size", [1, 2], &size), ("subs", [count, 2], &subs), ("vals", [count, 1], &values)],
        ),
        hdf5(
            "double",
            Some(200),
            [
                ("data", [count, 1], &values),
                ("ir", [count, 1], &rows),
                ("jc", [columns + 1, 1], &starts),
            ],
        ),
    ]
}

#[test]
fn the_shares_make_up_the_tensor_and_none_needs_the_memory_of_all() {
    for (columns, layout, limit) in
        [(150, mat73::Storage::Contiguous, 200_000), (23, mat73::Storage::Chunked, 1 << 24)]
    {
        let entry = |n: u32| (vec![n % 200, n / 200], f64::from(n + 1).to_bits());
        let mut expected: Vec<_> = (0..200 * columns as u32).map(entry).collect();
        expected.sort();
        let options = ReadOptions::new().memory_limit(limit);
        for content in files(columns, layout) {
            if columns == 150 {
                assert_names(options.load_bytes(&*content), &["memory"]);
            }
            let share = |rank| listed(&options.clone().share(rank, RANKS), &content);
            let mut all: Vec<_> = (0..RANKS).flat_map(share).collect();
            all.sort();
            assert!(all == expected);
        }
    }
}
