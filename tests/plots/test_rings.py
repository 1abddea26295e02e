import numpy as np
import pytest
from matplotlib.quiver import Quiver
from numpy.testing import assert_allclose

from pdtools import PdtoolsError, flat, plots


@pytest.mark.parametrize("winding", [1, -2])
def test_the_hands_are_the_voltages_and_the_two_powers_run_opposite_ways(winding):
    ring = flat.ring(10, 1, 0.2, winding)
    drawn = [each for each in plots.ring_dials(ring).collections if isinstance(each, Quiver)]
    hands, active, reactive = (each.U + 1j * each.V for each in drawn)
    assert_allclose(hands / abs(hands), ring.to_point().V, atol=1e-12)
    clockwise = -(active / (drawn[1].X + 1j * drawn[1].Y)).imag
    assert (np.sign(clockwise) == np.sign(winding)).all()
    assert_allclose(reactive, -active)


def test_a_string_is_refused():
    with pytest.raises(PdtoolsError, match="one solved ring"):
        plots.ring_dials(flat.string([-1], 0.1, 0))
