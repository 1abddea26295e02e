"""Unequal branches end to end, with every bus held at 1 p.u."""

import numpy as np
from numpy.typing import ArrayLike

from pdtools.errors import NoSolutionError
from pdtools.flat.arguments import quote_limit
from pdtools.flat.solution import FlatSolution, tables
from pdtools.flat.sweep import chain_data, links_of, sweep


def string(p: ArrayLike, x: ArrayLike, rho: ArrayLike) -> FlatSolution:
    r"""Solve a string of branches at flat voltage, and find the support that each bus must give.

    .. math:: P_{\mathrm{s},k+1} = P_{\mathrm{r},k} + P_k, \qquad
              Q_k = Q_{\mathrm{s},k+1} - Q_{\mathrm{r},k}

    One pass from the far end gives the exact answer, with no iteration. Power may run either
    way on any branch.

    Parameters
    ----------
    p
        The active injections at buses 1 to n, negative for a load. Bus 0 supplies the rest.
    x, rho
        The reactance and R/X of branches 1 to n, or one value for all.

    Raises
    ------
    NoSolutionError
        If a branch would pass its flow limit. The message names it and states the limit.

    Examples
    --------
    >>> string(p=[0, -0.8], x=0.1, rho=0.3).support.round(3).tolist()
    [-0.212, 0.08, 0.279]
    """
    p, x, rho = chain_data(p, x, rho, closed=False)
    links = links_of(x, rho)[::-1]
    angles = sweep(links[0].angle(p[-1]), links, p[-2::-1].tolist())
    for number, link, angle in zip(range(len(p), 0, -1), links, angles, strict=True):
        if link.is_overloaded(angle):
            verb, most = ("take", link.most_sent) if angle > 0 else ("deliver", link.most_received)
            flow = abs(link.received(-angle))
            raise NoSolutionError(
                f"Branch {number} would have to {verb} {flow:.9g} p.u. at bus {number}, past its "
                f"flow limit of {quote_limit(most, flow)} p.u.: lower its x, or the injections "
                "from that bus on."
            )
    return FlatSolution(**tables(-np.array(angles[::-1]), x, rho, closed=False))
