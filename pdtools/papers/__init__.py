"""The five papers: their systems, and each number that they print beside the computed one.

Each paper has a module: ``power_divider``, ``kron_divider``, ``loss_divider``, ``tracing`` and
``flat_voltage``. It provides ``items()``, a list of `Item`; ``remarks()``, a list of `Remark`; and
``timings()``, one more `Item`, if the paper prints any.
"""

from pdtools.papers.catalogue import printed_values
from pdtools.papers.items import Item, Remark

__all__ = ["Item", "Remark", "printed_values"]
