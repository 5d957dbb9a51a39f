"""Answers against closed forms and NumPy."""

import doctest
import pickle
from functools import reduce
from pathlib import Path

import numpy as np
import pytest

import hoscf

ROOT = Path(__file__).parents[2]


def outer(vectors):
    return reduce(np.multiply.outer, vectors)


@pytest.mark.parametrize("backend", hoscf.BACKENDS)
def test_every_back_end_solves_the_sample(backend):
    tensor = np.load(ROOT / "data" / "covid_serology.npy")
    answer = hoscf.rank_one(tensor, backend=backend, certify=True)
    assert (answer.backend, answer.converged) == (backend, True)
    assert answer.value == pytest.approx(218.21999381825898, rel=1e-12)
    rest = np.linalg.norm(tensor - answer.value * outer(answer.factors))
    assert answer.relative_error == pytest.approx(rest / np.linalg.norm(tensor))
    assert answer.history.shape == (answer.iterations, 2)
    assert answer.value <= answer.certificate.upper_bound < (1 + 1e-9) * answer.value


def test_a_matrix_gives_its_largest_singular_value():
    matrix = np.random.default_rng(0).normal(size=(30, 20, 2)) @ [1, 1j]
    assert hoscf.spectral_norm(matrix) == pytest.approx(np.linalg.norm(matrix, 2), rel=1e-12)


def test_the_complex_norm_of_a_real_tensor_can_be_larger():
    tensor = outer([np.array([1, 1j])] * 6).real
    assert hoscf.spectral_norm(tensor) == pytest.approx(1)
    assert hoscf.spectral_norm(tensor, complex=True) == pytest.approx(4)


def test_a_symmetric_tensor_gets_a_signed_eigenvalue():
    tensor = outer([np.array([0.8, -0.6])] * 4) - 2 * outer([np.array([0.6, 0.8])] * 4)
    answer = hoscf.symmetric_rank_one(tensor, certify=True)
    assert answer.value == pytest.approx(-2)
    assert answer.vector == pytest.approx([0.6, 0.8])
    assert answer.rank_one.certificate.optimal


def test_a_lesser_maximum_is_certified_as_local_only():
    tensor = np.zeros((2, 2, 2))
    tensor[0, 0, 0], tensor[1, 1, 1] = 3, 2
    proof = hoscf.certify(tensor, [[0, 1]] * 3)
    assert (proof.local_maximum, proof.optimal) == (True, False)
    assert (proof.value, proof.upper_bound) == pytest.approx((2, 3))


def test_not_converging_warns_at_the_callers_line_and_can_be_continued():
    tensor = np.random.default_rng(1).normal(size=(8, 8, 8))
    with pytest.warns(hoscf.ConvergenceWarning, match="iteration-limit") as caught:
        early = hoscf.rank_one(tensor, algorithm="hopm", max_iter=2)
    assert (caught[0].filename, early.converged) == (__file__, False)
    finished = hoscf.rank_one(tensor, init=pickle.loads(pickle.dumps(early)))
    assert (finished.converged, finished.starts) == (True, 1)
    assert finished.value > early.value


def test_the_module_example():
    assert doctest.testmod(hoscf) == (0, 2)
