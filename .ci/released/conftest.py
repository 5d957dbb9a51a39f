"""Holds today's code to every release, whose files come from the repository's history.

`.ci/run released` builds what these tests need, and runs them.
"""

import shutil
import subprocess

import pytest
from release import RELEASES, ROOT, TARGET, folder, run


def pytest_collectstart():
    for commit in RELEASES.values():
        if subprocess.run(["git", "cat-file", "-e", commit], cwd=ROOT, check=False).returncode:
            pytest.exit(f"commit {commit} is not in this clone: run `git fetch --unshallow`", 1)


@pytest.fixture(scope="session", autouse=True)
def unpack():
    shutil.rmtree(TARGET / "released", ignore_errors=True)
    for release, commit in RELEASES.items():
        folder(release).mkdir(parents=True)
        run("git", "archive", "--output", folder(release) / "files.tar", commit)
        run("tar", "xf", "files.tar", cwd=folder(release))


@pytest.fixture(params=RELEASES)
def released(request):
    """The folder of each release in turn."""
    return folder(request.param)
