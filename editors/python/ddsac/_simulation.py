"""What `simulate` returns."""

import warnings
from functools import cache, cached_property
from typing import TYPE_CHECKING, Literal, NoReturn

from ._errors import VerifierWarning
from ._native import Report
from ._records import Deviation, FoldedTrace, Json, Record, TraceEntry
from ._replay import Verdict
from ._results import Result, tally
from ._run import Run, import_pandas

if TYPE_CHECKING:
    import pandas


class SimulatedRun(Run, Record):
    """A run, how it ends, and what the claims come to on it."""

    number: int
    complete: bool
    ending: Literal["complete", "stuck", "step-limit", "incomplete", "refused"]
    deviation: Deviation | None = None
    claims: dict[str, Verdict]
    never_activated: list[str] | None = None
    trace: list[TraceEntry] | None = None
    folded_trace: FoldedTrace | None = None
    cut_short: str | None = None

    def __init__(self, data: Json, report: Report) -> None:
        Record.__init__(self, data)
        Run.__init__(self, report, len(self.trace) - 1 if self.trace else report.run_length() or 0)

    def __repr__(self) -> str:
        return f"<SimulatedRun {self.number}: {self.ending} after {self.length} step{'' if self.length == 1 else 's'}>"


class UnknownAction(Record):
    """An action of which it is not known whether a complete run takes it."""

    action: str
    reason: str


class Cover(Record):
    """The actions that the runs take, and those that no complete run does."""

    taken: list[str]
    dead: list[str]
    unknown: list[UnknownAction]

    def __init__(self, data: Json) -> None:
        super().__init__(data)
        self.unknown = [UnknownAction(it) for it in data["unknown"]]


class Simulation(Result):
    """The result of `simulate`."""

    runs: list[SimulatedRun]
    cover: Cover | None = None
    reason: str | None = None
    """Why there are fewer runs than were asked for."""

    def __init__(self, report: Report, is_random: bool) -> None:
        super().__init__(report)
        self._is_random = is_random
        self.runs = [SimulatedRun(data, report.part(index)) for index, data in enumerate(self._data["runs"])]
        self.cover = Cover(self._data["cover"]) if "cover" in self._data else None

    @cached_property
    def passed(self) -> bool:
        """Whether all the runs were made, and each keeps every property and invariant that is not marked `fails`."""
        return self._report.holds()

    def to_xes(self) -> str:
        """An event log with a case for each run. Random runs that are not complete are left out, with a warning."""
        self._warn(is_table=False)
        return self._report.xes()

    def to_csv(self) -> str:
        """The log of `to_xes`, with a row for each event."""
        self._warn(is_table=True)
        return self._report.csv()

    def to_pandas(self) -> "pandas.DataFrame":
        """The log of `to_xes` as a table with pm4py's columns, which `replay` takes too.

        A column of numbers has the type `object`, with `int` and `Fraction`, if floats would change one of them.
        """
        import_pandas()
        from ._events import from_xes

        self._warn(is_table=True)
        return from_xes(self._report.xes(), cache(self._strings))

    def _strings(self) -> set[str]:
        named = (it for run in self.runs for at in run.positions for it in (at.values, at.arguments))
        return {value for values in named for value in values.values() if isinstance(value, str)}

    def _warn(self, is_table: bool) -> None:
        """Says what a log cannot say itself."""
        logged = [run for run in self.runs if run.complete or not self._is_random]
        remarks = [self.reason] if self.reason else []
        if left_out := len(self.runs) - len(logged):
            remarks.append(
                f"the log leaves out {left_out} of {len(self.runs)} runs, which did not complete; "
                "`only_complete=True` draws others in their place"
            )
        remarks += [f"the run is not complete: {run.deviation.reason}" for run in logged if run.deviation]
        if is_table and (unseen := sum(not _has_events(run) for run in logged)):
            remarks.append(f"a table has no row for {unseen} of {len(logged)} runs, which have no visible step")
        for remark in remarks:
            warnings.warn(f"warning[runs-left-out]: {remark} (in {self.file})", VerifierWarning, stacklevel=3)

    def __bool__(self) -> NoReturn:
        raise TypeError("a result is neither true nor false: test `result.passed`, or `result.runs`")

    def __repr__(self) -> str:
        endings = tally(run.ending for run in self.runs) or "no runs"
        return self._summary(f"{endings}; {self.reason}" if self.reason else endings)


def _has_events(run: SimulatedRun) -> bool:
    return any(not step.silent for step in (run.trace or run.positions)[1:])
