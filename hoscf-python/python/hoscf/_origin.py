"""Tells other libraries' objects apart. None of those libraries is imported."""

import inspect
import warnings

_LIBRARIES = ("pyttb", "tensorly", "scipy", "sparse", "pandas", "xarray", "polars", "torch")


def origin(value: object) -> tuple[str, str]:
    """The library and the class that `value` is, or is a subclass of; empty if none is known."""
    for ancestor in type(value).__mro__:
        library = str(ancestor.__module__).partition(".")[0]
        if library in _LIBRARIES:
            return library, ancestor.__name__
    return "", ""


def warn(message: str) -> None:
    """Warns at the line that called into the package."""
    frame, depth = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, depth = frame.f_back, depth + 1
    warnings.warn(message, stacklevel=depth)
