"""The releases' Rust programs, compiled against today's libraries.

A program that several releases share is compiled once.
"""

import json
import re
from pathlib import Path

import pytest
from release import CARGO, RELEASES, ROOT, distinct_files, folder, released_files, run

EVERYTHING = ["--locked", "--all-features"]
EXAMPLES = distinct_files("hoscf*/examples/*.rs")
ARGUMENTS = {"inspect": [ROOT / "data" / "covid_serology.npy"]}


@pytest.fixture(scope="module")
def libraries():
    """The flags that give rustc today's crates and their direct dependencies.

    A Cargo project of the releases' programs would compile faer again, for other features.
    """
    graph = json.loads(
        run("cargo", "metadata", *EVERYTHING, "--format-version=1", "--filter-platform=host-tuple")
    )
    members = [
        node for node in graph["resolve"]["nodes"] if node["id"] in graph["workspace_members"]
    ]
    names = {needed["pkg"]: needed["name"] for node in members for needed in node["deps"]}

    # With the examples, the features are those of `cargo test`, whose build is then reused.
    targets = ["--workspace", "--bins", "--examples"]
    built = run(CARGO, "build", *EVERYTHING, *targets, "--message-format=json-render-diagnostics")
    crates, folders = {}, set()
    for message in map(json.loads, built.splitlines()):
        folders.update(message.get("linked_paths", []))
        for file in message.get("filenames", []):
            if file.endswith(".rlib") and message["package_id"] in names:
                crates[names[message["package_id"]]] = file
    folders.add(f"dependency={Path(crates['faer']).parent}")
    externs = [f"--extern={name}={file}" for name, file in crates.items()]
    return ["--edition=2024", *externs, *(f"-L{folder}" for folder in sorted(folders))]


@pytest.fixture(scope="module")
def examples(libraries, tmp_path_factory):
    """One program that runs the example whose number is in EXAMPLE, so that it is linked once."""
    scratch, modules, arms = tmp_path_factory.mktemp("examples"), [], []
    for number, (release, path) in enumerate(EXAMPLES):
        name, source = f"{path.stem}_{release}", (folder(release) / path).read_text()
        (scratch / f"{name}.rs").write_text(source.replace("\nfn main(", "\npub fn main("))
        modules.append(f"mod {name};")
        arms.append(f'"{number}" => std::process::Termination::report({name}::main()),')
    choice = f'match &*std::env::var("EXAMPLE").unwrap() {{ {" ".join(arms)} _ => panic!() }}'
    main = f"fn main() -> std::process::ExitCode {{ {choice} }}"
    (scratch / "main.rs").write_text("\n".join([*modules, main]))
    run("rustc", scratch / "main.rs", *libraries, "-o", scratch / "examples")
    return scratch / "examples"


@pytest.mark.parametrize("number", range(len(EXAMPLES)), ids=[f"{r}-{p.stem}" for r, p in EXAMPLES])
def test_the_example_runs(number, examples):
    _, path = EXAMPLES[number]
    assert run(examples, *ARGUMENTS.get(path.stem, []), EXAMPLE=str(number))


@pytest.mark.parametrize(
    ("release", "path"), distinct_files("hoscf-traits/examples/plain_loops.rs"), ids=str
)
def test_the_example_back_end_conforms_and_solves(release, path, libraries, tmp_path):
    source, test = tmp_path / "back_end.rs", Path(__file__).with_name("on_plain_loops.rs")
    source.write_text((folder(release) / path).read_text() + test.read_text())
    run("rustc", "--test", "-Copt-level=1", source, *libraries, "-o", tmp_path / "tests")
    passed = re.search(r"(\d+) passed", run(tmp_path / "tests"))
    assert int(passed[1]) > 1


def rust_blocks(release):
    texts = [(folder(release) / "README.md").read_text()]
    for path in released_files(release, "hoscf*/src/*.rs", "hoscf*/src/*/*.rs"):
        comments = re.findall("^ *//[!/] ?(.*)", (folder(release) / path).read_text(), re.M)
        texts.append("\n".join(comments))
    blocks = re.finditer(r"^```(\w*)\n.*?^```", "\n".join(texts), re.M | re.S)
    return [block[0] for block in blocks if block[1] in ("", "rust", "no_run")]


def test_the_examples_in_the_readme_and_the_reference_run(libraries, tmp_path):
    blocks = dict.fromkeys(block for release in RELEASES for block in rust_blocks(release))
    assert len(blocks) >= 9
    # In a crate's comments, unlike a Markdown page, rustdoc compiles them all as one program.
    page = tmp_path / "examples.rs"
    page.write_text("".join(f"//! {line}\n" for line in "\n\n".join(blocks).splitlines()))
    passed = re.findall(r"(\d+) passed", run("rustdoc", "--test", page, *libraries))
    assert sum(map(int, passed)) == len(blocks)


@pytest.mark.parametrize(
    ("release", "path"),
    [
        (release, path)
        for release in RELEASES
        for path in released_files(release, "hoscf/tests/*/main.rs", "hoscf-io/tests/*/main.rs")
    ],
    ids=str,
)
def test_the_tests_still_compile(release, path, libraries, tmp_path):
    """They use nearly all of the interface, and cargo-semver-checks does not compare types."""
    main = folder(release) / path
    # These modules use the feature `probe`, which is not stable. Another calls one of them.
    stand_in = r"mod \1 { pub fn kernels() -> Vec<hoscf::Solver> { vec![] } }"
    main.write_text(re.sub("mod (blocks|threads);", stand_in, main.read_text()))
    run("rustc", "--test", "--emit=metadata", main, *libraries, "--out-dir", tmp_path)
