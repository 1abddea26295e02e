"""The fast path: rows of a matrix that hold nothing but values.

Each function reads a run of whole rows from a position, and returns the array and where
the run ends. Where it returns ``None``, that stretch goes through the parser, which
finds the arithmetic or names the faulty line. Runs are short, so one odd row slows only
its neighbours, and a large table needs little memory besides its own.
"""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

Run = tuple[NDArray[Any] | None, int]

_ROW_END = r"(?:;[ \t]*\n?|(?:[%#](?![{}]).*)?\n)"
_NUMBER = r"[+-]?+(?:[0-9.]++(?:[eE][+-]?[0-9]++)?+|[Ii]nf|NaN)(?![+-])"
_NUMBER_ROW = rf"[ \t]*+(?:{_NUMBER}[ \t,]*+){{0,9999}}+{_ROW_END}"
_NAME_ROW = r"\s{0,99}+'[^'\n]*+'[ \t]*+[;\n]"
ROW = f"{_NUMBER_ROW}|{_NAME_ROW}"
"""The pattern of one row that the fast path takes."""

# Looking only at the characters is quicker; loadtxt then rejects a sum such as 1-2.
_NUMBER_ROWS = re.compile(
    rf"(?:(?:[0-9 \t.+\-eE,]{{1,9999}}+|[Ii]nf|NaN){{0,99}}+{_ROW_END}){{1,1000}}+"
)
_NAME_ROWS = re.compile(f"(?:{_NAME_ROW}){{1,1000}}+")
_COMMENT = re.compile(r"[%#].*")
_STRAY_COMMA = re.compile(r"(?:^|,)[ \t]*,", re.MULTILINE)


def numbers(text: str, start: int) -> Run:
    """Read rows such as ``1 3 0.5 -Inf;  % comment``."""
    match = _NUMBER_ROWS.match(text, start)
    if match is None:
        return None, start
    rows = _COMMENT.sub("", match[0]) if "%" in match[0] or "#" in match[0] else match[0]
    rows = rows.replace(";", "\n")
    if rows.isspace() or ("," in rows and _STRAY_COMMA.search(rows)):
        return None, match.end()
    try:
        return np.loadtxt(rows.replace(",", " ").split("\n"), ndmin=2), match.end()
    except ValueError:
        return None, match.end()


def names(text: str, start: int) -> Run:
    """Read rows such as ``'Glen Lyn 132';``."""
    match = _NAME_ROWS.match(text, start)
    if match is None:
        return None, start
    return np.array(match[0].split("'")[1::2], dtype=object)[:, None], match.end()
