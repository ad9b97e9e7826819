"""The kinds of a contact's rows, and warm starts."""

import enum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core


class RowKind(enum.IntEnum):
    """A contact is a NORMAL row, then up to two SLIDING, one SPINNING and two ROLLING rows."""

    BOUNDED = 0
    NORMAL = 1
    SLIDING = 2
    SPINNING = 3
    ROLLING = 4


def _numbered(old_keys: NDArray[Any], keys: NDArray[Any]) -> NDArray[np.uint64]:
    """One number for each key of both steps, which is the same where the keys are."""
    both = [given for given in (old_keys, keys) if len(given)]
    if any(given.dtype.kind not in "iu" for given in both):
        raise TypeError("keys must be whole numbers")
    if not both:
        return np.zeros(0, np.uint64)
    if both[0].shape[1:] != both[-1].shape[1:]:
        raise ValueError(f"the keys have the shapes {old_keys.shape} and {keys.shape}")
    joined = np.concatenate([given.astype(np.uint64) for given in both])
    if joined.ndim > 1:
        joined = np.unique(joined, axis=0, return_inverse=True)[1].ravel().astype(np.uint64)
    return joined


def carry_impulses(
    old_keys: Any, old_x: Any, keys: Any, *, old_frames: Any = None, frames: Any = None
) -> NDArray[np.float64]:
    """A start for this step's contacts: the impulse of the old one with the same key, or 0.

    A key is a whole number or a row of them, such as a world, two shapes and a feature. Equal keys
    pair up in their order. old_x has a row for each old key, and the result one for each new key.
    With the frames (contacts, 3, 3), whose rows are the normal and the tangents in world axes, an
    impulse keeps its direction when they turn.
    """
    old_keys, keys = np.atleast_1d(old_keys), np.atleast_1d(keys)
    old_x = np.ascontiguousarray(old_x, np.float64)
    if len(old_x) != len(old_keys):
        raise ValueError(
            f"old_x has the shape {old_x.shape}, but there are {len(old_keys)} old keys"
        )
    if (old_frames is None) != (frames is None):
        raise ValueError("give frames for both steps, or for neither")
    axes = [np.ascontiguousarray([] if f is None else f, np.float64) for f in (old_frames, frames)]
    numbers, x = _numbered(old_keys, keys), np.zeros((len(keys), *old_x.shape[1:]))
    _core.carry_impulses(
        numbers[: len(old_keys)], old_x, axes[0], numbers[len(old_keys) :], x, axes[1]
    )
    return x
