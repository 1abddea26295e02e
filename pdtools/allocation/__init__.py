"""The classic ways to share out a network's loss and its cost, side by side.

Every method returns a Series by bus, in which a negative entry is a credit. A bus is one
customer, metered on its net injection: a generator if it exports and a load if it imports,
whatever stands behind the meter. Each island pays for its own loss and its own branches.
"""

from pdtools.allocation.compare import compare_cost_allocations, compare_loss_allocations
from pdtools.allocation.cost import (
    average_participation,
    equivalent_bilateral_exchange,
    marginal_participation,
    mw_mile,
    postage_stamp,
    power_divider,
)
from pdtools.allocation.groups import total_by
from pdtools.allocation.loss import (
    aumann_shapley,
    circuit_tracing,
    incremental,
    loss_divider,
    pro_rata,
    proportional_sharing,
    z_bus,
)
from pdtools.allocation.sensitivity import loss_sensitivities

__all__ = [
    "aumann_shapley",
    "average_participation",
    "circuit_tracing",
    "compare_cost_allocations",
    "compare_loss_allocations",
    "equivalent_bilateral_exchange",
    "incremental",
    "loss_divider",
    "loss_sensitivities",
    "marginal_participation",
    "mw_mile",
    "postage_stamp",
    "power_divider",
    "pro_rata",
    "proportional_sharing",
    "total_by",
    "z_bus",
]
