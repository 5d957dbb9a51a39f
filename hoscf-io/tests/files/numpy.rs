use hoscf_io::{Data, Dtype, Format, ReadOptions};
use hoscf_traits::{Complex64, DenseTensor, Layout};

use crate::make::numpy::{archive, array, file};
use crate::make::{doubles, ramp};
use crate::{assert_holds, assert_names, assert_refused, load};

#[test]
fn every_type_reads_in_both_byte_orders_and_as_complex() {
    let long_double = [0, 0, 0, 0, 0, 0, 0, 0xa0, 0, 0xc0, 9, 9, 9, 9, 9, 9];
    let cases: [(&str, &[u8], f64); 14] = [
        ("b1", &[2], 1.0),
        ("i1", &(-3i8).to_le_bytes(), -3.0),
        ("u1", &[200], 200.0),
        ("i2", &(-300i16).to_le_bytes(), -300.0),
        ("u2", &60_000u16.to_le_bytes(), 6e4),
        ("i4", &(-70_000i32).to_le_bytes(), -7e4),
        ("u4", &4_000_000_000u32.to_le_bytes(), 4e9),
        ("i8", &(-5_000_000_000i64).to_le_bytes(), -5e9),
        ("u8", &10u64.pow(19).to_le_bytes(), 1e19),
        ("f2", &[0, 0xc1], -2.5),
        ("f4", &0.375f32.to_le_bytes(), 0.375),
        ("f8", &0.1f64.to_le_bytes(), 0.1),
        ("f12", &long_double[..12], -2.5),
        ("f16", &long_double, -2.5),
    ];
    for (code, little, value) in cases {
        let big: Vec<u8> = little.iter().rev().copied().collect();
        for (order, bytes) in [('<', little), ('>', &big)] {
            let content = file(1, &format!("{order}{code}"), "False", "(2,)", &bytes.repeat(2));
            let dtypes =
                if code == "f4" { [Dtype::F32, Dtype::C32] } else { [Dtype::F64, Dtype::C64] };
            for (complex, dtype) in [false, true].into_iter().zip(dtypes) {
                let loaded = ReadOptions::new().complex(complex).read_bytes(&*content).unwrap();
                assert_holds(loaded.data(), &[2], &[value; 2]);
                assert_eq!(loaded.data().dtype(), dtype);
            }
        }
    }
}

#[test]
fn each_part_of_a_complex_entry_is_swapped_by_itself() {
    let loaded =
        load(file(1, ">c8", "False", "(1,)", &[1f32, -2.0].map(f32::to_be_bytes).concat()));
    assert_holds(loaded.data(), &[1], &[Complex64::new(1.0, -2.0)]);
    assert_eq!((loaded.stored_type(), loaded.data().dtype()), ("complex64", Dtype::C32));
}

#[test]
fn every_version_keeps_its_layout_and_is_aligned() {
    for (version, flag, layout) in
        [(1, "False", Layout::C), (2, "True", Layout::Fortran), (3, "False", Layout::C)]
    {
        let data = load(file(version, "<f8", flag, "(2L, 3L)", &doubles(&ramp(6)))).into_data();
        let Data::F64(array) = data else { panic!("not f64") };
        let tensor = array.as_tensor().unwrap();
        assert_eq!((tensor.shape(), tensor.layout()), (&[2, 3][..], layout));
        assert_eq!(array.entries(), ramp(6));
        assert_eq!(array.entries().as_ptr().addr() % 64, 0);
    }
}

#[test]
fn what_is_no_tensor_is_refused_with_its_cause() {
    assert_refused([], &["empty"]);
    assert_refused(array(&[2, 3], &ramp(4)), &["expected 6", "found 4"]);
    assert_refused(&array(&[1], &[1.0])[..20], &["cut short", "header"]);
    assert_refused(array(&[3, 0], &[]), &["mode 1", "empty"]);
    assert_refused(array(&[], &[1.0]), &["scalar"]);
    assert_refused(array(&[1; 65], &[1.0]), &["65", "64"]);
    assert_refused(array(&[10_000_000; 3], &[]), &["memory"]);
    assert_refused(file(1, "|O", "False", "(1,)", &[0; 8]), &["pickle"]);
    assert_refused(file(1, "<U1", "False", "(1,)", &[0; 4]), &["strings"]);
    assert_refused(file(4, "<f8", "False", "(1,)", &[0; 8]), &["version 4.0"]);
    assert_refused(*b"\x80\x04\x95", &["pickle"]);
    assert_refused(*b"\x89PNG\r\n\x1a\n\0\0\0\r", &["format"]);
}

#[test]
fn another_processors_long_double_is_refused() {
    for quadruple in [0x3fff << 112, 0x3fff_1111_1111_1111_1000 << 48].map(u128::to_le_bytes) {
        assert_refused(file(1, "<f16", "False", "(1,)", &quadruple), &["float64"]);
    }
}

#[test]
fn a_tensor_too_large_names_both_sizes_and_the_way_out() {
    let outcome = ReadOptions::new().memory_limit(5000).read_bytes(array(&[1000], &ramp(1000)));
    assert_names(outcome, &["8.0 kB", "5.0 kB", "--mmap", "--mpi"]);
}

#[test]
fn a_second_array_in_one_file_is_noted() {
    let loaded = load(array(&[1], &[1.0]).repeat(2));
    assert!(loaded.notes()[0].contains("after the first array"));
}

#[test]
fn the_only_array_of_high_order_is_chosen_then_the_only_non_scalar() {
    let mut members = vec![
        ("rate", array(&[], &[2.0])),
        ("labels", file(1, "<U1", "False", "(1, 1, 2)", &[0; 8])),
        ("matrix", array(&[2, 2], &ramp(4))),
    ];
    assert_eq!(load(archive(&members, false)).variable(), Some("matrix"));
    members.push(("cube", array(&[2, 1, 2], &ramp(4))));
    let loaded = load(archive(&members, true));
    assert_eq!((loaded.format(), loaded.variable()), (Format::Npz, Some("cube")));
    assert_holds(loaded.data(), &[2, 1, 2], &ramp(4));
}

#[test]
fn a_tie_lists_the_arrays_harmlessly_and_a_name_settles_it() {
    let members = [("left", array(&[2], &[1.0, 2.0])), ("\x1b[2J", array(&[2], &[3.0, 4.0]))];
    let content = archive(&members, false);
    assert_refused(&*content, &["--var", "'left' (2)", "\\u{1b}[2J"]);
    let named = |name: &str| ReadOptions::new().variable(name).read_bytes(&*content);
    assert_holds(named("\x1b[2J").unwrap().data(), &[2], &[3.0, 4.0]);
    assert_names(named("right"), &["'right'", "'left'"]);
    assert_names(ReadOptions::new().variable("a").read_bytes(&*members[0].1), &["--var"]);
}

#[test]
fn a_changed_value_fails_the_archives_checksum() {
    let mut content = archive(&[("a", array(&[2], &[1.0, 0.1]))], false);
    let value = content.windows(8).position(|bytes| bytes == 0.1f64.to_le_bytes()).unwrap();
    content[value] ^= 1;
    assert_refused(content, &["damaged"]);
}
