"""Tables as CSV and JSON: complete, at full precision, and a block of rows at a time."""

import json
import re
from collections.abc import Iterator, Mapping

import pandas as pd

_BLOCK = 50_000
_FORMULA = re.compile(r"(?!-?\d+(\.\d+)?(e-?\d+)?\Z)(\s*[-+=@]|[\t\r])")


def csv_text(table: pd.DataFrame) -> Iterator[str]:
    """Write a table as CSV, in which no text can pass for a spreadsheet formula."""
    yield ",".join(table.columns) + "\n"
    words = table.select_dtypes(exclude="number").columns
    for block in _blocks(table):
        safe = block.assign(**{column: block[column].map(_as_text) for column in words})
        yield safe.to_csv(header=False, index=False, lineterminator="\n")


def json_text(facts: Mapping[str, object], tables: Mapping[str, pd.DataFrame]) -> Iterator[str]:
    """Write one object: the facts, then each table as a list of rows."""
    yield json.dumps(facts, indent=2, allow_nan=False).removesuffix("\n}")
    for name, table in tables.items():
        yield f',\n  "{name}": ['
        for i, block in enumerate(_blocks(table)):
            rows = (json.dumps(row, allow_nan=False) for row in block.to_dict("records"))
            yield ("," if i else "") + ",".join(f"\n    {row}" for row in rows)
        yield "\n  ]"
    yield "\n}\n"


def _blocks(table: pd.DataFrame) -> Iterator[pd.DataFrame]:
    return (table.iloc[start : start + _BLOCK] for start in range(0, len(table), _BLOCK))


def _as_text(cell: object) -> object:
    if not isinstance(cell, str):
        return cell
    # A lone carriage return is not quoted by every Python, and would start a new row.
    return ("'" if _FORMULA.match(cell) else "") + cell.replace("\r", " ")
