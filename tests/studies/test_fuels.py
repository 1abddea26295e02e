from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pdtools
from pdtools import Network, PdtoolsError, solve
from pdtools.studies import fuel_mix
from tests.networks import random_point

CHAIN = Network().with_branch(1, 2, z=0.1j).with_branch(2, 3, z=0.1j).with_slack(1)


def test_a_bus_uses_its_own_generation_first():
    # Bus 2 keeps 0.2 of its 0.5, so bus 3 gets the other 0.3, and 0.6 from bus 1.
    network = CHAIN.with_generator(2, p=0.5).with_load(2, p=0.2).with_load(3, p=0.9)
    mix = fuel_mix(solve(network), {1: "gas", 2: "wind"})
    assert list(mix) == ["gas", "wind"]
    assert_allclose(mix, [[0, 0], [0, 0.2], [0.6, 0.3]], atol=1e-9)


def test_units_on_one_bus_keep_their_own_fuels_and_a_negative_load_is_a_source():
    network = CHAIN.with_generator(3, p=0.1).with_load(3, p=1.0).with_load(2, p=-0.25)
    generators = network.generators.appended(bus=3, power=0.2, fuel="solar")
    mix = fuel_mix(solve(replace(network, generators=generators))).loc[3]
    expected = {"bus 1": 0.45, "bus 3": 0.1, "solar": 0.2, "negative load": 0.25}
    assert mix.to_dict() == pytest.approx(expected)


def test_a_slack_that_absorbs_power_is_a_consumer():
    mix = fuel_mix(solve(CHAIN.with_generator(3, p=0.4)), {3: "wind"})
    assert mix.loc[1].to_dict() == pytest.approx({"bus 1": 0, "wind": 0.4})


@pytest.mark.parametrize("method", ["bialek", "circuit"])
@pytest.mark.parametrize("source", ["islands", "case300", "case_ACTIVSg200"])
def test_every_load_is_served_and_every_fuel_is_used_up_but_for_its_loss(source, method):
    point = random_point(source, 0) if source == "islands" else solve(pdtools.load(source))
    mix = fuel_mix(point, method=method)
    load = point.network.buses.load.real
    assert_allclose(mix.sum(axis=1), np.maximum(load, 0), atol=1e-8)
    if method == "bialek":
        assert mix.min(axis=None) > -1e-12
        network = point.scheduled_network()
        units = network.generators.to_frame().query("in_service")
        made = (
            units.power.apply(np.real)
            .groupby(units.fuel.where(units.fuel != "", "bus " + units.bus.astype(str)))
            .sum()
        )
        lost = made - mix.sum()[made.index]
        assert lost.min() > -1e-8 and lost.sum() <= point.loss + 1e-8


def test_the_fuels_of_a_case_file_are_used():
    assert {"coal", "wind", "nuclear"} <= set(fuel_mix(solve(pdtools.load("case_ACTIVSg200"))))


@pytest.mark.parametrize(
    ("options", "message"),
    [({"fuels": {9: "gas"}}, "Bus 9"), ({"fuels": ["gas"]}, "by bus"), ({"method": "x"}, "method")],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(PdtoolsError, match=message):
        fuel_mix(solve(CHAIN), **options)


def test_a_blank_fuel_leaves_the_bus_unnamed():
    point = solve(CHAIN.with_generator(2, p=0.5).with_load(3, p=0.9))
    assert list(fuel_mix(point, pd.Series({1: "gas", 2: np.nan}))) == ["gas", "bus 2"]
