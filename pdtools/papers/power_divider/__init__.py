"""Y. C. Chen and S. V. Dhople, "Power Divider", IEEE Trans. Power Systems 31(6), 2016."""

from pdtools.papers.power_divider.differences import remarks
from pdtools.papers.power_divider.examples import (
    example_1,
    example_2,
    example_3,
    example_4,
    flow_study,
    items,
    loss_study,
    table_1,
)
from pdtools.papers.power_divider.systems import three_bus
from pdtools.papers.power_divider.trials import flow_trials

__all__ = [
    "example_1",
    "example_2",
    "example_3",
    "example_4",
    "flow_study",
    "flow_trials",
    "items",
    "loss_study",
    "remarks",
    "table_1",
    "three_bus",
]
