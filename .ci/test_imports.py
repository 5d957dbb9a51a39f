"""The check of imports finds a circle however it is written, and none where there is none."""

import pytest
from imports import faults

ROOT_MODULE = "mod a;\nmod b;\npub use a::A;\npub use b::{B, Other as Renamed};"


def found(root, files, crate="any"):
    for name, text in {"../Cargo.toml": "", "lib.rs": ROOT_MODULE, **files}.items():
        (root / crate / "src" / name).parent.mkdir(parents=True, exist_ok=True)
        (root / crate / "src" / name).write_text(text)
    return list(faults(root))


@pytest.mark.parametrize(
    "text",
    [
        "use crate::b::B;",
        "use super::b::{self, B as C};",
        "use crate::{Renamed, c::C};",
        "use crate::b::*;",
        "fn f() { crate::B::new(); }",
        'fn f() { g("//"); super::b::h(); }',
    ],
)
def test_a_circle_is_found(text, tmp_path):
    assert found(tmp_path, {"a.rs": text, "b.rs": "use crate::A;"}) == [
        "these files import each other: any/src/a.rs, any/src/b.rs"
    ]


@pytest.mark.parametrize(
    "text",
    ["use other::B;", "/// [`crate::B`]", "#[cfg(test)]\nmod tests { use crate::B; }"],
)
def test_other_crates_comments_and_tests_make_none(text, tmp_path):
    assert found(tmp_path, {"a.rs": text, "b.rs": "use crate::A;"}) == []


def test_a_folder_may_re_export_a_file_that_imports_it_but_not_use_it(tmp_path):
    files = {"b.rs": "", "a/mod.rs": "mod c; pub use c::C; struct A;", "a/c.rs": "use super::A;"}
    assert found(tmp_path, files) == []
    assert found(tmp_path, files | {"a/mod.rs": "mod c; pub use c::C; struct A(C);"})


def test_an_import_from_a_higher_layer_is_found(tmp_path):
    assert found(tmp_path, {"a.rs": "", "b.rs": "use crate::A;"}, "hoscf-algos") == [
        "b.rs imports a.rs, which lies above"
    ]
