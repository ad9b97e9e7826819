"""SciPy's sparse matrices, as values and a pattern."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Pattern = tuple[NDArray[np.int32], NDArray[np.int32], int]  # row starts, columns, size of a block


@dataclass
class Sparse:
    values: NDArray[Any]
    pattern: Pattern
    shape: tuple[int, ...]  # with a batch axis, if it is a list of matrices


def sparse_of(name: str, given: Any) -> Sparse | None:
    """None unless it is a sparse matrix, or a list of them with one for each problem."""
    is_list = isinstance(given, list | tuple)
    matrices = list(given) if is_list else [given]
    if not matrices or not all(hasattr(matrix, "tocsr") for matrix in matrices):
        return None
    if len(shapes := {matrix.shape for matrix in matrices}) > 1:
        raise ValueError(f"the matrices of {name} differ in shape; pad them, and pass sizes")
    blocks = {getattr(matrix, "blocksize", (1, 1)) for matrix in matrices}
    height, width = blocks.pop()
    if blocks or height != width or height == 1:
        height, matrices = 1, [matrix.tocsr() for matrix in matrices]
    lengths = np.concatenate([[0], *(np.diff(matrix.indptr) for matrix in matrices)])
    columns = np.concatenate([matrix.indices[: matrix.indptr[-1]] for matrix in matrices])
    return Sparse(
        np.concatenate([matrix.data[: matrix.indptr[-1]].ravel() for matrix in matrices]),
        (np.cumsum(lengths, dtype=np.int32), columns.astype(np.int32), height),
        (len(matrices),) * is_list + shapes.pop(),
    )
