"""The functions that solve one tensor."""

from typing import TYPE_CHECKING

from . import _native
from ._arrays import as_tensor, as_terms
from ._call import call
from ._certificate import Certificate
from ._options import Callback, Options, keywords
from ._results import Greedy, RankOne, Symmetric

if TYPE_CHECKING:
    from typing_extensions import Unpack


def rank_one(tensor: object, *, certify: bool = False, **options: "Unpack[Options]") -> RankOne:
    """Look for the best rank-one approximation of a tensor.

    Args:
        tensor: A NumPy array, nested lists, a `Sparse`, a `Labelled`, an `Implicit`, an array of
            xarray or pandas, or a dense, sparse or factored tensor of SciPy, pydata sparse, pyttb
            or TensorLy. It is never changed. A C- or Fortran-ordered array is not copied if it is
            of float32, float64, complex64 or complex128, or of 8-bit or 16-bit numbers.
        certify: Also fill in `certificate`, as the function `certify` does.
        prove: As `certify`, and then try to prove that no rank-one term does better. A higher
            maximum that the proof reveals is returned, unless `init` gave the start.
        proof_budget: The most work for a proof; 1, the default, is up to half a minute.
        algorithm: "auto" (the default), "newton", "hoscf", "ihoscf", "hopm", "asvd",
            "jacobi-hopm", "jacobi-asvd" or "grqi".
        backend: One of `BACKENDS`; "faer" by default.
        init: "gaussian" (the default), "uniform" or "hosvd". Or the only start: an earlier result,
            a vector for each mode, or a CP tensor of TensorLy or pyttb.
        starts: How many starts to try. By default "auto" chooses, and the others try one.
        seed: The seed of the random starts; 0 by default, and a fresh one for None.
        tol: The residual to stop at; by default 1e-8, or 1e-5 in single precision.
        max_iter: The most iterations from one start; 500 by default.
        threads: By default RAYON_NUM_THREADS, or OMP_NUM_THREADS, or the cores now usable.
        complex: Solve a real tensor over the complex numbers, which copies it. λ can then be
            higher, so give this for a quantum state.
        storage: "auto" (the default) keeps the tensor as it is; "dense" and "sparse" convert it.
        missing: Take NaN and masked entries as unknown, and fit the others by least squares.
        absent: With `missing`: the entries that a sparse tensor does not list are unknown too.
        nonnegative: Keep to factors with no negative entry.
        which: Only for a symmetric answer; see `symmetric_rank_one`.
        callback: Called with a `Progress` after every iteration, on the calling thread. If it
            raises `StopIteration`, the best answer so far is returned.

    Raises:
        ValueError: If the tensor, the start or an option is invalid.
        MemoryError: If the work space would not fit in memory.

    Warns:
        ConvergenceWarning: If the iterations ran out or stalled, or the weight has no limit.
    """
    return call("solve", tensor, keywords(options, certify=bool(certify))).terms[0]


def spectral_norm(tensor: object, **options: "Unpack[Options]") -> float:
    """The `value` of `rank_one`: the spectral norm if the maximum found is the global one, and
    otherwise a lower bound on it."""
    return call("solve", tensor, keywords(options)).terms[0].value


def greedy(
    tensor: object, rank: int, *, symmetric: bool = False, **options: "Unpack[Options]"
) -> Greedy:
    """Fit up to `rank` terms, each to what the earlier ones left, without copying the tensor.

    The sum is in general not the best approximation of that rank: `fit` looks for that.
    The options are those of `rank_one`; a given `init` starts as many terms as it has.
    With `symmetric` each term is an eigenpair, and has an `eigenvalue` and a `vector`.
    """
    return Greedy(
        terms=call("greedy", tensor, keywords(options, rank=rank, symmetric=bool(symmetric))).terms
    )


def maxima(
    tensor: object, top: int = 10, *, symmetric: bool = False, **options: "Unpack[Options]"
) -> list[RankOne]:
    """Look for the `top` best distinct local maxima. They come best first, each with its `hits`.

    Copies that differ in sign or phase are one maximum. With `symmetric` each is an eigenpair,
    and `which` is as in `symmetric_rank_one`. The other options are those of `rank_one`.
    """
    return call("maxima", tensor, keywords(options, top=top, symmetric=bool(symmetric))).terms


def symmetric_rank_one(
    tensor: object, *, certify: bool = False, **options: "Unpack[Options]"
) -> Symmetric:
    """Look for an eigenpair at an end of a symmetric tensor's spectrum.

    `which` is "magnitude" (the default), "largest" or "smallest", and the other options are those
    of `rank_one`. A tensor that is plainly not symmetric raises `ValueError`.
    """
    chosen = keywords(options, symmetric=True, certify=bool(certify))
    return call("solve", tensor, chosen).eigenpairs[0]


def certify(
    tensor: object,
    factors: object,
    *,
    prove: bool = False,
    proof_budget: float = 1.0,
    backend: str = "faer",
    tol: float | None = None,
    threads: int | None = None,
    complex: bool = False,
    callback: Callback | None = None,
) -> Certificate:
    """Bound the spectral norm from above, and test whether `factors` are a local maximum.

    `factors` is one term, in any form that `init` of `rank_one` takes, whichever program found
    it. This can take far longer than solving. With `prove` a bound by sums of squares follows,
    which is often the spectral norm itself. The other options are those of `rank_one`, and `tol`
    is the residual within which the factors count as stationary.
    """
    given = as_terms(factors, "factors")
    if len(given) != 1:
        raise ValueError(f"factors must be one term, not {len(given)}")
    options = {"backend": backend, "tol": tol, "threads": threads, "callback": callback}
    return Certificate(
        **_native.judge(
            as_tensor(tensor, complex),
            keywords(options, given=given, prove=prove, proof_budget=proof_budget),
        )
    )
