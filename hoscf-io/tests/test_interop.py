"""SciPy and TensorLy take the result files, and hoscf takes starts that NumPy and SciPy wrote.

Runs the program named by the environment variable HOSCF, by default target/release/hoscf.
"""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import tensorly

HOSCF = os.environ.get("HOSCF", Path(__file__).parents[2] / "target" / "release" / "hoscf")
SHAPE = (4, 5, 6)
WEIGHTS = np.array([7.0, 3.0, 1.0])


def orthogonal_factors(dtype):
    """With orthonormal columns, the best terms are known: the columns, by falling weight."""
    random = np.random.default_rng(0)
    unit = 1j if np.issubdtype(dtype, np.complexfloating) else 0
    draws = (random.normal(size=(2, length, len(WEIGHTS))) for length in SHAPE)
    return [np.linalg.qr(real + unit * imaginary).Q for real, imaginary in draws]


def first_terms(factors, count):
    return tensorly.cp_to_tensor((WEIGHTS[:count], [factor[:, :count] for factor in factors]))


def run(*arguments):
    command = [HOSCF, *map(str, arguments), "--json"]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def load(path):
    arrays = scipy.io.loadmat(path) if path.suffix == ".mat" else np.load(path)
    return {name: arrays[name] for name in arrays if not name.startswith("__")}


@pytest.mark.parametrize("ending", ["npz", "mat"])
@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.complex64, np.complex128])
@pytest.mark.parametrize(("command", "rank"), [(["solve"], 1), (["greedy", "--rank", 2], 2)])
def test_tensorly_rebuilds_the_approximation(tmp_path, ending, dtype, command, rank):
    factors = orthogonal_factors(dtype)
    tensor, result = tmp_path / "tensor.npy", tmp_path / f"result.{ending}"
    np.save(tensor, first_terms(factors, 3).astype(dtype))

    run(*command, tensor, "--output", result)

    saved = load(result)
    weights = saved.pop("weights")
    assert weights.shape == ((rank, 1) if ending == "mat" else (rank,))
    assert weights.dtype == np.float64
    assert list(saved) == ["factor_0", "factor_1", "factor_2"]
    rebuilt = tensorly.cp_to_tensor((weights.ravel(), list(saved.values())))
    tolerance = np.sqrt(np.finfo(dtype).eps) * WEIGHTS[0]
    np.testing.assert_allclose(rebuilt, first_terms(factors, rank), rtol=0, atol=tolerance)


@pytest.mark.parametrize("ending", ["npz", "mat"])
def test_a_start_from_numpy_or_scipy_is_used(tmp_path, ending):
    factors = orthogonal_factors(np.float64)
    tensor, start = tmp_path / "tensor.npy", tmp_path / f"start.{ending}"
    np.save(tensor, first_terms(factors, 3))
    # The second term is a local maximum, so a solve that starts there stays.
    vectors = {f"factor_{mode}": factor[:, 1] for mode, factor in enumerate(factors)}
    if ending == "mat":
        scipy.io.savemat(start, vectors)
    else:
        np.savez(start, **vectors)

    assert run("solve", tensor, "--init", start)["lambda"] == pytest.approx(WEIGHTS[1])
