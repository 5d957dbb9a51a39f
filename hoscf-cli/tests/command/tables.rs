//! Labels, from the file to the summary, the report, the CSV and the plot.

use std::fs;

use crate::{Folder, assert_near};

/// Counts of 3, 4 (Quay) times 1, 0 (hour 8), and 1 apart from them.
fn with_trips() -> Folder {
    let rows = [("=Quay,8", 4), ("<b>&\u{1b}[2J,8", 3), ("Mill,17", 1)];
    let rows = rows.map(|(row, count)| format!("ok,{row}\n").repeat(count)).concat();
    let folder = Folder::new();
    fs::write(folder.path("trips.csv"), format!("state,station,hour\n{rows}")).unwrap();
    folder
}

const TALLY: &str = "trips.csv --modes station,hour --tally";

#[test]
fn the_summary_and_the_report_name_the_heaviest_labels() {
    let folder = with_trips();
    let summary = folder.run(&format!("greedy {TALLY} --rank 2")).out;
    for part in ["counts of rows", "station  =Quay (0.80), <b>&\\u{1b}[2J (0.60)\n", "Mill (1.00)"]
    {
        assert!(summary.contains(part), "{summary}");
    }
    let report = folder.report(&format!("solve {TALLY}"));
    assert_near(&report["lambda"], 5.0);
    assert_eq!(report["modes"][1], "hour");
    assert_eq!(report["heaviest"][0][1]["label"], "<b>&\u{1b}[2J");
    assert_near(&report["heaviest"][0][1]["value"], 0.6);
    assert!(folder.report("solve diagonal.npy").get("heaviest").is_none());
}

#[test]
fn labels_stay_text_in_the_files() {
    let folder = with_trips();
    folder.report(&format!("solve {TALLY} --output out.CSV --plot out.svg"));
    let table = fs::read_to_string(folder.path("out.CSV")).unwrap();
    let quay = table.lines().find(|line| line.contains(",station,1,'=Quay,")).unwrap();
    assert_near(&quay.rsplit(',').next().unwrap().parse::<f64>().unwrap().into(), 0.8);
    assert_eq!(table.lines().count(), 1 + 3 + 2);
    let plot = fs::read_to_string(folder.path("out.svg")).unwrap();
    assert!(plot.contains("&lt;b&gt;&amp;") && !plot.contains("<b>") && !plot.contains('\u{1b}'));
}

#[test]
fn options_that_cannot_apply_are_refused_by_name() {
    let folder = with_trips();
    folder.run("solve trips.csv --tally --value hour").refused(2, "--value");
    folder.run("solve trips.csv --header --no-header").refused(2, "--no-header");
    folder.run("solve diagonal.npy --shape 3x0").refused(2, "4x5x5");
    folder.run("solve diagonal.npy --tally").refused(1, "--tally");
    folder.run("solve diagonal.npy --shape 2^5").refused(1, "3×3×3");
    let unfolded = folder.report("solve diagonal.npy --shape 3x9 --mmap");
    assert_eq!(unfolded["shape"], serde_json::json!([3, 9]));
    assert_near(&unfolded["lambda"], 3.0);
}

#[test]
fn the_report_escapes_what_would_steer_a_terminal() {
    let (folder, label) = (Folder::new(), "a\u{9b}2J\u{7f}\u{202e}b");
    fs::write(folder.path("odd.csv"), format!("place,value\n{label},2\nMill,1\n")).unwrap();
    let run = folder.run("solve odd.csv --json");
    assert!(run.out.trim_end().bytes().all(|byte| (b' '..=b'~').contains(&byte)), "{run:?}");
    assert_eq!(run.report()["heaviest"][0][0]["label"], label);
}

#[test]
fn labels_that_contradict_the_options_are_refused() {
    let folder = Folder::new();
    fs::write(folder.path("path.csv"), "from,to,value\nA,B,3\nB,C,2\nC,D,1\n").unwrap();
    folder.run("solve path.csv --symmetric").refused(1, "different labels");
    folder.run("solve path.csv --row-labels").refused(2, "--matrix");
}

#[test]
fn the_summary_of_a_list_of_edges_names_the_central_nodes() {
    let folder = Folder::new();
    fs::write(folder.path("star.csv"), "from,to,weight\n=hub,a,3\nb,=hub,4\n").unwrap();
    let summary = folder.run("solve star.csv --edges --symmetric").out;
    assert!(
        summary.contains("central    node  =hub (0.71), b (0.57), a (0.42)\nwork"),
        "{summary}"
    );
    assert_near(&folder.report("solve star.csv --edges")["lambda"], 5.0);
    folder.run("solve star.csv --edges --missing").refused(2, "--missing");
}

#[test]
fn several_files_are_one_tensor_and_none_is_overwritten() {
    let folder = Folder::new();
    fs::write(folder.path("a.csv"), "3,0\n0,0\n").unwrap();
    fs::write(folder.path("b.csv"), "4,0\n0,1\n").unwrap();
    let report = folder.report("solve a.csv b.csv --matrix");
    assert_near(&report["lambda"], 5.0);
    assert_eq!(report["heaviest"][0][0]["label"], "b.csv");
    assert_near(&folder.report("batch a.csv b.csv --matrix --order 2")["values"][1], 4.0);
    folder.run("solve a.csv b.csv --matrix --output b.csv").refused(1, "overwrite");
    folder.run("solve diagonal.npy rough.npy").refused(1, "rough.npy: its shape is 7×6×9×5");
    folder.run("solve diagonal.npy diagonal.npy --mmap").refused(2, "several files");
}
