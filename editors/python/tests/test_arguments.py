"""What counts as a model, and what bad input is told."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest
from support import BINARY, COLLATZ, TILL, run

import ddsac


def test_a_path_its_text_and_its_bytes_are_one_model():
    path = Path("examples/insurance.pnml")
    forms = [path, str(path), path.read_text(), path.read_bytes(), path.read_text().replace("\n", " ")]
    messages = [[problem.message for problem in ddsac.sound(form).problems] for form in forms]
    assert len(messages[0]) == 2
    assert messages == [messages[0]] * len(forms)


def test_text_is_not_decoded_again_as_its_declaration_says():
    text = Path("examples/expenses.pnml").read_text().replace("UTF-8", "ISO-8859-1").replace("Reject", "Prüfen")
    assert ddsac.verify(text, witness="F Prüfen").passed


def test_text_may_end_in_a_comment_that_names_a_file():
    assert ddsac.sound(TILL + "// see till.ddsa\n").verdict == "sound"


def test_rules_may_be_text():
    result = ddsac.verify(TILL, rules="invariant cheap: paid <= 10\n", witness="true")
    assert [claim.name for claim in result.claims] == ["cheap", "claim1"]


@pytest.mark.parametrize(
    ("path", "advice"),
    [
        ("examples/auktion.ddsa", "did you mean `examples/auction.ddsa`"),
        ("examples/auction", "did you mean `examples/auction.ddsa`"),
        ("examples", "it is a folder"),
        ("my nets/north side.pnml\n", "no such file"),
        ("C:\new nets\north.pnml", "no such file"),
        ("", "cannot read"),
        ("states a initial a final a", "source text needs a line break"),
    ],
)
def test_a_mistyped_path_is_not_parsed(path, advice):
    with pytest.raises(ddsac.LoadError, match=advice) as caught:
        ddsac.verify(path)
    assert caught.value.codes == ["cannot-read"]


def test_an_error_has_the_text_of_the_command_line():
    with pytest.raises(ddsac.LoadError) as caught:
        ddsac.verify("examples/expenses.pnml", witness="F Rejct")
    assert str(caught.value) == run(BINARY, "verify", "examples/expenses.pnml", "--witness", "F Rejct")[2].strip()
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (str(copy), copy.codes) == (str(caught.value), ["unknown-name"])


@pytest.mark.parametrize(
    ("keywords", "error", "text"),
    [
        ({"only": "paid_in_ful"}, ddsac.LoadError, "did you mean `paid_in_full`"),
        ({"only": ["x"]}, ddsac.LoadError, "the claims are `never_overpaid`, `paid_in_full`"),
        ({"only": []}, ValueError, "nothing would be verified"),
        ({"rules": "absent.ddsa"}, ddsac.LoadError, "cannot read `absent.ddsa`"),
        ({"rules": ["a.ddsa"]}, TypeError, "`rules` takes a path or source text"),
        ({"consts": {"prize": 1}}, ddsac.LoadError, "price"),
        ({"consts": {"price": float("nan")}}, ValueError, "must be finite"),
        ({"consts": {"price": None}}, TypeError, "must be a number"),
        ({"consts": ["price=1"]}, TypeError, "takes a dictionary"),
        ({"witness": True}, TypeError, "`witness` takes a string"),
        ({"property": {"name": "true"}}, TypeError, "`property` takes a string"),
        ({"initial": {"open": 1}}, TypeError, "`initial` takes text"),
        ({"initial_marking": "F closed"}, TypeError, "only a pm4py net"),
        ({"timeout": 0}, ValueError, "above 0"),
        ({"timeout": float("nan")}, ValueError, "above 0"),
        ({"timeout": "5"}, TypeError, "number of seconds"),
        ({"max_memory": "500"}, ValueError, "500M"),
        ({"max_memory": -1}, ValueError, "500M"),
    ],
)
def test_a_bad_argument_is_named(keywords, error, text):
    with pytest.raises(error, match=text):
        ddsac.verify(TILL, **keywords)


@pytest.mark.parametrize("model", [None, 3, ["a.ddsa", "b.ddsa"], ("a", "b", "c")])
def test_other_objects_are_no_models(model):
    with pytest.raises(TypeError, match="must be a path, source text, or a pm4py net"):
        ddsac.sound(model)


@pytest.mark.parametrize(
    ("given", "kind", "value"),
    [
        (0.1, "rat", Fraction(1, 10)),
        (1e-7, "rat", Fraction(1, 10**7)),
        (Decimal("-2.50"), "rat", Fraction(-5, 2)),
        (Fraction(1, 3), "rat", Fraction(1, 3)),
        ("2 * 60", "int", 120),
        (True, "bool", True),
    ],
)
def test_a_constant_keeps_its_value(given, kind, value):
    default = {"bool": "false", "int": "0", "rat": "0.0"}[kind]
    model = f"const c = {default}\nvar x: {kind} = c"
    claim = ddsac.verify(model, invariant="x != c", consts={"c": given}).claims[0]
    assert claim.run.positions[0].values == {"x": value}


@pytest.mark.parametrize(
    ("limit", "reason"),
    [
        ({"timeout": timedelta(milliseconds=10)}, "time"),
        ({"max_memory": "1.5K"}, "memory"),
        ({"max_memory": 1}, "memory"),
    ],
)
def test_a_limit_makes_the_verdict_unknown(limit, reason):
    for answer in [ddsac.verify(COLLATZ, only="endless", **limit).claims[0], ddsac.sound(COLLATZ, **limit)]:
        assert answer.verdict == "unknown"
        assert reason in answer.reason


def test_any_thread_may_call():
    with ThreadPoolExecutor(3) as pool:
        results = pool.map(lambda price: ddsac.verify(TILL, consts={"price": price}), [5, 10, 20])
    assert [result.claim("paid_in_full").verdict for result in results] == ["holds", "fails", "fails"]


def test_a_panic_is_an_exception():
    with pytest.raises(ddsac.InternalError, match="a planted fault"):
        ddsac._native._panic("a planted fault")
