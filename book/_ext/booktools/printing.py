"""The PDF's divisions, so that its parts and chapter numbers are those of the site."""

from docutils import nodes
from sphinx.addnodes import start_of_file
from sphinx.application import Sphinx
from sphinx.util.typing import ExtensionMetadata

from booktools.outline import Page, pages


def _division(before: Page, page: Page) -> str:
    """Return the LaTeX that goes between two pages."""
    if page.number and page.part != before.part:
        return rf"\numberchapters\part{{{page.part}}}"
    return r"\beginappendices" if before.number and not page.number else ""


def _divide(app: Sphinx, doctree: nodes.document, _name: str) -> None:
    if app.builder.format != "latex":
        return
    book = pages()
    divisions = {page.name: _division(book[k], page) for k, page in enumerate(book[1:])}
    for start in doctree.findall(start_of_file):
        start.insert(0, nodes.raw("", divisions.get(start["docname"], ""), format="latex"))


def setup(app: Sphinx) -> ExtensionMetadata:
    """Connect the handler."""
    app.connect("doctree-resolved", _divide)
    return {"parallel_read_safe": True}
