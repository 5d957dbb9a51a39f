"""Runs the Python blocks and the `hoscf` commands of every page, in order, in an empty folder.

A `text` block directly after an example is its output, and is compared with the real one. The
program is named by the environment variable HOSCF, by default target/release/hoscf.
"""

import contextlib
import io
import os
import re
import shlex
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
HOSCF = os.environ.get("HOSCF", ROOT / "target" / "release" / "hoscf")
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]

EXAMPLE = re.compile(r"^```(python|sh)\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", re.M | re.S)
COMMAND = re.compile(r"^(?:hoscf|cargo run --release --) (.*)", re.M)
NUMBER = re.compile(r"-?\d+(?:\.(\d*))?(?:e([-+]?\d+))?")

# These figures depend on the machine: its speed, and the order in which it rounds.
VARYING = re.compile(r"(?<=residual )\S+|[\d.]+ (?=m?s\b|iterations?\b|passes\b)")


def examples(page):
    found = EXAMPLE.findall(page.read_text())
    return [each for each in found if each[0] == "python" or COMMAND.search(each[1])]


def run_python(block, names):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(block, names)
    return printed.getvalue()


def run_commands(block, shown):
    printed = ""
    for line in COMMAND.findall(block):
        words, _, target = line.partition(" > ")
        command = [HOSCF, *shlex.split(words, comments=True)]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        # A command may fail only where the page shows that it does.
        assert done.returncode == 0 or "error: " in shown or "NOT converged" in shown, done.stderr
        printed += done.stderr + ("" if target else done.stdout)
    return printed


def agree(shown, real):
    """The same words, and numbers that differ by at most 2 in the last digit shown."""
    shown, real = (VARYING.sub("", line) for line in (shown, real))
    if NUMBER.sub("#", shown).split() != NUMBER.sub("#", real).split():
        return False
    for ours, theirs in zip(NUMBER.finditer(shown), NUMBER.finditer(real), strict=True):
        decimals, exponent = ours.groups()
        slack = 2.5 * 10.0 ** (int(exponent or 0) - len(decimals)) if decimals else 0
        if abs(float(ours[0]) - float(theirs[0])) > slack:
            return False
    return True


def missing_lines(shown, printed):
    """A page may leave lines out, but those that it shows must come in this order."""
    real = iter(printed.splitlines())
    lines = [line for line in shown.splitlines() if line.strip() not in ("", "…")]
    return [line for line in lines if not any(agree(line, other) for other in real)]


def test_a_wrong_figure_is_noticed():
    printed = "lambda 218.219993818\nstatus converged: residual 1.0e-10 after 4 iterations\n"
    assert not missing_lines("status converged: residual 3.1e-12 after 5 iterations", printed)
    assert not missing_lines("lambda 218.22", printed)
    assert missing_lines("lambda 218.25", printed)
    assert missing_lines("bound 218.22", printed)


@pytest.mark.parametrize("page", [p for p in PAGES if examples(p)], ids=lambda p: p.name)
def test_the_examples_print_what_is_shown(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("data").symlink_to(ROOT / "data")
    names = {}
    for language, block, shown in examples(page):
        printed = run_python(block, names) if language == "python" else run_commands(block, shown)
        assert missing_lines(shown, printed) == [], f"{block}\nprints\n{printed}"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    text = re.sub(r"^```.*?^```", "", page.read_text(), flags=re.M | re.S)
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
