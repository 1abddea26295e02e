"""One resistive branch with 1 p.u. at both ends. Equation numbers are Morton's (2022)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pdtools.errors import NoSolutionError
from pdtools.flat.arguments import (
    ROUNDING,
    Reals,
    frozen,
    quote,
    quote_limit,
    reals,
    require_inductive,
    require_positive,
)


@dataclass(frozen=True, eq=False)
class FlatBranch:
    r"""The state of a branch at flat voltage, in per unit and radians.

    Power is counted into the sending end and out of the receiving end. Each field is a
    number, or a read-only array where the arguments were arrays.

    Attributes
    ----------
    x, rho
        The reactance :math:`X` and the ratio :math:`\rho = R/X`.
    p_receive, q_receive
        :math:`P_\mathrm{r}` and :math:`Q_\mathrm{r}` (30). The second is never positive:
        the receiving bus must supply reactive power.
    p_send, q_send
        :math:`P_\mathrm{s}` (32) and :math:`Q_\mathrm{s}` (31).
    sigma
        The coefficient of support :math:`\sigma = X |I|^2 / P_\mathrm{r}` (8).
    mu
        The flow coefficient :math:`\mu = X P - R Q = \sin\theta` (33).
    angle
        The angle :math:`\theta` by which the sending end leads (34).
    current
        :math:`|I|` (28).
    loss
        :math:`R |I|^2 = \rho \sigma P_\mathrm{r}` (29).
    consumption
        :math:`X |I|^2 = \sigma P_\mathrm{r}`, the reactive power that the branch uses.
    counter_flow
        :math:`(\rho + \rho^2 \sigma / 2) P_\mathrm{r}`, the reactive power that crosses the
        middle of the branch against the active power.
    discriminant
        :math:`\Delta` of (15), which falls from 1 at no flow to 0 at the flow limit.
    """

    x: Reals
    rho: Reals
    p_receive: Reals
    q_receive: Reals
    p_send: Reals
    q_send: Reals
    sigma: Reals
    mu: Reals
    angle: Reals
    current: Reals
    loss: Reals
    consumption: Reals
    counter_flow: Reals
    discriminant: Reals

    @property
    def dsigma_dp(self) -> Reals:
        r""":math:`\partial\sigma/\partial P = \sigma / (P \sqrt\Delta)` (23), or (24) at no flow.

        Like the next three slopes it is unbounded at the flow limit, where it is an error.
        """
        scale = (1 + self.rho**2) * self.x
        sigma_over_p = 2 * scale / (1 - self.rho * scale * self.p_receive + self._root)
        return self._over_root(sigma_over_p)

    @property
    def dsigma_dx(self) -> Reals:
        r""":math:`\partial\sigma/\partial X = \sigma / (X \sqrt\Delta)` at fixed P and rho (27)."""
        return self._over_root(self.sigma / self.x)

    @property
    def dq_drho(self) -> Reals:
        r""":math:`\partial Q_\mathrm{r}/\partial\rho = -P_\mathrm{s}/\sqrt\Delta`, from (25)."""
        return self._over_root(-self.p_send)

    @property
    def dsigma_drho(self) -> Reals:
        r""":math:`\partial\sigma/\partial\rho = -2X(1+\rho\sigma)Q_\mathrm{r}/\sqrt\Delta` (26)."""
        return self._over_root(-2 * self.x * (1 + self.rho * self.sigma) * self.q_receive)

    @property
    def dp_dmu(self) -> Reals:
        r""":math:`\partial P/\partial\mu = (1 - \rho\tan\theta) / (X (1 + \rho^2))` (43)."""
        # The bracket equals sqrt(Delta) / cos(theta), which does not cancel near the limit.
        cosine = self._root + self.rho * self.mu
        bracket = np.divide(self._root, cosine, out=np.ones_like(cosine), where=cosine > 0)
        return bracket / (self.x * (1 + self.rho**2))

    @property
    def _root(self) -> Reals:
        return np.sqrt(self.discriminant)

    def _over_root(self, numerator: Reals) -> Reals:
        at_limit = np.asarray(self.discriminant == 0)
        if at_limit.any():
            raise NoSolutionError(
                f"{quote('p', np.asarray(self.p_receive), at_limit)} is the flow limit, where "
                "this slope is unbounded: ask for it at a smaller flow."
            )
        return numerator / self._root


def branch(p: ArrayLike, x: ArrayLike, rho: ArrayLike) -> FlatBranch:
    r"""Solve a branch that delivers ``p`` with 1 p.u. at both ends.

    .. math:: \sigma = \frac{2a}{1 - \rho a + \sqrt\Delta}, \qquad
              a = (1 + \rho^2) X P, \qquad \Delta = 1 - 2 \rho a - a^2

    This is (21) with (15) in it, rearranged so that no digits cancel at small flow. Results
    keep twelve digits up to 97 % of the limit. The exception is ``q_send`` where it passes
    through zero: there its error is that small only in proportion to ``q_receive``.

    Parameters
    ----------
    p, x, rho
        The active power at the receiving end, the reactance (both per unit) and R/X.
        Scalars or arrays, broadcast together.

    Raises
    ------
    NoSolutionError
        If a flow is past the limit (35), which the message states.
    """
    p, x, rho = reals(p=p, x=x, rho=rho)
    require_inductive(x, rho)
    require_positive(p=p, or_zero=True)
    a = (1 + rho**2) * x * p
    delta = _discriminant(p, x, rho)
    sigma = 2 * a / (1 - rho * a + np.sqrt(delta))
    return _state(p, x, rho, sigma, delta)


def limit(x: ArrayLike, rho: ArrayLike) -> FlatBranch:
    r"""Solve a branch at the largest flow that it can deliver at flat voltage, (35)-(37).

    .. math:: X P_\mathrm{r} = \frac{\sqrt{1 + \rho^2} - \rho}{1 + \rho^2}, \qquad
              \sigma = 2 \mu = \frac{2}{\sqrt{1 + \rho^2}}

    The angle across the branch is then the angle of its impedance, and
    :math:`\mu - X P_\mathrm{r}` reaches its bound :math:`\rho / (1 + \rho^2)` (39).
    """
    x, rho = reals(x=x, rho=rho)
    require_inductive(x, rho)
    return branch(_largest_flow(x, rho), x, rho)


def reactive_roots(p: ArrayLike, x: ArrayLike, rho: ArrayLike) -> tuple[Reals, Reals]:
    r"""Return both values of :math:`Q_\mathrm{r}` that keep the voltage flat (14).

    .. math:: Q_\mathrm{r} = \frac{-1 \pm \sqrt\Delta}{X (1 + \rho^2)}

    The practical root comes first. The inverted root delivers the same power at an angle
    beyond that of the impedance, with far more current. They meet at the flow limit.
    """
    line = branch(p, x, rho)
    return line.q_receive, -(1 + np.sqrt(line.discriminant)) / (line.x * (1 + line.rho**2))


def power_from_angle(angle: ArrayLike, x: ArrayLike, rho: ArrayLike) -> Reals:
    r"""Return the power delivered when the sending end leads by ``angle`` radians (42).

    .. math:: P_\mathrm{r} = \frac{\sin\theta - \rho (1 - \cos\theta)}{X (1 + \rho^2)}

    It is exact at every angle. Past the angle of the impedance it follows the inverted root,
    and the power sent is ``-power_from_angle(-angle, x, rho)``.
    """
    angle, x, rho = reals(angle=angle, x=x, rho=rho)
    require_inductive(x, rho)
    return (np.sin(angle) - 2 * rho * np.sin(angle / 2) ** 2) / (x * (1 + rho**2))


def flow_coefficient_bound(rho: ArrayLike) -> Reals:
    r"""Return the most by which :math:`\sin\theta` can exceed :math:`X P_\mathrm{r}` (39).

    .. math:: 0 \le \mu - X P_\mathrm{r} \le \frac{\rho}{1 + \rho^2}
    """
    (rho,) = reals(rho=rho)
    require_positive(rho=rho, or_zero=True)
    return rho / (1 + rho**2)


def branch_at_angle(angle: float, x: float, rho: float) -> FlatBranch:
    """Solve a branch from an angle between zero and that of its impedance.

    Going by way of the power would lose half the digits near the limit, where it is level.
    """
    half = np.tan(angle / 2)
    root = np.hypot(1, rho) * np.sin(max(np.arctan2(1, rho) - angle, 0))
    sigma = 2 * half / (1 - rho * half)
    return _state(power_from_angle(angle, x, rho), x, rho, sigma, root**2)


def _largest_flow(x: Reals, rho: Reals) -> Reals:
    return 1 / (x * (1 + rho**2) * (np.hypot(1, rho) + rho))


def _discriminant(p: Reals, x: Reals, rho: Reals) -> Reals:
    """Return Delta as the product of its factors, so that it is exactly zero at the limit."""
    largest = _largest_flow(x, rho)
    # The limit as (35) prints it cancels at large rho, and so carries more rounding.
    past = p > largest * (1 + ROUNDING * np.minimum(1 + rho**2, 1e4))
    if past.any():
        most = quote_limit(largest[past][0], p[past][0])
        raise NoSolutionError(
            f"{quote('p', p, past)} is past the flow limit of {most} p.u. for "
            f"x = {x[past][0]:.6g} and rho = {rho[past][0]:.6g}: lower the flow, x or rho."
        )
    loading = np.minimum(p / largest, 1)
    return (1 - loading) * (1 + loading / (np.hypot(1, rho) + rho) ** 2)


def _state(p: Reals, x: Reals, rho: Reals, sigma: Reals, delta: Reals) -> FlatBranch:
    """Work out (28)-(34) from the coefficient of support."""
    mu = np.minimum(x * p * (1 + rho**2) * (1 + rho * sigma / 2), 1)
    fields = frozen(
        x=x,
        rho=rho,
        p_receive=p,
        q_receive=-((1 + rho**2) * sigma / 2 + rho) * p,
        p_send=(1 + rho * sigma) * p,
        q_send=((1 - rho**2) * sigma / 2 - rho) * p,
        sigma=sigma,
        mu=mu,
        # The same angle as arcsin(mu), which would lose half its digits near 90 degrees.
        angle=np.arctan2(mu, np.sqrt(delta) + rho * mu),
        current=np.sqrt(sigma * p / x),
        loss=rho * sigma * p,
        consumption=sigma * p,
        counter_flow=(rho + rho**2 * sigma / 2) * p,
        discriminant=delta,
    )
    return FlatBranch(**fields)
