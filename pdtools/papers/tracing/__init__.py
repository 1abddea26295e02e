"""Chen and Dhople, "Tracing Power with Circuit Theory": its systems and its printed numbers."""

from pdtools.papers.items import Item
from pdtools.papers.tracing import case_studies, example
from pdtools.papers.tracing.case_studies import timings
from pdtools.papers.tracing.differences import remarks
from pdtools.papers.tracing.systems import four_bus, nine_bus

__all__ = ["four_bus", "items", "nine_bus", "remarks", "timings"]


def items() -> list[Item]:
    """Every table and example, in the paper's order."""
    return [
        example.example_1(),
        example.table_1(),
        *map(example.table_2, "ab"),
        example.examples_2_and_3(),
        *map(example.table_3, "ab"),
        *map(example.table_4, "ab"),
        example.example_4(),
        case_studies.system_sizes(),
        case_studies.feeder_totals(),
        case_studies.figure_7(),
        case_studies.figure_8(),
        case_studies.table_6(),
        case_studies.figure_9(),
    ]
