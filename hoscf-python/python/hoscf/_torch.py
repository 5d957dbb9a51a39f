"""PyTorch's tensors, through their own methods alone."""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._origin import origin


def is_torch(value: object) -> bool:
    return origin(value)[0] == "torch" and hasattr(value, "detach")


def is_sparse(tensor: Any) -> bool:
    return "sparse" in str(tensor.layout) and not hasattr(tensor, "get_mask")


def entries(tensor: Any) -> NDArray[Any]:
    """Every entry. They are not copied if they lie in main memory, in a type that NumPy has."""
    if hasattr(tensor, "get_mask"):
        return np.ma.masked_array(entries(tensor.get_data()), ~entries(tensor.get_mask()))
    tensor = _on_host(tensor)
    if str(tensor.layout) != "torch.strided":
        tensor = tensor.to_dense()
    if tensor.is_quantized:
        tensor = tensor.dequantize()
    name = str(tensor.dtype).removeprefix("torch.")
    if name.startswith(("bfloat", "float8")):
        tensor = tensor.double()
    elif name == "complex32":
        tensor = tensor.cdouble()
    array: NDArray[Any] = tensor.resolve_conj().resolve_neg().numpy()
    return array


def bfloat16_bits(tensor: Any) -> NDArray[np.uint16] | None:
    """The entries where they lie, if this is a plain dense tensor of bfloat16."""
    kind = str(tensor.dtype), str(tensor.layout)
    if kind != ("torch.bfloat16", "torch.strided") or hasattr(tensor, "get_mask"):
        return None
    bits: NDArray[Any] = _on_host(tensor).resolve_neg().view(sys.modules["torch"].int16).numpy()
    return bits.view(np.uint16)


def listed(tensor: Any) -> tuple[list[NDArray[Any]], NDArray[Any]]:
    """The indices and values of a sparse tensor in any layout. Repeats add up, as in PyTorch."""
    tensor = _on_host(tensor)
    if str(tensor.layout) != "torch.sparse_coo":
        tensor = tensor.to_sparse()
    tensor = tensor.coalesce()
    indices, values = entries(tensor.indices()), entries(tensor.values())
    if values.ndim == 1:
        return list(indices), values
    # Each entry of a hybrid tensor is a dense block over the last modes.
    entry, *inner = np.indices(values.shape).reshape(values.ndim, -1)
    return [*indices[:, entry], *inner], values.ravel()


def _on_host(tensor: Any) -> Any:
    if tensor.is_nested:
        raise ValueError("a nested tensor is not a rectangular array of numbers")
    if tensor.is_meta:
        raise ValueError("a tensor on the meta device has no entries")
    return tensor.detach().cpu()
