from dataclasses import replace
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pdtools
from pdtools import Network, NoSolutionError, OperatingPoint, PdtoolsError, allocation
from tests.allocation.examples import reactive_chain, resistive_chain
from tests.networks import KINDS, random_point


def test_pro_rata_by_hand():
    # A quarter of 0.3 falls on the generator, and the rest on the loads as 9 : 8.
    shares = allocation.pro_rata(resistive_chain(), generator_share=0.25)
    assert_allclose(shares, [0.075, 0.225 * 9 / 17, 0.225 * 8 / 17])


def test_gross_metering_sees_the_generator_behind_a_load():
    point = resistive_chain()
    network = point.network.with_load(2, p=1.9).with_generator(2, p=1.0)
    hidden = OperatingPoint(network, point.voltage)
    assert_allclose(allocation.pro_rata(hidden), allocation.pro_rata(point))
    # Generation is 2 and 1, and demand is 1.9 and 0.8.
    by_hand = 0.15 * np.array([2 / 3, 1 / 3 + 19 / 27, 8 / 27])
    assert_allclose(allocation.pro_rata(hidden, metering="gross"), by_hand)


@pytest.mark.parametrize("metering", ["net", "gross"])
def test_a_negative_load_pays_as_a_generator(metering):
    line = Network().with_branch(1, 2, z=0.1).with_branch(2, 3, z=0.1).with_slack(1)
    point = OperatingPoint(line.with_load(3, p=-1.0), [1.0, 0.9, 1.0])
    shares = allocation.pro_rata(point, generator_share=1, metering=metering)
    assert_allclose(shares, [0.1, 0, 0.1])


def test_incremental_by_hand():
    # With load currents a and b, the demands move by 0.85 da - 0.05 db and 0.65 db - 0.05 da,
    # and the slack by da + db. So it gives 14/11 for a unit at bus 2, and 18/11 for one at bus 3.
    point = resistive_chain()
    assert_allclose(allocation.loss_sensitivities(point), [0, -3 / 11, -7 / 11])
    assert_allclose(allocation.incremental(point), [0, 0.3 * 27 / 83, 0.3 * 56 / 83])


def test_incremental_refuses_marginal_charges_that_cancel():
    # An equivalent with a negative resistance: bus 3's credit is exactly bus 2's charge.
    network = Network().with_branch(1, 2, z=0.1).with_branch(1, 3, z=-0.1).with_slack(1)
    point = OperatingPoint(network.with_shunt(1, 0.2), [1.0, 0.9, 0.9])
    with pytest.raises(NoSolutionError, match="bus 2, 3 cancel"):
        allocation.incremental(point)


def test_incremental_warns_when_scaling_reverses_every_sign():
    # The generator relieves the line to a large shunt conductance, which no injection accounts for.
    star = Network().with_branch(1, 2, z=0.02 + 0.1j).with_branch(1, 3, z=0.02 + 0.1j).with_slack(1)
    star = star.with_shunt(2, 0.5).with_generator(2, p=0.1, voltage=1).with_load(3, p=0.1)
    point = pdtools.solve(star)
    with pytest.warns(pdtools.PdtoolsWarning, match="bus 2, 3 add up to the opposite sign"):
        shares = allocation.incremental(point)
    assert allocation.loss_sensitivities(point)[2] < 0 < shares[2]
    assert shares.sum() == pytest.approx(point.loss)


def test_proportional_sharing_by_hand():
    # Bus 2 receives 1.8 and keeps half, so each load bears half of the first line's 0.2.
    shares = allocation.proportional_sharing(resistive_chain(), generator_share=0.25)
    assert_allclose(shares, [0.25 * 0.3, 0.75 * 0.1, 0.75 * (0.1 + 0.1)])


def test_circuit_tracing_by_hand():
    # With one generator, a load bears its current times its voltage drop from that generator:
    # Re((0.3 + 0.1j) 1) and Re(0.4 (1 + 1j)).
    shares = allocation.circuit_tracing(reactive_chain(), generator_share=0.25)
    assert_allclose(shares, [0.25 * 0.7, 0.75 * 0.3, 0.75 * 0.4])


def test_z_bus_by_hand():
    # R I is the voltage less its mean, (0.1, 0, -0.1), and the currents are (2, -1, -1).
    assert_allclose(allocation.z_bus(resistive_chain()), [0.2, 0, 0.1], atol=1e-14)


def test_loss_divider_by_hand():
    # The resistive drops are (0, -0.2 + 0.1j, -0.3 + 0.2j), and R I is those less their mean.
    assert_allclose(allocation.loss_divider(reactive_chain()), np.array([13, 1, 7]) / 30)


def test_aumann_shapley_by_hand():
    # L = 0.1 a^2 + (a + b)^2 at a = 2t, b = -t has slopes 2.4t and 2t, whose means are 1.2 and 1.
    network = Network().with_branch(1, 2, z=0.1).with_shunt(2, 1.0)
    assert_allclose(allocation.aumann_shapley(OperatingPoint(network, [1.2, 1.0])), [2.4, -1.0])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(3))
def test_aumann_shapley_comes_out_as_z_bus(kind, seed):
    point = random_point(kind, seed)
    assert_allclose(allocation.aumann_shapley(point), allocation.z_bus(point), atol=1e-11)
    assert_allclose(allocation.loss_divider(point), allocation.z_bus(point), atol=1e-11)


def test_aumann_shapley_counts_conductance_at_the_ends_of_a_transformer():
    network = random_point("shifters", 0).network
    ends = {"shunt_from": 0.01 + 0.02j, "shunt_to": 0.003}
    point = pdtools.solve(replace(network, branches=replace(network.branches, **ends)))
    assert_allclose(allocation.aumann_shapley(point), allocation.z_bus(point), atol=1e-11)


def test_aumann_shapley_is_the_mean_over_every_order_of_arrival():
    point = random_point("shifters", 1, size=5)
    Z = np.linalg.inv(point.network.circuit.Y.toarray())
    orders = list(permutations(range(5)))
    added = np.zeros(5)
    for order in orders:
        I = np.zeros(5, complex)
        for bus in order:
            before = np.vdot(I, Z @ I).real
            I[bus] = point.I[bus]
            added[bus] += np.vdot(I, Z @ I).real - before
    assert_allclose(allocation.aumann_shapley(point), added / len(orders), atol=1e-11)


@pytest.mark.parametrize("method", ["pro_rata", "proportional_sharing", "circuit_tracing"])
@pytest.mark.parametrize("share", [0, 0.3, 1])
def test_the_exporters_pay_the_generator_share(method, share):
    point = pdtools.solve(pdtools.load("case300"))
    shares = getattr(allocation, method)(point, generator_share=share)
    assert shares[point.S.real > 1e-9].sum() == pytest.approx(share * point.loss, abs=1e-9)


@pytest.mark.parametrize(("case", "generators"), [("case9", None), ("case14", [1, 2, 3, 6, 8])])
def test_circuit_tracing_gives_the_loss_columns_of_a_trace(case, generators):
    point = pdtools.solve(pdtools.load(case))
    losses = [pdtools.trace(point, way).real.loss for way in ("downstream", "upstream")]
    shares = allocation.circuit_tracing(point, generators=generators)
    assert_allclose(shares, pd.concat(losses).sort_index() / 2, atol=1e-12)


@pytest.mark.parametrize("share", [-0.1, 50, float("nan"), "half", None])
def test_a_split_that_is_no_fraction_is_refused(share):
    with pytest.raises(PdtoolsError, match="generator_share must lie between 0"):
        allocation.pro_rata(resistive_chain(), generator_share=share)


def test_an_unknown_metering_is_refused():
    with pytest.raises(PdtoolsError, match="'net' or 'gross'"):
        allocation.pro_rata(resistive_chain(), metering="both")
