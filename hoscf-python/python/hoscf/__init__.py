"""The best rank-one approximation, and with it the spectral norm, of a tensor.

>>> import hoscf
>>> round(hoscf.spectral_norm([[[3, 0], [0, 0]], [[0, 0], [0, -4]]]), 9)
4.0

The problem is NP-hard: `rank_one` returns the best maximum that it finds, and `certify` says how
far from the best possible that can be. With `prove=True`, either tries to close the gap.

`fit` fits several terms together, and `greedy` one after another. `symmetric_rank_one` finds an
eigenpair, and `maxima` lists the best local maxima. They take dense, sparse and factored tensors,
and the options that `rank_one` describes. `rank_one_batch` solves many dense tensors at once.
`choose_rank` suggests how many terms to fit.
`Sparse`, `Edges`, `load` and `from_table` make a tensor from coordinates, a graph, files and a
pandas or polars table.
"""

from . import _native
from ._batch import Batch, rank_one_batch
from ._certificate import Certificate
from ._choice import Candidate, RankChoice, choose_rank
from ._fit import fit
from ._fitted import Fit, Term
from ._implicit import Implicit
from ._labels import Labelled
from ._results import ConvergenceWarning, Greedy, Progress, RankOne, Symmetric
from ._solve import certify, greedy, maxima, rank_one, spectral_norm, symmetric_rank_one
from ._stored import Edges, Sparse
from ._tables import from_table, load

__all__ = [
    "BACKENDS",
    "Batch",
    "Candidate",
    "Certificate",
    "ConvergenceWarning",
    "Edges",
    "Fit",
    "Greedy",
    "Implicit",
    "Labelled",
    "Progress",
    "RankChoice",
    "RankOne",
    "Sparse",
    "Symmetric",
    "Term",
    "certify",
    "choose_rank",
    "fit",
    "from_table",
    "greedy",
    "load",
    "maxima",
    "rank_one",
    "rank_one_batch",
    "spectral_norm",
    "symmetric_rank_one",
]

__version__: str = _native.VERSION

BACKENDS: tuple[str, ...] = tuple(_native.backends())
"""The back ends in this build, the default first."""
