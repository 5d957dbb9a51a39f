"""Several terms, fitted together."""

import numpy as np
import pytest
import tensorly

import hoscf

W_STATE = np.array([0.0, 1, 1, 0, 1, 0, 0, 0]).reshape(2, 2, 2)


def planted(rank):
    random = np.random.default_rng(0)
    factors = [random.random((length, rank)) for length in (9, 8, 7)]
    return np.einsum("ir,jr,kr->ijk", *factors)


def test_a_fit_unpacks_as_tensorly_takes_it():
    tensor = planted(3)
    found = hoscf.fit(tensor, 5)
    weights, factors = found
    assert np.allclose(tensorly.cp_to_tensor((weights, factors)), tensor)
    assert [term.value for term in found.terms] == list(found[0])
    assert (len(weights), found.evidence, found.advice) == (3, "proved", None)


def test_masked_entries_are_filled_from_the_others():
    tensor = planted(2)
    masked = np.ma.masked_array(tensor, np.random.default_rng(1).random(tensor.shape) < 0.3)
    found = hoscf.fit(masked, 2, missing=True)
    assert found.missing == masked.mask.sum()
    assert np.allclose(tensorly.cp_to_tensor(found.cp), tensor, atol=1e-6)


def test_a_lower_rank_starts_a_higher_one():
    tensor = planted(3)
    lower = hoscf.fit(tensor, 2, certify=True)
    assert 0 < lower.least_error <= lower.relative_error
    higher = hoscf.fit(tensor, 3, init=lower)
    assert higher.starts == 1
    assert higher.relative_error < 1e-6


def test_terms_that_cancel_are_tamed_or_warned_of():
    found = hoscf.fit(W_STATE, 2)
    assert (found.degenerate, found.ridge) == (True, 1e-4)
    assert "fewer terms" in found.advice
    with pytest.warns(hoscf.ConvergenceWarning, match="larger than their sum"):
        hoscf.fit(W_STATE, 2, ridge=1e-7)


@pytest.mark.parametrize("options", [{"ridge": -1}, {"ridge": "some"}, {"algorithm": "hopm"}])
def test_bad_options_are_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        hoscf.fit(W_STATE, 2, **options)
