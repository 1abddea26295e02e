"""The ``pdtools`` command. It imports matplotlib only when it is asked to draw."""

from pdtools.cli.group import main

__all__ = ["main"]
