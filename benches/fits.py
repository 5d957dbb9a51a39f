"""Fits of several terms: each library's call with no options, and our memory and scaling."""

import argparse
import importlib.util
import logging
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyttb
import tensorly
from tensorly.decomposition import parafac

import hoscf
from common import ROOT, Array, Report, Shape, best_seconds, gaussian, label, shrunk
from defaults import milliseconds, stored_array

Call = Callable[[int], tuple[Array, list[Array]]]

# A slow library gets no further seed once it has used this many seconds.
SEEDS, PATIENCE = 5, 6

MEASURE = """
import re, sys, time, numpy, hoscf
peak = lambda: int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024
kind, length, random = sys.argv[1], int(sys.argv[2]), numpy.random.default_rng(0)
if kind == "sparse":
    # Ten blocks, each with a fifth of its entries listed.
    block = numpy.argwhere(random.random((length,) * 3) < 0.2).astype("u4")
    where = numpy.concatenate([block + k * length for k in range(10)]).T.copy()
    tensor = hoscf.Sparse(where, 1 + random.random(where.shape[1]), (10 * length,) * 3)
    size = where.shape[1]
else:
    a, b, c = random.random((3, length, 10)) ** 2
    tensor = numpy.empty((length,) * 3, kind)
    for row, matrix in zip(a, tensor):
        matrix[...] = 30 * (b * row) @ c.T + 4 * random.random((length, length))
    size = tensor.nbytes
before, began = peak(), time.perf_counter()
hoscf.fit(tensor, 10)
print(size, peak() - before, time.perf_counter() - began)
"""


def collinear(shape: Shape, rank: int, cosine: float, noise: float) -> Array:
    """Equal terms whose factors meet at `cosine`, in noise of that relative norm."""
    factors = []
    for mode, length in enumerate(shape):
        common, *own = np.linalg.qr(gaussian((length, rank + 1), seed=mode + 1))[0].T
        factors.append((np.sqrt(cosine) * common + np.sqrt(1 - cosine) * np.array(own)).T)
    tensor, errors = tensorly.cp_to_tensor((np.ones(rank), factors)), gaussian(shape)
    return np.asarray(tensor + noise * np.linalg.norm(tensor) / np.linalg.norm(errors) * errors)


def cases(words: list[str], quick: bool) -> Iterator[tuple[str, Array, int]]:
    for path, _, count in (word.rpartition(":") for word in words):
        yield Path(path).stem, stored_array(Path(path)), int(count)
    for shape, rank, cosine, noise in [((100,) * 3, 5, 0.9, 0.05), ((30,) * 4, 6, 0.8, 0.1)]:
        terms = 2 if quick else rank
        yield "Collinear", collinear(shrunk(shape, quick), terms, cosine, noise), terms


def calls(tensor: Array, rank: int) -> dict[str, Call]:
    """The peers get their own copy in float64. GenTen and pyTensorlab run if they are installed."""
    wide = tensor.astype(float)
    held = pyttb.tensor(wide)

    def with_pyttb(seed: int) -> Any:
        np.random.seed(seed)  # noqa: NPY002 (pyttb draws its start from there)
        model = pyttb.cp_als(held, rank, printitn=0)[0]
        return model.weights, model.factor_matrices

    def with_genten(seed: int) -> Any:
        genten = importlib.import_module("pygenten")
        model = genten.cp_als(held, rank=rank, printitn=0, seed=seed + 1)[0]
        return np.array(model.weights), [np.array(factor) for factor in model.factor_matrices]

    def with_tensorlab(seed: int) -> Any:
        lab = importlib.import_module("pytensorlab")
        lab.random.set_rng(np.random.default_rng(seed))
        return np.ones(rank), list(lab.cpd(wide, rank, print_steps=False)[0].factors)

    libraries: dict[str, Call] = {
        "hoscf": lambda seed: hoscf.fit(tensor, rank, seed=seed).cp,
        "pyttb": with_pyttb,
        "TensorLy": lambda seed: parafac(wide, rank, random_state=seed),
    }
    if importlib.util.find_spec("pygenten"):
        libraries["GenTen"] = with_genten
    if importlib.util.find_spec("pytensorlab"):
        # Numba compiles on the first call.
        importlib.import_module("pytensorlab").cpd(gaussian((9,) * wide.ndim), 2, print_steps=False)
        libraries["pyTensorlab"] = with_tensorlab
    return libraries


def typical(call: Call, tensor: Array, seeds: int) -> str:
    """The medians of the time and the error. A star marks terms that cancel."""
    best_seconds(lambda: None, 1)  # Waits for the last library's threads.
    runs: list[tuple[float, ...]] = []
    while len(runs) < seeds and sum(run[0] for run in runs) < PATIENCE:
        began = time.perf_counter()
        model = call(len(runs))
        seconds, full = time.perf_counter() - began, tensorly.cp_to_tensor(model)
        error = np.linalg.norm(tensor - full) / np.linalg.norm(tensor.astype(float))
        weights = tensorly.cp_normalize(model)[0]
        runs.append((seconds, float(error), float(np.linalg.norm(weights) / np.linalg.norm(full))))
    seconds, error, cancellation = np.median(runs, axis=0)
    return f"{milliseconds(seconds)}; {error:.5f}{'*' if cancellation > 3 else ''}"


def scaling(kind: str, length: int) -> list[str]:
    """A fit of rank 10 in a fresh process, and one with a tenth of the entries."""
    commands = [
        [sys.executable, "-c", MEASURE, kind, str(n)] for n in (length, round(length / 2.154))
    ]
    (size, added, seconds), (_, _, tenth) = (
        map(float, subprocess.check_output(c).split()) for c in commands
    )
    memory = f"{added / size:.0f} bytes an entry" if kind == "sparse" else f"{added / size:.0%}"
    stored = f"{size / 1e6:.1f} million entries" if kind == "sparse" else f"{size / 1e6:.0f} MB"
    return [f"{kind}, {stored}", memory, f"{seconds:.2f}", f"{seconds / tenth:.1f}"]


def main() -> None:
    sample = ROOT / "data" / "covid_serology.npy"
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=[f"{sample}:3"], help="FILE:RANK")
    parser.add_argument("--output", type=Path, default=ROOT / "target" / "benches")
    parser.add_argument("--quick", action="store_true", help="tiny tensors, to test the script")
    arguments = parser.parse_args()
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore")
    report, rows, names = Report(arguments.output, "fits"), [], []
    for name, tensor, rank in cases(arguments.cases, arguments.quick):
        libraries, seeds = calls(tensor, rank), 1 if arguments.quick else SEEDS
        names = list(libraries)
        cells = [typical(call, tensor, seeds) for call in libraries.values()]
        rows.append([f"{name}, {label(tensor.shape)}", str(rank), *cells])
    report.table("Milliseconds and relative error", ["Tensor", "Rank", *names], rows)
    lengths = {"float64": 233, "float32": 293, "uint8": 465, "sparse": 100}
    rows = [scaling(kind, 26 if arguments.quick else length) for kind, length in lengths.items()]
    report.table("Rank 10", ["Tensor", "Memory added", "Seconds", "Over a tenth the size"], rows)


if __name__ == "__main__":
    main()
