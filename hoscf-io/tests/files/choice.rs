//! An array is never taken in place of data that was passed over.

use hoscf_io::ReadOptions;

use crate::make::mat5::Writer;
use crate::make::numpy::{archive, array, file};
use crate::make::{mat73, ramp};
use crate::{assert_holds, assert_refused, load};

const MAT: Writer = Writer { big_endian: false };

fn doubles(name: &str, shape: &[u32]) -> Vec<u8> {
    MAT.doubles(name, shape, &ramp(shape.iter().product::<u32>() as usize))
}

fn cells(name: &str, members: &[Vec<u8>]) -> Vec<u8> {
    MAT.array(name, 1, &[1, members.len() as u32], members)
}

#[test]
fn data_in_cells_objects_or_struct_arrays_outweighs_an_axis_or_a_smaller_array() {
    let slices = [doubles("", &[3, 4]), doubles("", &[3, 4])];
    let names = [MAT.element(5, &MAT.words(&[2])), MAT.element(1, b"x\0")];
    let hidden = [
        (cells("eem", &slices), Some("eem{2}")),
        (MAT.array("eem", 2, &[1, 2], &[names, slices.clone()].concat()), Some("eem(2).x")),
        (MAT.record("eem", Some("Scan"), &[("x", doubles("", &[3, 4]))]), Some("eem.x")),
        (MAT.opaque("eem", "tensor", MAT.handle(1)), None),
    ];
    for (variable, member) in hidden {
        for shape in [&[1, 99][..], &[2, 2, 2]] {
            let content = MAT.file(&[doubles("small", shape), variable.clone()]);
            assert_refused(&*content, &["may lie in 'eem'", "--var"]);
            let named = |name| ReadOptions::new().variable(name).read_bytes(&*content).unwrap();
            assert_eq!(named("small").data().shape().len(), shape.len());
            if let Some(member) = member {
                assert_holds(named(member).data(), &[3, 4], &ramp(12));
            }
        }
    }
    let run = MAT.record("run", None, &[("x", doubles("", &[3, 4]))]);
    assert_refused(MAT.file(&[doubles("axis", &[1, 4]), run]), &["may lie in 'run.x'"]);
    let cube_beside_matrix = [cells("eem", &[doubles("", &[2, 2, 2])]), doubles("m", &[9, 9])];
    assert_refused(MAT.file(&cube_beside_matrix), &["'eem{1}' of 2×2×2"]);
}

#[test]
fn labels_axes_and_smaller_things_beside_the_tensor_are_harmless() {
    let many_labels = cells("labels", &vec![MAT.text("", "a label"); 300_000]);
    let others = [
        many_labels,
        cells("axes", &[doubles("", &[1, 2]), doubles("", &[1, 3])]),
        MAT.opaque("title", "string", MAT.handle(1)),
        MAT.record("model", Some("ktensor"), &[("lambda", doubles("", &[2, 1]))]),
        doubles("nothing", &[0, 2, 2]),
    ];
    let loaded = load(MAT.file(&[&others[..], &[doubles("x", &[2, 3, 2])]].concat()));
    assert_holds(loaded.data(), &[2, 3, 2], &ramp(12));
    assert_eq!(load(MAT.file(&[others[4].clone(), doubles("m", &[2, 2])])).variable(), Some("m"));
}

#[test]
fn cells_of_version_7_3_count_likewise() {
    let beside_an_axis = |holds_numbers| {
        let mut file = mat73::Writer::new();
        let axis = file.doubles(&[1, 9], &ramp(9), mat73::Storage::Compact);
        let slice = file.doubles(&[2, 2], &ramp(4), mat73::Storage::Compact);
        let label = file.unsigned("char", 2, b"h\0i\0");
        let cells = file.cells("cell", &[label, if holds_numbers { slice } else { label }]);
        file.finish(&[("axis", axis), ("eem", cells)])
    };
    assert_refused(beside_an_axis(true), &["may lie in 'eem'", "'eem{2}' of 2×2"]);
    assert_eq!(load(beside_an_axis(false)).variable(), Some("axis"));
}

#[test]
fn a_pickle_counts_by_its_size() {
    let beside_a_cube = |bytes: usize| {
        let pickle = file(1, "|O", "False", "(2,)", &vec![0; bytes]);
        archive(&[("cube", array(&[2, 3, 4], &ramp(24))), ("eem", pickle)], true)
    };
    assert_refused(beside_a_cube(2000), &["may lie in 'eem'", "pickled"]);
    assert_eq!(load(beside_a_cube(250)).variable(), Some("cube"));
}

#[test]
fn older_formats_are_named() {
    for mat in [MAT, Writer { big_endian: true }] {
        let kind = if mat.big_endian { 1000 } else { 0 };
        let content = [mat.words(&[kind, 1, 1, 0, 2]), b"x\0".to_vec(), vec![1; 8]].concat();
        assert_refused(content, &["MATLAB 4", "-v7"]);
    }
    assert_refused([0x0e, 0x03, 0x13, 0x01, 0], &["HDF4", "HDF5"]);
}
