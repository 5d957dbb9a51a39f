"""The releases' options, JSON keys and exit statuses."""

import re
import subprocess

import numpy as np
import pytest
from release import HOSCF, RELEASES, folder, report, run

RUN = {
    "format": "NumPy .npy",
    "variable": None,
    "shape": [2, 2, 2],
    "dtype": "f64",
    "storage": "dense",
    "algorithm": "auto",
    "backend": "faer",
    "kernel": str,
    "threads": int,
    "ranks": 1,
    "seconds": float,
    "passes": int,
    "converged": True,
}
TERM = {
    "lambda": 4.0,
    "ratio": 0.8,
    "relative_error": 0.6,
    "residual": float,
    "iterations": int,
    "starts": int,
    "hits": int,
    "evidence": "proved",
    "converged": True,
    "status": "converged",
}
CERTIFICATE = {
    "upper_bound": 4.0,
    "unfolding": list,
    "local_maximum": True,
    "optimal": True,
    "gap": 0.0,
    "bound": str,
}
PROOF = {"proof": "closed", "higher_lambda": None}
EIGENPAIR = {"eigenvalue": 4.0, "vector": [0.0, 1.0], "asymmetry": 0.0}
MAXIMUM = {"flat": False}
BATCH = {"batch": [2], "reached": 2, "unconverged": 0, "values": [3.0, 4.0]}
TABLE = {"modes": ["who", "when"], "values_from": str, "heaviest": list}
HEAVIEST = {"index": 1, "label": "bob", "value": 2 / 5**0.5}
COVERAGE = {"missing": 1, "parts": 1}

EVERY_VERB = (
    "var complex mmap shape modes value tally sum matrix header no-header symmetric algorithm init "
    "starts seed tol max-iter backend threads output json quiet"
)
FITTING = "storage which plot missing absent nonnegative prove proof-budget mpi"
OPTIONS = {
    "solve": f"{FITTING} certify",
    "greedy": f"{FITTING} rank",
    "maxima": "storage which plot top",
    "batch": "order",
}
WORDS = {
    "--algorithm": "auto hoscf ihoscf hopm asvd jacobi-hopm jacobi-asvd grqi newton",
    "--init": "gaussian uniform hosvd",
    "--which": "magnitude largest smallest",
    "--storage": "auto dense sparse",
    "--backend": "faer nalgebra",
}


@pytest.fixture
def diagonal(tmp_path):
    np.save(tmp_path / "diagonal.npy", [[[3.0, 0], [0, 0]], [[0, 0], [0, 4]]])
    return tmp_path / "diagonal.npy"


def assert_holds(found, promised):
    """Each promised key has its value, or its type where the value may change."""
    for key, value in promised.items():
        if isinstance(value, type):
            assert type(found[key]) is value, key
        else:
            assert type(found[key]) is type(value), key
            assert found[key] == pytest.approx(value, abs=1e-7), key


def test_the_keys_here_are_all_that_the_releases_wrote():
    sources = [path for release in RELEASES for path in folder(release).glob("hoscf-cli/src/*.rs")]
    written = {key for path in sources for key in re.findall(r'"(\w+)":', path.read_text())}
    promised = RUN | TERM | CERTIFICATE | PROOF | EIGENPAIR | MAXIMUM | BATCH | TABLE | HEAVIEST
    assert written == {*promised, *COVERAGE, "terms", "maxima"}


@pytest.mark.parametrize(
    ("flags", "more"), [([], {}), (["--certify"], CERTIFICATE), (["--symmetric"], EIGENPAIR)]
)
def test_the_report_of_solve(diagonal, flags, more):
    assert_holds(report("solve", diagonal, *flags), RUN | TERM | more)


def test_the_report_of_greedy(diagonal):
    found = report("greedy", diagonal, "--rank", 2)
    assert_holds(found, RUN | {"relative_error": 0.0})
    first, second = found["terms"]
    assert_holds(first, TERM)
    assert_holds(second, TERM | {"lambda": 3.0, "ratio": float, "relative_error": 0.0})


def test_a_complex_vector_is_pairs(diagonal):
    found = report("solve", diagonal, "--symmetric", "--complex")
    assert found["dtype"] == "c64"
    assert np.linalg.norm(found["vector"], axis=1) == pytest.approx([0, 1], abs=1e-7)


def test_the_report_of_a_proof(diagonal):
    assert_holds(report("solve", diagonal, "--prove"), RUN | TERM | CERTIFICATE | PROOF)
    first, second = report("greedy", diagonal, "--rank", 2, "--prove")["terms"]
    assert_holds(first, TERM | CERTIFICATE | PROOF)
    assert_holds(second, PROOF | {"upper_bound": 3.0})


def test_the_report_of_maxima(diagonal):
    found = report("maxima", diagonal, "--top", 2)
    assert_holds(found, RUN | {"relative_error": 0.6})
    first, second = found["maxima"]
    assert_holds(first, TERM | MAXIMUM | {"evidence": str})
    assert_holds(second, MAXIMUM | {"lambda": 3.0})


def test_the_report_of_a_batch(diagonal):
    setting = {key: value for key, value in RUN.items() if key != "passes"}
    assert_holds(report("batch", diagonal, "--order", 2), setting | BATCH)


def test_the_report_of_a_table_with_a_gap(tmp_path):
    (tmp_path / "t.csv").write_text("who,when,value\nann,am,3\nann,pm,4\nbob,am,6\nbob,pm,NaN\n")
    found = report("solve", tmp_path / "t.csv", "--missing")
    assert_holds(found, TABLE | COVERAGE)
    assert_holds(found["heaviest"][0][0], HEAVIEST)


@pytest.mark.parametrize("verb", OPTIONS)
def test_every_option_is_still_offered(verb):
    promised = {f"--{name}" for name in f"{EVERY_VERB} {OPTIONS[verb]}".split()} | {"-o", "-q"}
    assert promised - set(re.findall(r"(?<= )-[-\w]+", run(HOSCF, verb, "--help"))) == set()


def test_the_options_here_are_all_that_the_release_described(released):
    rows = re.findall(r"^\| (`--.*?) \|", (released / "docs/command-line.md").read_text(), re.M)
    described = set(re.findall(r"`--([-\w]+)`", " ".join(rows)))
    assert len(described) >= 16
    assert described <= set(" ".join([EVERY_VERB, *OPTIONS.values()]).split())


@pytest.mark.parametrize("option", WORDS)
def test_every_word_is_still_taken(option, diagonal):
    for word in WORDS[option].split():
        words = [HOSCF, "solve", diagonal, "--symmetric", option, word]
        assert subprocess.run(words, capture_output=True, check=False).returncode in (0, 3), word


def test_the_exit_statuses(released, tmp_path):
    def status(*words):
        return subprocess.run([HOSCF, "solve", *words], capture_output=True, check=False).returncode

    sample = released / "data/covid_serology.npy"
    assert status(tmp_path / "absent.npy") == 1
    assert status(sample, "--algorithm", "unheard-of") == 2
    assert status(sample, "--algorithm", "hopm", "--max-iter", "1") == 3
