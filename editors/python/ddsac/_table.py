"""A pandas table as CSV, in which every cell has just one reading."""

import codecs
import re
from collections.abc import Iterator
from typing import Any

import numpy
import pandas

from ._values import Typed, typed

NAME = "<table>"

_LINE_BREAK = re.compile(r"\r\n?|\n")
# The reader trims what Python calls a space, except for four control characters.
_NEEDS_GUARD = re.compile(r"\A(['=]|[^\S\x1c-\x1f])|[^\S\x1c-\x1f]\Z")


def to_csv(table: pandas.DataFrame, has_decimal_comma: bool) -> bytes:
    """`has_decimal_comma` says that numbers within strings are read so."""
    # The mark says that it is UTF-8, whatever the first cells look like.
    return codecs.BOM_UTF8 + "".join(_rows(table, has_decimal_comma)).encode()


def row_at(table: pandas.DataFrame, line: int) -> int | None:
    """The position of the row that starts on this line of the CSV."""
    start = 1
    for position, row in enumerate(_rows(table, False), start=-1):
        if start == line:
            return position if position >= 0 else None
        start += len(_LINE_BREAK.findall(row))
    return None


def _rows(table: pandas.DataFrame, has_decimal_comma: bool) -> Iterator[str]:
    """The header and then each row, with its line break. An index that has a name counts as a column."""
    columns = list(table.items())
    for level, name in enumerate(table.index.names):
        if name is not None and name not in table.columns:
            columns.append((name, pandas.Series(table.index.get_level_values(level))))
    yield ",".join(_string(str(name)) for name, _ in columns) + "\n"
    for cells in zip(*(_cells(column, has_decimal_comma) for _, column in columns), strict=True):
        yield ",".join(cells) + "\n"


def _cells(column: "pandas.Series[Any]", has_decimal_comma: bool) -> list[str]:
    values, positions = _distinct(column)
    may_have_comma = has_decimal_comma or any(value is not None and value[0] == "string" for value in values)
    # A missing value has the position -1.
    cells = [*(_cell(value, may_have_comma) for value in values), ""]
    return [cells[position] for position in positions]


def _distinct(column: "pandas.Series[Any]") -> tuple[list[Typed | None], list[int]]:
    """Values, and for each row the position of its own among them."""
    dtype = column.dtype
    if isinstance(dtype, pandas.CategoricalDtype):
        values, positions = _distinct(pandas.Series(dtype.categories))
        return [None if it < 0 else values[it] for it in positions], column.cat.codes.tolist()
    if isinstance(dtype, pandas.SparseDtype):
        dense = numpy.asarray(column.array, dtype=dtype.subtype if dtype.kind == "f" else object)
        return _distinct(pandas.Series(dense, dtype=dense.dtype))
    if dtype.kind not in "biuf":
        # Among objects, equal values such as `True` and `1` may differ in type.
        return [typed(value) for value in column.tolist()], list(range(len(column)))
    is_present = column.notna().to_numpy()
    # NumPy's scalars keep their width, and so print as they were typed.
    width: Any = getattr(dtype, "numpy_dtype", None)
    distinct, among_present = numpy.unique(column[is_present].to_numpy(dtype=width), return_inverse=True)
    codes = numpy.full(len(column), -1)
    codes[is_present] = among_present
    return [typed(it) for it in distinct], codes.tolist()


def _cell(value: Typed | None, may_have_comma: bool) -> str:
    if value is None:
        return ""
    kind, text = value
    if kind == "string":
        return _string(text)
    # Beside decimal commas, 1.234 would be over a thousand.
    return f"{text}0" if may_have_comma and kind == "float" and text[-4:-3] == "." else text


def _string(text: str) -> str:
    """A cell that is marked as text, so that it is neither trimmed nor taken for a missing value."""
    if '"' not in text:
        return f'"=""{text}"""'
    guarded = f"'{text}" if _NEEDS_GUARD.search(text) else text
    return '"' + guarded.replace('"', '""') + '"'
