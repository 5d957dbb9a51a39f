//! The choice of a rank, the worst slices, filled gaps, centring and scaling, and their plots.

use std::fs;

use hoscf_io::{Data, Factors, ReadOptions};

use crate::{Folder, assert_near, rough};

const SHAPE: [usize; 3] = [12, 9, 8];

/// Two terms, and so much noise.
fn waves(noise: f64) -> Vec<f64> {
    let entry = |(at, error): (usize, f64)| {
        let (i, j, k) = ((at / 72) as f64, (at / 8 % 9) as f64, (at % 8) as f64);
        i.sin() * j.cos() * (k + 1.0) + 4.0 * (2.0 * i).cos() * j.sin() * k.cos() + noise * error
    };
    rough(864).into_iter().enumerate().map(entry).collect()
}

fn array(folder: &Folder, name: &str, variable: &str) -> Vec<f64> {
    let loaded = ReadOptions::new().variable(variable).read(folder.path(name)).unwrap();
    let Data::F64(array) = loaded.data() else { panic!("{name} is not in double precision") };
    array.entries().to_vec()
}

#[test]
fn the_suggested_fit_is_reported_saved_and_drawn() {
    let folder = Folder::new();
    folder.save("two.npy", &SHAPE, &waves(0.05));
    let report = folder.report("choose-rank two.npy --max-rank 4 -o fit.npz --plot ranks.svg");
    assert_eq!((&report["suggested"], &report["candidates"][3]["rank"]), (&2.into(), &4.into()));
    assert_eq!(Factors::read(folder.path("fit.npz")).unwrap().weights().len(), 2);
    assert!(fs::read_to_string(folder.path("ranks.svg")).unwrap().contains("2 terms suggested"));
    assert!(folder.run("choose-rank two.npy --max-rank 4").out.contains("suggested  2 terms"));

    let run = folder.run("choose-rank rough.npy --max-rank 2 -o none.npz --json");
    assert_eq!(run.report()["suggested"], 0);
    assert!(run.err.contains("no fit to write") && !folder.path("none.npz").exists());
}

#[test]
fn the_report_names_a_spoilt_slice() {
    let (folder, mut entries) = (Folder::new(), waves(0.0));
    entries[5 * 72..].iter_mut().zip(rough(72)).for_each(|(entry, error)| *entry += 0.1 * error);
    folder.save("spoilt.npy", &SHAPE, &entries);
    let report = folder.report("fit spoilt.npy --rank 2");
    assert_eq!(report["worst_slices"][0][0]["index"], 5);
    assert!(folder.run("fit spoilt.npy --rank 2").out.contains("worst      mode 1  index 5 ("));
}

#[test]
fn a_table_is_filled_in_as_labelled_rows_and_its_labels_stay_text() {
    let folder = Folder::new();
    fs::write(folder.path("t.csv"), "who,when,value\n=a,am,1\n=a,pm,2\n<b>,am,3\n<b>,pm,NA\n")
        .unwrap();
    let report = folder.report("fit t.csv --rank 1 --missing --filled all.csv --plot t.svg");
    assert!(report["worst_slices"][1][0]["label"].is_string());
    let rows = fs::read_to_string(folder.path("all.csv")).unwrap();
    assert!(rows.starts_with("who,when,value\n") && rows.contains("\n'=a,pm,2.0\n"), "{rows}");
    let gap = rows.lines().find_map(|row| row.strip_prefix("<b>,pm,")).unwrap();
    assert!((gap.parse::<f64>().unwrap() - 6.0).abs() < 1e-4);
    assert!(fs::read_to_string(folder.path("t.svg")).unwrap().contains("&lt;b&gt;"));
}

#[test]
fn means_and_scales_are_saved_and_undone() {
    let (folder, whole) = (Folder::new(), Vec::from_iter(waves(0.0).iter().map(|x| x + 100.0)));
    let mut holed = whole.clone();
    holed[72 * 3 + 1] = f64::NAN;
    folder.save("holed.npy", &SHAPE, &holed);
    folder.report(
        "fit holed.npy --rank 3 --missing --center 1 --scale 3 -o fit.npz --filled all.npz",
    );
    let mean = whole.iter().step_by(72).sum::<f64>() / 12.0;
    assert_near(&array(&folder, "fit.npz", "offset_0")[0].into(), mean);
    assert_eq!(array(&folder, "fit.npz", "scale_2").len(), 8);
    for ((filled, given), truth) in array(&folder, "all.npz", "filled").iter().zip(holed).zip(whole)
    {
        assert!(*filled == given || given.is_nan() && (filled - truth).abs() < 0.5, "{filled}");
    }
}

#[test]
fn what_is_not_offered_is_refused_by_name() {
    let folder = Folder::new();
    for (words, status, naming) in [
        ("fit rough.npy --rank 2 --filled x.npy", 2, "--filled needs --missing"),
        ("greedy rough.npy --rank 2 --missing --filled x.npy", 2, "--filled is not offered"),
        ("fit rough.npy --rank 2 --missing --filled x.txt", 1, ".npy, .npz, .mat or .csv"),
        ("fit rough.npy --rank 2 --center 0", 2, "a number from 1 to 4"),
        ("solve rough.npy --scale 1", 2, "--scale is not offered with solve"),
        ("choose-rank rough.npy --max-rank 2 --rank 2", 2, "--rank is not offered"),
        ("choose-rank diagonal.npy --max-rank 2", 2, "at least 30"),
    ] {
        folder.run(words).refused(status, naming);
    }
}
