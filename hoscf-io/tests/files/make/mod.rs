//! Writers of test files. They share no code with the crate's readers.

pub mod classdef;
pub mod mat5;
pub mod mat73;
pub mod netcdf;
pub mod numpy;

use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;

/// 1, 2, … `count`.
pub fn ramp(count: usize) -> Vec<f64> {
    (1..=count).map(|value| value as f64).collect()
}

pub fn doubles(values: &[f64]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn padded(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.resize(bytes.len().next_multiple_of(8), 0);
    bytes
}

fn deflated(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// The arrays of `pinned/plugins.h5`.
pub const PLUGINS: [&str; 5] = ["zstd", "lz4", "bzip2", "blosclz", "blosc_lz4"];

pub fn bzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// Valid files for each parser, under the name of its fuzz target.
pub fn samples() -> Vec<(&'static str, Vec<u8>)> {
    let cube = numpy::array(&[2, 3, 2], &ramp(12));
    let factors =
        [("weights", numpy::array(&[1], &[2.0])), ("factor_0", numpy::array(&[2], &ramp(2)))];
    let mat = mat5::Writer { big_endian: false };
    let fields = [
        ("data", mat.doubles("", &[2, 2], &ramp(4))),
        ("size", mat.doubles("", &[1, 2], &[2.0; 2])),
    ];
    let tensor = mat.record("X", Some("tensor"), &fields);
    let sparse = mat.sparse("S", 3, &[0, 2], &[0, 1, 2], &[5.0, 7.0]);
    let hdf5 = |storage| {
        let mut file = mat73::Writer::new();
        let data = file.doubles(&[3, 4], &ramp(12), storage);
        let run = file.group("struct", None, &[("x", data)]);
        file.finish(&[("run", run)])
    };
    let (class, pairs) = ("tensor", [("data", [2, 2], ramp(4)), ("size", [1, 2], vec![2.0; 2])]);
    let object = classdef::Object { class, properties: &pairs, saved: true };
    let parts = |format: &str, data: Vec<u8>, others: &[(&'static str, Vec<u8>)]| {
        numpy::sparse(format, &[2.0, 2.0], &[&[("data", data)], others].concat())
    };
    let vector = |values: &[f64]| numpy::array(&[values.len()], values);
    let rows = [("indices", vector(&[1.0, 0.0])), ("indptr", vector(&[0.0, 1.0, 2.0]))];
    let cells =
        mat.array("c", 1, &[1, 2], &[mat.text("", "hi"), mat.doubles("", &[1, 2], &ramp(2))]);
    vec![
        ("npz", parts("csr", vector(&ramp(2)), &rows)),
        ("npz", parts("bsr", numpy::array(&[2, 1, 1], &ramp(2)), &rows)),
        ("npz", parts("dia", numpy::array(&[1, 2], &ramp(2)), &[("offsets", vector(&[-1.0]))])),
        ("npz", parts("coo", vector(&[3.0]), &[("coords", numpy::array(&[2, 1], &[1.0, 0.0]))])),
        ("mat5", object.in_mat5(mat)),
        ("mat5", mat.file(&[cells, mat.doubles("x", &[2, 2], &ramp(4))])),
        ("mat73", object.in_mat73()),
        ("hdf5", include_bytes!("../pinned/oldest.h5").to_vec()),
        ("hdf5", include_bytes!("../pinned/newest.h5").to_vec()),
        ("npz", numpy::archive(&[("a", cube.clone())], false)),
        ("npz", numpy::archive(&[("a", cube.clone())], true)),
        ("plugins", include_bytes!("../pinned/plugins.h5").to_vec()),
        ("netcdf", netcdf::salinity(1, true)),
        ("netcdf", netcdf::salinity(2, false)),
        ("netcdf", netcdf::salinity(5, true)),
        ("edges", b"A graph\nfrom,to,weight\nA,B,3\n\"C\",B,0.5\nB,A,3\n".to_vec()),
        ("edges", b"% sym\n1 2 3\n3 2 4\n4 4 1\n".to_vec()),
        ("edges", bzipped(b"a\tb\nb\tc\n")),
        ("npy", cube),
        ("npy", numpy::file(2, ">i2", "True", "(2, 2)", &[0, 1, 0, 2, 0, 3, 0, 4])),
        ("mat5", mat.file(&[mat.compressed(&tensor)])),
        ("mat5", mat.file(&[tensor])),
        ("mat5", mat.file(&[sparse])),
        ("mat73", hdf5(mat73::Storage::Contiguous)),
        ("mat73", hdf5(mat73::Storage::Chunked)),
        ("toolbox_text", b"tensor\n3\n2 1 2\n1.5\n-2\n3e0\n4\n".to_vec()),
        ("toolbox_text", b"sptensor\n2\n3 3\n2\n1 1 0.5\n3 2 7\n".to_vec()),
        ("coordinates", b"# counts\n1 1 1 2.5\n2 3 1 -1\n".to_vec()),
        ("coordinates", b"\xef\xbb\xbfi;j;value\r\n0;1;2,5\r\n2;0;\"1,25\"\r\n".to_vec()),
        ("coordinates", b"2 2\n3 4\n1 4 0.5\n3 2 NA\n".to_vec()),
        ("coordinates", b"\"i\" \"value\"\n\"1\" 3 1.5\n\"2\" 1 2\n".to_vec()),
        ("table", b",place,hour,n\n0,\"a, \"\"b\"\"\",7,1.5\n1,\"c\nd\",7,\n2,e,8,2\n".to_vec()),
        ("table", b"Title;;\r\nB\xf8;mon;2,5\r\nB\xf8;tue;1\r\nOs;mon;4\r\n".to_vec()),
        ("grid", b"\tjan\tfeb\nnorth\t1\t2.5\nsouth\t-3\t4e1\n".to_vec()),
        ("market", b"%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 5\n".to_vec()),
        ("market", b"%%MatrixMarket matrix array complex hermitian\n%\n1 1\n2 0\n".to_vec()),
        ("result", numpy::archive(&factors, false)),
        ("result", mat.file(&[mat.doubles("factor_0", &[2, 2], &ramp(4))])),
    ]
}
