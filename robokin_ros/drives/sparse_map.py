"""A coupling's matrix, applied to plain lists."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


class SparseMap:
    """Multiplies by a square matrix that is mostly the identity, at no cost where it is.

    Attributes:
        rows: The (column, entry) pairs that are not zero, for each row that is not the identity's.
    """

    def __init__(self, matrix: NDArray[Any]) -> None:
        self.rows = {
            i: [(j, entry) for j, entry in enumerate(matrix[i].tolist()) if entry]
            for i in np.flatnonzero((matrix != np.eye(len(matrix))).any(axis=1)).tolist()
        }

    def __call__(self, values: list[float]) -> list[float]:
        """Return the product as a new list."""
        product = values.copy()
        for i, row in self.rows.items():
            product[i] = sum(entry * values[j] for j, entry in row)
        return product
