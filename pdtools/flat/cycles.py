"""A cycle basis of any network, and the winding number of each cycle."""

from itertools import pairwise

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from pdtools.network import Circuit, Network, OperatingPoint
from pdtools.network.point import require
from pdtools.network.tables import Array


def winding_numbers(point: OperatingPoint) -> pd.Series:
    r"""Count the whole turns by which the voltage angle falls round each cycle of a basis.

    .. math:: m = \frac{1}{2\pi} \sum_{(i,k) \in \text{cycle}} (\theta_i - \theta_k)

    This is (44) of Morton (2022), with each difference taken between :math:`-\pi` and
    :math:`\pi`. Across a phase shifter it is taken within :math:`\pi` of the shift, so that a
    150 degree transformer does not add a turn when its load passes 30 degrees.

    The winding number of any other cycle is a sum of these. Zeros alone do not rule out
    circulating power on a general network; :func:`pdtools.flat.circulation` decides that.

    Returns
    -------
    pandas.Series
        An integer for each cycle, by the number of the branch that closes it, counted along
        that branch from its from bus. :func:`pdtools.flat.cycle_basis` lists the cycles. A
        radial network has none, and each extra parallel branch adds one.
    """
    require(point, OperatingPoint)
    circuit = point.network.circuit
    forest = _Forest(circuit)
    drop = angle_drops(point)
    angle = forest.unwrapped(drop)
    turns = (drop - circuit.incidence @ angle)[forest.closing] / (2 * np.pi)
    return pd.Series(np.rint(turns).astype(int), forest.cycle_index, name="winding")


def cycle_basis(network: Network) -> pd.DataFrame:
    """List the cycles that :func:`pdtools.winding_numbers` counts round.

    Each is one branch outside a breadth-first spanning tree, closed through that tree.

    Returns
    -------
    pandas.DataFrame
        By closing branch, two tuples: ``buses`` in order round the cycle, and the numbers of
        the ``branches`` that leave each for the next.
    """
    require(network, Network)
    circuit = network.circuit
    forest = _Forest(circuit)
    labels, numbers = circuit.buses.tolist(), circuit.branches.tolist()
    parent, parent_branch = forest.parent.tolist(), forest.parent_branch.tolist()
    rows = []
    for closing in forest.closing.tolist():
        path = forest.path(circuit.to_position[closing], circuit.from_position[closing])
        steps = [parent_branch[m if parent[m] == n else n] for m, n in pairwise(path)]
        buses = tuple(labels[bus] for bus in (path[-1], *path[:-1]))
        rows.append((buses, tuple(numbers[step] for step in (closing, *steps))))
    return pd.DataFrame(rows, forest.cycle_index, ["buses", "branches"])


def angle_drops(point: OperatingPoint) -> Array:
    """Return the fall in voltage angle along each branch, from its from bus to its to bus."""
    circuit = point.network.circuit
    ratio = point.V[circuit.from_position] / point.V[circuit.to_position]
    drop: Array = np.angle(circuit.tap) + np.angle(ratio / circuit.tap)
    return drop


class _Forest:
    """A breadth-first spanning tree of each island, rooted at its first bus."""

    def __init__(self, circuit: Circuit) -> None:
        f, t, size = circuit.from_position, circuit.to_position, len(circuit.buses)
        roots = np.unique(circuit.island, return_index=True)[1]
        # One extra bus joined to every root lets a single search cover all the islands.
        ends = np.append(f, roots), np.append(t, np.full(len(roots), size))
        graph = sparse.csr_array((np.ones(len(ends[0])), ends), shape=(size + 1, size + 1))
        order, parent = breadth_first_order(graph, size, directed=False)
        self.rank = np.argsort(order).tolist()
        self.parent = parent[:size]
        self.parent[roots] = roots

        # Of parallel branches to its parent, a bus takes the first.
        joins_parent = np.flatnonzero((self.parent[t] == f) | (self.parent[f] == t))
        child = np.where(self.parent[t] == f, t, f)[joins_parent]
        self.children, first = np.unique(child, return_index=True)
        self.tree = joins_parent[first]
        self.downwards = np.where(t[self.tree] == self.children, 1, -1)
        self.parent_branch = np.full(size, -1)
        self.parent_branch[self.children] = self.tree
        self.closing = np.setdiff1d(np.arange(len(f)), self.tree)
        self.cycle_index = circuit.branches[self.closing].rename("closing_branch")

    def unwrapped(self, drop: Array) -> Array:
        """Add up the drops from the root to each bus, doubling the stride at each pass."""
        angle, above = np.zeros(len(self.parent)), self.parent
        angle[self.children] = -self.downwards * drop[self.tree]
        while (above != above[above]).any():
            angle, above = angle + angle[above], above[above]
        return angle

    def path(self, start: int, end: int) -> list[int]:
        """Return the buses on the way through the tree, with both ends."""
        up, down = [start], [end]
        while up[-1] != down[-1]:
            later = up if self.rank[up[-1]] > self.rank[down[-1]] else down
            later.append(self.parent[later[-1]])
        return up + down[-2::-1]
