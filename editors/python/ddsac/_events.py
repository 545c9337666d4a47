"""Simulated runs as a table of events, in the form that pm4py gives to a log."""

import re
from collections.abc import Callable, Set
from fractions import Fraction
from typing import Any
from xml.etree import ElementTree

import pandas

from ._run import parse_number

_XES = "{http://www.xes-standard.org/}"
_FIRST_COLUMNS = ("case:concept:name", "concept:name", "time:timestamp")
_FRACTION = re.compile(r"-?\d+/\d+")


def from_xes(xes: str, strings: Callable[[], Set[str]]) -> pandas.DataFrame:
    """XES has a number such as 1/3 as a string, so `strings` gives the values of the runs that really are strings."""

    def attributes(element: ElementTree.Element, prefix: str = "") -> dict[str, object]:
        return {prefix + it.attrib["key"]: _value(it, strings) for it in element if it.tag != f"{_XES}event"}

    rows = [
        attributes(event) | of_case
        for trace in ElementTree.fromstring(xes).iterfind(f"{_XES}trace")
        for of_case in [attributes(trace, "case:")]
        for event in trace.iterfind(f"{_XES}event")
    ]
    names = dict.fromkeys([*_FIRST_COLUMNS, *(name for row in rows for name in row)])
    return pandas.DataFrame({name: _column([row.get(name) for row in rows]) for name in names})


def _value(attribute: ElementTree.Element, strings: Callable[[], Set[str]]) -> object:
    kind, key, text = attribute.tag.removeprefix(_XES), attribute.attrib["key"], attribute.attrib["value"]
    if kind == "date":
        return pandas.Timestamp(text)
    if kind == "boolean":
        return text == "true"
    if kind != "string" or (key != "concept:name" and _FRACTION.fullmatch(text) and text not in strings()):
        whole, _, places = text.partition(".")
        return parse_number(f"{whole}{places}/1{'0' * len(places)}" if places else text)
    return text


def _column(values: list[Any]) -> "pandas.Series[Any]":
    """Numbers are NumPy's if that changes none of them, and otherwise `int` and `Fraction`."""
    present = [value for value in values if value is not None]
    if not present or not all(type(value) in (int, Fraction) for value in present):
        return pandas.Series(values, dtype=None if present else object)
    if all(type(value) is int and abs(value) < 2**63 for value in values):
        return pandas.Series(values, dtype="int64")
    is_exact = all(abs(value) < 2**53 and Fraction(repr(float(value))) == value for value in present)
    return pandas.Series(values, dtype="float64" if is_exact else object)
