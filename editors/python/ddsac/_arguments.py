"""Checks keyword arguments, and gives them the form that the compiled module takes."""

import difflib
import re
import sys
import unicodedata
from collections.abc import Iterable, Mapping
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real

from ._errors import LoadError

Strings = str | Iterable[str]
Constant = int | Fraction | Decimal | float | bool | str

# A century, which no clock overflows on.
_LONGEST_TIMEOUT_S = 100 * 365 * 24 * 3600
_LARGEST_WORD = 2 * sys.maxsize + 1
_SIZE = re.compile(r"(\d+(?:\.\d+)?) *([KMGT])(?:I?B)?", re.IGNORECASE)


def strings(keyword: str, given: Strings | None) -> list[str]:
    """What a flag that may be given several times would collect."""
    if given is None:
        return []
    items = list(given) if isinstance(given, Iterable) and not isinstance(given, str | Mapping) else [given]
    for item in items:
        if not isinstance(item, str):
            raise TypeError(f"`{keyword}` takes a string or a list of strings, not {type(item).__name__}")
    return [str(item) for item in items]


def string(keyword: str, given: object) -> str | None:
    """What a flag that may be left out would take."""
    if given is not None and not isinstance(given, str):
        raise TypeError(f"`{keyword}` takes a string, not {type(given).__name__}")
    return given


def character(keyword: str, given: object) -> str | None:
    """Like `string`, for just one character."""
    text = string(keyword, given)
    if text is not None and len(text) != 1:
        raise ValueError(f"`{keyword}` takes one character, not {text!r}")
    return text


def whole(keyword: str, given: object, least: int) -> int:
    """A count or a seed, which fits in a machine word."""
    if isinstance(given, bool) or not isinstance(given, Integral):
        raise TypeError(f"`{keyword}` takes a whole number, not {type(given).__name__}")
    if not least <= int(given) <= _LARGEST_WORD:
        raise ValueError(f"`{keyword}` must be from {least} to {_LARGEST_WORD}, not {given}")
    return int(given)


def actions(given: Strings) -> str:
    """The text of `--run`. In a list, a name may have a comma or a quote without being in backticks."""
    if isinstance(given, str):
        return given
    bare = re.compile(r"[^`(\\]*")
    return ", ".join(f"`{it}`" if bare.fullmatch(it) else it for it in strings("run", given))


def constants(given: Mapping[str, Constant] | None) -> list[tuple[str, str]]:
    """Each name with its value as an expression."""
    if given is not None and not isinstance(given, Mapping):
        raise TypeError(f'`consts` takes a dictionary, such as {{"limit": 500}}, not {type(given).__name__}')
    return [(name, _expression(name, value)) for name, value in (given or {}).items()]


def _expression(name: str, value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str | Rational):
        return str(value)
    if not isinstance(value, Real | Decimal):
        raise TypeError(f"the constant `{name}` must be a number, a bool or a string, not {type(value).__name__}")
    # A float stands for the decimal that Python prints for it, so 0.1 is a tenth.
    decimal = Decimal(str(value))
    if not decimal.is_finite():
        raise ValueError(f"the constant `{name}` must be finite, not {value}")
    return f"{decimal:f}"


def seconds(timeout: float | timedelta) -> float:
    """The time limit."""
    value = timeout.total_seconds() if isinstance(timeout, timedelta) else timeout
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"`timeout` takes a number of seconds or a timedelta, not {type(timeout).__name__}")
    if not value > 0:
        raise ValueError(f"`timeout` must be above 0, not {timeout}")
    return float(min(value, _LONGEST_TIMEOUT_S))


def size(max_memory: int | str) -> int:
    """The memory limit in bytes."""
    count = 0
    if isinstance(max_memory, Integral) and not isinstance(max_memory, bool):
        count = int(max_memory)
    elif isinstance(max_memory, str) and (match := _SIZE.fullmatch(max_memory)):
        count = int(Fraction(match[1]) * 1024 ** (1 + "KMGT".index(match[2].upper())))
    if count <= 0:
        raise ValueError(f'`max_memory` takes a size such as "500M" or "2G", or a count of bytes, not {max_memory!r}')
    return min(count, sys.maxsize)


def chosen(only: Strings | None, names: list[str]) -> list[str]:
    """The claims that `only` names, with or without backticks."""
    if only is None:
        return names
    wanted = [unicodedata.normalize("NFC", name.strip("`")) for name in strings("only", only)]
    if not wanted:
        raise ValueError("`only` is empty, so nothing would be verified")
    for name in wanted:
        if name not in names:
            similar = difflib.get_close_matches(name, names, n=1)
            listed = f"the claims are {', '.join(f'`{it}`' for it in names)}" if names else "there are no claims"
            advice = f"did you mean `{similar[0]}`?" if similar else listed
            text = f"error[unknown-claim]: `only` asks for `{name}`, but no claim has that name\n = help: {advice}"
            raise LoadError(text, ["unknown-claim"])
    return wanted
