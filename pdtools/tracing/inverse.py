"""One block of the inverse of a sparse matrix, without the rest of it."""

from typing import Any

import numpy as np

from pdtools.network.impedance import factorise
from pdtools.network.memory import require_memory
from pdtools.network.tables import Array

# SuperLU is quickest while the right-hand sides that it is given stay in the processor's cache.
_AT_A_TIME = 8


class InverseBlock:
    """The chosen rows and columns of :math:`K^{-1}`, from one factorisation of :math:`K`.

    The block costs one solve for each row or one for each column, whichever are fewer.
    """

    def __init__(self, K: Any, rows: Array, columns: Array) -> None:
        self.rows, self.columns = rows, columns
        self._by_rows = len(rows) < len(columns)
        self._size, self._dtype = K.shape[0], K.dtype
        self._factors = factorise(K.T if self._by_rows else K)

    def times(self, x: Array) -> Array:
        """:math:`K^{-1} x`, at every position."""
        product: Array = self._factors.solve(x, "T" if self._by_rows else "N")
        return product

    def transposed_times(self, x: Array) -> Array:
        r""":math:`K^{-\mathsf{T}} x`, at every position."""
        product: Array = self._factors.solve(x, "N" if self._by_rows else "T")
        return product

    def scaled(self, row_scale: Array, column_scale: Array, remedy: str) -> Array:
        """The dense block with its rows and columns scaled. `remedy` is for when it is too big."""
        require_memory(len(self.rows), len(self.columns), self._dtype, remedy)
        sides = [(self.rows, row_scale), (self.columns, column_scale)]
        (few, few_scale), (many, many_scale) = sides if self._by_rows else sides[::-1]
        block = np.empty((len(few), len(many)), self._dtype)
        for start in range(0, len(few), _AT_A_TIME):
            part = slice(start, start + _AT_A_TIME)
            count = len(few[part])
            given = np.zeros((count, self._size), self._dtype)
            given[np.arange(count), few[part]] = few_scale[part]
            solved = self._factors.solve(given.T).T
            np.multiply(solved.take(many, axis=1), many_scale, out=block[part])
            block[part] += 0  # or an empty share could read -0.0
        return block if self._by_rows else block.T
