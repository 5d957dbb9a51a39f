//! The examples at the end of each command's help.

/// A command line, and what it is for. The first of each command is also in the general help.
const EXAMPLES: &[(&str, &str)] = &[
    ("solve tensor.npy --certify", "the best term, with an upper bound on it"),
    ("solve tensor.npy --prove", "with a proof that it is the best, if in reach"),
    ("solve form.npy --symmetric --which smallest", "the smallest eigenvalue"),
    ("solve data.mat --var X --output best.mat", "save the factors for MATLAB"),
    ("solve tensor.npy --init best.npz --tol 1e-12", "refine an earlier result"),
    ("solve trips.csv --modes place,hour --tally", "count rows, and name the heaviest labels"),
    ("solve links.csv --edges --symmetric", "the central nodes of a hypergraph"),
    ("solve data.csv --missing", "fit only the entries that are known"),
    ("fit spectra.mat --rank 3 --plot terms.svg", "three components, and a picture"),
    ("fit spectra.mat --rank 3 --missing", "from the entries that are known"),
    ("fit counts.tns --rank 8 --nonnegative", "with no negative entry in a factor"),
    ("fit tensor.npy --rank 4 --certify", "with a bound on the error of any such fit"),
    ("choose-rank spectra.mat --plot ranks.svg", "how many terms the data holds"),
    ("choose-rank samples.csv --center 1 --scale 2", "after centring and scaling"),
    ("greedy counts.tns --rank 5", "five terms, one after another"),
    ("greedy moments.npy --rank 4 --symmetric", "four eigenpairs, by deflation"),
    ("maxima tensor.npy --top 5", "the five best local maxima"),
    ("maxima form.npy --symmetric --which largest", "the peaks of a form on the sphere"),
    ("batch voxels.npy --order 3 --output all.npz", "a term for each of many tensors"),
    ("batch voxels.npy --order 4 --symmetric", "an eigenpair for each"),
    ("backends tensor.npy", "which back end solves it soonest"),
    ("backends spectra.mat --rank 3", "which fits it soonest"),
    ("completions bash > hoscf.bash", "for bash-completion's folder"),
    ("manual > hoscf.1", "for a folder man1 on MANPATH"),
];

const EXIT_STATUS: &str = "Exit status: 0 converged, 1 bad input, 2 bad usage, 3 not converged (the result is still given).";

fn of_command(name: &str) -> impl Iterator<Item = &'static (&'static str, &'static str)> {
    EXAMPLES.iter().filter(move |(words, _)| words.split(' ').next() == Some(name))
}

fn listed<'a>(examples: impl Iterator<Item = &'a (&'a str, &'a str)>) -> String {
    let lines = examples.map(|(words, purpose)| format!("  hoscf {words:<46}{purpose}\n"));
    format!("Examples:\n{}\n{EXIT_STATUS}", lines.collect::<String>())
}

pub fn for_command(name: &str) -> String {
    listed(of_command(name))
}

/// One example of each of these commands.
pub fn for_all<'a>(names: impl Iterator<Item = &'a str>) -> String {
    listed(names.filter_map(|name| of_command(name).next()))
}
