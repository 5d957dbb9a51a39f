"""One call of the native module: from the user's tensor to the classes of the results."""

import math
import warnings
from typing import Any, NamedTuple

from . import _native
from ._arrays import as_tensor
from ._certificate import Certificate
from ._implicit import Implicit
from ._labels import check_symmetry, labelled, without_labels
from ._masks import with_unknowns
from ._results import MORE_EFFORT, ConvergenceWarning, RankOne, Symmetric


class Found(NamedTuple):
    terms: list[RankOne]
    eigenpairs: list[Symmetric]
    """The same terms in symmetric form, if that was asked for."""


def prepared(tensor: object, keywords: dict[str, Any]) -> tuple[object, dict[str, Any]]:
    """The tensor for the native module, and its modes and labels. Takes its own `keywords` out."""
    names: dict[str, Any] = {}
    if (carrier := labelled(tensor)) is not None:
        names = {"modes": carrier.modes, "labels": carrier.labels}
        if keywords.get("symmetric"):
            check_symmetry(carrier)
        if carrier.incomplete and keywords.get("missing"):
            keywords["absent"] = True
        tensor = carrier.tensor if keywords.get("missing") else without_labels(carrier)
    if keywords.get("missing") and not isinstance(tensor, Implicit):
        tensor = with_unknowns(tensor, keywords)
    operand = as_tensor(tensor, keywords.pop("complex", False), keywords.pop("storage", "auto"))
    return operand, names


def warn_if_unconnected(parts: int | None, stacklevel: int) -> None:
    if (parts or 1) > 1:
        message = (
            f"the known entries fall into {parts} unconnected parts, so what the answer "
            "says of the entries between them is arbitrary"
        )
        warnings.warn(message, RuntimeWarning, stacklevel=stacklevel)


def call(verb: str, tensor: object, keywords: dict[str, Any]) -> Found:
    """Warns at the line that called the public function which calls this one."""
    operand, names = prepared(tensor, keywords)
    terms, eigenpairs = [], []
    for fields in _native.run(verb, operand, keywords):
        if "certificate" in fields:
            fields["certificate"] = Certificate(**fields["certificate"])
        terms.append(_term(fields | names))
        if "eigenvalue" in fields:
            value, vector = fields["eigenvalue"], fields["vector"]
            eigenpairs.append(Symmetric(value=value, vector=vector, rank_one=terms[-1]))
    warn_if_unconnected(terms[0].parts, stacklevel=4)
    if terms[0].certificate is not None:
        _warn_of_a_flat_state([len(factor) for factor in terms[0].factors])
    for index, term in enumerate(terms):
        which = f"term {index}" if len(terms) > 1 else "the solve"
        if term.status == "unbounded":
            message = f"{which} has a weight that grows without limit: {term.advice}"
            warnings.warn(message, ConvergenceWarning, stacklevel=3)
        elif term.status in ("iteration-limit", "stalled"):
            message = (
                f"{which} did not converge ({term.status}): residual {term.residual:.1e} after "
                f"{term.iterations} iterations; {MORE_EFFORT}"
            )
            warnings.warn(message, ConvergenceWarning, stacklevel=3)
    return Found(terms, eigenpairs)


def _warn_of_a_flat_state(shape: list[int]) -> None:
    """A vector is its own best term, so a proof for one is seldom what was meant."""
    length = max(shape)
    if math.prod(shape) == length >= 8 and length.bit_count() == 1:
        qubits = length.bit_length() - 1
        message = (
            f"this is a vector of {length} entries, and so a rank-one tensor; "
            f"for a state of {qubits} qubits, pass its reshape((2,) * {qubits})"
        )
        warnings.warn(message, UserWarning, stacklevel=4)


def _term(fields: dict[str, Any]) -> RankOne:
    """`RankOne(**fields)`, whose setting of each frozen field takes a good part of a small call."""
    term = object.__new__(RankOne)
    term.__dict__.update(fields)
    return term
