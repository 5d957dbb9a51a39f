//! Text that could be read in two ways, or whose fault lies elsewhere than it shows.

use hoscf_io::{Format, Input, ReadOptions, Stored};

use crate::{assert_holds, assert_names, assert_refused, load};

#[track_caller]
fn doubts(options: ReadOptions, text: &str) -> String {
    let input = options.load_bytes(text).unwrap();
    assert!(input.doubts().iter().all(|doubt| input.notes().contains(doubt)));
    input.doubts().join("\n")
}

#[test]
fn a_banner_that_lost_a_percent_sign_is_still_one() {
    for start in ["%MatrixMarket", "% MatrixMarket", "%% matrixmarket", "MatrixMarket"] {
        let loaded =
            load(format!("{start} matrix coordinate real symmetric\n2 2 2\n1 1 4\n2 1 3\n"));
        assert_eq!(loaded.format(), Format::MatrixMarket);
        assert_holds(loaded.data(), &[2, 2], &[4.0, 3.0, 3.0, 0.0]);
    }
    assert_eq!(load("MatrixMarket export\n1 1 0.5\n2 2 3\n").format(), Format::Coordinates);
}

#[test]
fn numbers_that_name_a_grids_rows_are_remarked_on_or_taken_as_labels() {
    let grid = || ReadOptions::new().matrix(true);
    for text in [
        "subject,p,q\n9001,1,2\n9002,2,4\n9003,3,6\n",
        "9001,1,2\n9002,2,4\n9003,3,6\n",
        "animal;2019;2020\n9001;1;2\n9002;2;4\n9003;3;6\n",
    ] {
        let input = grid().row_labels(true).load_bytes(text).unwrap();
        let Stored::Dense(data) = input.stored() else { panic!("a grid is dense") };
        assert_holds(data, &[3, 2], &[1.0, 2.0, 2.0, 4.0, 3.0, 6.0]);
        assert_eq!(input.labels()[0].list().unwrap(), ["9001", "9002", "9003"]);
        assert!(input.doubts().is_empty());
    }
    for text in [
        "who,p,q\n9003,1,2\n9001,2,4\n9002,3,6\n",
        "patient_id,p,q\n7,1,2\n3,2,4\n",
        "17,0.5,2\n4,2,4\n9,3,6\n",
        "nm,p\n400.5,1\n401,2\n401.5,7\n402,1\n402.5,3\n",
    ] {
        assert!(doubts(grid(), text).contains("--row-labels"), "{text}");
    }
    assert_eq!(doubts(grid(), "p,q\n7,1\n3,12\n5,4\n"), "");
    assert_names(ReadOptions::new().row_labels(true).load_bytes("1,2\n"), &["needs --matrix"]);
}

#[test]
fn a_column_that_another_fixes_is_remarked_on() {
    let table = |prefix: &str, group: fn(usize, usize) -> usize| {
        let cells = (1..=4).flat_map(|subject| [1, 2].map(|time| (subject, time)));
        let row = |(s, t)| format!("{prefix}{s},{},{t},{}\n", group(s, t), t + 2);
        format!("subject,group,time,value\n{}", cells.map(row).collect::<String>())
    };
    for prefix in ["s", ""] {
        let nested = table(prefix, |subject, _| subject.div_ceil(2));
        let remark = doubts(ReadOptions::new(), &nested);
        assert!(remark.starts_with("'group' seems to be fixed by 'subject'"), "{remark}");
        assert!(remark.contains("--modes"));
        assert_eq!(doubts(ReadOptions::new().modes(["subject", "group", "time"]), &nested), "");
        assert_eq!(doubts(ReadOptions::new(), &table(prefix, |s, t| 1 + (s + t) % 2)), "");
        assert_eq!(doubts(ReadOptions::new(), &table(prefix, |_, _| 1)), "");
    }
}

#[test]
fn modes_are_paired_only_if_their_labels_are() {
    let table = |rows: &str| -> Input {
        ReadOptions::new().load_bytes(format!("from,to,value\n{rows}")).unwrap()
    };
    assert_names(table("A,B,3\nB,C,2\nC,D,1\n").check_shared_labels(2), &["labels", "--edges"]);
    assert!(table("A,X,3\nB,Y,2\n").check_shared_labels(2).unwrap().unwrap().contains("--edges"));
    assert_eq!(table("A,B,3\nB,A,3\n").check_shared_labels(2).unwrap(), None);
    let grid = ReadOptions::new().matrix(true).load_bytes(",B,A\nA,1,0\nB,0,1\n").unwrap();
    assert!(grid.check_shared_labels(2).unwrap().is_some());
}

#[test]
fn a_control_character_is_shown_where_it_stands() {
    assert_refused("place,n\nQuay,1\nMi\x07ll,2\n", &["line 3", "U+0007", "Mi\\u{7}ll"]);
    let rows: String = (0..99).map(|n| format!("place {n},1\n")).collect();
    assert_refused(format!("{rows}Mi\0ll,2\n"), &["line 100", "U+0000", "Mi\\0ll"]);
}

#[test]
fn titles_past_their_limit_are_named_as_the_cause() {
    for rows in ["1 1 0.5\n2 2 3\n", "a,x,0.5\nb,y,3\n"] {
        for title in ["Notes on the survey", "Remark number 7 of 9"] {
            assert_refused(
                format!("{title}\n").repeat(1200) + rows,
                &["line 1201", "titles", "1000"],
            );
            let loaded = load(format!("# {title}\n").repeat(1200) + rows);
            assert_holds(loaded.data(), &[2, 2], &[0.5, 0.0, 0.0, 3.0]);
        }
    }
}
