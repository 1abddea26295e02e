import re

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose

from pdtools import NoSolutionError, PdtoolsError, flat

RHOS = [0.0, 1e-9, 0.05, 0.3, 1.0, 3.0, 40.0]
SLOPES = ["dsigma_dp", "dsigma_dx", "dsigma_drho", "dq_drho"]


@pytest.fixture(autouse=True)
def many_digits():
    with mp.workdps(90):
        yield


def as_printed(p, x, rho):
    """Equation (15) as the paper has it, and the rest from the phasors."""
    p, x, rho = mp.mpf(p), mp.mpf(x), mp.mpf(rho)
    a = (1 + rho**2) * x * p
    delta = 1 - 2 * rho * a - a**2
    q = -(1 - mp.sqrt(delta)) / (x * (1 + rho**2))
    current = mp.mpc(p, -q)
    v_send = 1 + x * mp.mpc(rho, 1) * current
    sent = v_send * mp.conj(current)
    return {
        "q_receive": q,
        "p_send": sent.real,
        "q_send": sent.imag,
        "sigma": x * abs(current) ** 2 / p,
        "mu": v_send.imag,
        "angle": mp.arg(v_send),
        "current": abs(current),
        "loss": rho * x * abs(current) ** 2,
        "consumption": sent.imag - q,
        "counter_flow": rho * (sent.real + p) / 2,
        "discriminant": delta,
    }


@pytest.mark.parametrize("rho", RHOS)
@pytest.mark.parametrize("x", [0.003, 1.7])
def test_twelve_digits_from_the_smallest_flow_to_near_the_limit(x, rho):
    most = flat.limit(x, rho).p_receive
    p = np.concatenate(
        [np.geomspace(1e-12 / x, 0.1 * most, 20), np.linspace(0.13, 0.97, 15) * most]
    )
    line = flat.branch(p, x, rho)
    exact = [as_printed(each, x, rho) for each in p]
    for name in exact[0]:
        wanted = [float(values[name]) for values in exact]
        assert_allclose(getattr(line, name), wanted, rtol=1e-12, atol=1e-80, err_msg=name)


@pytest.mark.parametrize("rho", RHOS)
@pytest.mark.parametrize("loading", [1e-11, 0.4, 0.97])
def test_slopes_against_numerical_differentiation(rho, loading):
    x = 0.2
    p = loading * flat.limit(x, rho).p_receive
    line = flat.branch(p, x, rho)

    def slope(name, *orders):
        return mp.diff(lambda *at: as_printed(*at)[name], (p, x, rho), orders, h=mp.mpf(10) ** -35)

    wanted = {
        "dsigma_dp": slope("sigma", 1, 0, 0),
        "dsigma_dx": slope("sigma", 0, 1, 0),
        "dsigma_drho": slope("sigma", 0, 0, 1),
        "dq_drho": slope("q_receive", 0, 0, 1),
        "dp_dmu": 1 / slope("mu", 1, 0, 0),
    }
    for name, value in wanted.items():
        assert getattr(line, name) == pytest.approx(float(value), rel=1e-12, abs=0), name


def test_no_flow():
    line = flat.branch(0, 0.2, 0.5)
    assert (line.sigma, line.angle, line.current, line.q_send, line.q_receive) == (0,) * 5
    assert line.dsigma_dp == pytest.approx(1.25 * 0.2)
    assert (line.dsigma_dx, line.dsigma_drho, line.dq_drho) == (0, 0, 0)


def test_the_limit_as_the_paper_prints_it():
    rho, x = np.linspace(0, 30, 601), 0.37
    root = np.sqrt(1 + rho**2)
    printed = (root - rho) / (x * root**2)
    line = flat.limit(x, rho)
    assert_allclose(line.p_receive, printed, rtol=1e-12)
    assert_allclose(line.q_receive, -1 / (x * root**2), rtol=1e-14)
    assert_allclose([line.sigma, line.mu], [2 / root, 1 / root], rtol=1e-14)
    assert_allclose(line.angle, np.angle(rho + 1j), rtol=1e-14)
    assert_allclose(line.mu - x * line.p_receive, flat.flow_coefficient_bound(rho), atol=1e-15)
    assert_allclose(line.dp_dmu, np.where(rho == 0, 1 / x, 0))
    # Rounding on either side of the limit moves the answer by its square root.
    assert_allclose(flat.branch(printed, x, rho).sigma, line.sigma, rtol=1e-6)


@pytest.mark.parametrize("name", SLOPES)
def test_an_unbounded_slope_is_refused(name):
    with pytest.raises(NoSolutionError, match="unbounded"):
        getattr(flat.limit(0.2, 0.3), name)


def test_a_flow_past_the_limit_states_the_limit():
    most = flat.limit(0.2, 0.3).p_receive
    with pytest.raises(NoSolutionError, match=r"p\[1\] = .* past the flow limit") as error:
        flat.branch([1, most * (1 + 1e-10)], 0.2, 0.3)
    stated = re.search(r"limit of (\S+)", str(error.value))[1]
    assert float(stated) == pytest.approx(most, rel=1e-11)


def test_both_roots_keep_the_sending_end_at_one_per_unit():
    p, x, rho = np.array([0, 0.5, 2, flat.limit(0.2, 0.3).p_receive]), 0.2, 0.3
    practical, inverted = flat.reactive_roots(p, x, rho)
    for q in practical, inverted:
        assert_allclose(np.abs(1 + x * (rho + 1j) * (p - 1j * q)), 1, rtol=1e-14)
    assert (inverted[:-1] < practical[:-1]).all()
    assert inverted[-1] == pytest.approx(practical[-1])


@pytest.mark.parametrize("rho", RHOS)
def test_power_from_angle_is_ohms_law_at_every_angle(rho):
    angle = np.concatenate([[1e-12], np.linspace(-3, 3, 14)])
    wanted = [float(((mp.expj(each) - 1) / (mp.mpc(rho, 1) / 2)).real) for each in angle]
    assert_allclose(flat.power_from_angle(angle, 0.5, rho), wanted, rtol=1e-12)


def test_the_bound_on_the_flow_coefficient():
    rho = np.linspace(0, 5, 21)[:, None]
    line = flat.branch(np.linspace(0, 0.999, 30) * flat.limit(1, rho).p_receive, 1, rho)
    excess = line.mu - line.p_receive
    assert ((excess >= 0) & (excess <= flat.flow_coefficient_bound(rho) + 1e-15)).all()


def test_scalars_give_floats_and_arrays_broadcast_read_only():
    assert all(isinstance(value, float) for value in vars(flat.branch(0.8, 0.2, 0.3)).values())
    p = np.array([0.1, 0.2, 0.3])
    line = flat.branch(p, [[0.1], [0.2]], 0.3)
    p[0] = 9
    assert {value.shape for value in vars(line).values()} == {(2, 3)}
    assert line.p_receive[0, 0] == 0.1
    with pytest.raises(ValueError, match="read-only"):
        line.sigma[0, 0] = 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((-0.1, 0.2, 0.3), "p = -0.1 is negative: .* swap"),
        ((0.1, [0.2, 0], 0.3), r"x\[1\] = 0 is not positive"),
        ((0.1, 0.2, -1), "rho = -1 is negative"),
        ((np.nan, 0.2, 0.3), "p = nan is not finite"),
        ((0.1, np.array(0.2j), 0.3), "x must be a real number"),
        (("much", 0.2, 0.3), "p must be a real number"),
        (([1, 2], [1, 2, 3], 0), "do not broadcast"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(PdtoolsError, match=message):
        flat.branch(*arguments)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_overflow_is_an_error():
    with pytest.raises(PdtoolsError, match="overflows"):
        flat.branch(0, 1, 1e200)
