"""Every value of a table reaches the model as it is."""

from datetime import date, datetime, timedelta, timezone
from decimal import Decimal
from fractions import Fraction

import numpy
import pandas
import pytest

import ddsac

pytestmark = pytest.mark.filterwarnings("ignore")

Series = pandas.Series
ORDERED = "states a, b, c\ninitial a\nfinal c\naction first: a -> b\naction second: b -> c\n"


def read(column, kind, initial, expected, **keywords):
    """Checks by a claim for each row that a variable gets the expected value, where `None` is its initial one."""
    model = f"var x: {kind} = {initial}\naction put writes x\n"
    table = pandas.DataFrame({"case": range(len(column)), "activity": "put", "x": column})
    before = table.copy(deep=True)
    claims = [f"F (put && x' == {initial if it is None else it})" for it in expected]
    result = ddsac.replay(model, table, property=claims, **keywords)
    found = [(case.fits, case.claims[f"claim{row + 1}"]) for row, case in enumerate(result.cases)]
    assert found == [(True, "holds")] * len(expected)
    pandas.testing.assert_frame_equal(table, before)


@pytest.mark.parametrize(
    ("column", "expected"),
    [
        (Series([0.1, 1.234, -0.0, 1e22, 1e-7, numpy.nan]), ["1/10", "1.234", 0, 10**22, "1/10000000", None]),
        (Series([0.1 + 0.2]), ["0.30000000000000004"]),
        (Series([0.1, None], dtype="float32"), ["0.1", None]),
        (Series([0.1, None], dtype="Float32"), ["0.1", None]),
        (Series([0.1, None], dtype="float32").astype("category"), ["0.1", None]),
        (Series([0.1, None], dtype="float32").astype("Sparse[float32]"), ["0.1", None]),
        (Series([2**63 - 1, None, -5], dtype="Int64"), [2**63 - 1, None, -5]),
        (Series([2**64 - 1], dtype="uint64"), [2**64 - 1]),
        (Series([2**63 - 1, 3], dtype="category").shift(), [None, 2**63 - 1]),
        (
            Series([10**40 + 1, Fraction(-1, 3), Decimal("1.10"), None, pandas.NA]),
            [10**40 + 1, "-1/3", 1.1, None, None],
        ),
        (Series(["12", "1.5", "NA", None]), [12, 1.5, None, None]),
        (Series(["1,5", 1.234]), [1.5, 1.234]),
        (pandas.to_timedelta(Series(["1 day 1ns", "-1.5s", None])), ["86400.000000001", -1.5, None]),
        (pandas.to_datetime(Series(["1970-01-02 00:00:00.000000001", None])), ["86400.000000001", None]),
        (pandas.to_datetime(Series(["1970-01-02"])).dt.tz_localize("Europe/Rome"), [82800]),
        (Series([date(1970, 1, 2), numpy.datetime64("1970-01-03"), pandas.NaT], dtype=object), [86400, 172800, None]),
        (Series([datetime(1970, 1, 1, tzinfo=timezone(timedelta(seconds=-75)))], dtype=object), [75]),
    ],
)
def test_numbers_are_exact(column, expected):
    read(column, "rat", 777, expected)


def test_a_decimal_comma_is_for_text_only():
    read(Series([1.234]), "rat", 0, [1.234], decimal=",")
    read(Series(["1.234"]), "rat", 0, [1234], decimal=",")


@pytest.mark.parametrize("dtype", [object, "string", "category"])
def test_strings_stay_as_they_are(dtype):
    texts = ["007", "1.0", "True", "NA", "nan", "NaN", "", " a ", "'12", "'", "''", "'s", "=1+1", "-x", "a,b;c", "é中"]
    texts += ['"', '"a"', '="a"', ' "a"', '"a" ', "'=\"", "a\\b", '\x1f"']
    literals = ['"' + it.replace("\\", "\\\\").replace('"', '\\"') + '"' for it in texts]
    read(Series([*texts, None], dtype=dtype), "string", '"unset"', [*literals, None])


def test_numbers_and_truth_values_can_be_text():
    read(Series([537.0, 1.5, None]), "string", '"unset"', ['"537"', '"1.5"', None])
    read(Series([True, 1, 1.0]), "string", '"unset"', ['"true"', '"1"', '"1"'])


@pytest.mark.parametrize("dtype", [object, "boolean", "float64"])
def test_truth_values_may_be_missing(dtype):
    for initial in ("true", "false"):
        read(Series([True, False, None], dtype=dtype), "bool", initial, ["true", "false", None])


@pytest.mark.parametrize(
    ("ids", "expected"),
    [
        (["NA", "nan", "007", "7", " 7", "'7", "=7", "1.0", "a\nb", '"a"\n'], None),
        ([1.0, 2.0], ["1", "2"]),
        ([2**62, 2**62 + 1], [str(2**62), str(2**62 + 1)]),
    ],
)
def test_ids_stay_apart(ids, expected):
    table = pandas.DataFrame(
        {"case:concept:name": ids * 2, "concept:name": numpy.repeat(["first", "second"], len(ids))}
    )
    result = ddsac.replay(ORDERED, table)
    assert [(case.id, case.fits) for case in result.cases] == [(it, True) for it in expected or ids]


def test_events_are_sorted_by_their_times_to_the_nanosecond():
    # The clocks go back in this hour, so the earlier event has the later time of day.
    times = pandas.to_datetime(["2024-10-27 01:00:00.000000000Z", "2024-10-27 00:59:59.999999999Z"])
    table = pandas.DataFrame({"nr": 1, "what": ["second", "first"], "at": times.tz_convert("Europe/Rome")})
    columns = {"case_column": "nr", "activity_column": "what"}
    assert ddsac.replay(ORDERED, table, **columns, time_column="at").passed
    assert ddsac.replay(ORDERED, table.set_index(["nr", "at"]), **columns, time_column="at").passed
    assert not ddsac.replay(ORDERED, table, **columns, time_column="none").passed


def test_only_completed_events_count_unless_all_are_asked_for():
    events = {"activity": ["first", "first", "second"], "lifecycle:transition": ["start", "complete", None]}
    table = pandas.DataFrame({"case": 1, **events})
    assert ddsac.replay(ORDERED, table).passed
    assert ddsac.replay(ORDERED, table, lifecycle="all").case(1).deviation.event == 2


def test_an_error_names_its_row():
    table = pandas.DataFrame({"case": 1, "activity": ["first", None], "note": "two\nlines"}, index=["x", "y"])
    with pytest.raises(ddsac.LoadError, match=r"(?s)this row has no activity.*`iloc\[1\]`, whose index is y"):
        ddsac.replay(ORDERED, table)
    with pytest.raises(ddsac.LoadError, match="no column has one of the usual names for the case"):
        ddsac.replay(ORDERED, table.drop(columns="case"))
