"""The power flow Jacobian, filled into a pattern that is worked out once."""

import copy
from typing import Any

import numpy as np
from scipy import sparse

from pdtools.network.impedance import factorise
from pdtools.network.tables import Array, BusKind


def _elimination_order(Y: Any) -> Array:
    """Bus positions in an order that keeps the LU factors of any matrix like Y sparse."""
    pattern = sparse.csr_array((np.ones(Y.nnz), Y.indices, Y.indptr), Y.shape)
    dominant = pattern + sparse.diags_array(np.diff(Y.indptr).astype(float))
    return np.argsort(factorise(dominant).perm_c)


class Jacobian:
    r"""Derivatives of the injections with respect to the angles and relative magnitudes.

    With :math:`T = \operatorname{diag}(V)\, Y^* \operatorname{diag}(V^*)`,

    .. math::
        \frac{\partial S}{\partial \theta} = j (\operatorname{diag}(S) - T), \qquad
        \frac{\partial S}{\partial \ln |V|} = \operatorname{diag}(S) + T .

    Both have the pattern of :math:`Y`, so each iteration only gathers new numbers into it.

    Attributes
    ----------
    unknowns
        The Jacobian's rows and columns, as positions in a list of pairs, one pair a bus:
        (P, Q) for the rows and (angle, log magnitude) for the columns. A complex vector viewed
        as floats is such a list.
    """

    def __init__(self, Y: Any, kind: Array) -> None:
        self._Y = Y
        self._rows: Array = np.repeat(np.arange(len(kind)), np.diff(Y.indptr))
        self._diagonal = np.flatnonzero(self._rows == Y.indices)

        is_unknown = np.column_stack([kind != BusKind.SLACK, kind == BusKind.PQ]).ravel()
        in_order: Array = (2 * _elimination_order(Y)[:, None] + [0, 1]).ravel()
        self.unknowns: Array = in_order[is_unknown[in_order]]
        size = len(self.unknowns)
        place = np.full(2 * len(kind), -1, dtype=np.int32)
        place[self.unknowns] = np.arange(size)

        # Each entry of Y gives four: P and Q by angle, then P and Q by magnitude.
        rows = place[2 * self._rows[:, None] + [0, 1, 0, 1]].ravel()
        columns = place[2 * Y.indices[:, None] + [0, 0, 1, 1]].ravel()
        kept = np.flatnonzero((rows >= 0) & (columns >= 0))
        self._sources = sparse.csc_array((kept, (rows[kept], columns[kept])), shape=(size, size))
        self._sources.sum_duplicates()

    def at(self, V: Array, S: Array) -> Any:
        """The sparse Jacobian at voltages ``V``, where the injections are ``S``."""
        T = V[self._rows] * np.conj(self._Y.data * V[self._Y.indices])
        derivatives = np.column_stack([-1j * T, T])
        derivatives[self._diagonal, 0] += 1j * S
        derivatives[self._diagonal, 1] += S
        matrix = copy.copy(self._sources)  # the constructor would check the pattern again
        matrix.data = derivatives.view(float).ravel()[matrix.data]
        return matrix

    def step(self, V: Array, S: Array, mismatch: Array) -> Array:
        """Newton's correction: a row for each bus, holding its angle and log magnitude."""
        factors = factorise(self.at(V, S), ordered=True)
        step = np.zeros(2 * len(V))
        step[self.unknowns] = factors.solve(-mismatch.view(float)[self.unknowns])
        return step.reshape(-1, 2)
