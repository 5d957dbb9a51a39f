"""How often `choose_rank` finds the rank of a planted tensor.

    python benches/ranks.py [--output FOLDER] [--quick] [--seed N] [--timed FILE]

`--timed` instead sets one call on the tensor in FILE against a TensorLy fit at each rank.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

import hoscf
from common import ROOT, Array, Report, best_seconds, in_turn

MAX_RANK = 6
COSINES = (0.0, 0.3, 0.6, 0.8)
NOISES = (0.01, 0.1, 0.3, 1.0)


class Planted(NamedTuple):
    tensor: Array
    rank: int
    cosine: float
    noise: float
    margin: float
    """The weakest term's weight over the spectral norm that the noise is expected to have."""


def planted(random: np.random.Generator) -> Planted:
    """Weights from 1 to 3, factors that meet at one cosine, and noise of a relative norm."""
    lengths = random.integers(8, 31, 3) if random.random() < 0.75 else random.integers(6, 13, 4)
    rank, cosine, noise = int(random.integers(1, 6)), random.choice(COSINES), random.choice(NOISES)
    mixing = np.linalg.cholesky((1 - cosine) * np.eye(rank) + cosine).T
    weights = tensor = random.uniform(1, 3, rank)
    for length in lengths:
        tensor = tensor[..., None, :] * (
            np.linalg.qr(random.normal(size=(length, rank)))[0] @ mixing
        )
    tensor = tensor.sum(axis=-1)
    deviation = noise * np.linalg.norm(tensor) / np.sqrt(tensor.size)
    margin = weights.min() / (deviation * np.sqrt(lengths).sum())
    return Planted(
        tensor + deviation * random.normal(size=tensor.shape), rank, cosine, noise, margin
    )


def by_consistency(choice: hoscf.RankChoice) -> int:
    """The last rank with a core consistency over 50."""
    return max((c.rank for c in choice.candidates if (c.core_consistency or 0) > 50), default=0)


def rows(cases: list[Planted]) -> Iterator[list[object]]:
    choices = [hoscf.choose_rank(case.tensor, MAX_RANK, threads=1) for case in cases]
    ranks, cosines, noises, margins = np.array([case[1:] for case in cases]).T
    ours = np.array([choice.suggested for choice in choices]) == ranks
    theirs = np.array([by_consistency(choice) for choice in choices]) == ranks
    above = margins > 1
    groups = {"Weakest term above the noise": above}
    groups |= {f"… at a cosine of {x:g}": above & (cosines == x) for x in COSINES}
    groups |= {f"… with noise of {x:.0%}": above & (noises == x) for x in NOISES}
    groups["Weakest term in the noise"] = ~above
    for name, group in groups.items():
        yield [name, group.sum(), ours[group].sum(), theirs[group].sum()]


def timed(report: Report, tensor: Array) -> None:
    from tensorly.decomposition import parafac

    def theirs() -> object:
        return [parafac(tensor, rank, random_state=0) for rank in range(1, MAX_RANK + 1)]

    seconds = in_turn(
        lambda: best_seconds(lambda: hoscf.choose_rank(tensor, MAX_RANK), 1),
        lambda: best_seconds(theirs, 1),
        rounds=5,
    )
    row = [f"{1000 * each:.0f}" for each in seconds]
    report.table(f"Milliseconds, ranks 1 to {MAX_RANK}", ["choose_rank", "TensorLy"], [row])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, default=ROOT / "target" / "benches")
    parser.add_argument("--quick", action="store_true", help="only try the script, on 4 tensors")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--timed", type=Path, metavar="FILE")
    given = parser.parse_args()
    report, random = Report(given.output, "ranks"), np.random.default_rng(given.seed)
    if given.timed:
        timed(report, np.array(hoscf.load(given.timed)))
    else:
        header = ["Tensors", "How many", "`choose_rank`", "Last consistency over 50"]
        cases = [planted(random) for _ in range(4 if given.quick else 200)]
        report.table("Ranks found", header, rows(cases))


if __name__ == "__main__":
    main()
