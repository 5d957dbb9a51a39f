"""The benchmarks measure what they say. Nothing here is timed."""

import gzip

import numpy as np
import pytest

import hoscf
from images import load_images
from paper import formula_tensors, from_each_start
from peers import numpy_sweep


@pytest.mark.filterwarnings("ignore::hoscf.ConvergenceWarning")
def test_the_numpy_peer_is_hopm():
    random = np.random.default_rng(0)
    tensor = random.normal(size=(3, 4, 5, 2, 6))
    factors = [random.normal(size=length) for length in tensor.shape]
    ours = hoscf.rank_one(tensor, algorithm="hopm", init=factors, tol=0, max_iter=1)
    numpy_sweep(tensor, factors)
    assert np.einsum("ijklm,i,j,k,l,m", tensor, *factors) == pytest.approx(ours.value)


@pytest.mark.parametrize(
    ("name", "ratio", "mean"), [("EXP", 0.8207, 9.6), ("ARCSIN", 0.6631, 12.5)]
)
def test_hoscf_reproduces_example_2(name, ratio, mean):
    runs = from_each_start(formula_tensors()[name], "hoscf", 50)
    assert max(run.ratio for run in runs) == pytest.approx(ratio, abs=5e-5)
    assert np.mean([run.iterations for run in runs]) == pytest.approx(mean, rel=0.1)


def test_mnist_files_are_grouped_by_class(tmp_path):
    def idx(array):
        sizes = np.array(array.shape, ">u4").tobytes()
        return bytes([0, 0, 8, array.ndim]) + sizes + array.astype("u1").tobytes()

    images = np.arange(20).reshape(5, 2, 2)
    (tmp_path / "train-images-idx3-ubyte.gz").write_bytes(gzip.compress(idx(images)))
    with pytest.raises(ValueError, match="train-labels"):
        load_images(tmp_path)
    (tmp_path / "train-labels.idx1-ubyte").write_bytes(idx(np.array([7, 3, 3, 7, 3])))
    tensor = load_images(tmp_path)
    assert tensor.shape == (4, 2, 2)
    assert tensor[1].tolist() == [[5, 1], [9, 13]]
