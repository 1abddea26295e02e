"""The loss divider in sympy.

Equation numbers are those of Al-Digs and Chen, "Power System Loss Divider", IEEE Transactions
on Power Systems, 2020. Rows and columns follow the order of ``network.buses``.
"""

from typing import Any

import sympy

from pdtools.symbolic.divider import injections, voltages
from pdtools.symbolic.network import SymbolicNetwork, require_symbolic, tidy


def loss_matrix(network: SymbolicNetwork) -> Any:
    r"""Find :math:`H = (Z + Z^\mathsf{H}) / 2`, for which :math:`L = I^\mathsf{H} H I`."""
    require_symbolic(network)
    R, X = _parts(network.impedance)
    return ((R + R.T) / 2).applyfunc(tidy) + sympy.I * ((X - X.T) / 2).applyfunc(tidy)


def loss_matrix_by_elements(network: SymbolicNetwork) -> Any:
    r"""Add up the heat in every series element and every shunt, as a form in the injections.

    .. math::
        \Gamma = \sum_\mathrm{elements} \operatorname{Re}(1/y)\, \kappa \kappa^\mathsf{H},
        \qquad L = I^\mathsf{T} \Gamma I^*

    This is the paper's definition (12), with both end shunts of each branch and the bus shunts
    among the elements. It comes out as :math:`R`, which is (15), or with phase shifters as the
    conjugate of :func:`loss_matrix`.
    """
    require_symbolic(network)
    Z = network.impedance
    # Each element's admittance, and the row that gives the voltage across it from the currents.
    elements = [(y, Z[i, :]) for i, y in enumerate(network.shunts)]
    for branch in network.branches:
        behind_tap = Z[network.position(branch.from_bus), :] / branch.tap
        to_end = Z[network.position(branch.to_bus), :]
        elements += [
            (branch.y, behind_tap - to_end),
            (branch.shunt_from, behind_tap),
            (branch.shunt_to, to_end),
        ]
    real = imag = sympy.ImmutableMatrix.zeros(len(network.buses))
    for y, across in elements:
        # kappa is y times this row, and Re(1/y) |y|^2 is Re(y).
        if (conductance := sympy.re(y)) != 0:
            a, b = _parts(across.T)
            real += conductance * (a * a.T + b * b.T)
            imag += conductance * (b * a.T - a * b.T)
    return real.applyfunc(tidy) + sympy.I * imag.applyfunc(tidy)


def loss_form(network: SymbolicNetwork, voltage: Any = None) -> tuple[Any, Any]:
    r"""Find the real matrices :math:`U` and :math:`W` of (18)-(20).

    .. math:: U + jW = \operatorname{diag}(V^*)^{-1} H^* \operatorname{diag}(V)^{-1}

    ``voltage`` is a complex expression for each bus, by default ``network.voltage``.
    """
    V = voltages(network, voltage)
    H = loss_matrix(network)
    form = sympy.Matrix(*H.shape, lambda i, k: sympy.powsimp(H[k, i] / (V[i].conjugate() * V[k])))
    U, W = form.as_real_imag()
    return U, W


def divide_loss(network: SymbolicNetwork, voltage: Any = None, injection: Any = None) -> Any:
    r"""Split the system's loss by (24), into the two columns ``due_to_p`` and ``due_to_q``.

    .. math::
        (P^\mathsf{T} U e_i + Q^\mathsf{T} W e_i) P_i, \qquad
        (Q^\mathsf{T} U e_i - P^\mathsf{T} W e_i) Q_i

    ``voltage`` and ``injection`` give a complex expression for each bus. By default they are
    ``network.voltage``, and :math:`P_i + jQ_i` in real symbols.
    """
    U, W = loss_form(network, voltage)
    P, Q = injections(network, injection).as_real_imag()
    due_to_p = (U.T * P + W.T * Q).multiply_elementwise(P)
    due_to_q = (U.T * Q - W.T * P).multiply_elementwise(Q)
    return due_to_p.row_join(due_to_q)


def _parts(matrix: Any) -> tuple[Any, Any]:
    """The real and imaginary parts, each entry one ratio: sympy cancels far faster in reals."""
    real, imag = matrix.applyfunc(tidy).as_real_imag()
    return real.applyfunc(tidy), imag.applyfunc(tidy)
