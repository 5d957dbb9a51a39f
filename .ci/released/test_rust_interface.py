"""No public item of a library crate has gone or changed."""

import json
import os
import shutil
from pathlib import Path

import pytest
from release import CARGO, RELEASES, ROOT, TARGET, folder, released_files, run

LIBRARIES = [
    (release, path.parts[0].replace("-", "_"))
    for release in RELEASES
    for path in released_files(release, "hoscf*/src/lib.rs")
]
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "hoscf"
# The flags that cargo-semver-checks uses. Left to itself, it compiles faer twice for each crate.
AS_JSON = (
    "-Z unstable-options --output-format=json --cap-lints=allow"
    " --document-private-items --document-hidden-items"
)


def describe(workspace, names, into):
    """Puts rustdoc's JSON of these libraries into a folder."""
    for name in names:
        # Cargo looks for the HTML pages to tell whether rustdoc must run.
        shutil.rmtree(TARGET / "doc" / name, ignore_errors=True)
    command = ["doc", "--workspace", "--lib", "--all-features", "--no-deps", "--target-dir", TARGET]
    rustdoc = str(Path(__file__).with_name("rustdoc"))
    run(CARGO, *command, cwd=workspace, RUSTDOC=rustdoc, RUSTDOCFLAGS=AS_JSON)
    into.mkdir(parents=True, exist_ok=True)
    for name in names:
        shutil.move(TARGET / "doc" / f"{name}.json", into / f"{name}.json")
    return into


@pytest.fixture(scope="module")
def then():
    """The folder of each release's JSON. That depends on the toolchain alone, so it is kept."""
    toolchain, folders = run("rustc", "--version").split()[1], {}
    for number, release in enumerate(RELEASES, 1):
        names = [name for of, name in LIBRARIES if of == release]
        kept = folders[release] = CACHE / "interfaces" / f"{release}-{toolchain}"
        if not all((kept / f"{name}.json").exists() for name in names):
            # In one target folder, Cargo would take crates of one name and version for each other.
            manifest, version = folder(release) / "Cargo.toml", f'version = "0.0.{number}"'
            manifest.write_text(manifest.read_text().replace('version = "0.1.0"', version))
            describe(folder(release), names, kept)
    return folders


@pytest.fixture(scope="module")
def now(tmp_path_factory):
    return describe(ROOT, {name for _, name in LIBRARIES}, tmp_path_factory.mktemp("now"))


@pytest.mark.parametrize(("release", "library"), LIBRARIES)
def test_semver_checks_finds_no_break(release, library, then, now):
    name = f"{library}.json"
    files = ["--baseline-rustdoc", then[release] / name, "--current-rustdoc", now / name]
    run("cargo-semver-checks", "semver-checks", "--release-type", "minor", *files)


def exported(path):
    crate = json.loads(path.read_text())
    items = crate["index"]
    at_the_root = [items[str(i)] for i in items[str(crate["root"])]["inner"]["module"]["items"]]
    public = [item for item in at_the_root if item["visibility"] == "public"]
    uses = [item["inner"]["use"] for item in public if "use" in item["inner"]]
    named = {item["name"] for item in public if item["name"]}
    return named | {use["name"] for use in uses if not use["is_glob"]}


@pytest.mark.parametrize(("release", "library"), LIBRARIES)
def test_every_name_is_still_exported(release, library, then, now):
    """cargo-semver-checks does not see what one crate exports from another."""
    before = exported(then[release] / f"{library}.json")
    assert before
    assert before - exported(now / f"{library}.json") == set()
