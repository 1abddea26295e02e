"""Who causes the flows and losses in an AC power network."""

from pdtools import allocation, dividers, flat, tracing
from pdtools.allocation import compare_loss_allocations
from pdtools.dividers import divide_flow, divide_loss
from pdtools.errors import CaseError, NoSolutionError, PdtoolsError, PdtoolsWarning
from pdtools.flat import winding_numbers
from pdtools.network import Network, OperatingPoint, kron_reduce, ptdf, solve, solve_dc
from pdtools.readers import load
from pdtools.tracing import trace

__all__ = [
    "CaseError",
    "Network",
    "NoSolutionError",
    "OperatingPoint",
    "PdtoolsError",
    "PdtoolsWarning",
    "allocation",
    "compare_loss_allocations",
    "divide_flow",
    "divide_loss",
    "dividers",
    "flat",
    "kron_reduce",
    "load",
    "ptdf",
    "solve",
    "solve_dc",
    "trace",
    "tracing",
    "winding_numbers",
]
