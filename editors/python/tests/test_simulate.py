"""`simulate` says what the command line does, and its logs open in pm4py."""

import json
import warnings
from fractions import Fraction
from pathlib import Path

import pandas
import pm4py
import pytest
from support import BINARY, run, shared

import ddsac

pytestmark = pytest.mark.filterwarnings("ignore")

FINES = "examples/fines.ddsa"
TYPES = """
var third, fine: rat = 0
var big, count: int = 0
var text: string = ""
var flag: bool = false
var given: int in 3..3 = any
states a, b, c
initial a
final c
action put: a -> b when third' == 1/3 && fine' == 1 + 1/100000000000000000000 && big' == 9007199254740993
  && text' == "2/3" && flag' && count' == 2
action `stop, now`: b -> c when count' == 3
"""


@pytest.mark.parametrize(
    ("flags", "keywords"),
    [
        ([], {}),
        (["--runs", "5", "--seed", "9", "--steps", "3"], {"runs": 5, "seed": 9, "steps": 3}),
        (["--cover"], {"cover": True}),
        (["--run", "create(amount = 50), send, collect"], {"run": ["create(amount = 50)", "send", "collect"]}),
        (["--run", "create, collect"], {"run": "create, collect"}),
    ],
)
def test_the_result_is_that_of_the_command_line(flags, keywords):
    result = ddsac.simulate(FINES, **keywords)
    status, text, _ = run(BINARY, "simulate", FINES, *flags)
    assert (str(result), result.passed) == (text.rstrip(), status == 0)
    assert all(str(it) in text for it in result.runs)
    assert result.to_dict() == json.loads(run(BINARY, "simulate", FINES, *flags, "--format", "json")[1])
    logged = result if "run" in keywords else ddsac.simulate(FINES, **keywords, only_complete=True)
    assert logged.to_xes() == run(BINARY, "simulate", FINES, *flags, "--format", "xes")[1]
    assert logged.to_csv() == run(BINARY, "simulate", FINES, *flags, "--format", "csv")[1]


def test_a_run_has_positions_a_page_and_the_reason_why_it_stops():
    result = ddsac.simulate(FINES, run="create(amount = 12.5), collect")
    (only,) = result.runs
    assert repr(only) == "<SimulatedRun 1: refused after 1 step>"
    assert repr(result) == "<Simulation of examples/fines.ddsa: 1 refused>"
    assert (only.complete, only.deviation.activity, only.deviation.possible) == (False, "collect", ["send", "pay"])
    assert only.positions[1].values["amount"] == only.to_pandas().loc[1, "amount"] == Fraction(25, 2)
    assert all("cannot go on after 1 step" in it._repr_html_() for it in (result, only))
    with pytest.raises(TypeError, match="neither true nor false"):
        bool(result)


def test_a_cover_names_the_dead_actions():
    cover = ddsac.simulate(
        "states a, b\ninitial a\nfinal a\naction stay: a -> a\naction leave: a -> b", cover=True
    ).cover
    assert (cover.taken, cover.dead, cover.unknown) == (["stay"], ["leave"], [])


def test_the_xes_opens_in_pm4py_with_the_same_activities_and_values():
    net = shared("suite/nets/road_fines.pnml")
    result = ddsac.simulate(net, runs=10, only_complete=True)
    Path("runs.xes").write_text(result.to_xes())
    opened = pm4py.read_xes("runs.xes")
    steps = [(str(it.number), at) for it in result.runs for at in it.positions[1:] if not at.silent]
    assert list(zip(opened["case:concept:name"], opened["concept:name"], strict=True)) == [
        (case, at.action) for case, at in steps
    ]
    for name in ("amount", "points", "dismissal", "totalPaymentAmount"):
        written = opened[name].dropna()
        values = [it if isinstance(it, str) else Fraction(str(it)) for it in written]
        assert values == [steps[row][1].values[name] for row in written.index] != []

    table = result.to_pandas()
    pandas.testing.assert_frame_equal(table, opened, check_like=True, check_dtype=False)
    assert ddsac.replay(net, table).summary.fit == ddsac.replay(net, opened).summary.fit == 10
    assert ddsac.replay(pm4py.discover_petri_net_inductive(table), table).passed
    pm4py.write_xes(table, "again.xes")
    assert ddsac.replay(net, "again.xes").summary.fit == 10


def test_the_table_is_exact():
    table = ddsac.simulate(TYPES, run=["put", "stop, now"]).to_pandas()
    first = table.iloc[0]
    assert (first["third"], first["fine"], first["big"]) == (Fraction(1, 3), 1 + Fraction(1, 10**20), 2**53 + 1)
    assert (first["text"], first["flag"], first["case:given"]) == ("2/3", True, 3)
    assert (list(table["count"]), table["count"].dtype) == ([2, 3], "int64")
    assert ddsac.replay(TYPES, table).passed


def test_a_log_says_which_runs_it_leaves_out():
    result = ddsac.simulate(FINES, runs=20, steps=3)
    complete = [str(it.number) for it in result.runs if it.complete]
    assert 0 < len(complete) < 20
    with pytest.warns(ddsac.VerifierWarning, match=f"leaves out {20 - len(complete)} of 20 runs") as caught:
        assert list(result.to_pandas()["case:concept:name"].unique()) == complete
    assert caught[0].filename == __file__
    with pytest.warns(ddsac.VerifierWarning, match="none is complete"):
        assert ddsac.simulate(FINES, steps=1, only_complete=True).to_pandas().empty
    with pytest.warns(ddsac.VerifierWarning, match="no row for 3 of 3 runs"):
        ddsac.simulate("states a, b\ninitial a\nfinal b\naction go silent: a -> b").to_csv()
    with warnings.catch_warnings():
        warnings.simplefilter("error", ddsac.VerifierWarning)
        assert ddsac.simulate(FINES, runs=20, steps=3, only_complete=True).to_xes().count("<trace>") == 20


def test_an_unknown_action_is_refused():
    with pytest.raises(ddsac.LoadError, match="did you mean `create`") as caught:
        ddsac.simulate(FINES, run="craete")
    assert caught.value.codes == ["bad-run"]


@pytest.mark.parametrize(
    ("keywords", "error"),
    [
        ({"runs": 0}, ValueError),
        ({"runs": True}, TypeError),
        ({"seed": -1}, ValueError),
        ({"seed": 2**64}, ValueError),
        ({"run": [1]}, TypeError),
        ({"runs": 2, "cover": True}, ValueError),
        ({"steps": 2, "run": "create"}, ValueError),
    ],
)
def test_a_senseless_argument_is_named(keywords, error):
    with pytest.raises(error, match=next(iter(keywords))):
        ddsac.simulate(FINES, **keywords)
