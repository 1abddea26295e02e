"""The paper's 3-bus system, and the lines and flows that it studies."""

from types import MappingProxyType

from pdtools.network import Network

LINES = ((1, 2), (2, 3), (1, 3))
WANTED_FLOWS = MappingProxyType(dict(zip(LINES, (0.46, 0.67, 1.65), strict=True)))
STUDIED_LINE = (6, 12)  # of the IEEE 14-bus system


def three_bus() -> Network:
    """Build the triangle of Fig. 2 and Example 1: generators at buses 1 and 2, a load at 3."""
    return (
        Network(name="three-bus system")
        .with_branch(1, 2, y=1.3652 - 11.6041j, end_shunt=0.088j)
        .with_branch(2, 3, y=0.7598 - 6.1168j, end_shunt=0.153j)
        .with_branch(1, 3, y=1.1677 - 10.7426j, end_shunt=0.079j)
        .with_slack(1, voltage=1.04)
        .with_generator(2, p=0.791, voltage=1.025)
        .with_load(3, p=2.35, q=0.5)
    )
