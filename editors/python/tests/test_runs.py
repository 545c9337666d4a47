"""Runs as Python's values and as tables."""

from fractions import Fraction

import pytest
from support import TILL

import ddsac


def test_a_table_has_a_row_for_each_position():
    result = ddsac.verify(TILL)
    assert result.claim("never_overpaid").run is None
    table = result.claim("paid_in_full").run.to_pandas()
    assert table.reset_index().to_dict("list") == {
        "step": [0, 1, 2, 3],
        "action": [None, "pay", "pay", "close"],
        "silent": [False] * 4,
        "states": ["open", "open", "open", "closed"],
        "paid": [0, Fraction(5, 2), 5, 5],
    }
    assert len(table[~table.silent]) == 4


@pytest.mark.filterwarnings(r"ignore:warning\[unused-name")
def test_numbers_stay_exact_and_strings_stay_strings():
    model = f"""
        enum Colour {{ red, green }}
        var third: rat = 1/3
        var word: int = {2**63 - 1}
        var huge: int = 1{"0" * 900}
        var text: string = "5/2"
        var colour: Colour = green
        var step: bool = true
        action grow(by: 2..2) when huge' == 1{"0" * 900} * huge + by
    """
    run = ddsac.verify(model, witness="X X X X true").claims[0].run
    table = run.to_pandas()
    assert table.third.sum() == Fraction(5, 3)
    assert (table.word + 1)[0] == 2**63
    assert table.huge[4] == sum(2 * 10 ** (900 * power) for power in range(4)) + 10**4500
    assert (table.text[0], table.colour[0], table["`step`"][0]) == ("5/2", "green", True)
    assert table.arguments[1] == {"by": 2}
    assert "states" not in table


def test_tokens_are_counted():
    run = ddsac.sound("states a, b, c\ninitial a final c action fork: a -> 2 * b + c").problems[0].run
    assert run.positions[-1] == ddsac.Position(1, "fork", {}, False, {"b": 2, "c": 1}, {})
    assert run.to_pandas().states[1] == "2 * b + c"


def test_a_very_long_run_keeps_its_true_steps():
    model = "var laps: int = 0\naction lap when laps' == laps + 1"
    claim = ddsac.verify(model, invariant=f"laps < {10**30}").claims[0]
    table = claim.run.to_pandas()
    assert (claim.trace, claim.run.length, table.index[-1]) == (None, 10**30, 10**30)
    assert list(table.laps) == list(table.index)
