"""Read networks from case files, spreadsheets and other packages."""

from pdtools.readers.sources import load

__all__ = ["load"]
