from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pdtools import Network, NoSolutionError, PdtoolsError, flat, solve

NAMES = ("v_send", "v_receive", "angle", "p", "q")


def five(line):
    return line.v_send, line.v_receive, line.angle, line.p_receive, line.q_receive


@pytest.mark.parametrize("given", list(combinations(NAMES, 3)), ids="-".join)
def test_any_three_quantities_give_the_other_two(given):
    rng = np.random.default_rng(0)
    z = rng.uniform(0.1, 0.3, 50) * (rng.uniform(0.3, 1.5, 50) + 1j)
    v_send, v_receive = rng.uniform(0.95, 1.05, (2, 50))
    angle = rng.uniform(0.01, 0.1, 50) * rng.choice([-1, 1], 50)
    current = (v_send * np.exp(1j * angle) - v_receive) / z
    received, sent = v_receive * current.conj(), v_send * np.exp(1j * angle) * current.conj()
    truth = dict(zip(NAMES, (v_send, v_receive, angle, received.real, received.imag), strict=True))

    line = flat.general_branch(z, **{name: truth[name] for name in given})
    assert_allclose(five(line), list(truth.values()), atol=1e-12)
    assert_allclose(line.p_send + 1j * line.q_send, sent, atol=1e-12)
    assert_allclose(line.current, np.abs(current), atol=1e-12)
    assert_allclose(line.mu, z.imag * sent.real - z.real * sent.imag, atol=1e-12)


@pytest.mark.parametrize("z", [0.06 + 0.2j, 0.2j, 0.1, 0.01 - 0.1j])
def test_a_load_gets_the_voltage_of_the_power_flow(z):
    network = Network().with_branch(1, 2, z=z).with_slack(1, voltage=1.04).with_load(2, 0.8, 0.3)
    line = flat.general_branch(z, v_send=1.04, p=0.8, q=0.3)
    assert line.v_receive * np.exp(-1j * line.angle) == pytest.approx(solve(network).voltage[2])


def test_the_inverted_root_is_the_low_voltage_one():
    high, low = (
        flat.general_branch(0.06 + 0.2j, v_send=1, p=0.8, q=0.3, root=root)
        for root in ("practical", "inverted")
    )
    assert low.v_receive < 0.3 < 0.8 < high.v_receive
    assert low.v_receive * high.v_receive == pytest.approx(abs((0.06 + 0.2j) * (0.8 + 0.3j)))


@pytest.mark.parametrize("rho", [0, 0.3, 2])
def test_flat_voltage_is_a_special_case(rho):
    p = np.array([1e-12, 1e-6, 0.5, 0.97]) * flat.limit(0.2, rho).p_receive
    for root, q in zip(("practical", "inverted"), flat.reactive_roots(p, 0.2, rho), strict=True):
        line = flat.general_branch(0.2 * (rho + 1j), v_send=1, v_receive=1, p=p, root=root)
        assert_allclose(line.q_receive, q, rtol=1e-12)


def test_no_flow_and_the_exact_limit():
    assert five(flat.general_branch(0.2j, v_send=1, p=0, q=0)) == (1, 1, 0, 0, 0)
    assert five(flat.general_branch(0.2j, v_send=1, v_receive=1, p=0)) == (1, 1, 0, 0, 0)
    assert five(flat.general_branch(0.2j, v_send=1, v_receive=1, q=0)) == (1, 1, 0, 0, 0)
    assert flat.general_branch(0.2j, v_send=1, p=2.5, q=0).v_receive == pytest.approx(0.5**0.5)


@pytest.mark.parametrize(
    "given",
    [
        {"v_send": 1, "p": 2.6, "q": 0},
        {"v_send": 1, "v_receive": 1, "p": 5.1},
        {"angle": 0, "p": 0, "q": 1},
        {"v_receive": 1, "angle": 0.1, "p": -1},
        {"v_receive": 1, "p": 1, "q": 0, "root": "inverted"},
    ],
)
def test_values_that_single_out_no_state(given):
    with pytest.raises(NoSolutionError, match="single out no"):
        flat.general_branch(0.2j, **given)


@pytest.mark.parametrize(
    ("z", "given", "message"),
    [
        (0.2j, {"p": 1, "q": 0}, "exactly three"),
        (0, {"v_send": 1, "p": 1, "q": 0}, "no impedance"),
        (0.2j, {"v_send": -1, "p": 1, "q": 0}, "v_send = -1"),
        (0.2j, {"v_send": 1, "p": 1, "q": 0, "root": "upper"}, "root must be"),
    ],
)
def test_bad_arguments(z, given, message):
    with pytest.raises(PdtoolsError, match=message):
        flat.general_branch(z, **given)
