"""Y. C. Chen and S. V. Dhople, "Power Divider", IEEE Trans. Power Systems 31(6), 2016."""

from pdtools.papers.power_divider.systems import three_bus

__all__ = ["three_bus"]
