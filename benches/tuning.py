"""Halves and doubles each constant of a `tuning.rs`, and says what that does to time and answers.

It builds a copy of the package that reads a factor for each constant from the environment.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
COPY = ROOT / "target" / "tuning"
SUBJECTS = ("search", "fit")

CONSTANT = re.compile(r"^pub const (\w+): (usize|f64|\[usize; 2\]) = (.*);$", re.MULTILINE)
SCALING = """
fn scaled(name: &str, value: f64) -> f64 {
    let factor: f64 = std::env::var(name).map_or(1.0, |text| text.parse().unwrap());
    // For a cosine or a rate, it is the distance from 1 that counts.
    let is_near_one = value != 1.0 && (value - 1.0).abs() < 0.1;
    if is_near_one { 1.0 + (value - 1.0) * factor } else { value * factor }
}
"""


def constants(subject: str) -> list[str]:
    text = (ROOT / "hoscf-algos" / "src" / subject / "tuning.rs").read_text()
    return [name for name, _, _ in CONSTANT.findall(text)]


def as_function(subject: str, constant: re.Match[str]) -> str:
    name, kind, value = constant.groups()
    scale = f'|x| scaled("{subject}_{name}", x as f64)'
    body = {
        "f64": f"({scale})(value)",
        "usize": f"({scale})(value).ceil() as usize",
    }.get(kind, f"value.map({scale}).map(|x| x.ceil() as usize)")
    return f"pub fn {name}() -> {kind} {{ let value: {kind} = {value}; {body} }}"


def call_constants(path: Path, names: list[str]) -> None:
    """Turns each use of a constant into a call. A `use` declaration keeps the bare name."""
    text = path.read_text()
    imported = "|".join(name for name in names if f"const {name}:" not in text)
    pattern = re.compile(rf"^use [^;]*;|\b({imported})\b", re.MULTILINE)
    path.write_text(pattern.sub(lambda found: found[0] + "()" * bool(found[1]), text))


def build() -> None:
    source = COPY / "source"
    shutil.rmtree(source, ignore_errors=True)
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns("target", ".*"))
    algos = source / "hoscf-algos" / "src"
    names = [name for subject in SUBJECTS for name in constants(subject)]
    for path in algos.rglob("*.rs"):
        if path.name == "tuning.rs":
            text = CONSTANT.sub(partial(as_function, path.parent.name), path.read_text())
            path.write_text("#![allow(non_snake_case)]\n" + text + SCALING)
        elif "tuning::" in path.read_text():
            call_constants(path, names)
    cargo = ["cargo", "build", "--release", "-p", "hoscf-python", "--target-dir", str(COPY)]
    subprocess.run(cargo, cwd=source, check=True)
    package = source / "hoscf-python" / "python" / "hoscf"
    shutil.copy(COPY / "release" / "libhoscf_python.so", package / "_native.abi3.so")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("subject", choices=SUBJECTS)
    parser.add_argument("names", nargs="*", help="the constants to try; by default, all")
    parser.add_argument("--built", action="store_true", help="use the copy from the last run")
    options = parser.parse_args()
    if not options.built:
        build()
    trials = [sys.executable, str(ROOT / "benches" / "tuning_trials.py"), options.subject]
    package = {"PYTHONPATH": str(COPY / "source" / "hoscf-python" / "python")}
    names = options.names or constants(options.subject)
    subprocess.run([*trials, *names], env=os.environ | package, check=True)


if __name__ == "__main__":
    main()
