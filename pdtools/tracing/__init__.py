"""Who supplies whom: tracing by circuit theory and by proportional sharing."""

from pdtools.tracing.currents import current_coefficients, reduced_admittance, trace_currents
from pdtools.tracing.power import Trace, trace, trace_loss
from pdtools.tracing.proportional import trace_branches
from pdtools.tracing.transactions import Transaction, trace_transaction

__all__ = [
    "Trace",
    "Transaction",
    "current_coefficients",
    "reduced_admittance",
    "trace",
    "trace_branches",
    "trace_currents",
    "trace_loss",
    "trace_transaction",
]
