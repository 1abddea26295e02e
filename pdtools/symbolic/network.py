"""A small network whose admittances are sympy expressions."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Complex
from typing import Any

import sympy
from sympy.polys.matrices import DomainMatrix

from pdtools.errors import CaseError, PdtoolsError, listed
from pdtools.network import Network
from pdtools.network.point import require

# Exact inverses swell fast: beyond this, they take minutes and are too long to read.
MOST_BUSES = 15


def exact(value: Any) -> Any:
    """A number or expression with each decimal made a fraction, so that terms cancel exactly."""
    if isinstance(value, Complex) and not isinstance(value, sympy.Basic):
        value = sympy.Float(value.real) + sympy.I * sympy.Float(value.imag)
    if not isinstance(value, sympy.Expr) or value.has(sympy.nan, sympy.oo, -sympy.oo, sympy.zoo):
        raise CaseError(f"Expected a finite number or a sympy expression, not {value!r}.")
    return value.xreplace({x: sympy.Rational(str(x)) for x in value.atoms(sympy.Float)})


@dataclass(frozen=True)
class _Branch:
    from_bus: Hashable
    to_bus: Hashable
    y: Any
    shunt_from: Any
    shunt_to: Any
    tap: Any


@dataclass(frozen=True)
class SymbolicNetwork:
    """A circuit with the branch model of :class:`~pdtools.Network`, in sympy.

    Each ``with_`` method returns a new network. Decimals become exact fractions.

    Attributes
    ----------
    buses
        The labels, in the order of every matrix: the order in which they were first named.
    branches
        The branches, in the order in which they were added.
    shunts
        Each bus's own admittance to ground.

    Examples
    --------
    >>> y, s = sympy.symbols("y s")
    >>> SymbolicNetwork().with_branch(1, 2, y=y).with_shunt(2, s).admittance
    Matrix([
    [ y,    -y],
    [-y, s + y]])
    """

    buses: tuple[Hashable, ...] = ()
    branches: tuple[_Branch, ...] = ()
    shunts: tuple[Any, ...] = ()

    @classmethod
    def from_network(cls, network: Network) -> "SymbolicNetwork":
        """Copy the energised part of a numeric network, to 15 significant digits."""
        require(network, Network)
        circuit = network.circuit
        buses = tuple(circuit.buses)
        values = (circuit.series, circuit.shunt_from, circuit.shunt_to, circuit.tap)
        branches = tuple(
            _Branch(buses[m], buses[n], *map(exact, numbers))
            for m, n, *numbers in zip(
                circuit.from_position, circuit.to_position, *values, strict=True
            )
        )
        copy = cls(buses, branches, tuple(map(exact, circuit.bus_shunt)))
        singular = circuit.impedance.singular.sum()
        if singular and copy.null_vectors.cols != singular:
            raise PdtoolsError(
                "This network's Y is singular only to within rounding, so an exact copy would be "
                "a different circuit; type it in with with_branch, giving its taps as fractions."
            )
        return copy

    def __post_init__(self) -> None:
        if len(self.buses) > MOST_BUSES:
            raise PdtoolsError(
                f"A symbolic network has at most {MOST_BUSES} buses, and this has "
                f"{len(self.buses)}; use the numeric functions."
            )

    def with_branch(
        self,
        from_bus: Hashable,
        to_bus: Hashable,
        *,
        y: Any = None,
        z: Any = None,
        end_shunt: Any = 0,
        tap: Any = 1,
    ) -> "SymbolicNetwork":
        """Add a branch by its admittance ``y`` or impedance ``z``, and its buses if they are new.

        ``end_shunt`` sits at each end, and the complex turns ratio ``tap`` at the from end.
        """
        name = f"Branch ({from_bus}, {to_bus})"
        if (y is None) == (z is None):
            raise CaseError(f"{name} needs either its admittance y or its impedance z.")
        series, shunt, tap = exact(z if y is None else y), exact(end_shunt), exact(tap)
        if from_bus == to_bus or series == 0 or tap == 0:
            raise CaseError(f"{name} needs two different buses, and no zero for y, z or tap.")
        branch = _Branch(from_bus, to_bus, 1 / series if y is None else series, shunt, shunt, tap)
        new = tuple(bus for bus in (from_bus, to_bus) if bus not in self.buses)
        shunts = self.shunts + (sympy.S.Zero,) * len(new)
        return SymbolicNetwork(self.buses + new, (*self.branches, branch), shunts)

    def with_shunt(self, bus: Hashable, y: Any) -> "SymbolicNetwork":
        """Set a bus's admittance to ground."""
        i = self.position(bus)
        return replace(self, shunts=(*self.shunts[:i], exact(y), *self.shunts[i + 1 :]))

    def position(self, bus: Hashable) -> int:
        """Where a bus stands in ``buses``."""
        if bus not in self.buses:
            raise PdtoolsError(f"The network has no bus {bus!r}; it has {listed(self.buses)}.")
        return self.buses.index(bus)

    def symbols(self, name: str, **assumptions: bool) -> Any:
        """A column with a symbol for each bus: ``symbols("P", real=True)`` is P_1, P_2, ..."""
        return sympy.ImmutableMatrix(
            [sympy.Symbol(f"{name}_{bus}", **assumptions) for bus in self.buses]
        )

    @property
    def voltage(self) -> Any:
        """The column of complex symbols V_1, V_2 and so on."""
        return self.symbols("V")

    @cached_property
    def admittance(self) -> Any:
        """The bus admittance matrix Y."""
        Y = sympy.diag(*self.shunts)
        for branch in self.branches:
            for bus in (branch.from_bus, branch.to_bus):
                Y[self.position(bus), :] += self._row(branch, bus)
        return Y.as_immutable()

    @cached_property
    def null_vectors(self) -> Any:
        """The columns r for which Y r = 0 whatever the symbols' values. Often there is none."""
        return null_space(self.admittance)

    @cached_property
    def impedance(self) -> Any:
        r"""The inverse of Y, or its pseudoinverse if Y is singular.

        With the right and left null vectors as the columns of :math:`R` and :math:`W`,

        .. math::
            Y^\dagger = (Y + W R^\mathsf{H})^{-1}
                - R (R^\mathsf{H} R)^{-1} (W^\mathsf{H} W)^{-1} W^\mathsf{H}
        """
        Y, R = self.admittance, self.null_vectors
        if not R.cols:
            return inverse(Y)
        W = null_space(Y.T).conjugate()
        Z = inverse(Y + W * R.H) - R * inverse(W.H * W * R.H * R) * W.H
        return Z.applyfunc(tidy)

    def current_row(self, branch: tuple[Any, ...]) -> Any:
        """The row whose product with the voltages is the current from bus m into ``(m, n)``.

        Among parallel branches, ``(m, n, k)`` is the k-th, counted from 1.
        """
        if not isinstance(branch, tuple | list) or len(branch) not in (2, 3):
            raise PdtoolsError(f"{branch!r} does not name a branch; give its buses, as in (1, 2).")
        m, n, *choice = branch
        found = [each for each in self.branches if {each.from_bus, each.to_bus} == {m, n}]
        if not found:
            raise PdtoolsError(f"No branch joins bus {m!r} to bus {n!r}; add it with with_branch.")
        k = choice[0] if choice else 1 if len(found) == 1 else None
        if k not in range(1, len(found) + 1):
            keys = listed(f"({m!r}, {n!r}, {i + 1})" for i in range(len(found)))
            raise PdtoolsError(f"{branch} does not name one branch; choose from {keys}.")
        return self._row(found[k - 1], m).as_immutable()  # type: ignore[operator]

    def _row(self, branch: _Branch, bus: Hashable) -> Any:
        y, tap = branch.y, branch.tap
        if bus == branch.from_bus:
            entries = (y + branch.shunt_from) / (tap * tap.conjugate()), -y / tap.conjugate()
        else:
            entries = -y / tap, y + branch.shunt_to
        row = sympy.zeros(1, len(self.buses))
        row[self.position(branch.from_bus)], row[self.position(branch.to_bus)] = entries
        return row


def require_symbolic(network: object) -> None:
    """Catch a numeric network passed to a symbolic law."""
    if not isinstance(network, SymbolicNetwork):
        raise PdtoolsError("Expected a SymbolicNetwork; SymbolicNetwork.from_network makes one.")


def tidy(expression: Any) -> Any:
    """A number as a + jb, and anything else as one ratio of factors."""
    if expression.is_number:
        return sympy.expand(expression)
    return _with_real_algebra(lambda real: sympy.factor(sympy.cancel(real)), expression)


def _with_real_algebra(operation: Callable[[Any], Any], expression: Any) -> Any:
    """Apply an operation with j as one more symbol: sympy is far quicker over the reals."""
    if not expression.free_symbols:
        return operation(expression)
    j = sympy.Dummy("j")
    return operation(expression.xreplace({sympy.I: j})).xreplace({j: sympy.I})


def _over_a_field(matrix: Any) -> Any:
    """The matrix as ratios of polynomials, where sympy sees every zero."""
    return DomainMatrix.from_Matrix(matrix, field=True, composite=True)


def inverse(matrix: Any) -> Any:
    """The exact inverse of a matrix that is known to have one."""
    return _with_real_algebra(lambda m: _over_a_field(m).inv().to_Matrix().as_immutable(), matrix)


def null_space(matrix: Any) -> Any:
    """A basis of the null space, as columns."""
    # Whether a matrix is singular can turn on j * j = -1, so j stays a number here.
    entries = _over_a_field(matrix.expand())
    if matrix.free_symbols:
        _, entries = entries.clear_denoms_rowwise(convert=True)
    return entries.nullspace().to_field().rref()[0].to_Matrix().T.as_immutable()
