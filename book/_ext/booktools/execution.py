"""How the pages are executed: side by side, in kernels that know which format is being built."""

import os

from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util.typing import ExtensionMetadata

MOST_KERNELS = 4  # bounds the memory that a build takes

# These do nothing while pages are read, but do not say so, which would make the build serial.
_UNDECLARED = ("sphinx-mathjax-offline", "sphinx_multitoc_numbering")


def _before_reading(app: Sphinx, _env: BuildEnvironment, _pages: list[str]) -> None:
    os.environ.setdefault("PDTOOLS_BOOK_FORMAT", app.builder.format)  # explorers read this
    for name in app.extensions.keys() & _UNDECLARED:
        app.extensions[name].parallel_read_safe = True
    # The jupyter-book command has no option for Sphinx's number of jobs.
    app.parallel = min(os.cpu_count() or 1, MOST_KERNELS)


def _before_writing(app: Sphinx, _env: BuildEnvironment) -> None:
    app.parallel = 1


def setup(app: Sphinx) -> ExtensionMetadata:
    """Connect the handlers."""
    app.connect("env-before-read-docs", _before_reading)
    app.connect("env-updated", _before_writing)
    return {"parallel_read_safe": True}
