"""Reading files and tables."""

import os
import re
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypedDict, cast

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._columns import columns_of
from ._labels import Labelled
from ._options import refuse_unknown
from ._origin import warn
from ._stored import Edges, Sparse

if TYPE_CHECKING:
    from typing_extensions import Unpack

Path = str | os.PathLike[str]

_FIRST_ROWS = 1000


class ReadOptions(TypedDict, total=False):
    """The keywords of `load`, which describes them."""

    var: str | None
    modes: Iterable[str | int] | str | None
    value: str | int | None
    tally: bool
    sum: bool
    edges: bool
    matrix: bool
    row_labels: bool
    header: bool | None
    shape: Sequence[int] | str | None
    storage: str
    complex: bool
    missing: bool
    absent: bool
    mmap: bool
    threads: int | None


def load(path: Path | Iterable[Path], **options: "Unpack[ReadOptions]") -> Labelled:
    """Read any file that the `hoscf` command reads, with its labels.

    Args:
        path: A file, or a list of files of one shape, which stack along a new first mode.
        var: The array to take from a file that holds several.
        modes: The columns that are modes, by name or by number from 1. Others are ignored.
        value: The column of values; by default the one named "value", or else the last.
        tally: There are no values: an entry is the number of rows that name it.
        sum: Add up rows with the same coordinates.
        edges: Each row is an edge: its nodes in any order, and perhaps a column named "weight".
        matrix: The file is a plain grid of numbers, perhaps with a header row and row labels.
        row_labels: With `matrix`: the first column holds labels, even if they are numbers.
        header: Whether the first row is a header, where the file leaves that open.
        shape: The sizes of a coordinate file, or a reshape in C order of an array.
        storage: "auto" (the default), "dense" or "sparse".
        complex: Read a real tensor as a complex one.
        missing: Accept a sparse file which says that it is incomplete.
        absent: With `missing`: the entries that a sparse file does not list are unknown.
        mmap: Map a .npy file instead of loading it.
        threads: As in `rank_one`.

    Raises:
        OSError: If the file cannot be opened.
        ValueError: If it is damaged, or could mean two things.
        MemoryError: If the tensor would not fit.

    Warns:
        UserWarning: If the file was read, but may well mean another tensor.
    """
    refuse_unknown(options, ReadOptions)
    keywords = {**options, **_columns(options.get("modes"), options.get("value"))}
    keywords["no_header"] = options.get("header") is not None and not options["header"]
    stacks = not isinstance(path, str | bytes | os.PathLike)
    paths = [os.fsdecode(each) for each in cast(Iterable[Path], path if stacks else [path])]
    return _tensor(_spelt_for_python(lambda: _native.load(paths, stacks, keywords)))


def from_table(
    table: Any,
    modes: Iterable[Hashable] | str | None = None,
    value: Hashable | None = None,
    tally: bool = False,
    sum: bool = False,
    *,
    edges: bool = False,
    shape: Sequence[int] | str | None = None,
    storage: str = "auto",
) -> Labelled:
    """Make a tensor of a pandas or polars DataFrame, or a pandas Series, by the rules of `load`.

    The named levels of an index count as the first columns. Every level of a Series is a mode,
    unless `modes` chooses. Labels come back as the table's own objects, and ordered categories
    keep their order.
    """
    columns, is_series = columns_of(table)
    names = ["" if column.name is None else str(column.name) for column in columns]
    keywords: dict[str, Any] = {"tally": tally, "sum": sum, "shape": shape, "storage": storage}
    keywords |= _columns(modes, value) | {"edges": edges}
    if is_series:
        names[-1] = names[-1] if value is not None or modes is not None else "value"
        numbers = [str(n + 1) for n in range(len(columns) - 1)]
        # Levels that are themselves named by numbers would be taken for other columns.
        names = ["" if modes is None and name in numbers else name for name in names]
        keywords["modes"] = keywords["modes"] or numbers
        if value is None and not tally:
            # The values are the Series' own, whatever its levels are called.
            names[-1] = names[-1].strip() or "value"
            while _text(names[-1]) in map(_text, names[:-1]):
                names[-1] += "'"
            keywords["value"] = names[-1]
    originals: dict[int, dict[str, Any]] = {}

    def labels(column: int) -> tuple[list[str], NDArray[np.uintp], bool]:
        distinct, codes, is_ordered = columns[column].coded()
        texts = [_text(label) for label in distinct]
        originals[column] = dict(zip(texts, distinct, strict=True))
        # An unknown cell has the code -1, and is an empty one in a file.
        return [*texts, ""], (codes % (len(texts) + 1)).astype(np.uintp), is_ordered

    def values(column: int) -> NDArray[np.complex128]:
        try:
            return columns[column].numbers()
        except (TypeError, ValueError) as error:
            raise ValueError(
                f"column {names[column]!r} does not hold numbers; "
                "choose the column of values with value=, or count the rows with tally=True"
            ) from error

    tops = [map(_text, column.first(_FIRST_ROWS)) for column in columns]
    first_rows = [list(row) for row in zip(*tops, strict=True)]
    keys = _spelt_for_python(
        lambda: _native.from_table(names, first_rows, labels, values, keywords)
    )
    made = _tensor(keys)
    if made.labels is None:
        return made
    if edges:
        nodes = {text: node for column in originals.values() for text, node in column.items()}
        shared: Sequence[Any] = [nodes.get(text, text) for text in made.labels[0]]
        return replace(made, labels=[shared] * len(made.labels))
    own: list[Sequence[Any]] = [
        texts if isinstance(texts, range) else [originals[column].get(t, t) for t in texts]
        for column, texts in zip(keys["columns"], made.labels, strict=True)
    ]
    return replace(made, labels=own, modes=tuple(columns[n].name for n in keys["columns"]))


def _text(label: object) -> str:
    """As the reader spells it, so that the object can be found again."""
    return unicodedata.normalize("NFC", str(label).strip().encode(errors="replace").decode())


def _columns(modes: Iterable[Hashable] | str | None, value: Hashable | None) -> dict[str, Any]:
    if modes is not None and (isinstance(modes, str) or not np.iterable(modes)):
        modes = str(modes).split(",")
    return {
        "modes": None if modes is None else [str(mode) for mode in modes],
        "value": None if value is None else str(value),
    }


def _tensor(keys: dict[str, Any]) -> Labelled:
    shape = tuple(keys["shape"])
    tensor: object
    if "dense" in keys:
        tensor = np.asarray(keys["dense"])
    elif keys["edges"]:
        tensor = Edges(np.array(keys["indices"]).T, keys["values"], shape[0])
    else:
        tensor = Sparse(keys["indices"], keys["values"], shape)
    labels: list[Sequence[Any]] = [
        range(int(given), int(given) + length) if isinstance(given, str) else given
        for given, length in zip(keys["labels"], shape, strict=False)
    ]
    for doubt in keys["doubts"]:
        warn(_with_keywords(doubt))
    refusal, doubt = (text and _with_keywords(text) for text in keys["symmetry"])
    return Labelled(
        tensor=tensor,
        modes=tuple(keys["modes"]) or None,
        labels=labels or None,
        notes=tuple(map(_with_keywords, keys["notes"])),
        incomplete=keys.get("incomplete", False),
        _against_symmetry=(refusal, doubt),
    )


def _spelt_for_python(read: Callable[[], dict[str, Any]]) -> dict[str, Any]:
    try:
        return read()
    except (ValueError, MemoryError) as error:
        error.args = (_with_keywords(str(error)),)
        raise


def _with_keywords(message: str) -> str:
    """The reader's messages name the command's options."""
    message = re.sub(r"--storage (dense|sparse)\b", r'storage="\1"', message)
    message = re.sub(
        r"--(tally|sum|matrix|header|missing|absent|mmap|edges|symmetric)\b", r"\1=True", message
    )
    message = re.sub(r"--(modes|value|shape|var)\b", r"\1=", message)
    return message.replace("--no-header", "header=False").replace("--row-labels", "row_labels=True")
