use hoscf_io::{Format, ReadOptions};
use hoscf_traits::Complex64;

use crate::make::mat73::{DOUBLE, Storage, Writer};
use crate::make::{doubles, ramp};
use crate::{assert_holds, assert_names, assert_refused, load};

fn matrix(storage: Storage) -> Vec<u8> {
    let mut file = Writer::new();
    let x = file.doubles(&[5, 4], &ramp(20), storage);
    file.finish(&[("x", x)])
}

#[test]
fn every_storage_gives_matlabs_shape_and_order() {
    for storage in [Storage::Compact, Storage::Contiguous, Storage::Early, Storage::Chunked] {
        for complex in [false, true] {
            let loaded = ReadOptions::new().complex(complex).read_bytes(matrix(storage)).unwrap();
            assert_holds(loaded.data(), &[5, 4], &ramp(20));
            assert_eq!((loaded.format(), loaded.variable()), (Format::Mat73, Some("x")));
        }
    }
}

#[test]
fn complex_numbers_are_read_and_text_is_not() {
    let pair =
        [&[0x36, 2, 0, 0, 16, 0, 0, 0][..], b"real\0\0", DOUBLE, b"imag\0\x08", DOUBLE].concat();
    let unsigned = [0x10, 0, 0, 0, 2, 0, 0, 0, 0, 0, 16, 0];
    let mut file = Writer::new();
    let z = file.dataset("double", &pair, &[1, 2], &doubles(&ramp(4)), Storage::Chunked);
    let note = file.dataset("char", &unsigned, &[1, 2], b"h\0i\0", Storage::Compact);
    let loaded = load(file.finish(&[("note", note), ("z", z)]));
    assert_holds(loaded.data(), &[1, 2], &[Complex64::new(1.0, 2.0), Complex64::new(3.0, 4.0)]);
}

#[test]
fn toolbox_tensors_and_sparse_matrices_are_read() {
    let mut file = Writer::new();
    let mut row =
        |values: &[f64]| file.doubles(&[1, values.len() as u64], values, Storage::Compact);
    let (data, size) = (row(&[5.0, 7.0]), row(&[1.0, 2.0, 1.0]));
    let (rows, starts) = (row(&[1.0, 0.0]), row(&[0.0, 1.0, 2.0]));
    let tensor = file.group("tensor", None, &[("data", data), ("size", size)]);
    let sparse = file.group("double", Some(2), &[("data", data), ("ir", rows), ("jc", starts)]);
    let content = file.finish(&[("S", sparse), ("X", tensor)]);
    assert_holds(load(&*content).data(), &[1, 2, 1], &[5.0, 7.0]);
    let loaded = ReadOptions::new().variable("S").read_bytes(content).unwrap();
    assert_holds(loaded.data(), &[2, 2], &[0.0, 5.0, 7.0, 0.0]);
}

#[test]
fn cut_looping_and_oversized_files_are_refused() {
    let content = matrix(Storage::Chunked);
    assert_refused(&content[..content.len() - 9], &["cut short"]);
    assert_names(ReadOptions::new().memory_limit(99).read_bytes(content), &["160 bytes", "99"]);
    let mut file = Writer::new();
    let itself = file.group("struct", None, &[("s", file.next_address())]);
    assert_refused(file.finish(&[("s", itself)]), &["contains itself"]);
}

#[test]
fn structs_that_share_their_fields_cannot_multiply_without_end() {
    let mut file = Writer::new();
    let mut inner = file.group("struct", None, &[]);
    for _ in 0..30 {
        inner = file.group("struct", None, &[("a", inner), ("b", inner)]);
    }
    assert_refused(file.finish(&[("s", inner)]), &["limit"]);
}

#[test]
fn a_size_that_overflows_is_refused() {
    let mut file = Writer::new();
    let x = file.doubles(&[u32::MAX.into(); 3], &ramp(1), Storage::Early);
    assert!(ReadOptions::new().read_bytes(file.finish(&[("x", x)])).is_err());
}
