"""Kron reduction, and the power divider from boundary voltages, in sympy.

Equation numbers are those of Chen, Al-Digs and Dhople, "Mapping Nodal Power Injections to Branch
Flows in Connected LTI Electrical Networks". Results follow the order of ``boundary``.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import pandas as pd
import sympy

from pdtools.errors import NoSolutionError, PdtoolsError
from pdtools.symbolic.divider import Branch, bus_terms, current_sensitivities, nonzero
from pdtools.symbolic.network import SymbolicNetwork, inverse, null_space, require_symbolic, tidy


def boundary_extension(network: SymbolicNetwork, boundary: Sequence[Hashable]) -> Any:
    r"""Find the matrix that turns the boundary voltages into every bus's, by (4).

    A boundary bus's row picks its own voltage out, and the interior buses' rows are
    :math:`-Y_{\mathcal{II}}^{-1} Y_{\mathcal{IB}}`.
    """
    require_symbolic(network)
    keep = [network.position(bus) for bus in boundary] if isinstance(boundary, Iterable) else []
    if not keep or len(set(keep)) < len(keep):
        raise PdtoolsError(f"boundary must list one bus or more, each once, not {boundary!r}.")
    Y, identity = network.admittance, sympy.eye(len(network.buses))
    interior = [i for i in range(Y.rows) if i not in keep]
    if not interior:
        return identity[:, keep]
    if null_space(Y[interior, interior]).cols:
        raise NoSolutionError(
            "The boundary voltages do not determine the interior ones, which are cut off or in "
            "resonance; keep more buses in the boundary."
        )
    weights = -inverse(Y[interior, interior]) * Y[interior, keep]
    return identity[:, keep] + identity[:, interior] * weights.applyfunc(tidy)


def kron_reduce(network: SymbolicNetwork, boundary: Sequence[Hashable]) -> Any:
    r"""Find the reduced admittance matrix (5).

    .. math:: Y_{\mathcal{BB}} - Y_{\mathcal{BI}} Y_{\mathcal{II}}^{-1} Y_{\mathcal{IB}}
    """
    extension = boundary_extension(network, boundary)
    currents = network.admittance * extension
    return currents[[network.position(bus) for bus in boundary], :].applyfunc(tidy)


def boundary_sensitivities(
    network: SymbolicNetwork, boundary: Sequence[Hashable], branch: Branch
) -> Any:
    r"""Find the column :math:`\kappa` of (9), with a pseudoinverse if the reduced Y is singular."""
    left_null = null_space(kron_reduce(network, boundary).T).conjugate()
    kappa = current_sensitivities(network, branch)[[network.position(b) for b in boundary], :]
    if left_null.cols:
        kappa -= (kappa.T * left_null * inverse(left_null.H * left_null) * left_null.H).T
    return kappa.applyfunc(tidy)


def divide_flow_from_boundary(
    network: SymbolicNetwork, voltage: Mapping[Hashable, Any], branch: Branch
) -> Any:
    r"""Split a flow among the boundary buses by (12), given an expression for each one's voltage.

    Returns
    -------
    sympy.Matrix
        Four columns: ``p_due_to_p``, ``p_due_to_q``, ``q_due_to_p`` and ``q_due_to_q``.
    """
    if not isinstance(voltage, Mapping | pd.Series):
        raise PdtoolsError("voltage must be a Series or dict by bus, to say which buses it is for.")
    boundary = list(voltage.keys())
    V = nonzero(sympy.Matrix([voltage[bus] for bus in boundary]))
    kappa = boundary_sensitivities(network, boundary, branch)
    V_m = (boundary_extension(network, boundary) * V)[network.position(branch[0])]
    S = V.multiply_elementwise((kron_reduce(network, boundary) * V).conjugate())
    return sympy.Matrix([bus_terms(kappa[i], V_m, V[i], S[i]) for i in range(len(boundary))])
