"""The experiments of Xiao, Li and Yang (arXiv:2403.01778), with the paper's settings."""

import argparse
import subprocess
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import hoscf
from common import CORES, PAPER_SHAPES, ROOT, Array, Report, best_seconds, gaussian, label, shrunk
from images import load_images

METHODS = ["hopm", "jacobi-hopm", "jacobi-asvd", "grqi", "hoscf", "ihoscf", "newton"]
SETTINGS: dict[str, Any] = {"init": "uniform", "tol": 1e-4, "max_iter": 500}


def formula_tensors() -> dict[str, Array]:
    def grid(length: int, order: int) -> tuple[Array, Array, Array]:
        """Each mode's index, its number j and the sign (−1)^(j+1), all counted from 1."""
        j = np.arange(1, order + 1).reshape(-1, *[1] * order)
        return np.indices((length,) * order) + 1, j, np.where(j % 2, 1, -1)

    i, j, sign = grid(30, 3)
    exp = (sign * j * np.exp(-i)).sum(0)
    i, j, _ = grid(20, 4)
    arcsin = (np.where(i % 2, -1, 1) * np.arcsin((j / i).clip(max=1))).sum(0) * (i >= j).all(0)
    i, j, sign = grid(10, 5)
    return {"EXP": exp, "ARCSIN": arcsin, "TAN": np.tan((sign * i / j).sum(0))}


def spread(values: Iterable[float], digits: int) -> str:
    array = np.array(list(values))
    return f"{array.mean():.{digits}f} ± {array.std():.{digits}f}"


def effort(runs: list[hoscf.RankOne]) -> list[str]:
    iterations = spread((run.iterations for run in runs), 1)
    passes = np.mean([run.passes for run in runs])
    return [iterations, f"{passes:.1f}", f"{sum(run.converged for run in runs)}/{len(runs)}"]


EFFORT = ["Iterations", "Passes", "Converged"]


def from_each_start(tensor: Array, method: str, starts: int) -> list[hoscf.RankOne]:
    return [hoscf.rank_one(tensor, algorithm=method, seed=k, **SETTINGS) for k in range(starts)]


def example1(report: Report, options: argparse.Namespace) -> None:
    orders, rows = range(3, 7), []
    figure = Figure(figsize=(9, 3.4), layout="constrained")
    by_iterations, by_passes = figure.subplots(1, 2, sharey=True)
    for method in options.methods:
        tensors = (gaussian(shrunk((10,) * order, options.quick)) for order in orders)
        results = [from_each_start(tensor, method, options.starts) for tensor in tensors]
        for order, runs in zip(orders, results, strict=True):
            rows.append([method, order, spread((run.value for run in runs), 2), *effort(runs)])
        for axes, count in (by_iterations, "iterations"), (by_passes, "passes"):
            means = [np.mean([getattr(run, count) for run in runs]) for runs in results]
            axes.plot(orders, means, "o-", label=method if axes is by_passes else None)
            axes.set(yscale="log", xticks=orders, xlabel="order", title=f"mean {count}")
    figure.legend(loc="outside right center")
    report.plot(figure, "example1")
    report.table("Example 1", ["Method", "Order", "λ", *EFFORT], rows)


def example2(report: Report, options: argparse.Namespace) -> None:
    rows = []
    for name, tensor in formula_tensors().items():
        for method in options.methods:
            runs = from_each_start(tensor, method, options.starts)
            ratios = [run.ratio for run in runs if run.ratio is not None]
            rows.append([name, method, spread(ratios, 4), f"{max(ratios):.4f}", *effort(runs)])
        default = hoscf.rank_one(tensor, certify=True)
        assert default.certificate is not None
        assert default.ratio is not None
        bound = default.ratio * default.certificate.upper_bound / default.value
        report.write(f"{name}: `auto` finds ρ = {default.ratio:.6f}; its bound is {bound:.4f}.")
    report.table("Example 2", ["Tensor", "Method", "ρ", "Best ρ", *EFFORT], rows)


def example3(report: Report, options: argparse.Namespace) -> None:
    if options.images is None:
        report.write("Example 3 was left out: it needs --images.")
        return
    tensor, shown, rows = options.images, (0, 2, 4), []
    side = round(len(tensor) ** 0.5)
    figure = Figure(figsize=(1.3 * len(options.methods) + 0.3, 4.2), layout="constrained")
    grid = figure.subplots(len(shown), len(options.methods), squeeze=False)
    for method, column in zip(options.methods, grid.T, strict=True):
        fit = partial(hoscf.greedy, tensor, 5, algorithm=method, **SETTINGS)
        fits = [fit(seed=seed).terms for seed in range(options.starts)]
        for term, axes in zip(shown, column, strict=True):
            runs = [terms[min(term, len(terms) - 1)] for terms in fits]
            error = np.mean([run.relative_error for run in runs])
            rows.append([method, term + 1, f"{error:.4f}", *effort(runs)])
            pixels = runs[0].factors[0].reshape(side, side)
            axes.imshow(pixels, cmap="RdBu_r", vmin=-abs(pixels).max(), vmax=abs(pixels).max())
            axes.set(
                xticks=[], yticks=[], ylabel="" if axes not in grid[:, 0] else f"term {term + 1}"
            )
        column[0].set_title(method, fontsize=10)
    report.plot(figure, "example3")
    report.table(f"Example 3, {label(tensor.shape)}", ["Method", "Term", "Error", *EFFORT], rows)


def breakdown(report: Report, options: argparse.Namespace) -> None:
    shapes = ["x".join(map(str, shrunk(shape, options.quick))) for shape in PAPER_SHAPES]
    command = ["cargo", "run", "--release", "--quiet", "-p", "hoscf-benches", "--bin", "breakdown"]
    table = subprocess.check_output([*command, *shapes], cwd=ROOT, text=True)
    report.write(f"## Ten HOSCF iterations on one thread\n\n{table.strip()}")


def threads(report: Report, options: argparse.Namespace) -> None:
    counts, rows = sorted({CORES, *(2**k for k in range(CORES.bit_length()))}), []
    figure = Figure(figsize=(9, 2.8), layout="constrained")
    for shape, axes in zip(PAPER_SHAPES, figure.subplots(1, 4, sharey=True), strict=True):
        tensor = gaussian(shrunk(shape, options.quick))
        for method in ("hoscf", "hopm"):
            run = partial(
                hoscf.rank_one, tensor, algorithm=method, init="uniform", tol=0, max_iter=10
            )
            seconds = [best_seconds(partial(run, threads=count), 10) for count in counts]
            cells = [f"{each:.4f}" for each in seconds]
            rows.append([label(shape), method, *cells, f"{seconds[0] / seconds[-1]:.2f}"])
            axes.plot(counts, seconds, "o-", label=method)
        axes.set(title=f"order {len(shape)}", xlabel="threads", xticks=counts)
    figure.axes[0].set(ylabel="seconds for ten iterations", ylim=(0, None))
    figure.axes[0].legend()
    report.plot(figure, "threads")
    header = ["Shape", "Method", *(f"{count} (s)" for count in counts), "Speed-up"]
    report.table("Ten iterations, by threads", header, rows)


def main() -> None:
    parts = {part.__name__: part for part in (example1, example2, example3, breakdown, threads)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--images", type=Path, help=load_images.__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=METHODS)
    parser.add_argument("--starts", type=int, default=50)
    parser.add_argument("--output", type=Path, default=ROOT / "target" / "benches")
    parser.add_argument("--quick", action="store_true", help="tiny sizes, to test this script")
    options = parser.parse_args()
    if options.starts < 1:
        parser.error("--starts must be at least 1")
    try:
        options.images = options.images and load_images(options.images)
    except (OSError, EOFError, ValueError) as error:
        parser.error(f"{options.images}: {error}")
    report = Report(options.output, "paper")
    for name in options.only:
        parts[name](report, options)


if __name__ == "__main__":
    main()
