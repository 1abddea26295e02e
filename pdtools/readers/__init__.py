"""Read networks from case files, spreadsheets and other packages."""

from pdtools.readers.sources import load
from pdtools.readers.tables.template import write_template

__all__ = ["load", "write_template"]
