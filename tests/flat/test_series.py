import numpy as np
import pytest
from numpy.testing import assert_allclose

from pdtools import NoSolutionError, PdtoolsError, flat


def test_order_two_is_the_papers_22_and_18():
    p, x, rho = np.array([0, 0.3, 1.5]), 0.2, 0.4
    h, xp = 1 + rho**2, x * p
    series = flat.truncated_series(p, x, rho, order=2)
    assert_allclose(series.sigma, h * xp + rho * h**2 * xp**2)
    assert_allclose(series.q_receive, -p * (rho + h**2 * xp / 2 + rho * h**3 * xp**2 / 2))
    assert_allclose(series.sigma + series.error, flat.branch(p, x, rho).sigma)


@pytest.mark.parametrize("rho", [0, 0.3, 1, 25])
def test_the_error_falls_at_the_rate_that_the_radius_sets(rho):
    radius = flat.truncated_series(0, 1, rho, 0).radius
    scale = 1 + rho**2
    assert radius == pytest.approx(np.abs(np.roots([-(scale**2), -2 * rho * scale, 1])).min())
    errors = [flat.truncated_series(0.9 * radius, 1, rho, n).error for n in (101, 121, 600)]
    assert errors[1] / errors[0] == pytest.approx(0.9**20 * (101 / 121) ** 1.5, rel=0.03)
    assert abs(errors[2]) < 1e-14


def test_it_still_converges_at_the_limit_but_as_the_root_of_the_order():
    most = flat.limit(1, 0.5).p_receive
    early, late = (flat.truncated_series(most, 1, 0.5, n).error for n in (500, 2000))
    assert early / late == pytest.approx(2, rel=0.01)


def test_refusals():
    with pytest.raises(NoSolutionError, match="flow limit"):
        flat.truncated_series(1.1, 1, 0, 3)
    for order in (-1, 2.5):
        with pytest.raises(PdtoolsError, match="order must be a whole number of 0 or more"):
            flat.truncated_series(0.1, 1, 0, order)
