"""Follow the power along branches joined end to end, one branch at a time."""

from collections.abc import Sequence
from math import atan, atan2, sin, sqrt

import numpy as np
from numpy.typing import ArrayLike

from pdtools.errors import PdtoolsError
from pdtools.flat.arguments import Reals, finite, require_inductive


class Link:
    """The power-angle law (42) of one branch for flow either way, in plain floats for speed.

    Past the flow limit the law is continued by a rising straight line. That is not physics.
    It lets a search run through overloaded states, which the caller then rejects.
    """

    def __init__(self, x: float, rho: float) -> None:
        self.x, self.rho, self.scale = x, rho, x * (1 + rho**2)
        self.steepest = atan2(1, rho)
        self.most_received = self.received(self.steepest)
        self.most_sent = -self.received(-self.steepest)

    def received(self, angle: float) -> float:
        """Return the power out of the far end when the near end leads by ``angle``."""
        within = max(-self.steepest, min(angle, self.steepest))
        exact = (sin(within) - 2 * self.rho * sin(within / 2) ** 2) / self.scale
        return exact + (angle - within) / self.x

    def angle(self, sent: float) -> float:
        """Return the angle at which the near end sends ``sent``."""
        if sent >= self.most_sent:
            return self.steepest + (sent - self.most_sent) * self.x
        if sent <= -self.most_received:
            return -self.steepest + (sent + self.most_received) * self.x
        a = self.scale * sent
        return 2 * atan(a / (1 + sqrt(max(1 + 2 * self.rho * a - a * a, 0))))

    def is_overloaded(self, angle: float) -> bool:
        """Say whether an angle is past the limit by more than rounding."""
        return abs(angle) > self.steepest * (1 + 1e-12)


def sweep(angle: float, links: Sequence[Link], injections: Sequence[float]) -> list[float]:
    """Return the angle across every link, from the first and the injections between links."""
    angles = [angle]
    for before, injection, link in zip(links, injections, links[1:], strict=False):
        angles.append(link.angle(before.received(angles[-1]) + injection))
    return angles


def chain_data(
    p: ArrayLike, x: ArrayLike, rho: ArrayLike, *, closed: bool
) -> tuple[Reals, Reals, Reals]:
    """Check the injections at buses 1, 2, ... and give every branch its x and rho."""
    p, x, rho = finite("p", p), finite("x", x), finite("rho", rho)
    if p.ndim != 1 or not len(p):
        raise PdtoolsError("p must list the injection at buses 1, 2, ..., leaving out bus 0.")
    count = len(p) + closed
    for name, values in (("x", x), ("rho", rho)):
        if values.shape not in ((), (count,)):
            raise PdtoolsError(
                f"{name} has {values.size} values for {count} branches: give one, or one each. "
                f"p has {len(p)}, for buses 1 to {len(p)}; bus 0 is the slack and takes none."
            )
    require_inductive(x, rho)
    return p, np.full(count, x), np.full(count, rho)


def links_of(x: Reals, rho: Reals) -> list[Link]:
    """Return a link for each branch."""
    return [Link(*pair) for pair in zip(x.tolist(), rho.tolist(), strict=True)]
