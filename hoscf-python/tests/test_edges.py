"""Graphs and hypergraphs, and several files as one tensor."""

from itertools import permutations
from math import factorial

import numpy as np
import pandas as pd
import pytest

import hoscf


def adjacency(edges, weights, nodes):
    a = np.zeros((nodes,) * len(edges[0]))
    for edge, weight in zip(edges, weights, strict=True):
        a[tuple(np.transpose(list(permutations(edge))))] = weight
    return a


@pytest.mark.parametrize("order", [2, 3, 4, 5])
def test_edges_stand_for_their_adjacency_tensor(order):
    rng = np.random.default_rng(order)
    rows = rng.permuted(np.unique(np.sort(rng.integers(0, 5, (9, order))), axis=0), axis=1)
    weights = rng.uniform(0.5, 2, len(rows))
    edges, a = hoscf.Edges(rows, weights, 6), adjacency(rows, weights, 6)
    np.testing.assert_array_equal(edges.to_dense(), a)
    for options in [{}, {"complex": True}, {"storage": "dense"}, {"nonnegative": True}]:
        assert hoscf.spectral_norm(edges, **options) == pytest.approx(hoscf.spectral_norm(a))
    assert hoscf.rank_one(edges, certify=True).certificate.upper_bound >= hoscf.spectral_norm(a)


def test_a_sunflower_of_large_edges_has_its_closed_form():
    petals = hoscf.Edges([[*range(9), 9 + n] for n in range(4)])
    found = hoscf.symmetric_rank_one(petals)
    assert found.value == pytest.approx(2 * factorial(10) / 10**5)


def test_a_frame_of_edges_names_its_nodes():
    frame = pd.DataFrame({"from": [7, 7, 30], "to": [30, 4, 7], "weight": [1.0, 4, 2]})
    graph = hoscf.from_table(frame, edges=True, sum=True)
    found = hoscf.symmetric_rank_one(graph, which="largest")
    assert found.value == pytest.approx(5)
    assert [node for node, _ in found.rank_one.heaviest("node")] == [7, 4, 30]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: hoscf.Edges([[0, 1], [0, 1, 2]]), "same number of nodes"),
        (lambda: hoscf.Edges([["a", "b"]]), "from_table"),
        (lambda: hoscf.Edges([[0, 1], [1, 0]]), "repeated"),
        (lambda: hoscf.Edges([[0, 1, 2, 3], [3, 1, 0, 2]]), "repeated"),
        (lambda: hoscf.Edges([[0, -1]]), "index -1"),
        (lambda: hoscf.Edges([[0, 1]], [np.nan]), "NaN"),
        (lambda: hoscf.Edges([list(range(17))]), "2 to 16"),
    ],
)
def test_bad_edges_are_refused(make, cause):
    with pytest.raises(ValueError, match=cause):
        hoscf.rank_one(make())


def test_a_list_of_files_is_stacked(tmp_path):
    paths = [tmp_path / name for name in ("a.npy", "b.npy")]
    for path, size in zip(paths, (3, 4), strict=True):
        np.save(path, size * np.eye(2))
    found = hoscf.rank_one(hoscf.load(paths))
    assert (found.value, found.heaviest("file")[0][0]) == (pytest.approx(5), "b.npy")
    assert hoscf.load(paths[:1]).shape == (1, 2, 2)
    with pytest.raises(FileNotFoundError, match=r"c\.npy"):
        hoscf.load([*paths, tmp_path / "c.npy"])
    with pytest.raises(ValueError, match="several files"):
        hoscf.load(paths, mmap=True)
