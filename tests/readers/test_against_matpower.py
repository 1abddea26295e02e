"""Every standard case and every quirk, against the answers of MATPOWER itself."""

import json

import numpy as np
import pandas as pd
import pytest

from pdtools import PdtoolsWarning, load, solve
from pdtools.readers.standard_cases import standard_cases
from tests.readers.helpers import DATA

SOLUTIONS = pd.read_csv(DATA / "matpower_solutions.csv", index_col="case")
WITH_Q_LIMITS = pd.read_csv(DATA / "matpower_solutions_q_limits.csv", index_col="case")
QUIRKS = json.loads((DATA / "quirks" / "expected.json").read_text())
WITH_DC_LINES = {"case_RTS_GMLC", "case_SyntheticUSA"}


def slack_mw(point):
    network = point.network
    is_slack = network.buses.kind == 3
    generation = point.injection[network.buses.label[is_slack]] + network.buses.load[is_slack]
    return generation.sum().real * network.base_mva


def unwrapped_degrees(point):
    """MATPOWER's angles go past 180 degrees, so add up the differences along a tree."""
    from scipy.sparse.csgraph import breadth_first_order

    circuit, angle = point.network.circuit, np.angle(point.V)
    links = abs(circuit.incidence.T @ circuit.incidence)
    for slack in np.flatnonzero(point.network.buses.kind[circuit.bus_rows] == 3):
        order, parent = breadth_first_order(links, slack)
        steps = np.angle(point.V[order[1:]] / point.V[parent[order[1:]]])
        for bus, step in zip(order[1:], steps, strict=True):
            angle[bus] = angle[parent[bus]] + step
    return np.degrees(angle)


def assert_matches(point, expected):
    network, flows = point.network, point.branch_flows
    # The table has ten digits, and MATPOWER stopped at the mismatch that it records.
    power = {"rel": 1e-8, "abs": 10 * expected.tolerance * network.base_mva}
    assert (len(network.buses), len(network.branches)) == (expected.buses, expected.branches)
    assert point.branch_loss * network.base_mva == pytest.approx(expected.loss_p_mw, **power)
    reactive = (flows.q_from + flows.q_to).sum() * network.base_mva
    assert reactive == pytest.approx(expected.sum_qf_qt_mvar, **power)
    assert slack_mw(point) == pytest.approx(expected.slack_p_mw, **power)
    assert np.abs(point.V).min() == pytest.approx(expected.vm_min, abs=1e-8)
    assert np.abs(point.V).max() == pytest.approx(expected.vm_max, abs=1e-8)
    assert np.ptp(unwrapped_degrees(point)) == pytest.approx(expected.angle_spread_deg, abs=1e-6)


def test_the_table_covers_every_standard_case():
    assert sorted(SOLUTIONS.index) == sorted(standard_cases())
    assert len(SOLUTIONS) == 78


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("case", SOLUTIONS.index)
def test_standard_case(case):
    if case in WITH_DC_LINES:
        with pytest.warns(PdtoolsWarning, match="DC lines are left out"):
            network = load(case)
    else:
        network = load(case)
    assert_matches(solve(network), SOLUTIONS.loc[case])


@pytest.mark.parametrize("case", WITH_Q_LIMITS.index)
def test_q_limits(case):
    assert_matches(solve(load(case), enforce_q_limits=True), WITH_Q_LIMITS.loc[case])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("path", sorted((DATA / "quirks").glob("q*")), ids=lambda path: path.stem)
def test_quirk(path):
    expected, point = QUIRKS[path.name], solve(load(path))
    voltage = {
        bus: vm * np.exp(1j * np.radians(va))
        for bus, vm, va in zip(expected["bus"], expected["vm"], expected["va_deg"], strict=True)
        if bus not in expected["isolated"]
    }
    assert point.voltage.to_dict() == pytest.approx(voltage, abs=1e-9)
    assert point.branch_loss * point.network.base_mva == pytest.approx(
        expected["loss_mw"], abs=1e-7
    )
    assert slack_mw(point) == pytest.approx(expected["slack_p_mw"], abs=1e-7)
