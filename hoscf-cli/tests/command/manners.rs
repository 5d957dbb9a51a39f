//! Pipes, signals, odd names and pictures.

use std::fs;

use crate::{Folder, Run, rough};

#[test]
fn a_closed_pipe_is_no_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let folder = Folder::new();
    let run = Run::from(folder.command("solve diagonal.npy").stdout(writer).output().unwrap());
    assert_eq!((run.status, run.err.as_str()), (Some(0), ""));
}

#[test]
#[cfg(target_os = "linux")]
fn ctrl_c_gives_the_best_so_far() {
    use std::process::{Command, Stdio};

    let folder = Folder::new();
    let endless = "solve rough.npy --json --tol 0 --max-iter 1000000000 --output kept.npz";
    // A test that was started in the background inherits SIGINT as ignored.
    let mut command = Command::new("env");
    command.args(["--default-signal=INT", crate::HOSCF]).args(endless.split(' '));
    let child = command.current_dir(&folder.0).stdout(Stdio::piped()).spawn().unwrap();
    let catches_interrupts = || {
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let mask = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
        assert!(!status.contains("zombie"), "it ended by itself");
        u64::from_str_radix(mask.trim(), 16).unwrap() & 2 != 0
    };
    while !catches_interrupts() {
        std::thread::yield_now();
    }
    Command::new("sh").arg("-c").arg(format!("kill -INT {}", child.id())).status().unwrap();
    let report = Run::from(child.wait_with_output().unwrap()).report();
    assert!(report["status"] == "cancelled" && report["converged"] == false, "{report}");
    let kept = hoscf_io::Factors::read(folder.path("kept.npz")).unwrap();
    crate::assert_near(&report["lambda"], kept.weights()[0]);
}

#[test]
#[cfg(target_os = "linux")]
fn an_ignored_ctrl_c_stays_ignored() {
    let folder = Folder::new();
    let script = r#"trap '' INT; "$@" & job=$!
        (while kill -INT $job 2>/dev/null; do sleep 0.005; done) & wait $job"#;
    let words = "solve rough.npy --json --algorithm hopm --tol 0 --max-iter 30000";
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", script, "sh", crate::HOSCF]).args(words.split(' ')).current_dir(&folder.0);
    assert_eq!(Run::from(shell.output().unwrap()).report()["iterations"], 30_000);
}

#[test]
fn threads_follow_the_option_and_then_the_environment() {
    let folder = Folder::new();
    for (flag, rayon, expected) in
        [("", "", 5), ("", "0", 5), ("", "3", 3), (" --threads 7", "3", 7)]
    {
        let mut command = folder.command(&format!("solve diagonal.npy --json{flag}"));
        command.env("RAYON_NUM_THREADS", rayon).env("OMP_NUM_THREADS", "5,2");
        assert_eq!(Run::from(command.output().unwrap()).report()["threads"], expected);
    }
}

#[test]
#[cfg(unix)]
fn names_stay_plain_text() {
    let (folder, name) = (Folder::new(), "<b>&\x1b[2J\u{202e}.npy");
    fs::rename(folder.path("diagonal.npy"), folder.path(name)).unwrap();
    let run = folder.run(&format!("solve {name} --plot plot.svg"));
    assert!(run.out.contains(r"<b>&\u{1b}[2J\u{202e}.npy"), "{run:?}");
    let svg = fs::read_to_string(folder.path("plot.svg")).unwrap();
    assert!(svg.contains(r"&lt;b&gt;&amp;\u{1b}[2J\u{202e}.npy"), "{svg}");
    folder.run(&format!("solve not{name}")).refused(1, r"not<b>&\u{1b}");
}

#[test]
fn awkward_tensors_make_small_finite_plots() {
    let folder = Folder::new();
    folder.save("zero.npy", &[2, 1, 2], &[0.0; 4]);
    folder.save("long.npy", &[50_000, 2, 2], &rough(200_000));
    for words in ["solve zero.npy", "solve long.npy", "greedy rough.npy --rank 8 --complex"] {
        folder.report(&format!("{words} --starts 1 --max-iter 5 --plot plot.svg"));
        let svg = fs::read_to_string(folder.path("plot.svg")).unwrap();
        assert!(svg.contains("factor 2") && !svg.contains("NaN") && svg.len() < 200_000, "{words}");
    }
}

#[test]
fn quiet_drops_notes_and_keeps_errors() {
    let folder = Folder::new();
    assert!(folder.run("solve diagonal.npy --mmap").err.starts_with("note: "));
    let run = folder.run("solve diagonal.npy --mmap --quiet");
    assert!(run.err.is_empty() && run.out.contains("lambda"), "{run:?}");
    folder.run("solve absent.npy --quiet").refused(1, "absent.npy");
}

#[test]
fn help_groups_the_options_that_the_verb_offers() {
    let [solve, greedy] = ["solve --help", "greedy --help"].map(|w| Folder::new().run(w).out);
    for heading in ["Input:", "Tables:", "Question:", "Proof:", "Method:", "Machine:", "Output:"] {
        assert!(solve.contains(heading) && greedy.contains(heading), "{heading}");
    }
    assert!(greedy.contains("--rank <R>") && !solve.contains("--rank <R>"));
}

#[test]
fn each_command_shows_its_own_examples() {
    let folder = Folder::new();
    let general = folder.run("--help").out;
    assert!(general.contains("hoscf solve tensor.npy --certify") && general.contains("hoscf fit "));
    let listed = general.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names =
        listed.map_while(|line| line.split_whitespace().next()).filter(|&name| name != "help");
    for name in names {
        let help = folder.run(&format!("{name} --help")).out;
        let examples: Vec<_> =
            help.lines().filter_map(|line| line.strip_prefix("  hoscf ")).collect();
        assert!(
            !examples.is_empty() && examples.iter().all(|line| line.starts_with(name)),
            "{help}"
        );
    }
}

#[test]
fn completions_and_the_manual_know_every_option() {
    let folder = Folder::new();
    for shell in ["bash", "zsh", "fish"] {
        let script = folder.run(&format!("completions {shell}")).out;
        assert!(script.contains("proof-budget") && script.contains("maxima"), "{shell}");
    }
    let page = folder.run("manual").out;
    assert!(page.contains(".TH hoscf 1") && page.contains("HOSCF FIT") && page.contains("ridge"));
}

#[test]
fn the_back_ends_are_compared_on_the_users_file() {
    let folder = Folder::new();
    for (words, left) in [("", 5.0), (" --rank 2", 1.0)] {
        let run = folder.run(&format!("backends diagonal.npy --json{words}"));
        let report: serde_json::Value = serde_json::from_str(&run.out).unwrap();
        let rows = report["backends"].as_array().unwrap();
        assert_eq!(rows.len(), hoscf::BackendName::BUILT_IN.len());
        assert!(rows.iter().any(|row| row["backend"] == report["advised"]));
        for row in rows {
            crate::assert_near(&row["relative_error"], f64::sqrt(left / 14.0));
        }
    }
    folder.run("backends diagonal.npy -o best.npz").refused(2, "--output is not offered");
}
