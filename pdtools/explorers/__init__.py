"""Pictures with controls: live widgets under a kernel, precomputed frames in the built book.

The machinery is in ``mechanism``. Every other module here holds the explorers of one topic.
"""

from pdtools.explorers.mechanism.controls import Choice, Slider, Steps
from pdtools.explorers.mechanism.discovery import catalogue
from pdtools.explorers.mechanism.explorer import Explorer, explorer

__all__ = ["Choice", "Explorer", "Slider", "Steps", "catalogue", "explorer"]
