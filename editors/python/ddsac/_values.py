"""The values of a table or an event log, as the exact text that the reader of logs takes."""

from datetime import date, datetime, timedelta, timezone
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import Literal

Typed = tuple[Literal["string", "float", "boolean", "date"], str]
"""A type of XES, where `float` is any number, and the text."""

_NANOSECONDS_IN_SECOND = 10**9


def typed(value: object) -> Typed | None:
    """`None` if the value is missing. Anything without a type of its own is what `str` makes of it."""
    if isinstance(value, str):
        return "string", str.__str__(value)
    # pm4py keeps an attribute that has attributes of its own in this form.
    if isinstance(value, dict) and value.keys() == {"value", "children"}:
        return typed(value["value"])
    # Types are told by their names here, so that neither pandas nor NumPy is needed.
    name = type(value).__name__
    if value is None or name in ("NAType", "NaTType"):
        return None
    if name in ("bool", "bool_"):
        return "boolean", "true" if value else "false"
    if name in ("datetime64", "timedelta64"):
        import pandas

        return typed(pandas.Series([value]).iloc[0])
    if isinstance(value, Real | Decimal):
        text = _number(value)
        return None if text is None else ("float", text)
    if isinstance(value, datetime):
        # ISO 8601 has no offsets with seconds, which zones have for early dates.
        return "date", (value if value.utcoffset() is None else value.astimezone(timezone.utc)).isoformat()
    if isinstance(value, date):
        return "date", value.isoformat()
    if isinstance(value, timedelta):
        microseconds = (value.days * 86_400 + value.seconds) * 10**6 + value.microseconds
        return typed(Fraction(microseconds * 1000 + getattr(value, "nanoseconds", 0), _NANOSECONDS_IN_SECOND))
    return "string", value.decode() if isinstance(value, bytes) else str(value)


def _number(value: Real | Decimal) -> str | None:
    """A whole number has no decimal places, since one missing value turns a column of integers into floats."""
    # `str` refuses an `int` of more than 4,300 digits, and `Decimal` does not.
    if isinstance(value, Integral):
        return f"{Decimal(int(value)):f}"
    if isinstance(value, Rational):
        parts = [value.numerator] if value.denominator == 1 else [value.numerator, value.denominator]
        return "/".join(f"{Decimal(int(part)):f}" for part in parts)
    # A float stands for the decimal that is printed for it, so 0.1 is a tenth at any width.
    decimal = Decimal(str(value))
    if not decimal.is_finite():
        return None if decimal.is_nan() else str(value)
    whole, _, places = f"{decimal:f}".partition(".")
    if places.strip("0"):
        return f"{whole}.{places}"
    return whole if decimal else "0"
