"""The releases' result files, CSV results and batch files."""

import csv

import numpy as np
import pytest
import scipy.io
from release import ROOT, folder, report

PINNED = "hoscf-io/tests/files/pinned"


def arrays(path):
    loaded = scipy.io.loadmat(path) if path.suffix == ".mat" else np.load(path)
    return {name: loaded[name] for name in loaded if not name.startswith("__")}


def layout(named):
    return {name: (array.shape, array.dtype) for name, array in named.items()}


def test_no_pinned_sample_has_changed(released):
    """Today's own tests hold the writers to these samples."""
    samples = list((released / PINNED).glob("*_1.*"))
    assert samples
    for sample in samples:
        assert (ROOT / PINNED / sample.name).read_bytes() == sample.read_bytes(), sample.name


@pytest.mark.parametrize("name", ["format_1.npz", "format_1.mat"])
def test_a_result_file_is_a_start_and_is_written_again(name, released, tmp_path):
    saved = released / PINNED / name
    then = arrays(saved)
    left, right = then["factor_0"], then["factor_1"]
    np.save(
        tmp_path / "matrix.npy",
        5 * np.outer(left[:, 0], right[:, 0]) + np.outer([0.8, -0.6], right[:, 1]),
    )
    assert report("solve", tmp_path / "matrix.npy", "--init", saved)["lambda"] == pytest.approx(5)

    report("greedy", tmp_path / "matrix.npy", "--rank", 2, "--init", saved, "-o", tmp_path / name)
    now = arrays(tmp_path / name)
    assert layout(now) == layout(then)
    fitted = now["factor_0"] * now["weights"].ravel() @ now["factor_1"].T
    assert fitted == pytest.approx(np.load(tmp_path / "matrix.npy"))


@pytest.mark.parametrize("name", ["batch_1.npz", "batch_1.mat"])
def test_a_batch_file_is_written_again(name, tmp_path):
    values = np.arange(1.0, 7).reshape(2, 3)
    np.save(tmp_path / "field.npy", values[..., None, None] * [[0.6], [0.8]])
    report("batch", tmp_path / "field.npy", "--order", 2, "-o", tmp_path / name)
    now = arrays(tmp_path / name)
    assert layout(now) == layout(arrays(folder("fc599bd") / PINNED / name))
    assert now["values"] == pytest.approx(values)
    assert now["vectors_0"][1, 2] == pytest.approx([0.6, 0.8])
    assert now["converged"].all()


def rows(path):
    return list(csv.reader(path.read_text(encoding="utf-8").splitlines()))


def test_a_csv_result_is_written_again(tmp_path):
    heading, *_ = rows(folder("fc599bd") / PINNED / "format_1.csv")
    (tmp_path / "t.csv").write_text("@place,when,value\n=1+1,am,3\nTromsø,am,4\n", encoding="utf-8")
    report("solve", tmp_path / "t.csv", "-o", tmp_path / "result.csv")
    first, *entries = rows(tmp_path / "result.csv")
    assert first == heading
    assert [[term, *names] for term, _, *names, _ in entries] == [
        ["1", "'@place", "0", "'=1+1"],
        ["1", "'@place", "1", "Tromsø"],
        ["1", "when", "0", "am"],
    ]
    numbers = np.array([[row[1], row[-1]] for row in entries], float)
    assert numbers == pytest.approx(np.array([[5, 0.6], [5, 0.8], [5, 1]]))
