"""Sparse and factored objects give the answer of their entries, and are never made dense."""

import numpy as np
import pytest

import hoscf

LONG = 50_000
INDICES = np.array([[1, 1, 4], [0, LONG - 1, 2], [3, 3, 0]])
VALUES = np.array([3.0, -4.0, 2.0])
SHAPE = (LONG,) * 3


def subclassed(value):
    value.__class__ = type("Mine", (type(value),), {})
    return value


@pytest.mark.parametrize("index_type", ["i1", "i4", "i8", "u4", "u8", ">i8"])
@pytest.mark.parametrize("value_type", ["f4", "f8", "c8", "c16", "i2"])
def test_every_type_of_index_and_value(index_type, value_type):
    indices = np.asfortranarray(INDICES % 100).astype(index_type)
    answer = hoscf.rank_one(hoscf.Sparse(indices, VALUES.astype(value_type), SHAPE))
    assert answer.value == pytest.approx(5)
    assert [len(factor) for factor in answer.factors] == list(SHAPE)
    assert np.flatnonzero(abs(answer.factors[1]) > 1e-4).tolist() == [0, 99]


def test_every_call_takes_a_sparse_tensor():
    tensor = hoscf.Sparse(INDICES, VALUES, SHAPE)
    assert hoscf.greedy(tensor, 3).weights == pytest.approx([5, 2])
    assert hoscf.certify(tensor, hoscf.rank_one(tensor)).optimal
    assert hoscf.rank_one(tensor, complex=True).factors[0].dtype == np.complex128
    diagonal = hoscf.Sparse([[7, 9]] * 4, [-3, 2], (LONG,) * 4)
    assert hoscf.symmetric_rank_one(diagonal).value == pytest.approx(-3)
    assert hoscf.spectral_norm(hoscf.Sparse([[], []], [], (3, 4))) == 0


def test_storage_converts_either_way():
    tensor = hoscf.Sparse(INDICES % 9, VALUES, (5, 9, 4))
    assert tensor.to_dense()[1, (LONG - 1) % 9, 3] == -4
    assert hoscf.spectral_norm(tensor, storage="dense") == pytest.approx(5)
    assert hoscf.spectral_norm([[3, 0], [4, 0]], storage="sparse") == pytest.approx(5)
    # The zeros of an array are known, however it is then held.
    with pytest.raises(ValueError, match="absent needs a sparse tensor"):
        hoscf.rank_one([[1, 2], [3, 0]], storage="sparse", missing=True, absent=True)
    with pytest.raises(ValueError, match="storage"):
        hoscf.rank_one(tensor, storage="packed")


@pytest.mark.parametrize(
    ("indices", "values", "shape", "cause"),
    [
        ([[0, 3], [0, 0]], [1, 2], (3, 3), "entry 1 has the index 3 in mode 0"),
        ([[0, -1], [0, 0]], [1, 2], (3, 3), "the index -1"),
        ([[2, 2], [1, 1]], [1, 2], (3, 3), r"repeat the index \[2, 1\]"),
        ([[0, 1], [0, 2]], [1, np.nan], (3, 3), r"NaN.*\[1, 2\]"),
        ([[0, 1], [0]], [1, 2], (3, 3), "mode 1"),
        ([[0.5], [0]], [1], (3, 3), "integers"),
        ([[0, 0]] * 3, [1, 2], (3, 3), "a row for each of the 2 modes"),
        ([[0], [0]], [[1]], (3, 3), "vector"),
        ([[0], [0]], ["one"], (3, 3), "numbers"),
        ([[0], [0]], [1], (3, -3), "negative"),
        ([[0], [0]], [1], (3, 2.5), "whole numbers"),
    ],
)
def test_refusals(indices, values, shape, cause):
    with pytest.raises(ValueError, match=cause):
        hoscf.rank_one(hoscf.Sparse(indices, values, shape))


def test_factors_beyond_memory():
    with pytest.raises(MemoryError, match="mode 1"):
        hoscf.rank_one(hoscf.Sparse([[0], [0]], [1.0], (2, 2**50)))


def test_scipy_adds_repeats_and_keeps_its_arrays():
    scipy = pytest.importorskip("scipy.sparse")
    coo = scipy.coo_array(([1.0, 2.0, 4.0], ([5, 5, 5], [7, 7, LONG - 1])), shape=(LONG, LONG))
    for matrix in (coo, coo.tocsr(), coo.tocsc(), coo.copy().todok(), subclassed(coo.copy())):
        assert hoscf.spectral_norm(matrix) == pytest.approx(5)
    repeats = scipy.csr_array(([1.0, 2.0], [1, 1], [0, 2]), shape=(1, 2))
    assert hoscf.spectral_norm(repeats) == pytest.approx(3)
    assert (coo.nnz, repeats.nnz) == (3, 2)


def test_pydata():
    sparse = pytest.importorskip("sparse")
    # Sorted and free of repeats, which spares the library its compiler.
    coo = sparse.COO(INDICES, VALUES, shape=SHAPE, sorted=True, has_duplicates=False)
    assert hoscf.spectral_norm(subclassed(coo)) == pytest.approx(5)
    coo.fill_value = 1.0
    with pytest.raises(ValueError, match="fill_value"):
        hoscf.rank_one(coo)


def long_and_small(rank):
    """Long factors, and small ones that differ from them by an orthonormal basis."""
    rng = np.random.default_rng(0)
    small = [rng.standard_normal((rank, rank)) for _ in range(3)]
    return [np.linalg.qr(rng.standard_normal((LONG, rank)))[0] @ m for m in small], small


def test_pyttb():
    pyttb = pytest.importorskip("pyttb")
    (long, small), core = long_and_small(3), np.arange(27.0).reshape(3, 3, 3) % 5
    for tensor, entries in [
        (pyttb.sptensor(INDICES.T, VALUES[:, None], SHAPE), [5]),
        (pyttb.sptensor(shape=SHAPE), [0]),
        (pyttb.sptensor(INDICES.T % 9, VALUES[:, None], (9,) * 3).to_sptenmat(np.array([1])), [5]),
        (pyttb.ktensor(long, VALUES), np.einsum("r,ir,jr,kr->ijk", VALUES, *small)),
        (pyttb.ttensor(pyttb.tensor(core), long), np.einsum("abc,ia,jb,kc->ijk", core, *small)),
    ]:
        assert hoscf.spectral_norm(tensor) == pytest.approx(hoscf.spectral_norm(entries))


def test_tensorly():
    tensorly = pytest.importorskip("tensorly")
    (long, small), core = long_and_small(3), (np.arange(27).reshape(3, 3, 3) % 5) * 1j
    train = [long[0][None], np.einsum("abc,jb->ajc", core, long[1]), long[2].T[..., None]]
    tucker = np.einsum("abc,ia,jb,kc->ijk", core, *small)
    for tensor, entries in [
        (tensorly.cp_tensor.CPTensor((None, long)), np.einsum("ir,jr,kr->ijk", *small)),
        (tensorly.tucker_tensor.TuckerTensor((core, long)), tucker),
        (tensorly.tt_tensor.TTTensor(train), tucker),
    ]:
        found = hoscf.spectral_norm(subclassed(tensor))
        assert found == pytest.approx(hoscf.spectral_norm(entries))


def test_a_w_state_of_200_sites_has_its_closed_form():
    from tensorly.tt_tensor import TTTensor

    core = np.zeros((2, 2, 2))
    core[0, 0, 0] = core[1, 0, 1] = core[0, 1, 1] = 1
    state = TTTensor([core[:1] / 200**0.5, *[core] * 198, core[:, :, 1:]])
    assert hoscf.spectral_norm(state) == pytest.approx(0.995**99.5)
    with pytest.raises(ValueError, match="513 cores; the limit is 512"):
        hoscf.rank_one(TTTensor([core[:1], *[core] * 511, core[:, :, 1:]]))
    with pytest.raises(ValueError, match=r"2\^1200 states"):
        hoscf.rank_one(TTTensor([np.eye(8)[None], np.eye(8)[:, :, None]] * 200))
