"""The choice of a rank, and the uses of a fitted model, against NumPy."""

import pickle

import numpy as np
import pytest
import tensorly

import hoscf

SHAPE = (14, 9, 8)


def full(weights, factors):
    return np.einsum("r,ir,jr,kr->ijk", weights, *factors)


def planted(rank, noise=0.0, shape=SHAPE, dtype=float, seed=0):
    random = np.random.default_rng(seed)

    def draw(*size):
        real = random.normal(size=size)
        return real + 1j * random.normal(size=size) if dtype is complex else real

    return full(np.ones(rank), [draw(length, rank) for length in shape]) + noise * draw(*shape)


def holed(tensor, share=0.3):
    return np.where(np.random.default_rng(1).random(tensor.shape) < share, np.nan, tensor)


def listed(tensor, keep):
    return hoscf.Sparse(np.nonzero(keep), tensor[keep], tensor.shape)


def holdings(dtype=float):
    """Each way to hold a tensor: what is passed, its options, and the array that it means."""
    a = planted(3, 0.1, dtype=dtype)
    gaps, thin = holed(a), np.where(abs(a) > 0.3, a, 0)
    yield a, {}, a
    yield np.asfortranarray(gaps), {"missing": True}, gaps
    yield listed(thin, thin != 0), {}, thin
    yield listed(gaps, ~np.isnan(gaps)), {"missing": True, "absent": True}, gaps
    yield listed(holed(thin), holed(thin) != 0), {"missing": True}, holed(thin)
    if dtype is float:
        yield (8 * a).astype(np.int16), {}, np.trunc(8 * a)


HOLDINGS = [*holdings(), *holdings(complex)]


def consistency(tensor, fit):
    inverses = [np.linalg.pinv(u * fit.weights ** (1 / 3)) for u in fit.factors]
    filled, eye = np.where(np.isnan(tensor), full(*fit), tensor), np.eye(len(fit.weights))
    core = np.einsum("ijk,ai,bj,ck->abc", filled, *inverses, optimize=True)
    return 100 * (1 - np.sum(abs(core - full(eye.diagonal(), [eye] * 3)) ** 2) / len(eye))


@pytest.mark.parametrize(("given", "options", "meant"), HOLDINGS)
def test_the_planted_rank_is_suggested_however_the_tensor_is_held(given, options, meant):
    choice = hoscf.choose_rank(given, 4, **options)
    assert (choice.suggested, choice.decisive) == (3, True)
    assert [row.rank for row in choice.candidates] == [1, 2, 3, 4]
    for row in choice.candidates:
        assert row.core_consistency == pytest.approx(consistency(meant, row.fit), 1e-6)
    right = choice.candidates[2]
    assert choice.fit is right.fit
    assert right.stability > 0.99
    assert right.heldout_error == pytest.approx(right.relative_error, rel=0.6)


def test_core_consistency_with_more_terms_than_a_mode_has_indices():
    tensor = planted(4, 0.05, (3, 12, 11))
    row = hoscf.choose_rank(tensor, 4).candidates[3]
    assert row.core_consistency == pytest.approx(consistency(tensor, row.fit), 1e-6)


@pytest.mark.parametrize("tensor", [planted(0, 1.0), np.zeros(SHAPE), planted(0, 1.0)[0]])
def test_noise_and_zeros_get_no_terms(tensor):
    choice = hoscf.choose_rank(tensor, 3)
    assert (choice.suggested, choice.fit) == (0, None)
    assert "Suggested: 0" in repr(choice)


@pytest.mark.parametrize("size", [1e-300, 1.0, 1e300])
def test_an_exact_fit_ends_the_candidates_at_any_scale(size):
    choice = hoscf.choose_rank(size * planted(2), 5)
    assert (choice.suggested, len(choice.candidates)) == (2, 2)
    assert choice.candidates[1].heldout_error < 1e-6


def test_too_low_a_limit_is_not_taken_for_an_answer():
    choice = hoscf.choose_rank(planted(5, 0.01, (20, 18, 16)), 2)
    assert not choice.decisive
    assert "divided" in choice.reason


def test_a_callback_stops_the_choice():
    def stop(_):
        raise StopIteration

    choice = hoscf.choose_rank(planted(3, 0.1), 5, callback=stop)
    assert (choice.cancelled, choice.decisive, len(choice.candidates)) == (True, False, 1)


@pytest.mark.parametrize(("given", "options", "meant"), HOLDINGS)
def test_errors_scores_and_gaps_however_the_tensor_is_held(given, options, meant):
    fit = hoscf.fit(given, 3, ridge=0.01, tol=1e-10, **options)
    assert fit.to_array() == pytest.approx(full(*fit))
    assert fit.fill(given) == pytest.approx(np.where(np.isnan(meant), full(*fit), meant))
    for mode in range(3):
        squares = np.moveaxis(abs(meant - full(*fit)) ** 2, mode, 0)
        assert fit.slice_errors(given, mode) == pytest.approx(np.nansum(squares, (1, 2)) ** 0.5)
        assert fit.score(given, mode, **options) == pytest.approx(fit.factors[mode], abs=1e-7)


def test_new_samples_are_scored_by_least_squares():
    tensor = planted(2, 0.2)
    fit, new = pickle.loads(pickle.dumps(hoscf.fit(tensor[:10], 2))), holed(tensor[10:])
    new[-1] = np.nan
    design = np.einsum("r,jr,kr->jkr", fit.weights, *fit.factors[1:])
    expected = [np.linalg.lstsq(design[~np.isnan(x)], x[~np.isnan(x)])[0] for x in new[:-1]]
    assert fit.score(new, missing=True) == pytest.approx(np.array([*expected, [0, 0]]))


def test_scores_keep_the_signs_of_their_fit():
    tensor = abs(planted(3))
    fit = hoscf.fit(tensor, 3, nonnegative=True, tol=1e-9)
    assert fit.score(tensor) == pytest.approx(fit.factors[0], abs=1e-6)
    assert not fit.score(-tensor).any()


@pytest.mark.parametrize("share", [0, 0.2])
@pytest.mark.parametrize(("center", "scale"), [([0], []), ([], [0]), ([0], [1, 2]), ([0, 1], [2])])
def test_centring_and_scaling_are_kept_and_undone(center, scale, share):
    tensor = holed(planted(2, 0.1) * np.geomspace(1, 30, 9)[:, None] + 5, share)
    fit = hoscf.fit(tensor, 2, center=center, scale=scale, missing=True, tol=1e-10)
    offset = sum(fit.offsets.values())
    divisor = full([1], [fit.scales.get(m, np.ones(n))[:, None] for m, n in enumerate(SHAPE)])
    left = (tensor - offset) / divisor
    for mode in center:
        assert np.nanmean(left, mode) == pytest.approx(0, abs=1e-9)
    for mode in scale:
        assert np.nanmean(np.moveaxis(left, mode, 0) ** 2, (1, 2)) == pytest.approx(1)
    errors = np.nansum((left - full(*fit)) ** 2, (1, 2)) ** 0.5
    assert fit.relative_error == pytest.approx(np.linalg.norm(errors) / np.nansum(left**2) ** 0.5)
    assert fit.slice_errors(tensor) == pytest.approx(errors)
    assert fit.to_array() == pytest.approx(full(*fit) * divisor + offset)
    assert fit.score(tensor[3:5], missing=True) == pytest.approx(fit.factors[0][3:5], abs=1e-7)


def test_a_constant_variable_is_not_scaled_up_from_its_rounding():
    tensor = planted(2)
    tensor[:, 4] = 0.1
    fit = hoscf.fit(tensor, 2, center=0, scale=1)
    assert fit.scales[1][4] == 1
    assert fit.to_array() == pytest.approx(tensor, abs=1e-5)


def test_labels_name_modes_and_line_up_new_samples():
    tensor, modes = planted(2, 0.1), ("who", "what", "when")
    labels = [[f"{name}{i}" for i in range(n)] for name, n in zip(modes, SHAPE, strict=True)]
    fit = hoscf.fit(hoscf.Labelled(tensor=tensor, modes=modes, labels=labels), 2, center="who")
    assert list(fit.offsets) == [0]
    turned = [["new"], labels[1][::-1], labels[2]]
    new = hoscf.Labelled(tensor=tensor[:1, ::-1], modes=modes, labels=turned)
    assert fit.score(new, "who") == pytest.approx(fit.score(tensor[:1]))
    with pytest.raises(ValueError, match="labels of mode 1"):
        fit.score(hoscf.Labelled(tensor=tensor[:1], labels=[["new"], range(9), labels[2]]))


def test_what_cannot_be_done_is_refused_by_its_cause():
    tensor = planted(2, 0.1)
    fit = hoscf.fit(tensor, 2)
    for call, cause in [
        (lambda: fit.score(tensor[:, :5]), r"shape must be \[14, 9, 8\]"),
        (lambda: fit.score(holed(tensor)), "NaN"),
        (lambda: fit.slice_errors(tensor, 3), "no mode 3"),
        (lambda: hoscf.fit(tensor, 2, center=True), "a mode"),
        (lambda: hoscf.fit(tensor[:1], 2, center=0), "length 1"),
        (lambda: hoscf.fit(tensor, 2, scale=0, certify=True), "certify"),
        (lambda: hoscf.choose_rank(tensor[:2, :2, :2], 2), "at least 30"),
        (lambda: hoscf.choose_rank(tensorly.cp_tensor.CPTensor(fit.cp), 2), "dense or sparse"),
        (lambda: hoscf.choose_rank(tensor, 0), "max_rank"),
    ]:
        with pytest.raises(ValueError, match=cause):
            call()
