"""`prove=True`."""

import numpy as np
import pytest

import hoscf

NOISE = np.random.default_rng(0).standard_normal((6, 6, 6))


@pytest.mark.parametrize("backend", hoscf.BACKENDS)
def test_the_w_state_is_proved(backend: str) -> None:
    state = (np.indices((2, 2, 2)).sum(axis=0) == 1) / np.sqrt(3)
    found = hoscf.rank_one(state, prove=True, complex=True, backend=backend)
    proof = found.certificate
    assert proof is not None
    assert (proof.optimal, proof.bound, proof.proof) == (True, "sum-of-squares", "closed")
    assert 2 / 3 <= proof.upper_bound <= 2 / 3 + 1e-9
    assert proof.gap == proof.upper_bound / found.value - 1


def test_other_factors_are_judged_as_they_are() -> None:
    best = hoscf.spectral_norm(NOISE, starts=200)
    proof = hoscf.certify(NOISE, [np.ones(6)] * 3, prove=True)
    assert not proof.optimal
    assert proof.value == pytest.approx(abs(NOISE.sum()) / 6**1.5)
    assert proof.higher_value == pytest.approx(best, rel=1e-12)
    assert proof.upper_bound == pytest.approx(best, rel=1e-9)


def test_each_greedy_term_has_a_certificate() -> None:
    terms = hoscf.greedy(NOISE, 2, prove=True).terms
    assert [term.certificate and term.certificate.optimal for term in terms] == [True, True]


def test_a_callback_stops_a_proof() -> None:
    def stop(progress: hoscf.Progress) -> None:
        if progress.stage == "proving":
            raise StopIteration

    # The callback runs beside the solver, so the proof has to outlast it.
    a = np.random.default_rng(0).standard_normal((30, 30, 30))
    found = hoscf.rank_one(a, starts=4, prove=True, callback=stop)
    assert found.converged
    assert found.certificate is not None
    assert found.certificate.proof == "cancelled"


def test_a_bad_budget_is_refused() -> None:
    with pytest.raises(ValueError, match="positive"):
        hoscf.rank_one(NOISE, prove=True, proof_budget=-1)


def test_a_proof_for_a_flat_state_vector_says_how_to_reshape_it():
    with pytest.warns(UserWarning, match=r"reshape\(\(2,\) \* 4\)") as caught:
        assert hoscf.rank_one(np.full(16, 0.25), prove=True).value == pytest.approx(1)
    assert caught[0].filename == __file__
