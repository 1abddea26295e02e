"""Operating points whose numbers can be followed by hand."""

from pdtools import Network, OperatingPoint, solve


def resistive_chain():
    """Currents (2, -1, -1), powers (2, -0.9, -0.8), and losses 0.2 and 0.1."""
    network = Network().with_branch(1, 2, z=0.05).with_branch(2, 3, z=0.1).with_slack(1)
    return OperatingPoint(network, [1.0, 0.9, 0.8])


def reactive_chain():
    """Currents (2 - 1j, -1, -1 + 1j), and losses 0.5 and 0.2."""
    network = Network().with_branch(1, 2, z=0.1 + 0.1j).with_branch(2, 3, z=0.1).with_slack(1)
    return OperatingPoint(network, [2.0, 1.7 - 0.1j, 1.6])


def lossless_triangle():
    """Powers (0.6, 0.3, -0.9) on equal lines: DC flows 0.1, 0.5, 0.4 on (1, 2), (1, 3), (2, 3)."""
    network = Network()
    for m, n in ((1, 2), (1, 3), (2, 3)):
        network = network.with_branch(m, n, z=0.1j)
    return solve(network.with_slack(1).with_generator(2, p=0.3, voltage=1.0).with_load(3, p=0.9))
