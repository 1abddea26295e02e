"""Who causes the flows and losses in an AC power network."""

from pdtools.errors import CaseError, NoSolutionError, PdtoolsError, PdtoolsWarning
from pdtools.network import Network, OperatingPoint, ptdf, solve, solve_dc

__all__ = [
    "CaseError",
    "Network",
    "NoSolutionError",
    "OperatingPoint",
    "PdtoolsError",
    "PdtoolsWarning",
    "ptdf",
    "solve",
    "solve_dc",
]
