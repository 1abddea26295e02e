"""The current, power and loss dividers, their approximations, and the inverse problem."""

from pdtools.dividers.approximations import (
    approximate_flow,
    compare_approximations,
    transfer_factors,
)
from pdtools.dividers.branch_loss import allocate_branch_loss
from pdtools.dividers.current import current_sensitivities, current_sensitivity_matrix
from pdtools.dividers.kron import divide_flow_from_boundary, forward_and_reverse
from pdtools.dividers.loss import (
    LossForm,
    divide_loss,
    divide_shunt_loss,
    loss_form,
    loss_matrix,
    zbus_loss_shares,
)
from pdtools.dividers.power import (
    FlowShares,
    allocate_flow,
    divide_flow,
    divide_flows,
    divider_coefficients,
    zbus_flow_shares,
)
from pdtools.dividers.wanted_flows import FlowFit, injections_for_flows

__all__ = [
    "FlowFit",
    "FlowShares",
    "LossForm",
    "allocate_branch_loss",
    "allocate_flow",
    "approximate_flow",
    "compare_approximations",
    "current_sensitivities",
    "current_sensitivity_matrix",
    "divide_flow",
    "divide_flow_from_boundary",
    "divide_flows",
    "divide_loss",
    "divide_shunt_loss",
    "divider_coefficients",
    "forward_and_reverse",
    "injections_for_flows",
    "loss_form",
    "loss_matrix",
    "transfer_factors",
    "zbus_flow_shares",
    "zbus_loss_shares",
]
