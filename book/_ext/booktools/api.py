"""Reading the library's docstrings as they are meant, for the API reference."""

import sys

from docutils import nodes
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx
from sphinx.util.nodes import make_refnode
from sphinx.util.typing import ExtensionMetadata


def _keep_sentence_whole(
    _app: Sphinx, kind: str, _name: str, _member: object, _options: object, lines: list[str]
) -> None:
    """Give a property an empty type, or Napoleon takes the words before a colon for one."""
    if kind in ("attribute", "data", "property") and lines and lines[0]:
        lines[0] = f": {lines[0]}"


def _skip_matplotlib(
    _app: Sphinx, _kind: str, _name: str, member: object, *_: object
) -> bool | None:
    """Leave out the ``set`` method that matplotlib writes into each subclass of its own."""
    return getattr(member, "__module__", None) == "matplotlib.artist" or None


def _resolve(app: Sphinx, _env: object, link: pending_xref, text: nodes.Node) -> nodes.Node | None:
    """Find a name that is documented under another module, and leave Python's own as text."""
    if link["refdomain"] != "py":
        return None
    documented = app.env.domaindata["py"]["objects"]
    if names := [name for name in documented if name.endswith(f".{link['reftarget']}")]:
        entry = documented[min(names, key=len)]
        return make_refnode(app.builder, link["refdoc"], entry.docname, entry.node_id, text)
    module, dot, _ = link["reftarget"].partition(".")
    return text if dot and module in sys.stdlib_module_names else None


def setup(app: Sphinx) -> ExtensionMetadata:
    """Connect the handlers."""
    app.connect("autodoc-process-docstring", _keep_sentence_whole, priority=400)
    app.connect("autodoc-skip-member", _skip_matplotlib)
    app.connect("missing-reference", _resolve)
    return {"parallel_read_safe": True}
