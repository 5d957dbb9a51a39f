"""The releases' Python names, and the Python and shell examples of their docs."""

import ast
import inspect
import sys

import numpy as np
import pytest
from release import HOSCF, RELEASES, ROOT, folder, run

import hoscf

PACKAGE = "hoscf-python/python/hoscf"
PAGES_WITH_EXAMPLES = {"1295d01": 5, "fc599bd": 11}

# A value for each keyword of the solving functions, and of `load`.
OPTIONS = {
    "algorithm": "newton",
    "backend": "nalgebra",
    "init": "hosvd",
    "starts": 2,
    "seed": 1,
    "tol": 1e-9,
    "max_iter": 50,
    "threads": 1,
    "complex": True,
    "storage": "sparse",
    "missing": False,
    "absent": False,
    "nonnegative": False,
    "which": "magnitude",
    "prove": True,
    "proof_budget": 0.5,
    "callback": lambda progress: None,
}
READ_OPTIONS = {
    "var": None,
    "modes": ["a", "b"],
    "value": "x",
    "tally": False,
    "sum": True,
    "matrix": False,
    "header": True,
    "shape": None,
    "storage": "dense",
    "complex": True,
    "missing": False,
    "absent": False,
    "mmap": False,
    "threads": 1,
}


def test_the_examples_in_the_docs_run(released):
    today = str(ROOT / "hoscf-python" / "python")
    command = [sys.executable, "-m", "pytest", "-q", "docs/tests", "-k", "examples_run"]
    report = run(*command, cwd=released, HOSCF=str(HOSCF), PYTHONPATH=today)
    assert f"{PAGES_WITH_EXAMPLES[released.name]} passed" in report


def definitions(released):
    """The functions and classes in all of a release's modules, by name."""
    bodies = [ast.parse(path.read_text()).body for path in (released / PACKAGE).glob("*.py")]
    kinds = ast.FunctionDef | ast.ClassDef
    return {node.name: node for body in bodies for node in body if isinstance(node, kinds)}


def exported(released):
    for node in ast.parse((released / PACKAGE / "__init__.py").read_text()).body:
        if isinstance(node, ast.Assign) and node.targets[0].id == "__all__":
            return ast.literal_eval(node.value)


def public(released, kind):
    defined = definitions(released)
    found = [defined[name] for name in exported(released) if isinstance(defined.get(name), kind)]
    assert found
    return found


def fields(definition):
    return {node.target.id for node in definition.body if isinstance(node, ast.AnnAssign)}


def assert_takes_its_arguments(today, then):
    """A call that the released function took binds as it did, with the same defaults."""
    signature, arguments = inspect.signature(today), then.args
    positional = [argument.arg for argument in arguments.args]
    keywords = [argument.arg for argument in arguments.kwonlyargs]
    assert list(signature.parameters)[: len(positional)] == positional, then.name
    signature.bind(*positional, **dict.fromkeys(keywords))
    defaults = dict(zip(reversed(positional), reversed(arguments.defaults), strict=False))
    defaults |= dict(zip(keywords, arguments.kw_defaults, strict=True))
    for name, default in defaults.items():
        if default is not None and name in signature.parameters:
            assert signature.parameters[name].default == ast.literal_eval(default), name


def test_every_name_is_still_exported(released):
    assert {*exported(released), "__version__"} - {*dir(hoscf)} == set()
    assert set(exported(released)) - set(hoscf.__all__) == set()


def test_the_functions_take_their_arguments(released):
    for function in public(released, ast.FunctionDef):
        assert_takes_its_arguments(getattr(hoscf, function.name), function)


def test_the_classes_have_their_members(released):
    defined = definitions(released)
    for result in public(released, ast.ClassDef):
        today = getattr(hoscf, result.name)
        annotated = [name for base in today.__mro__ for name in inspect.get_annotations(base)]
        for part in [result, *(defined[base.id] for base in result.bases if base.id in defined)]:
            methods = {node.name: node for node in part.body if isinstance(node, ast.FunctionDef)}
            assert {*fields(part), *methods} - {*dir(today), *annotated} == set(), result.name
            for name, method in methods.items():
                if "property" in map(ast.unparse, method.decorator_list):
                    assert not inspect.isfunction(getattr(today, name, None)), name
                elif name == "__init__" or not name.startswith("_"):
                    assert_takes_its_arguments(getattr(today, name), method)


@pytest.mark.parametrize(("name", "here"), [("Options", OPTIONS), ("ReadOptions", READ_OPTIONS)])
def test_the_keywords_here_are_all_that_the_releases_took(name, here):
    declared = [definitions(folder(release)).get(name) for release in RELEASES]
    assert set().union(*map(fields, filter(None, declared))) == set(here)


def test_the_keywords_are_taken(tmp_path):
    tensor = [[[3, 0], [0, 0]], [[0, 0], [0, -4]]]
    assert hoscf.spectral_norm(tensor, **OPTIONS) == pytest.approx(4)
    (tmp_path / "t.csv").write_text("a,b,x\np,r,1\np,r,2\nq,r,4\n")
    assert np.asarray(hoscf.load(tmp_path / "t.csv", **READ_OPTIONS)).tolist() == [[3], [4]]
