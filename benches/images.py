"""The pixel × image × class tensor of the paper's third example."""

import gzip
from pathlib import Path

import numpy as np

from common import Array

IMAGES_PER_CLASS = 5000


def load_images(path: Path) -> Array:
    """From a `.npy` or `.npz` file with that tensor, or from a folder with MNIST's own files."""
    if path.is_dir():
        return _by_class(_read_idx(path, "train-images", 3), _read_idx(path, "train-labels", 1))
    loaded = np.load(path)
    arrays = [loaded] if isinstance(loaded, np.ndarray) else list(loaded.values())
    tensors = [array for array in arrays if array.ndim == 3]
    if len(tensors) != 1 or round(len(tensors[0]) ** 0.5) ** 2 != len(tensors[0]):
        raise ValueError("expected one array of pixel × image × class, for square images")
    return np.array(tensors[0], float)


def _read_idx(folder: Path, stem: str, order: int) -> Array:
    path = min((path for path in folder.glob(f"{stem}*") if path.is_file()), default=None)
    if path is None:
        raise ValueError(f"there is no file {stem}-idx{order}-ubyte, packed or not")
    content = path.read_bytes()
    content = gzip.decompress(content) if content.startswith(b"\x1f\x8b") else content
    if content[:4] != bytes([0, 0, 8, order]):
        raise ValueError(f"{path.name} is not an IDX file of bytes with {order} dimensions")
    shape = np.frombuffer(content, ">u4", count=order, offset=4)
    return np.frombuffer(content, np.uint8, offset=4 + 4 * order).reshape(shape)


def _by_class(images: Array, labels: Array) -> Array:
    if len(images) != len(labels):
        raise ValueError(f"there are {len(images)} images, but {len(labels)} labels")
    classes, counts = np.unique(labels, return_counts=True)
    count = min(IMAGES_PER_CLASS, counts.min())
    slices = [images[labels == kind][:count].reshape(count, -1).T for kind in classes]
    return np.ascontiguousarray(np.stack(slices, axis=-1), float)
