"""`replay` and `simulate`."""

import os
import re
import sys
from collections.abc import Mapping
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeAlias, TypeGuard

from . import _arguments, _event_log, _native
from ._arguments import Constant, Strings
from ._errors import LoadError
from ._loading import load, loader, warn, with_claims
from ._replay import Replay
from ._simulation import Simulation
from ._sources import Marking, Model, PathOrText, Source, model_source

if TYPE_CHECKING:
    import pandas


class EventLog(Protocol):
    """An event log of pm4py, which has no type annotations."""

    @property
    def classifiers(self) -> Any: ...


Log: TypeAlias = "str | bytes | os.PathLike[str] | pandas.DataFrame | EventLog"

_USUAL_RUNS = 3


def replay(
    model: Model,
    log: Log,
    initial_marking: Marking | None = None,
    final_marking: Marking | None = None,
    *,
    case_column: str | None = None,
    activity_column: str | None = None,
    time_column: str | None = None,
    separator: str | None = None,
    decimal: Literal[".", ","] | None = None,
    date_format: str | None = None,
    classifier: str | None = None,
    lifecycle: Literal["complete", "all"] = "complete",
    witness: Strings | None = None,
    property: Strings | None = None,
    invariant: Strings | None = None,
    rules: PathOrText | None = None,
    consts: Mapping[str, Constant] | None = None,
    initial: str | None = None,
    final: Strings | None = None,
    jobs: int | None = None,
    timeout: float | timedelta = 10,
    max_memory: int | str = "1G",
) -> Replay:
    """Checks each case of a log against a model and its claims, as `ddsac replay` does.

    The model and its arguments are as for `verify`, and the limits are for one case.

    Args:
        log: The path or the bytes of a XES or CSV file, a pandas table with a row for each event, or a pm4py
            `EventLog`.
        case_column: The column with the ids of the cases, unless it has a usual name such as `case:concept:name`.
        activity_column: The column with the activities, unless it has a usual name such as `concept:name`.
        time_column: The column with the times, unless it has a usual name such as `time:timestamp`. With `"none"`
            events keep the order of the rows.
        separator: What stands between the cells of a CSV file.
        decimal: The decimal mark of numbers that are text.
        date_format: How times are written that are text or numbers: `"dmy"`, `"mdy"`, a pattern such as
            `"%d.%m.%Y %H:%M"`, `"seconds"`, `"milliseconds"` or `"excel"`.
        classifier: Names the activities by this classifier of a XES log.
        lifecycle: Which events to take, by their `lifecycle:transition`.
        rules: The path or text of a file of claims, or of a Declare model, whose rules then speak of the log.
        jobs: The number of threads. The default is one for each core.

    Raises:
        LoadError: The model, a claim or the log has an error, or cannot be read.
    """
    limits = _arguments.seconds(timeout), _arguments.size(max_memory)
    threads = None if jobs is None else _arguments.whole("jobs", jobs, least=1)
    if lifecycle not in ("complete", "all"):
        raise ValueError(f'`lifecycle` takes "complete" or "all", not {lifecycle!r}')
    if _is_table(log) and (separator is not None or classifier is not None):
        raise ValueError("`separator` and `classifier` mean nothing for a table; `activity_column` names a column")
    reading: _native._Reading = {
        "case_column": _arguments.string("case_column", case_column),
        "activity_column": _arguments.string("activity_column", activity_column),
        "time_column": _arguments.string("time_column", time_column),
        "separator": "," if _is_table(log) else _arguments.character("separator", separator),
        "decimal": _arguments.character("decimal", decimal),
        "date_format": _arguments.string("date_format", date_format),
        "classifier": _arguments.string("classifier", classifier),
        "all_lifecycles": lifecycle == "all",
    }
    source = _log_source(log, has_decimal_comma=decimal == ",")
    claiming = with_claims(loader(consts, initial, final), witness, property, invariant, rules).for_replay()
    loaded = load(claiming, model_source(model, initial_marking, final_marking))
    try:
        report = loaded.replay(source, reading, threads, limits)
    except LoadError as error:
        raise LoadError(f"{error}{_row_help(log, str(error))}", error.codes) from None
    result = Replay(report)
    warn(result.file, report)
    return result


def simulate(
    model: Model,
    initial_marking: Marking | None = None,
    final_marking: Marking | None = None,
    *,
    runs: int | None = None,
    steps: int | None = None,
    seed: int = 0,
    only_complete: bool = False,
    run: Strings | None = None,
    cover: bool = False,
    witness: Strings | None = None,
    property: Strings | None = None,
    invariant: Strings | None = None,
    rules: PathOrText | None = None,
    consts: Mapping[str, Constant] | None = None,
    initial: str | None = None,
    final: Strings | None = None,
    timeout: float | timedelta = 10,
    max_memory: int | str = "1G",
) -> Simulation:
    """Makes runs of a model, as `ddsac simulate` does.

    The model and its arguments are as for `verify`, and the limits are for one run.

    Args:
        runs: The number of random runs. The default is 3.
        steps: Ends a random run after this many steps. The default is 200, or 20 where every run is complete.
        seed: Draws other runs. The same seed gives the same runs.
        only_complete: Draws another random run in place of each that does not complete.
        run: Takes these actions instead, given as in `"order(price = 50), pay"` or as a list.
        cover: Makes instead a small set of complete runs that takes every action which any complete run takes.

    Raises:
        LoadError: The model, a claim or an action of `run` has an error, or a file cannot be read.
    """
    limits = _arguments.seconds(timeout), _arguments.size(max_memory)
    if (runs is not None) + (run is not None) + bool(cover) > 1:
        raise ValueError("give only one of `runs`, `run` and `cover`")
    if run is not None and (steps is not None or only_complete):
        raise ValueError("`steps` and `only_complete` are for random runs, and `run` gives the steps itself")
    wanted: _native._Wanted = {
        "runs": _USUAL_RUNS if runs is None else _arguments.whole("runs", runs, least=1),
        "steps": None if steps is None else _arguments.whole("steps", steps, least=0),
        "seed": _arguments.whole("seed", seed, least=0),
        "actions": None if run is None else _arguments.actions(run),
        "cover": bool(cover),
        "only_complete": bool(only_complete),
    }
    claiming = with_claims(loader(consts, initial, final), witness, property, invariant, rules)
    report = load(claiming, model_source(model, initial_marking, final_marking)).simulate(wanted, limits)
    result = Simulation(report, is_random=run is None and not cover)
    warn(result.file, report)
    return result


def _is_table(log: object) -> "TypeGuard[pandas.DataFrame]":
    """Whoever has a table has imported pandas."""
    return isinstance(log, getattr(sys.modules.get("pandas"), "DataFrame", ()))


def _log_source(log: object, has_decimal_comma: bool) -> Source:
    if isinstance(log, bytes):
        return "<log>", log
    if isinstance(log, str | os.PathLike):
        return Path(log)
    if _is_table(log):
        from . import _table

        return _table.NAME, _table.to_csv(log, has_decimal_comma)
    if _event_log.is_event_log(log):
        return _event_log.NAME, _event_log.to_xes(log)
    raise TypeError(
        f"the log must be a path, bytes, a pandas DataFrame or a pm4py EventLog, not {type(log).__name__}"
        + ("; the markings of a net go after the log" if type(log).__name__ == "Marking" else "")
    )


def _row_help(log: object, message: str) -> str:
    """Which row of a table the line in a message is."""
    if not _is_table(log):
        return ""
    from . import _table

    line = re.search(rf"{_table.NAME}:(\d+):", message)
    row = _table.row_at(log, int(line[1])) if line else None
    return "" if row is None else f"\n = help: that is the row `iloc[{row}]`, whose index is {log.index[row]}"
