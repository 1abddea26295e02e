import numpy as np
import pytest
from numpy.testing import assert_allclose

from pdtools import Network, NoSolutionError, PdtoolsError, kron_reduce, load, solve
from pdtools.network.kron import point_from_boundary, schur_complement
from tests.networks import KINDS, random_network

ROW = Network().with_branch(1, 2, y=-10j).with_branch(2, 3, y=-15j).with_slack(1).with_load(3, 1)


def with_more_junctions(network):
    """The network with every other load removed, so that interior buses touch each other."""
    load = network.buses.load.copy()
    load[::2] = 0
    return network.with_dispatch(load=load)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", [1, 2])
def test_the_boundary_alone_gives_every_current_and_voltage(kind, seed):
    point = solve(with_more_junctions(random_network(kind, seed)))
    reduction = kron_reduce(point.network)
    boundary, interior = reduction.admittance.index, reduction.interior_weights.index
    V = point.voltage[boundary]
    assert len(interior) > 0
    assert_allclose(reduction.admittance @ V, point.current[boundary], atol=1e-9)
    assert_allclose(reduction.interior_weights @ V, point.voltage[interior], atol=1e-9)
    assert_allclose(point_from_boundary(point.network, V[::-1]).V, point.V, atol=1e-9)


def test_the_schur_complement_inverts_a_block_of_the_inverse():
    Y, keep = random_network("shifters", 3).circuit.Y, [5, 0, 2]
    block = np.linalg.inv(Y.toarray())[np.ix_(keep, keep)]
    assert_allclose(schur_complement(Y, keep) @ block, np.eye(3), atol=1e-10)


def test_two_lines_in_series_by_hand():
    reduction = kron_reduce(ROW, [3, 1])
    assert list(reduction.admittance.index) == [3, 1]
    assert_allclose(reduction.admittance, [[-6j, 6j], [6j, -6j]])
    assert_allclose(reduction.interior_weights, [[0.6, 0.4]])


def test_keeping_every_bus_changes_nothing():
    assert_allclose(kron_reduce(ROW, [1, 2, 3]).admittance, ROW.admittance_matrix())


@pytest.mark.parametrize("kind", ["lines", "taps", "no shunts", "singular with taps"])
def test_the_reduced_network_has_the_same_power_flow(kind):
    network = with_more_junctions(random_network(kind, 4))
    full, reduced = solve(network), solve(kron_reduce(network).to_network())
    assert len(reduced.V) < len(full.V)
    assert_allclose(reduced.voltage, full.voltage[reduced.voltage.index], atol=1e-9)
    assert reduced.network.circuit.impedance.singular == network.circuit.impedance.singular


def test_a_large_case_is_recovered_from_its_boundary():
    point = solve(load("case2383wp"))
    metered = point.network.circuit.has_generator | (point.network.buses.load != 0)
    assert_allclose(
        point_from_boundary(point.network, point.voltage[metered]).V, point.V, atol=1e-9
    )


def test_phase_shifters_have_no_plain_equivalent():
    with pytest.raises(NoSolutionError, match="unsymmetric"):
        kron_reduce(ROW.with_branch_changed((1, 2), shift=0.1)).to_network()


@pytest.mark.parametrize("shunt", [25j, 25j * (1 + 2e-16)])
def test_a_resonant_interior_bus_is_named(shunt):
    with pytest.raises(NoSolutionError, match="voltage at bus 2, which is cut off or in resonance"):
        kron_reduce(ROW.with_shunt(2, shunt))


@pytest.mark.parametrize(
    ("network", "boundary", "message"),
    [
        (ROW, [1, 2], "Bus 3 has a load or a generator"),
        (ROW, [1, 3, 1], "Bus 1 is named more than once"),
        (ROW, [1, 3, 7], "Bus 7 is not an energised bus"),
        (Network().with_branch(1, 2, z=1).with_branch(3, 4, z=1), [1], "Bus 3, 4 has no path"),
        ("case14", None, r"pdtools\.load"),
    ],
)
def test_a_bad_boundary_is_named(network, boundary, message):
    with pytest.raises(PdtoolsError, match=message):
        kron_reduce(network, boundary)


@pytest.mark.parametrize(
    ("voltage", "message"),
    [
        ([1, 0.9], "Series or dict"),
        ({1: 1}, "Bus 3 has a load"),
        ({1: 1, 3: np.nan}, "bus 3 is not a finite number"),
        ({1: 1 + 0j, 3: "high"}, "must be complex numbers"),
        ({1: 1, 3: 0}, "bus 3 is zero"),
    ],
)
def test_bad_boundary_voltages_are_named(voltage, message):
    with pytest.raises(PdtoolsError, match=message):
        point_from_boundary(ROW, voltage)
