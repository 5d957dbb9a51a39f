"""Unknown entries in the two forms that the solver takes: NaN, and unlisted under `absent`."""

from typing import Any

import numpy as np

from ._foreign import exposed
from ._origin import origin
from ._stored import Sparse, as_sparse

_NESTED = (list, tuple, np.ma.MaskedArray)


def with_unknowns(tensor: Any, keywords: dict[str, Any]) -> object:
    """`tensor` for a call with `missing=True`. Turns on `absent` if the tensor says so itself."""
    if origin(tensor)[0] == "sparse" and np.isnan(getattr(tensor, "fill_value", 0)):
        coo = tensor.asformat("coo")
        tensor, keywords["absent"] = Sparse(coo.coords, coo.data, coo.shape), True
    if (listed := as_sparse(tensor)) is None:
        if keywords.get("absent"):
            raise ValueError("absent needs a sparse tensor, which lists its entries")
        return _with_nan(exposed(tensor))
    listed = Sparse(listed.indices, _with_nan(listed.values), listed.shape)
    if keywords.get("absent") and keywords.get("storage") == "dense":
        places = Sparse(listed.indices, np.ones(len(listed.values), bool), listed.shape)
        return _with_nan(np.ma.masked_array(listed.to_dense(), ~places.to_dense()))
    return listed


def _with_nan(value: Any) -> Any:
    """`value`, or a copy of it in which whatever is masked is NaN."""
    if isinstance(value, np.ma.MaskedArray):
        if value.dtype.kind not in "biufcO" or not np.ma.is_masked(value):
            return value
        data = np.ma.getdata(value)
        entries = np.array(data, data.dtype if data.dtype.kind in "fcO" else np.float64)
        np.copyto(entries, np.nan, where=np.ma.getmaskarray(value))
        return entries
    if isinstance(value, list) or type(value) is tuple:
        return [_with_nan(item) if isinstance(item, _NESTED) else item for item in value]
    return value
