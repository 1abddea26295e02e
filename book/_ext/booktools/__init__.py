"""The book's Sphinx extension, and the conversion of its pages into plain notebooks."""

from sphinx.application import Sphinx
from sphinx.util.typing import ExtensionMetadata


def setup(app: Sphinx) -> ExtensionMetadata:
    """Load each part of the extension."""
    for part in ("execution", "explorers", "pages", "preview"):
        app.setup_extension(f"{__name__}.{part}")
    return {"parallel_read_safe": True}
