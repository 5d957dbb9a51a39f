//! Several terms, fitted together.

use crate::{Folder, assert_near};

#[test]
fn the_report_has_the_terms_and_the_bound() {
    let folder = Folder::new();
    let report = folder.report("fit diagonal.npy --rank 2 --certify --tol 1e-12 --plot fit.svg");
    assert_near(&report["terms"][0]["lambda"], 3.0);
    assert_near(&report["terms"][1]["lambda"], 2.0);
    assert_near(&report["cancellation"], 1.0);
    for key in ["relative_error", "least_error"] {
        assert_near(&report[key], 14f64.sqrt().recip());
    }
    assert!(report["degenerate"] == false && folder.path("fit.svg").exists());
    // A ridge divides the weights of orthogonal terms.
    let report = folder.report("fit diagonal.npy --rank 1 --ridge 0.5");
    assert_near(&report["terms"][0]["lambda"], 2.0);
}

#[test]
fn the_summary_explains_a_ridge_and_a_saved_fit_keeps_it() {
    let folder = Folder::new();
    folder.save("w.npy", &[2, 2, 2], &[0.0, 1.0, 1.0, 0.0, 1.0, 0.0, 0.0, 0.0]);
    let summary = folder.run("fit w.npy --rank 2 --output w.npz").out;
    assert!(summary.contains("grow and cancel") && summary.contains("fewer terms"), "{summary}");
    let again = folder.report("fit w.npy --rank 2 --init w.npz");
    assert!(again["ridge"] == 1e-4 && again["iterations"] == 0, "{again}");
    assert!(folder.run("greedy w.npy --rank 2").out.contains("hoscf fit"));
}

#[test]
fn what_a_fit_does_not_offer_is_refused_by_name() {
    let folder = Folder::new();
    for flags in ["--symmetric", "--prove", "--algorithm hopm", "--init hosvd", "--ridge -1"] {
        let option = flags.split(' ').next().unwrap();
        folder.run(&format!("fit diagonal.npy --rank 2 {flags}")).refused(2, option);
    }
    folder.run("greedy diagonal.npy --rank 2 --ridge 1").refused(2, "--ridge");
}
