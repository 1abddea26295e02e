import numpy as np
import pytest

from pdtools import flat
from pdtools.plots import flat_branch, style


def test_the_two_drops_lead_from_one_voltage_to_the_other(monkeypatch):
    heads = {}
    monkeypatch.setattr(
        flat_branch,
        "phasor",
        lambda ax, value, colour, start=0: heads.update({colour: start + value}),
    )
    line = flat.branch(2, 0.2, 0.3)
    flat_branch.draw_phasors(line, style.axes(None))
    assert heads[style.REACTIVE] == pytest.approx(np.exp(1j * line.angle))


def test_the_marker_sits_on_the_peak_of_the_received_curve():
    ax = style.axes(None)
    flat_branch.draw_power_angle(1.0, ax)
    received = np.vstack(
        [line.get_xydata() for line in ax.lines if line.get_color() == style.ACTIVE]
    )
    assert received[received[:, 1].argmax()] == pytest.approx([45, (2**0.5 - 1) / 2])
    assert ax.lines[-1].get_xydata()[0] == pytest.approx([45, (2**0.5 - 1) / 2])
