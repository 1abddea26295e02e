"""Bilateral transactions: what changes in the tracing when a generator and a load both rise."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from numbers import Real

import numpy as np
import pandas as pd

from pdtools.errors import NoSolutionError, PdtoolsError
from pdtools.network import Network, OperatingPoint, solve
from pdtools.network.point import require
from pdtools.network.tables import BusLabel
from pdtools.tracing.power import Trace, trace
from pdtools.tracing.sharing import Chosen, Direction, Method, Shunts


@dataclass(frozen=True, eq=False)
class Transaction:
    """The tracing of a network before and after a trade.

    Attributes
    ----------
    before, after
        The two traces.
    change
        ``after`` less ``before``. Where the trade turns a bus from a load into a generator or
        back, as it can in proportional sharing, that bus has both a row and a column.
    point
        The operating point after the trade.
    """

    before: Trace
    after: Trace
    change: Trace
    point: OperatingPoint


def trace_transaction(
    point: OperatingPoint,
    seller: BusLabel,
    buyer: BusLabel,
    power: float,
    direction: Direction = "downstream",
    method: Method = "circuit",
    *,
    shunts: Shunts = "network",
    generators: Chosen = None,
    enforce_q_limits: bool = False,
) -> Transaction:
    """Raise a generator and a load by the same active power, solve again, and trace both points.

    The slack bus makes up the change in loss. This is the study of Section V-C of Chen and Dhople,
    "Tracing Power with Circuit Theory".

    Parameters
    ----------
    point
        The operating point before the trade.
    seller, buyer
        The bus whose generation rises, and the bus whose load rises.
    power
        The size of the trade in p.u.; a negative one lowers both.
    direction, method, shunts, generators
        As for :func:`trace`.
    enforce_q_limits
        As for :func:`~pdtools.solve`. Give what `point` was solved with.
    """
    require(point, OperatingPoint)
    network = _with_trade(point, seller, buyer, power)
    generators = list(generators) if isinstance(generators, Iterator) else generators
    before = trace(point, direction, method, shunts=shunts, generators=generators)
    try:
        traded = solve(network, start=point, enforce_q_limits=enforce_q_limits)
    except NoSolutionError as error:
        raise NoSolutionError(
            f"No operating point was found with {power:g} p.u. more from bus {seller} to bus "
            f"{buyer}; try a smaller trade."
        ) from error
    after = trace(traded, direction, method, shunts=shunts, generators=generators)
    return Transaction(before, after, _difference(after, before), traded)


def _with_trade(point: OperatingPoint, seller: BusLabel, buyer: BusLabel, power: float) -> Network:
    if not isinstance(power, Real) or not math.isfinite(power):
        raise PdtoolsError(f"'power' must be a finite real number in p.u., not {power!r}.")
    circuit = point.network.circuit
    sells, buys = circuit.position(seller), circuit.position(buyer)
    if not circuit.has_generator[sells]:
        raise PdtoolsError(f"Bus {seller} has no generator in service; choose a seller that has.")
    if circuit.island[sells] != circuit.island[buys]:
        raise PdtoolsError(f"No path joins bus {seller} to bus {buyer}; trade within one island.")

    # The point's own schedule, since its voltages may have come from elsewhere.
    network = point.scheduled_network()
    load, generation = network.buses.load.copy(), network.generators.power.copy()
    load[circuit.bus_rows[buys]] += power
    selling = circuit.generator_position == sells
    generation[selling] += power / np.count_nonzero(selling)
    return network.with_dispatch(load=load, generation=generation)


def _difference(after: Trace, before: Trace) -> Trace:
    rows = before.shares.index.union(after.shares.index, sort=False)
    columns = before.shares.columns.union(after.shares.columns, sort=False)

    def change(new: pd.Series, old: pd.Series) -> pd.Series:
        return new.reindex(rows, fill_value=0) - old.reindex(rows, fill_value=0)

    new, old = (
        t.shares.reindex(index=rows, columns=columns, fill_value=0) for t in (after, before)
    )
    return replace(
        after,
        shares=new - old,
        loss=change(after.loss, before.loss),
        injection=change(after.injection, before.injection),
    )
