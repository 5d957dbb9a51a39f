"""Checks that no files of a crate import each other in a circle, and that each module of
hoscf-algos imports only from those below it in lib.rs.

A file imports the file that defines an item which it names, whatever re-exports lie between.
Comments and unit tests may name anything.
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

# Files and folders that may form circles among themselves.
EXCEPTIONS = (
    # Public traits that name each other: a scalar picks its kernels from a back end, and a back
    # end has kernels for each scalar.
    *(f"hoscf-traits/src/{name}.rs" for name in ("backend", "contract", "scalar", "sparse")),
)

Name = tuple[str, ...]
Graph = dict[Path, set[Path]]

COMMENT_OR_LITERAL = r"""//[^\n]*|/\*.*?\*/|r(#+)".*?"\1|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'"""
USE = r"(\bpub(?:\([^)]*\))?\s+)?\buse\s+([^;<]+);"


def code(path: Path) -> str:
    bare = re.sub(COMMENT_OR_LITERAL, "", path.read_text(encoding="utf-8"), flags=re.S)
    return re.split(r"#\[cfg\(test\)\]\s*mod \w+ \{", bare)[0]


def used(tree: str) -> Iterator[tuple[str, Name]]:
    """Each name that a `use` brings in, with its path: x and a::b, for `a::{b as x}`."""
    prefixes: list[Name] = [()]
    path: Name = ()
    alias = None
    tokens = iter([*re.findall(r"\w+|[{},*]", tree), ","])
    for token in tokens:
        if token == "as":
            alias = next(tokens)
        elif token == "{":
            prefixes.append(prefixes[-1] + path)
            path = ()
        elif token in ",}":
            if path:
                whole = prefixes[-1] + (() if path == ("self",) else path)
                yield alias or whole[-1], whole
            path, alias = (), None
            if token == "}":
                prefixes.pop()
        else:
            path += (token,)


class Crate:
    def __init__(self, source: Path) -> None:
        self.files: dict[Name, Path] = {}
        for path in sorted(source.rglob("*.rs")):
            module = path.relative_to(source).with_suffix("").parts
            if "tests" not in module and module[0] != "bin":
                is_folder = module[-1] == "mod" or module in [("lib",), ("main",)]
                self.files[module[:-1] if is_folder else module] = path
        self.code = {module: code(path) for module, path in self.files.items()}
        self.uses = {
            module: [pair for _, tree in re.findall(USE, text) for pair in used(tree)]
            for module, text in self.code.items()
        }

    def home(self, module: Name, path: Name) -> Name | None:
        """The module that defines what `path` names in `module`; None if another crate does."""
        first, rest = path[0], path[1:]
        inner = {"crate": (), "super": module[:-1], "self": module}.get(first, (*module, first))
        imported = dict(self.uses[module]).get(first)
        # A function may have the name of its module.
        if inner in self.files and (rest or not imported):
            return self.home(inner, rest) if rest else inner
        if imported:
            is_ours = imported[0] in ("crate", "super", "self") or imported[0] != first
            return self.home(module, imported + rest) if is_ours or inner in self.files else None
        globs = [glob[:-1] for name, glob in self.uses[module] if name == "*"]
        definition = rf"\b(?:fn|struct|enum|trait|type|const|static)\s+{re.escape(first)}\b"
        for other in (self.home(module, glob) for glob in globs if glob[0] != first):
            if other is not None and re.search(definition, self.code[other]):
                return other
        return module

    def imports(self, module: Name) -> set[Path]:
        body = re.sub(USE, "", self.code[module])
        words = set(re.findall(r"\w+", body))
        paths = [tuple(path.split("::")) for path in re.findall(r"(?<![\w:])\w+(?:::\w+)+", body)]
        for public, tree in re.findall(USE, self.code[module]):
            # A re-export that the file itself does not use only shows the way.
            paths += [path for name, path in used(tree) if not public or name in words]
        homes = {self.home(module, path) for path in paths} - {module}
        return {self.files[home] for home in homes if home is not None}

    def graph(self) -> Graph:
        return {path: self.imports(module) for module, path in self.files.items()}


def circles(graph: Graph) -> list[list[Path]]:
    """The groups of files in which each leads to every other."""

    def reached(start: Path) -> set[Path]:
        found, waiting = set(), [start]
        while waiting:
            new = graph[waiting.pop()] - found
            found |= new
            waiting += new
        return found

    reach = {path: reached(path) for path in graph}
    groups = {frozenset(other for other in reach[path] if path in reach[other]) for path in graph}
    return sorted(sorted(group) for group in groups if group)


def upward_imports(source: Path, graph: Graph) -> Iterator[str]:
    layers = re.findall(r"^(?:pub )?mod (\w+);", code(source / "lib.rs"), re.M)
    height = {
        path: ["lib", *layers].index(path.relative_to(source).parts[0].removesuffix(".rs"))
        for path in graph
    }
    for path, imported in graph.items():
        for other in sorted(other for other in imported if height[other] < height[path]):
            low, high = path.relative_to(source), other.relative_to(source)
            yield f"{low} imports {high}, which lies above"


def faults(root: Path) -> Iterator[str]:
    for source in sorted(manifest.with_name("src") for manifest in root.glob("*/Cargo.toml")):
        graph = Crate(source).graph()
        for circle in circles(graph):
            names = [path.relative_to(root).as_posix() for path in circle]
            if not all(name.startswith(EXCEPTIONS) for name in names):
                yield f"these files import each other: {', '.join(names)}"
        if source.parent.name == "hoscf-algos":
            yield from upward_imports(source, graph)


if __name__ == "__main__":
    sys.exit("\n".join(faults(ROOT)) or 0)
