"""Which commits are releases, and how to run the tools that compare them with today's code."""

import json
import os
import subprocess
from pathlib import Path

# Oldest first.
RELEASES = {
    "1295d01": "1295d01166928a2f5076dde6a7bfd01c61c7f37c",
    "fc599bd": "fc599bdbf44491bbb188821144fa56037988f78e",
}
ROOT = Path(__file__).resolve().parents[2]
TARGET = ROOT / "target"
CARGO = os.environ.get("CARGO", "cargo")
HOSCF = Path(os.environ.get("HOSCF", TARGET / "release" / "hoscf")).resolve()

# These crates serve the command and the Python package, and promise nothing themselves.
INTERNAL = {"hoscf-python", "hoscf-request"}


def run(*command, cwd=ROOT, **environment):
    """The standard output of a command that must succeed."""
    words = [str(word) for word in command]
    done = subprocess.run(
        words, cwd=cwd, env=os.environ | environment, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, f"{' '.join(words)[:300]}\n{done.stdout[-8000:]}\n{done.stderr}"
    return done.stdout


def report(*words):
    """The JSON report of today's command."""
    return json.loads(run(HOSCF, *words, "--json"))


def folder(release):
    """Where a release's files are unpacked. The path is fixed, so that Cargo can reuse its work."""
    return TARGET / "released" / release


def released_files(release, *patterns):
    """The paths in a release that match these globs, but for those of internal crates."""
    paths = map(Path, run("git", "ls-tree", "-r", "--name-only", RELEASES[release]).splitlines())
    found = [path for path in paths if any(Path("/", path).match(f"/{p}") for p in patterns)]
    assert found, patterns
    return [path for path in found if path.parts[0] not in INTERNAL]


def distinct_files(*patterns):
    """Each version of the matching files, as the oldest release that has it and its path."""
    versions = {}
    for release, commit in RELEASES.items():
        for path in released_files(release, *patterns):
            versions.setdefault(run("git", "rev-parse", f"{commit}:{path}"), (release, path))
    return list(versions.values())
