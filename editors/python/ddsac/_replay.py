"""What `replay` returns."""

from functools import cached_property
from typing import TYPE_CHECKING, Literal, NoReturn

from ._native import Report
from ._records import Deviation, Json, Record
from ._results import Result
from ._run import import_pandas
from ._shown import Shown

if TYPE_CHECKING:
    import pandas

Verdict = Literal["holds", "fails", "unknown"]

_OWN_COLUMNS = ("case", "fits", "event", "activity", "kind", "reason", "never_activated")


class Case(Shown, Record):
    """A case of the log. It prints and shows with a run of the model that goes with it."""

    id: str
    fits: bool | None
    """`None` if that is not known, and `reason` then says why."""
    reason: str | None = None
    deviation: Deviation | None = None
    claims: dict[str, Verdict]
    never_activated: list[str] | None = None
    reasons: dict[str, str] | None = None

    def __init__(self, data: Json, report: Report, witnesses: frozenset[str]) -> None:
        super().__init__(data)
        self._report = report
        self._witnesses = witnesses

    def __bool__(self) -> NoReturn:
        raise TypeError("a case is neither true nor false: test `case.fits`, or one of `case.claims`")

    def __repr__(self) -> str:
        finding = "fits" if self.fits else f"deviates at event {self.deviation.event}" if self.deviation else "unknown"
        broken = [name for name, verdict in self.claims.items() if verdict == "fails" and name not in self._witnesses]
        return f"<Case {self.id}: {finding}{'; breaks ' + ', '.join(broken) if broken else ''}>"


class DeviationCount(Record):
    """A kind of deviation, its number of cases, and the id of the first."""

    reason: str
    cases: int
    first: str


class Variant(Record):
    """A sequence of activities, its number of cases, and how many of those fit."""

    activities: list[str]
    cases: int
    fit: int


class ClaimCount(Record):
    """A claim, and the numbers of cases by what it comes to on them."""

    name: str
    kind: Literal["witness", "property", "invariant"]
    expected: Literal["fails"] | None = None
    keep: int
    break_: int
    never_activate: int
    unknown: int


class Summary(Record):
    """The counts of a replay."""

    cases: int
    events: int
    fit: int
    deviate: int
    unknown: int
    note: str | None = None
    deviations: list[DeviationCount]
    variant_count: int
    variants: list[Variant]
    claims: list[ClaimCount]
    left_out: list[str]

    def __init__(self, data: Json) -> None:
        super().__init__(data)
        self.deviations = [DeviationCount(it) for it in data["deviations"]]
        self.variants = [Variant(it) for it in data["variants"]]
        self.claims = [ClaimCount(it) for it in data["claims"]]


class Replay(Result):
    """The result of `replay`."""

    log: str
    cases: list[Case]
    summary: Summary

    def __init__(self, report: Report) -> None:
        super().__init__(report)
        self.summary = Summary(self._data["summary"])
        witnesses = frozenset(claim.name for claim in self.summary.claims if claim.kind == "witness")
        self.cases = [Case(data, report.part(index), witnesses) for index, data in enumerate(self._data["cases"])]

    @cached_property
    def passed(self) -> bool:
        """Whether there are cases, and each fits and keeps every property and invariant that is not marked `fails`."""
        return bool(self.cases) and self._report.holds()

    def case(self, id: object) -> Case:
        """The first case with this id. A number stands for its digits."""
        if str(id) not in self._by_id:
            raise KeyError(f"no case has the id {str(id)!r}")
        return self._by_id[str(id)]

    @cached_property
    def _by_id(self) -> dict[str, Case]:
        return {case.id: case for case in reversed(self.cases)}

    def to_csv(self) -> str:
        """What `--format csv` prints."""
        return self._report.csv()

    def to_pandas(self) -> "pandas.DataFrame":
        """A row for each case, indexed by its id, and a column for each claim."""
        import_pandas()
        import pandas

        cases, deviations = self.cases, [case.deviation for case in self.cases]
        columns: dict[str, object] = {
            "fits": pandas.array([case.fits for case in cases], dtype="boolean"),
            "event": pandas.array([it.event if it else None for it in deviations], dtype="Int64"),
            "activity": [it.activity if it else None for it in deviations],
            "kind": [it.kind if it else None for it in deviations],
            "reason": [case.deviation.reason if case.deviation else case.reason for case in cases],
        }
        for claim in self.summary.claims:
            # No name of a claim has a backtick, so the two cannot clash.
            column = f"`{claim.name}`" if claim.name in _OWN_COLUMNS else claim.name
            columns[column] = [case.claims[claim.name] for case in cases]
        if self.summary.claims:
            columns["never_activated"] = [case.never_activated or [] for case in cases]
        return pandas.DataFrame(columns, index=pandas.Index([case.id for case in cases], name="case"))

    def __bool__(self) -> NoReturn:
        raise TypeError("a result is neither true nor false: test `result.passed`, or `fits` of a case")

    def __repr__(self) -> str:
        summary = self.summary
        findings = [f"{summary.fit} of {summary.cases} cases fit"]
        if summary.unknown:
            findings.append(f"{summary.unknown} unknown")
        if broken := [it.name for it in summary.claims if it.break_ and it.kind != "witness"]:
            findings.append(f"broken: {', '.join(broken)}")
        return self._summary("; ".join(findings))
