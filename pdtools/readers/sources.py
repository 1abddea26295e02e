"""Work out what a source is, and hand it to its reader."""

from collections.abc import Mapping
from pathlib import Path

from pdtools.network import Network
from pdtools.readers.case import from_case
from pdtools.readers.m_file import read_m_file
from pdtools.readers.standard_cases import standard_cases


def load(source: object, *, encoding: str | None = None) -> Network:
    """Read a network."""
    if isinstance(source, Network):
        return source
    if isinstance(source, Mapping):
        return from_case(source)
    path = standard_cases().get(str(source)) or Path(str(source))
    return read_m_file(path, encoding)
