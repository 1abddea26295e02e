import pickle

import numpy as np
import pandas as pd
import pytest

import pdtools
from pdtools import CaseError, Network, OperatingPoint, PdtoolsError
from pdtools.network import Branches, Buses


@pytest.fixture
def network():
    return (
        Network()
        .with_branch(10, 20, z=0.02 + 0.1j)
        .with_branch(20, 10, y=1 - 5j)
        .with_branch(20, 5, z=0.05j, end_shunt=0.01j, ratio=1.05, shift=0.1)
        .with_slack(10, voltage=1.02)
        .with_load(5, p=0.4, q=0.1)
    )


def test_the_admittance_matrix_by_hand():
    Y = Network().with_branch(1, 2, y=-10j, end_shunt=1j, ratio=2, shift=np.pi / 2)
    np.testing.assert_allclose(
        Y.with_shunt(2, 0.5).admittance_matrix(), [[-2.25j, -5], [5, 0.5 - 9j]], atol=1e-14
    )


def test_an_edit_leaves_the_original_alone(network):
    edited = network.with_load(5, p=0.7)
    assert pdtools.solve(edited).injection[5] == pytest.approx(-0.7 - 0.1j)
    assert pdtools.solve(network).injection[5] == pytest.approx(-0.4 - 0.1j)
    assert edited.circuit is network.circuit


def test_nothing_can_be_changed_in_place(network):
    point = pdtools.solve(network)
    for array in (network.buses.load, network.circuit.Y.data, point.V, point.S):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1
    voltage = point.voltage
    voltage[10] = 0
    assert point.voltage[10] == 1.02


def test_a_solved_network_survives_pickling(network):
    point = pdtools.solve(network)
    assert not network.circuit.impedance.singular.any()
    copy = pickle.loads(pickle.dumps(point))
    np.testing.assert_allclose(pdtools.solve(copy.network).voltage, point.voltage, atol=1e-14)


def test_parallel_branches_must_be_picked(network):
    point = pdtools.solve(network)
    with pytest.raises(PdtoolsError, match=r"pick one as \(10, 20, 1\), \(10, 20, 2\)"):
        point.flow((10, 20))
    assert point.flow((10, 20, 2)).real == point.branch_flows.p_to[2]
    assert point.flow(2).real == point.branch_flows.p_from[2]
    assert network.with_branch_changed(1, in_service=False).branch_end((10, 20)).branch == 2


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ((10, 5), "bus 10 is joined to 20"),
        ((7, 5), "bus 7 is on no branch"),
        ((10, 20, 3), "choose from"),
        (0, "from 1 to 3"),
        ("10-20", "does not name a branch"),
    ],
)
def test_a_bad_branch_key_says_what_is_there(network, key, message):
    with pytest.raises(PdtoolsError, match=message):
        network.branch_end(key)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda n: n.with_branch(5, 6, z=0), r"Branch 4 \(5 to 6\) has no impedance"),
        (lambda n: n.with_branch(5, 6), "needs an impedance"),
        (lambda n: n.with_branch(5, 6, z=1, y=1), "not both"),
        (lambda n: n.with_branch(5, 5, z=1j), "same bus"),
        (lambda n: n.with_branch(5, 6, z=1j, ratio=0), "tap ratio of 0"),
        (lambda n: n.with_branch_changed((5, 20), ratio=1), "sits at bus 20"),
        (lambda n: n.with_load(5, p=np.nan), "Bus 5 has NaN"),
        (lambda n: n.with_load(5, p=1 + 1j), "'p' must be a real number"),
        (lambda n: n.with_load(6, p=1), "no bus 6"),
        (lambda n: n.with_generator(5, voltage=1, q=0), "cannot hold both"),
        (lambda n: n.with_dispatch(load=np.ones(2)), "each of the 3 buses"),
        (lambda n: Network(Buses(label=[1, 1])), "Bus 1 is in the bus table more than once"),
        (lambda n: Network(n.buses, Branches(from_bus=[5], to_bus=[9])), "names bus 9"),
        (lambda n: Network(base_mva=0), "positive number of MVA"),
    ],
)
def test_bad_input_names_its_place(network, edit, message):
    with pytest.raises(PdtoolsError, match=message):
        edit(network)


def test_a_point_from_outside_voltages_goes_by_label(network):
    solved = pdtools.solve(network)
    point = OperatingPoint(network, solved.voltage.sort_index().to_dict())
    assert point.injection[5] == pytest.approx(-0.4 - 0.1j)
    with pytest.raises(PdtoolsError, match="No voltage is given for bus 20"):
        OperatingPoint(network, {10: 1, 5: 1})
    with pytest.raises(PdtoolsError, match="bus 20 is zero, NaN or infinite"):
        OperatingPoint(network, [1, np.nan, 1])


def test_an_empty_network_is_refused():
    with pytest.raises(CaseError, match="no bus in service"):
        pdtools.solve(Network())


def test_renaming_the_axes_of_a_result_leaves_the_network_alone(network):
    factors = pdtools.ptdf(network)
    factors.index.name, factors.columns.name = "line", "node"
    point = pdtools.solve(network)
    assert (point.voltage.index.name, point.branch_flows.index.name) == ("bus", "branch")


def test_loads_by_bus_are_not_read_in_the_wrong_order(network):
    load = pd.Series({5: 0.4, 10: 0, 20: 0.1})
    with pytest.raises(CaseError, match="table order"):
        network.with_dispatch(load=load)
    in_order = load.reindex(network.buses.label, fill_value=0)
    assert network.with_dispatch(load=in_order).buses.load.tolist() == [0, 0.1, 0.4]


def test_an_infinite_angle_is_refused(network):
    with pytest.raises(CaseError, match="finite"):
        network.with_slack(10, angle=np.inf)
