"""`replay` says what the command line does, whatever form the log has."""

import json
import sys
from pathlib import Path

import pandas
import pm4py
import pytest
from pm4py.objects.log.obj import Event, EventLog, Trace
from support import BINARY, run, shared

import ddsac

pytestmark = pytest.mark.filterwarnings("ignore")

FINES, LOG, RULES = "examples/fines.ddsa", "examples/fines.csv", "examples/fines.decl"


def test_the_result_is_that_of_the_command_line():
    result = ddsac.replay(FINES, LOG, rules=RULES)

    def printed(*flags):
        return run(BINARY, "replay", FINES, LOG, "--rules", RULES, *flags)[1]

    assert result.to_dict() == json.loads(printed("--format", "json"))
    assert result.to_csv() == printed("--format", "csv")
    assert str(result).startswith(printed("--html", "page.html").rstrip())
    assert result.to_html() == Path("page.html").read_text()
    assert result._repr_html_().startswith("<iframe")
    assert str(result.case("F6")) in printed("--case", "F6")
    assert result == ddsac.replay(FINES, LOG, rules=RULES, jobs=1)


def test_a_case_has_the_page_of_the_command_line():
    run(BINARY, "replay", RULES, LOG, "--case", "F5", "--html", "page.html")
    assert ddsac.replay(RULES, LOG).case("F5").to_html() == Path("page.html").read_text()


def test_cases_and_counts_are_records():
    result = ddsac.replay(FINES, LOG)
    case = result.case("F5")
    assert (case.fits, case.reason, case.deviation.event, case.deviation.activity) == (False, None, 2, "collect")
    assert repr(case) == "<Case F5: deviates at event 2; breaks told_first>"
    assert repr(result).startswith("<Replay of examples/fines.ddsa: 5 of 8 cases fit; broken: told_first")
    assert (result.summary.claims[0].name, result.summary.claims[0].break_) == ("told_first", 1)
    assert sum(variant.cases for variant in result.summary.variants) == result.summary.cases == 8
    assert sum(kind.cases for kind in result.summary.deviations) == result.summary.deviate == 3
    for undecided in (result, case):
        with pytest.raises(TypeError, match="neither true nor false"):
            bool(undecided)
    with pytest.raises(KeyError, match="F9"):
        result.case("F9")


def test_passed_needs_cases_that_fit_and_keep_the_claims():
    table = pandas.read_csv(LOG)
    first = table[table["case"] == "F1"]
    assert ddsac.replay(FINES, first).passed
    assert not ddsac.replay(FINES, first, property="absence(pay)").passed
    assert not ddsac.replay(FINES, table).passed
    empty = ddsac.replay(FINES, table[:0])
    assert (empty.passed, empty.to_pandas().shape[0], empty.warnings[0].code) == (False, 0, "empty-log")


def test_the_table_has_a_row_for_each_case():
    table = ddsac.replay(FINES, LOG, rules="import std.declare\nproperty fits: response(appeal, pay)\n").to_pandas()
    assert list(table.columns) == ["fits", "event", "activity", "kind", "reason", "`fits`", "never_activated"]
    assert list(table[~table["fits"]].index) == ["F5", "F6", "F7"]
    assert (table.loc["F5", "event"], table.loc["F5", "activity"]) == (2, "collect")
    assert (table.loc["F3", "`fits`"], table.loc["F1", "never_activated"]) == ("fails", ["fits"])


def test_the_road_fines_get_the_same_answers_in_every_form():
    net, xes = shared("suite/nets/road_fines.pnml"), shared("samples/logs/roadtraffic100traces.xes")
    csv = xes.with_suffix(".csv")
    logs = {
        "path of CSV": csv,
        "bytes": xes.read_bytes(),
        "read_xes": pm4py.read_xes(str(xes)),
        "EventLog": pm4py.read_xes(str(xes), return_legacy_log_object=True),
        "read_csv": pandas.read_csv(csv),
        "nullable": pandas.read_csv(csv).convert_dtypes(),
        "categorical": pandas.read_csv(csv).astype("category"),
        "text": pandas.read_csv(csv, dtype=str),
    }
    claims = ["G (amount <= 100)", 'G (dismissal == "NIL")']
    expected = ddsac.replay(net, xes, property=claims)
    assert (expected.summary.fit, expected.summary.cases) == (75, 100)
    for form, log in logs.items():
        result = ddsac.replay(net, log, property=claims)
        assert (result.cases, result.summary) == (expected.cases, expected.summary), form


def test_a_mined_net_fits_its_log():
    log = pm4py.read_xes(str(shared("samples/logs/running-example.xes")))
    net, start, end = pm4py.discover_petri_net_inductive(log)
    assert ddsac.replay((net, start, end), log).passed
    assert ddsac.replay(net, log[1:], start, end).summary.deviate == 1
    with pytest.raises(TypeError, match="markings of a net go after the log"):
        ddsac.replay(net, start, end, log)


def test_an_event_log_keeps_its_order_its_empty_traces_and_its_classifiers():
    def event(kind, day, **more):
        return Event({"the kind": kind, "time:timestamp": pandas.Timestamp(2025, 1, day), **more})

    paid = Trace([event("create", 2, amount=10.0), event("pay", 1, sum=10)], attributes={"concept:name": 'a<&"\nb'})
    log = EventLog([paid, Trace()], classifiers={"By kind": ["the kind"]})
    assert [(it.id, it.fits) for it in ddsac.replay(FINES, log, classifier="By kind").cases] == [
        ('a<&"\nb', True),
        ("2", False),
    ]


def test_declare_is_a_model_and_its_rules_may_name_what_the_model_lacks():
    as_model, as_rules = ddsac.replay(RULES, LOG), ddsac.replay(FINES, LOG, rules=Path(RULES).read_text())
    assert [case.claims for case in as_model.cases] == [case.claims for case in as_rules.cases]
    assert [claim.break_ for claim in as_rules.summary.claims] == [0, 2, 0]


def test_warnings_on_the_log_point_at_the_call():
    with pytest.warns(ddsac.VerifierWarning, match="unknown-activity") as caught:
        ddsac.replay(FINES, b"case,activity,amount,sum,upheld\nA,craete,10,1,true\n")
    assert {it.filename for it in caught} == {__file__}


@pytest.mark.parametrize(
    ("log", "keywords", "code", "text"),
    [
        ("examples/none.csv", {}, "cannot-read", "no such file"),
        (FINES, {"separator": ";"}, "missing-column", "examples/fines.ddsa:"),
        (b"case,activity,time\nA,create,2025-01-01\nA,pay,soon\n", {}, "bad-time", "<log>:3: `soon`"),
        (b"<log><trace><event>", {}, "cut-off-log", "<log>:1:"),
        (LOG, {"case_column": "cas"}, "missing-column", "did you mean `case`"),
        (LOG, {"date_format": "ymd"}, "bad-log-option", "`ymd`"),
    ],
)
def test_a_bad_log_is_refused_with_its_place(log, keywords, code, text):
    with pytest.raises(ddsac.LoadError) as caught:
        ddsac.replay(FINES, log, **keywords)
    assert caught.value.codes == [code]
    assert text in str(caught.value)


@pytest.mark.parametrize(
    ("keywords", "error"),
    [
        ({"log": [("A", "create")]}, TypeError),
        ({"jobs": 0}, ValueError),
        ({"jobs": 1.5}, TypeError),
        ({"lifecycle": "start"}, ValueError),
        ({"separator": "::"}, ValueError),
        ({"case_column": 0}, TypeError),
        ({"log": pandas.DataFrame(), "separator": ";"}, ValueError),
    ],
)
def test_a_senseless_argument_is_named(keywords, error):
    with pytest.raises(error, match=list(keywords)[-1]):
        ddsac.replay(FINES, **{"log": LOG, **keywords})


def test_only_tables_need_pandas():
    script = f"""
import sys
sys.modules["pandas"] = sys.modules["numpy"] = None
import ddsac
log = ddsac.simulate({FINES!r}, only_complete=True).to_xes().encode()
result = ddsac.replay({FINES!r}, log)
print(result.summary.fit)
result.to_pandas()
"""
    _, output, errors = run(sys.executable, "-c", script)
    assert output == "3\n"
    assert errors.endswith("`to_pandas` needs pandas: run `pip install pandas`\n")
