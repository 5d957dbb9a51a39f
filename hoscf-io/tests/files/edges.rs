//! Lists of edges.

use hoscf_io::{Error, Input, ReadOptions, Storage, Stored};

use crate::make::bzipped;
use crate::{assert_holds, assert_names, axes, dense, entries};

fn options() -> ReadOptions {
    ReadOptions::new().edges(true).storage(Storage::Dense)
}

fn load(text: &str) -> Result<Input, Error> {
    options().load_bytes(text)
}

#[test]
fn a_graph_reads_the_same_however_it_was_saved() {
    let weighted = "Ann,Bob,3\nCy,Bob,2\nCy,Cy,1\n";
    let plain = "Ann,Bob\nCy,Bob\nCy,Cy\n";
    for (header, rows, [a, b]) in [
        ("one,other,Weight\n", weighted, [3.0, 2.0]),
        ("source,target\n", plain, [1.0; 2]),
        ("Friends, 2024\nnode_1,node_2\n", plain, [1.0; 2]),
        ("# FromNodeId,ToNodeId\n", plain, [1.0; 2]),
        ("% sym unweighted\n% 3 3 3\n", plain, [1.0; 2]),
        ("", plain, [1.0; 2]),
    ] {
        let text = format!("{header}{rows}");
        let mut forms: Vec<Vec<u8>> =
            [";", "\t", " ", "|"].map(|to| text.replace(',', to).into()).into();
        forms.push(format!("Who knows whom in the village\n{text}").replace('\n', "\r\n").into());
        forms.push(format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect());
        forms.push(bzipped(text.as_bytes()));
        for form in forms {
            println!("{}", String::from_utf8_lossy(&form));
            let input = options().load_bytes(form).unwrap();
            assert_holds(dense(&input), &[3, 3], &[0.0, a, 0.0, a, 0.0, b, 0.0, b, 1.0]);
            assert_eq!(axes(&input), ["node: Ann Bob Cy"; 2]);
        }
    }
}

#[test]
fn a_hyperedge_is_held_once_and_stands_for_every_permutation() {
    let input = ReadOptions::new().edges(true).load_bytes("9 8 7 6 5 4 3 10\n").unwrap();
    let Stored::Edges(edges) = input.stored() else { panic!("{input:?}") };
    assert_eq!(edges.indices().concat(), [0, 1, 2, 3, 4, 5, 6, 7]);
    assert_eq!(axes(&input)[7], "node: 3 4 5 6 7 8 9 10");

    let input = load("a,b,c,weight\nz,x,y,2\nx,z,x,5\n").unwrap();
    for (offset, entry) in entries(dense(&input)).iter().enumerate() {
        let mut nodes = [offset % 3, offset / 3 % 3, offset / 9];
        nodes.sort_unstable();
        let expected = if nodes == [0, 1, 2] {
            2.0
        } else if nodes == [0, 0, 2] {
            5.0
        } else {
            0.0
        };
        assert_eq!(entry.re, expected);
    }
}

#[test]
fn a_repeated_edge_counts_once_or_is_added_up() {
    let both_ways = "A,B\nB,A\n";
    let input = load(both_ways).unwrap();
    assert_holds(dense(&input), &[2, 2], &[0.0, 1.0, 1.0, 0.0]);
    assert!(input.doubts()[0].contains("--sum"));
    let differing = "from,to,weight\nA,B,1\nB,A,2\n";
    assert_names(load(differing), &["line 3", "(B, A)", "--sum"]);
    for (options, text, sum) in
        [(options().sum(true), differing, 3.0), (options().tally(true), both_ways, 2.0)]
    {
        assert_holds(dense(&options.load_bytes(text).unwrap()), &[2, 2], &[0.0, sum, sum, 0.0]);
    }
}

#[test]
fn what_is_no_list_of_edges_of_one_size_is_refused() {
    for (text, words) in [
        ("A,B\nB,C\nA,C\nA,B,C\n", ["line 4", "same number of nodes"]),
        ("A,B,C\nB,C,D\nA,D,\nA,B,D\n", ["line 3", "a node is missing"]),
        ("A,B,3\nB,C,2\n", ["column 3", "--value"]),
        ("1 2 0.5\n2 3 1\n", ["column 3", "--value"]),
        ("source,target,kind\nA,B,x\nB,C,y\n", ["'kind'", "--modes"]),
        ("from,to,weight\nA,B,1\nB,C,NA\n", ["line 3", "weight"]),
        ("1 2\n2 3\n3 1\nsum 6\n", ["'sum'", "among the numbers"]),
        ("A\nB\n", ["two or more", "nodes"]),
        ("Ann,Bob\nCy,Di\nEve,Flo\n", ["line 1", "--no-header"]),
    ] {
        assert_names(load(text), &words);
    }
    let chosen = options().value("3").load_bytes("A,B,3\nB,B,2\n").unwrap();
    assert_holds(dense(&chosen), &[2, 2], &[0.0, 3.0, 3.0, 2.0]);
    assert!(load("1 2 1\n2 3 1\n").unwrap().doubts()[0].contains("--value"));
}

#[test]
fn an_unusual_header_is_told_from_an_edge_that_stands_alone() {
    let names = ["Ann", "Bob", "Cy", "Di"];
    let rows: String = (0..4).map(|n| format!("{},{}\n", names[n], names[(n + 1) % 4])).collect();
    assert_eq!(axes(&load(&format!("person,friend\n{rows}")).unwrap())[0], "node: Ann Bob Cy Di");
    assert_names(load(&format!("Friends,spring\nperson,friend\n{rows}")), &["line 2", "title"]);
    assert_eq!(axes(&load("g8,g9\ng1,g2\ng2,g3\ng3,g1\n").unwrap())[0], "node: g1 g2 g3 g8 g9");
    assert_eq!(axes(&load("8 9\n1 2\n2 3\n3 1\n").unwrap())[0], "node: 1 2 3 8 9");
    assert_eq!(axes(&load("0 1\n1 2\n2 0\n").unwrap())[0], "node: 0 1 2");
}
