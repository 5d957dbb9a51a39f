use std::fs;

use hoscf_io::{Destination, Error, Factors, ResultFile};
use hoscf_traits::{Complex32, Complex64, Scalar};
use tempfile::tempdir;

use crate::make::numpy::{archive, array};
use crate::make::{mat5, ramp};
use crate::{assert_names, stored};

fn round_trip<T: Scalar>(name: &str) {
    let folder = tempdir().unwrap();
    let path = folder.path().join(name);
    let vector = |count| ramp(count).into_iter().map(|x| T::from_parts(x, -x)).collect::<Vec<_>>();
    ResultFile::new(&path, &[]).unwrap().write(&[0.1, 1e300], &[vector(6), vector(2)]).unwrap();
    let read = Factors::read(&path).unwrap();
    assert_eq!((read.weights(), read.shape()), (&[0.1, 1e300][..], &[3, 1][..]));
    assert_eq!(read.term::<T>(1, &[3, 1]).unwrap(), [&vector(6)[3..], &vector(2)[1..]]);
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn a_result_reads_back_in_every_type() {
    for name in ["result.npz", "RESULT.MAT"] {
        round_trip::<f32>(name);
        round_trip::<f64>(name);
        round_trip::<Complex32>(name);
        round_trip::<Complex64>(name);
    }
}

/// These two files were written by version 0.1.0. They must open for good: never replace them.
const FIRST_FORMAT: [(&str, &[u8]); 2] = [
    ("result.npz", include_bytes!("pinned/format_1.npz")),
    ("result.mat", include_bytes!("pinned/format_1.mat")),
];

#[test]
fn the_first_format_still_opens_and_is_what_is_written() {
    let folder = tempdir().unwrap();
    let factors = [vec![0.6, 0.8, 1.0, 0.0], vec![0.0, 1.0, 0.0, 0.8, 0.0, -0.6]];
    for (name, content) in FIRST_FORMAT {
        let path = stored(&folder, name, content);
        let read = Factors::read(&path).unwrap();
        assert_eq!(read.weights(), [5.0, 0.5]);
        assert_eq!(read.term::<f64>(1, &[2, 3]).unwrap(), [&factors[0][2..], &factors[1][3..]]);

        ResultFile::new(&path, &[]).unwrap().write(read.weights(), &factors).unwrap();
        assert_eq!(arrays(&fs::read(&path).unwrap()), arrays(content));
    }
}

/// The same terms, with the means across mode 0 and the scales within mode 1. Never replace them.
const PREPROCESSED: [(&str, &[u8]); 2] = [
    ("result.npz", include_bytes!("pinned/preprocessed_1.npz")),
    ("result.mat", include_bytes!("pinned/preprocessed_1.mat")),
];

#[test]
fn a_result_with_means_and_scales_still_opens_and_is_what_is_written() {
    let folder = tempdir().unwrap();
    let factors = [vec![0.6, 0.8, 1.0, 0.0], vec![0.0, 1.0, 0.0, 0.8, 0.0, -0.6]];
    let (offsets, scales) = ([(0, vec![10.0, 20.0, 30.0])], [(1, vec![1.0, 2.0, 4.0])]);
    for (name, content) in PREPROCESSED {
        let path = stored(&folder, name, content);
        let read = Factors::read(&path).unwrap();
        assert_eq!((read.weights(), read.shape()), (&[5.0, 0.5][..], &[2, 3][..]));

        let file = ResultFile::new(&path, &[]).unwrap();
        file.write_preprocessed(read.weights(), &factors, &offsets, &scales).unwrap();
        assert_eq!(arrays(&fs::read(&path).unwrap()), arrays(content));
        assert!(file.write_preprocessed(read.weights(), &factors, &[(1, vec![0.0])], &[]).is_err());
    }
}

/// What a file stores, without the zip library's own bookkeeping.
pub fn arrays(content: &[u8]) -> Vec<(String, Vec<u8>)> {
    let Ok(mut archive) = zip::ZipArchive::new(std::io::Cursor::new(content)) else {
        return vec![(String::new(), content.to_vec())];
    };
    let member = |index| {
        let (mut member, mut bytes) = (archive.by_index(index).ok()?, Vec::new());
        std::io::copy(&mut member, &mut bytes).unwrap();
        Some((member.name().unwrap().into_owned(), bytes))
    };
    (0..).map_while(member).collect()
}

#[test]
fn a_users_own_start_may_hold_vectors_rows_and_c_order() {
    let folder = tempdir().unwrap();
    let read = |content| Factors::read(stored(&folder, "start", content)).unwrap();
    let vectors = [("weights", array(&[], &[2.0])), ("factor_0", array(&[3], &ramp(3)))];
    assert_eq!(read(archive(&vectors, true)).term::<f64>(0, &[3]).unwrap(), [ramp(3)]);
    let mat = mat5::Writer { big_endian: false };
    let row = read(mat.file(&[mat.doubles("factor_0", &[1, 3], &ramp(3))]));
    assert_eq!((row.weights(), row.shape()), (&[1.0][..], &[3][..]));
    let matrix = read(archive(&[("factor_0", array(&[3, 2], &ramp(6)))], false));
    assert_eq!(matrix.term::<f64>(1, &[3]).unwrap(), [[2.0, 4.0, 6.0]]);
}

#[test]
fn a_start_that_does_not_fit_is_refused() {
    let folder = tempdir().unwrap();
    let read = |members: &[_]| Factors::read(stored(&folder, "start", archive(members, false)));
    let factor = |name| (name, array(&[3], &ramp(3)));
    assert_names(read(&[factor("x")]), &["factor_0"]);
    assert_names(read(&[factor("factor_0"), factor("factor_2")]), &["factor_1 is missing"]);
    assert_names(read(&[factor("factor_0"), factor("weights")]), &["factor_0", "3 weights"]);
    assert_names(read(&[factor("factor_0"), ("hoscf_format", array(&[], &[2.0]))]), &["upgrade"]);
    let start = read(&[factor("factor_0"), factor("factor_1")]).unwrap();
    assert_names(start.term::<f64>(0, &[3, 4]), &["3×3", "3×4"]);
    assert_names(start.term::<f64>(1, &[3, 3]), &["no term 1"]);

    let path = folder.path().join("complex.npz");
    ResultFile::new(&path, &[]).unwrap().write(&[1.0], &[[Complex64::I]]).unwrap();
    assert_names(Factors::read(path).unwrap().term::<f64>(0, &[1]), &["--complex"]);
}

#[test]
fn a_bad_destination_is_found_early_and_a_failed_write_changes_nothing() {
    let folder = tempdir().unwrap();
    assert_names(ResultFile::new(folder.path().join("absent/r.npz"), &[]), &["does not exist"]);
    assert_names(ResultFile::new(folder.path().join("r.csv"), &[]), &[".npz", ".mat"]);
    assert_names(Destination::new(folder.path(), &[]), &["folder"]);
    let path = stored(&folder, "r.npz", "earlier");
    assert_names(ResultFile::new(&path, &[]).unwrap().write(&[1.0; 2], &[ramp(3)]), &["2 columns"]);
    assert_eq!(fs::read(&path).unwrap(), b"earlier");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn a_result_whose_place_is_gone_is_kept_elsewhere() {
    let folder = tempdir().unwrap();
    let inner = folder.path().join("run");
    let take_name = || fs::create_dir(inner.join("r.npz")).unwrap();
    let remove_folder = || fs::remove_dir_all(&inner).unwrap();
    for mishap in [&remove_folder as &dyn Fn(), &take_name] {
        fs::create_dir(&inner).unwrap();
        let file = ResultFile::new(inner.join("r.npz"), &[]).unwrap();
        mishap();
        let error = file.write(&[2.0], &[ramp(3)]).unwrap_err();
        let Error::Kept { path, .. } = &error else { panic!("{error}") };
        assert!(error.to_string().contains(path.to_str().unwrap()));
        assert_eq!(path.extension().unwrap(), "npz");
        assert_eq!(Factors::read(path).unwrap().term::<f64>(0, &[3]).unwrap(), [ramp(3)]);
        fs::remove_file(path).unwrap();
    }
}

#[test]
fn the_input_is_never_overwritten_under_any_name() {
    let folder = tempdir().unwrap();
    let input = stored(&folder, "input.npz", "tensor");
    let mut names = vec![folder.path().join("./input.npz"), folder.path().join("hard.npz")];
    fs::hard_link(&input, &names[1]).unwrap();
    #[cfg(unix)]
    {
        names.push(folder.path().join("soft.npz"));
        std::os::unix::fs::symlink("input.npz", &names[2]).unwrap();
    }
    for name in names {
        assert!(matches!(ResultFile::new(name, &[&input]), Err(Error::OverwritesInput)));
    }
}

#[cfg(unix)]
#[test]
fn a_link_is_written_through_and_permissions_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempdir().unwrap();
    let (target, link) = (stored(&folder, "plot.svg", "old"), folder.path().join("latest.svg"));
    fs::set_permissions(&target, fs::Permissions::from_mode(0o640)).unwrap();
    symlink("plot.svg", &link).unwrap();
    Destination::new(&link, &[]).unwrap().write(b"new").unwrap();
    assert_eq!(fs::read(&target).unwrap(), b"new");
    assert_eq!(target.metadata().unwrap().permissions().mode() & 0o777, 0o640);
}
