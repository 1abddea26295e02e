import numpy as np
import pytest

from pdtools import Network, NoSolutionError, solve
from pdtools.dividers.branch_loss import allocate_branch_loss, divide_branch_loss
from pdtools.papers.power_divider import three_bus
from tests.networks import KINDS, random_point


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(2))
def test_shares_add_up_to_the_heat_in_the_series_resistance(kind, seed):
    point = random_point(kind, seed)
    circuit = point.network.circuit
    drop = point.V[circuit.from_position] / circuit.tap - point.V[circuit.to_position]
    totals = [divide_branch_loss(point, branch).to_numpy().sum() for branch in circuit.branches]
    np.testing.assert_allclose(totals, circuit.series.real * np.abs(drop) ** 2, rtol=0, atol=1e-12)


def test_either_end_names_the_same_loss_and_fractions_add_up_to_one():
    point = solve(three_bus())
    parts = allocate_branch_loss(point, (1, 3))
    np.testing.assert_allclose(parts, allocate_branch_loss(point, (3, 1)), atol=1e-12)
    assert list(parts) == ["due_to_p", "due_to_q"]
    assert parts.to_numpy().sum() == pytest.approx(1)


def test_a_lossless_branch_has_no_fractions():
    point = solve(Network().with_branch(1, 2, z=0.1j).with_slack(1).with_load(2, p=1))
    with pytest.raises(NoSolutionError, match=r"loss on branch \(1, 2\) is zero"):
        allocate_branch_loss(point, (1, 2))
