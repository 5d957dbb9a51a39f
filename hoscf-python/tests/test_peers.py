"""Results go into TensorLy and pyttb, and theirs come back."""

import numpy as np
import pytest
import pyttb
import tensorly
from tensorly.decomposition import parafac

import hoscf

TENSOR = np.random.default_rng(2).normal(size=(5, 6, 7))


def error(approximation):
    return np.linalg.norm(TENSOR - approximation) / np.linalg.norm(TENSOR)


def test_both_rebuild_the_approximation():
    for answer in hoscf.greedy(TENSOR, rank=3), hoscf.rank_one(TENSOR):
        weights, factors = answer.cp
        rebuilt = (
            tensorly.cp_to_tensor((weights, factors)),
            pyttb.ktensor(factors, weights).double(),
        )
        assert [error(each) for each in rebuilt] == pytest.approx([answer.relative_error] * 2)


def test_both_improve_on_a_greedy_start():
    fit = hoscf.greedy(TENSOR, rank=3)
    weights, factors = fit
    by_tensorly = parafac(TENSOR, 3, init=(weights, factors), n_iter_max=1)
    start = pyttb.ktensor(factors, weights)
    by_pyttb, *_ = pyttb.cp_als(pyttb.tensor(TENSOR), 3, init=start, maxiters=1, printitn=0)
    assert error(by_tensorly.to_tensor()) < fit.relative_error
    assert error(by_pyttb.double()) == pytest.approx(error(by_tensorly.to_tensor()))


def test_their_results_are_starts():
    best = hoscf.rank_one(TENSOR)
    weights, factors = best.cp
    ktensor, cp = pyttb.ktensor(factors, weights), tensorly.cp_tensor.CPTensor(best.cp)
    for start in ktensor, cp, best.cp, best.factors, factors:
        assert hoscf.certify(TENSOR, start).value == pytest.approx(best.value)


def test_their_tensors_are_taken():
    dense, best = pyttb.tensor(TENSOR), hoscf.rank_one(TENSOR)
    weights, factors = best.cp
    ktensor, cp = pyttb.ktensor(factors, weights), tensorly.cp_tensor.CPTensor(best.cp)
    for tensor in dense, dense.to_sptensor(), ktensor, cp:
        answer = hoscf.rank_one(tensor)
        assert answer.value == pytest.approx(best.value)
        assert answer.factors[0] == pytest.approx(best.factors[0], abs=1e-6)
