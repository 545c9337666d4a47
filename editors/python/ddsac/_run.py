"""A run with exact values, and its table."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING

from ._native import Report
from ._shown import Shown

if TYPE_CHECKING:
    import pandas

Value = int | Fraction | bool | str

_OWN_COLUMNS = ("step", "action", "arguments", "silent", "states")


@dataclass(frozen=True)
class Position:
    """The configuration at the start of a run, or after one of its steps."""

    step: int
    action: str | None
    arguments: dict[str, Value]
    silent: bool
    tokens: dict[str, int]
    values: dict[str, Value]


class Run(Shown):
    """The run that decides a claim or reaches a problem. It prints and shows as that claim or problem does."""

    length: int
    """The number of steps."""

    def __init__(self, report: Report, length: int) -> None:
        self._report = report
        self.length = length

    @cached_property
    def positions(self) -> list[Position]:
        """The positions from 0 to `length`. In a very long run, `step` jumps over rounds of a loop."""
        return [Position(*fields) for fields in self._report.positions()]

    def to_pandas(self) -> "pandas.DataFrame":
        """A row for each position, indexed by `step`, and a column for each variable.

        Numbers are Python's `int` and `Fraction` in columns of type `object`, so they neither round nor overflow.
        """
        import_pandas()
        import pandas

        positions = self.positions
        columns: dict[str, list[object]] = {"action": [position.action for position in positions]}
        if any(position.arguments for position in positions):
            columns["arguments"] = [position.arguments for position in positions]
        columns["silent"] = [position.silent for position in positions]
        if any(position.tokens for position in positions):
            columns["states"] = [_marking(position.tokens) for position in positions]
        for name in positions[0].values:
            # No name of a variable has a backtick, so the two cannot clash.
            column = f"`{name}`" if name in _OWN_COLUMNS else name
            columns[column] = [position.values[name] for position in positions]

        steps = pandas.Index([position.step for position in positions], name="step")
        table = pandas.DataFrame(columns, index=steps, dtype=object)
        return table.astype({name: bool for name, cells in columns.items() if isinstance(cells[0], bool)})

    def __repr__(self) -> str:
        return f"<Run of {self.length} step{'' if self.length == 1 else 's'}>"


def import_pandas() -> None:
    """Says what to install if it is not there."""
    try:
        import_module("pandas")
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError("`to_pandas` needs pandas: run `pip install pandas`", name="pandas") from error


def parse_number(text: str) -> int | Fraction:
    """Reads `-3` or `5/2`, for the compiled module."""
    # `int` refuses a string of more than 4,300 digits, and `Decimal` does not.
    numerator, *denominator = (int(Decimal(part)) for part in text.split("/"))
    return Fraction(numerator, *denominator) if denominator else numerator


def _marking(tokens: dict[str, int]) -> str:
    return " + ".join(state if count == 1 else f"{count} * {state}" for state, count in tokens.items())
