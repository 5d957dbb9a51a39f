"""A tensor that is the user's own function."""

import numpy as np
import pytest

import hoscf

A = np.random.default_rng(0).standard_normal((4, 3, 5))
MODES = ["ijk,j...,k...->i...", "ijk,i...,k...->j...", "ijk,i...,j...->k..."]


def product_of(a):
    return lambda v, mode: np.einsum(MODES[mode], a, *v[:mode], *v[mode + 1 :])


@pytest.mark.parametrize("dtype", ["f4", "f8", "c8", "c16"])
def test_it_agrees_with_the_array(dtype):
    a = (A + 1j * A[::-1] if "c" in dtype else A).astype(dtype)
    seen = set()

    def product(vectors, mode):
        seen.update(vector.dtype for vector in vectors)
        return product_of(a)(vectors, mode)

    found = hoscf.greedy(hoscf.Implicit(a.shape, product, dtype), 2)
    assert found.weights == pytest.approx(hoscf.greedy(a, 2).weights, rel=1e-4)
    assert seen == {a.dtype}
    assert found.relative_error is None
    assert found.terms[0].ratio is None
    assert "relative_error=None" in repr(found)


def test_the_norm_gives_the_figures_that_need_it():
    tensor = hoscf.Implicit(A.shape, product_of(A), norm=np.linalg.norm(A))
    assert hoscf.greedy(tensor, 2).relative_error == pytest.approx(
        hoscf.greedy(A, 2).relative_error
    )


def test_the_extras_save_calls():
    product = product_of(A)

    def derivative(vectors, directions):
        moved = [[*vectors[:n], directions[n], *vectors[n + 1 :]] for n in range(3)]
        return [sum(product(moved[n], m) for n in range(3) if n != m) for m in range(3)]

    plain = hoscf.rank_one(hoscf.Implicit(A.shape, product))
    fast = hoscf.rank_one(hoscf.Implicit(A.shape, product, products=product, derivative=derivative))
    assert fast.value == pytest.approx(plain.value)
    assert 3 * fast.passes < plain.passes


@pytest.mark.parametrize("callback", [None, lambda progress: None])
@pytest.mark.parametrize("error", [KeyError("own"), KeyboardInterrupt()])
def test_its_exception_comes_back_itself(error, callback):
    calls = iter(range(30))

    def product(vectors, mode):
        if next(calls) == 29:
            raise error
        return product_of(A)(vectors, mode)

    with pytest.raises(type(error)) as raised:
        hoscf.rank_one(hoscf.Implicit(A.shape, product), callback=callback)
    assert raised.value is error


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda y: y[:2], "2 entries, not 4"),
        (lambda y: y[:, None], r"shape \(4, 1\)"),
        (lambda y: None, "numbers"),
        (lambda y: 1j * y, "dtype=complex"),
        (np.abs, "not linear"),
    ],
)
def test_a_bad_result_is_named(change, cause):
    with pytest.raises(ValueError, match=cause):
        hoscf.rank_one(hoscf.Implicit(A.shape, lambda v, m: change(product_of(A)(v, m))))


@pytest.mark.parametrize(
    "option",
    [
        {"certify": True},
        {"prove": True},
        {"missing": True},
        {"complex": True},
        {"storage": "dense"},
    ],
    ids=str,
)
def test_what_needs_the_entries_is_refused_by_name(option):
    with pytest.raises(ValueError, match=f"{next(iter(option))} is not offered"):
        hoscf.rank_one(hoscf.Implicit(A.shape, product_of(A)), **option)


def test_a_batch_is_refused():
    with pytest.raises(ValueError, match="implicit"):
        hoscf.rank_one_batch(hoscf.Implicit(A.shape, product_of(A)), 2)
