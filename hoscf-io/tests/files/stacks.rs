//! Several files as one tensor.

use hoscf_io::{Dtype, Error, Input, ReadOptions, SparseValues, Stored};
use tempfile::tempdir;

use crate::make::netcdf::salinity;
use crate::make::{bzipped, numpy, ramp};
use crate::{assert_holds, assert_names, axes, dense, load, stored};

fn stack(options: ReadOptions, contents: &[&[u8]]) -> Result<Input, Error> {
    let folder = tempdir().unwrap();
    let save = |(content, n)| stored(&folder, &format!("s{n}"), content);
    options.load_stack(&contents.iter().zip(1..).map(save).collect::<Vec<_>>())
}

#[test]
fn arrays_of_any_order_and_type_stack_under_their_names() {
    let singles: Vec<u8> = [1f32, 3.0, 2.0, 4.0].iter().flat_map(|x| x.to_le_bytes()).collect();
    let by_columns = numpy::file(1, "<f4", "True", "(2, 2)", &singles);
    let by_rows = numpy::array(&[2, 2], &[0.1, 6.0, 7.0, 8.0]);
    let input = stack(ReadOptions::new(), &[&by_columns, &by_rows]).unwrap();
    assert_holds(dense(&input), &[2, 2, 2], &[1.0, 2.0, 3.0, 4.0, 0.1, 6.0, 7.0, 8.0]);
    assert_eq!(axes(&input), ["file: s1 s2", "-: 0 1", "-: 0 1"]);
    let same = stack(ReadOptions::new(), &[&by_columns, &by_columns]).unwrap();
    assert_eq!(same.stored().dtype(), Dtype::F32);
}

#[test]
fn sparse_files_stay_sparse() {
    let input = stack(ReadOptions::new().shape([50, 50]), &[b"1 2 0.5\n", b"50 3 7.5\n"]).unwrap();
    let Stored::Sparse(array) = input.stored() else { panic!("{input:?}") };
    assert_eq!(array.indices(), [[0, 1], [0, 49], [1, 2]]);
    assert_eq!(array.values(), &SparseValues::F64(vec![0.5, 7.5]));
}

#[test]
fn files_whose_indices_mean_different_things_are_refused_by_name() {
    let grid = || ReadOptions::new().matrix(true);
    let (one, swapped) = (b",p,q\nx,1,2\ny,3,4\n", b",q,p\nx,1,2\ny,3,4\n");
    assert_eq!(axes(&stack(grid(), &[one, one]).unwrap())[1..], ["row: x y", "column: p q"]);
    assert_names(stack(grid(), &[one, swapped]), &["s2", "'q' where s1 has 'p'"]);
    assert_names(stack(grid(), &[one, b"1,2,7\n3,4,1\n"]), &["s2", "2×3", "2×2"]);
    assert_names(stack(grid(), &[one, b""]), &["s2", "empty"]);
    assert_names(stack(grid(), &[]), &["no file"]);
    let cube = numpy::array(&[3, 3, 3], &ramp(27));
    assert_names(stack(ReadOptions::new().memory_limit(300), &[&cube, &cube]), &["fewer files"]);
}

#[test]
fn dates_that_differ_between_files_label_nothing() {
    let (first, mut later) = (salinity(1, true), salinity(1, true));
    let end = later.len();
    later[end - 8..].copy_from_slice(&61f64.to_be_bytes());
    let input = stack(ReadOptions::new(), &[&first, &later]).unwrap();
    assert_eq!(axes(&input)[1..], ["time: 0 1", "site: quay Mill end"]);
    assert!(input.doubts()[0].contains("2000-03-02"));
}

#[test]
fn a_column_of_a_power_of_two_gets_a_hint() {
    assert!(load(numpy::array(&[8, 1], &ramp(8))).notes()[0].contains("--shape 2^3"));
    assert!(load(numpy::array(&[6], &ramp(6))).notes().is_empty());
    let column = bzipped(b"0.5\n0\n0\n-0.5\n");
    assert_names(ReadOptions::new().read_bytes(column.clone()), &["--shape 2^n"]);
    let state = ReadOptions::new().shape([2, 2]).read_bytes(column).unwrap();
    assert_holds(state.data(), &[2, 2], &[0.5, 0.0, 0.0, -0.5]);
}
