import numpy as np
import pytest

from pdtools import OperatingPoint, flat
from pdtools.papers import flat_voltage


def test_every_printed_number_is_reproduced():
    assert [item.statuses for item in flat_voltage.items()] == [
        {"reproduced": count} for count in (5, 28, 13)
    ]


def test_the_short_numbers_are_exact():
    """One unit of the last digit says little about a printed 1 or 0.75."""
    for item in flat_voltage.items():
        for place, comparison in item.comparisons():
            if len(comparison.printed) < 6:
                assert comparison.computed == pytest.approx(float(comparison.printed), abs=1e-13), (
                    place
                )


def test_the_remarks_carry_their_evidence():
    slope, support, certificate, inverted = (each.evidence for each in flat_voltage.remarks())
    assert "$1/X$" in slope
    assert "inject $-0." in support
    assert "638 of 638" in certificate
    network = flat.ring(7, 1, 0).to_network()
    for number in range(1, 8):
        network = network.with_branch_changed(number, z=1 + 1j)
    found = flat.circulation(OperatingPoint(network, np.exp(-2j * np.pi * np.arange(7) / 7)))
    assert f"{found.loops['power'][0]:.4f}/X" in inverted


def test_a_closed_form_is_shown_as_printed_and_compared_closely():
    item = flat_voltage.lossless_limit()
    assert item.sheet().body[-1][1] == "π/2"
    place, angle = item.comparisons()[-1]
    assert place.endswith("printed as π/2")
    assert angle.computed == pytest.approx(np.pi / 2, abs=1e-13)
