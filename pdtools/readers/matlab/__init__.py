"""An interpreter for the MATLAB that people put in case files.

Text becomes tokens (``tokens``), tokens become a tree (``expressions``, ``statements``)
and the tree becomes variables (``evaluator``). Nothing is handed to ``eval``, and
nothing here knows what a network is. What is not understood is refused with its line.
"""
