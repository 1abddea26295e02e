"""Offering each chapter as a notebook, under its title and in the theme's download menu."""

from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.osutil import relative_uri
from sphinx.util.typing import ExtensionMetadata

from booktools.notebooks import Converter

FOLDER = "_sources"  # where the theme's menu looks


class Downloads:
    """Writes a page's notebook when the page is written, and links to it."""

    def __init__(self) -> None:
        self._converter = Converter()
        self._pages = {page.name: page for page in self._converter.pages}

    def offer(self, app: Sphinx, doctree: nodes.document, name: str) -> None:
        """Write the notebook, and put a link to it under the page's title."""
        if app.builder.format != "html" or not (page := self._pages.get(name)):
            return
        target = f"{FOLDER}/{page.notebook_name}"
        Path(app.outdir, FOLDER).mkdir(exist_ok=True)
        Path(app.outdir, target).write_text(self._converter.notebook(page), encoding="utf-8")
        address = relative_uri(app.builder.get_target_uri(name), target)
        link = f'<a class="notebook-link" href="{address}" download>Download as a notebook</a>'
        next(doctree.findall(nodes.section)).insert(1, nodes.raw("", link, format="html"))

    def add_to_menu(
        self, _app: Sphinx, name: str, _template: str, context: dict[str, Any], _doctree: object
    ) -> None:
        """Name the notebook to the theme."""
        page = self._pages.get(name)
        context["ipynb_source"] = page and page.notebook_name


def setup(app: Sphinx) -> ExtensionMetadata:
    """Connect the handlers."""
    downloads = Downloads()
    app.connect("doctree-resolved", downloads.offer)
    app.connect("html-page-context", downloads.add_to_menu, priority=400)
    return {"parallel_read_safe": True}
