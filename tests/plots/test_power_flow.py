from itertools import pairwise

import numpy as np

from pdtools import load, solve
from pdtools.plots.power_flow import newton_mismatches


def test_the_mismatches_are_those_of_each_newton_step_and_fall_quadratically():
    network = load("case14")
    worst = newton_mismatches(network)
    assert list(worst) == list(range(solve(network, start=np.ones(14)).iterations + 1))
    assert all(after < before**2 + 1e-13 for before, after in pairwise(worst.values()))
