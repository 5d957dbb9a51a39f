"""Runs the Python blocks and the `hoscf` commands of every page, in order, in an empty folder.

The program is named by the environment variable HOSCF, by default target/release/hoscf.
"""

import os
import re
import shlex
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
HOSCF = os.environ.get("HOSCF", ROOT / "target" / "release" / "hoscf")
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def examples(page):
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(), re.M | re.S):
        if language == "python":
            yield block
        elif language == "sh":
            lines = (
                shlex.split(line, comments=True) for line in re.findall("^hoscf .*", block, re.M)
            )
            yield from ([HOSCF, *words[1:]] for words in lines)


@pytest.mark.parametrize("page", [p for p in PAGES if any(examples(p))], ids=lambda p: p.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("data").symlink_to(ROOT / "data")
    names = {}
    for example in examples(page):
        if isinstance(example, str):
            exec(example, names)
        else:
            assert subprocess.run(example, check=False).returncode == 0, example


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
