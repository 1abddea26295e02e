"""Finding the package's explorers, so that no list of them has to be kept."""

import importlib
import pkgutil

from pdtools.errors import PdtoolsError
from pdtools.explorers.mechanism.explorer import Explorer


def catalogue() -> dict[str, Explorer]:
    """Return every explorer defined in a module of ``pdtools.explorers``, by name."""
    package = importlib.import_module("pdtools.explorers")
    found: dict[str, Explorer] = {}
    for module in pkgutil.iter_modules(package.__path__, f"{package.__name__}."):
        for item in vars(importlib.import_module(module.name)).values():
            if isinstance(item, Explorer) and found.setdefault(item.name, item) is not item:
                raise PdtoolsError(
                    f"Two explorers are named {item.name}; rename the one in {module.name}."
                )
    return found
