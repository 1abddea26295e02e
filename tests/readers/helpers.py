"""What the readers' tests share."""

from pathlib import Path

import numpy as np
import pytest

from pdtools import CaseError, load

DATA = Path(__file__).parents[1] / "data"

SMALL_CASE = """\
function mpc = small
mpc.baseMVA = 100;
mpc.bus = [
  1 3  0  0 0 0 1 1 0 138 1 1.1 0.9;
  2 1 30 10 0 0 1 1 0 138 1 1.1 0.9;
  3 1 40 15 0 0 1 1 0 138 1 1.1 0.9;
];
mpc.gen = [1 0 0 99 -99 1.03 100 1 200 0];
mpc.branch = [
  1 2 0.02 0.08 0.02 0 0 0 0 0 1;
  2 3 0.03 0.11 0.01 0 0 0 0 0 1;
];
"""


def refusal(source, **options):
    """Return the message with which a source is refused, which must be one line."""
    with pytest.raises(CaseError) as caught:
        load(source, **options)
    message = str(caught.value)
    assert "\n" not in message
    assert message[-1] in ".?"
    return message


def assert_same_network(found, wanted, rtol=1e-12):
    assert found.base_mva == wanted.base_mva
    assert found.buses.label.tolist() == wanted.buses.label.tolist()
    np.testing.assert_allclose(found.circuit.Y.toarray(), wanted.circuit.Y.toarray(), rtol)
    for column in ("kind", "load"):
        np.testing.assert_allclose(
            getattr(found.buses, column), getattr(wanted.buses, column), rtol
        )
    for column in ("power", "voltage", "q_min", "q_max"):
        np.testing.assert_allclose(
            getattr(found.generators, column), getattr(wanted.generators, column), rtol
        )
