from typing import Any, Literal

from numpy.typing import NDArray

from ._options import Settings

VERSION: str

def backends() -> list[str]: ...
def run(
    task: Literal["greedy", "symmetric", "certify"],
    array: NDArray[Any],
    settings: Settings,
    rank: int = 1,
) -> Any: ...
