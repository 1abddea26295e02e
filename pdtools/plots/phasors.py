"""A phasor as an arrow in the complex plane."""

from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch


def phasor(ax: Axes, value: complex, colour: str, start: complex = 0, width: float = 2) -> None:
    """Draw an arrow from `start` to `start + value`."""
    tail, head = ((z.real, z.imag) for z in (complex(start), complex(start + value)))
    arrow = FancyArrowPatch(tail, head, arrowstyle="-|>", mutation_scale=11, shrinkA=0, shrinkB=0)
    arrow.set(color=colour, linewidth=width, zorder=3)
    ax.add_artist(arrow)
