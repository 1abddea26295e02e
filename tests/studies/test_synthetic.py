import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pdtools
from pdtools import PdtoolsError
from pdtools.studies import run, synthetic_profiles
from tests.networks import random_network

CASE9 = pdtools.load("case9")


def test_a_year_is_labelled_seeded_and_has_its_seasons():
    year = synthetic_profiles(CASE9, wind={2: 1.0}, solar={3: 0.5})
    assert year.index.name == "synthetic_time" and len(year) == 8760
    load, wind, sun = year.load_p.sum(axis=1), year.generation_p[2], year.generation_p[3]
    assert load.max() == pytest.approx(3.15, rel=0.1)
    assert load.idxmax().month in (12, 1, 2) and load.idxmax().hour in (18, 19, 20)
    assert wind.between(0, 1).all() and 0.25 < wind.mean() < 0.45
    assert sun.between(0, 0.5).all() and not sun.between_time("21:00", "03:00").any()
    assert sun["2001-06"].mean() > 3 * sun["2001-12"].mean()

    first_days = synthetic_profiles(CASE9, wind={2: 1.0}, solar={3: 0.5}, days=3)
    pd.testing.assert_frame_equal(first_days, year.iloc[:72])
    assert not synthetic_profiles(CASE9, wind={2: 1.0}, days=3, seed=1).load_p.equals(
        first_days.load_p
    )


def test_farms_are_cut_back_to_the_load():
    days = synthetic_profiles(CASE9, wind={2: 100.0}, days=9)
    spare = days.load_p.sum(axis=1) - days.generation_p.sum(axis=1)
    assert spare.min() == pytest.approx(0, abs=1e-12)


def test_the_other_generators_follow_the_load_of_their_own_island():
    network = random_network("islands", 0)
    circuit, profiles = network.circuit, synthetic_profiles(network, days=1)
    island = pd.Series(circuit.island, circuit.buses)
    scheduled = pd.Series(circuit.sum_at_buses(network.generators.power.real), circuit.buses)
    base = pd.Series(network.buses.load.real, circuit.buses).groupby(island).sum()
    level = profiles.load_p.T.groupby(island).sum().T / base
    for bus, output in profiles.generation_p.items():
        assert_allclose(output, scheduled[bus] * level[island[bus]])
    assert run(network, profiles, progress=False).failures.empty


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"wind": {1: 1.0}}, "bus 1 needs a generator there that is not the slack"),
        ({"solar": {5: 1.0}}, "bus 5 needs a generator"),
        ({"solar": {2: -1.0}}, "capacity at bus 2"),
        ({"solar": [2]}, "capacity by bus"),
        ({"days": 0}, "days must be"),
        ({"seed": -1}, "seed must be"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(PdtoolsError, match=message):
        synthetic_profiles(CASE9, **options)
