"""Under a cap on address space, repeats are merged or refused. The process is never aborted."""

import os
import resource
import subprocess
import sys

import numpy as np
import pytest
import scipy.sparse

ROWS = 600_000


def write_coordinates(path):
    path.write_text("".join(f"{n % 600 + 1} {n // 600 % 500 + 1} 1 1\n" for n in range(ROWS)))


def write_labels(path):
    path.write_text("".join(f"a{n % (ROWS // 2)},b{n % 7},1\n" for n in range(ROWS // 2)) * 2)


def write_archive(path):
    cells = np.divmod(np.arange(ROWS) % (ROWS // 2), 600)
    with path.open("wb") as file:
        scipy.sparse.save_npz(file, scipy.sparse.coo_array((np.ones(ROWS), cells)))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells how much memory is left")
@pytest.mark.skipif("HOSCF" not in os.environ, reason="HOSCF names the program")
@pytest.mark.parametrize(
    ("write", "flags"),
    [(write_coordinates, []), (write_labels, ["--sum"]), (write_archive, [])],
)
def test_running_out_of_memory_among_repeats_is_an_error(tmp_path, write, flags):
    write(path := tmp_path / "twice")
    messages = set()
    for cap in [*range(40 << 20, 140 << 20, 9 << 20), 1 << 30]:
        done = subprocess.run(
            [
                os.environ["HOSCF"],
                "solve",
                path,
                "--threads=1",
                "--max-iter=1",
                "--starts=1",
                *flags,
            ],
            preexec_fn=lambda cap=cap: resource.setrlimit(resource.RLIMIT_AS, (cap, cap)),
            capture_output=True,
            text=True,
        )
        # 127 is the loader's, which could not map the program.
        assert done.returncode in (0, 1, 3, 127), (cap, done.stderr)
        messages.add(done.returncode == 1 and " memory" in done.stderr)
    assert messages == {True, False}
