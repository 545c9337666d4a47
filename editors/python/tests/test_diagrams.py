"""BPMN diagrams and DMN tables."""

import pytest
from support import ROOT

import ddsac

pytestmark = pytest.mark.filterwarnings("ignore::ddsac.VerifierWarning")

REFUND = ROOT / "tests" / "report" / "refund.bpmn"
FEES = """<definitions xmlns="https://www.omg.org/spec/DMN/20191111/MODEL/">
<decision id="fee" name="Fee"><decisionTable>
  <input><inputExpression typeRef="number"><text>age</text></inputExpression></input>
  <output name="fee" typeRef="number"/>
  <rule><inputEntry><text>&lt;= 20</text></inputEntry><outputEntry><text>1</text></outputEntry></rule>
  <rule><inputEntry><text>&gt;= 20</text></inputEntry><outputEntry><text>2</text></outputEntry></rule>
</decisionTable></decision></definitions>"""


@pytest.mark.parametrize(
    "model", [REFUND, REFUND.read_text(encoding="utf-8"), REFUND.read_bytes()], ids=["path", "text", "bytes"]
)
def test_a_problem_names_its_element_and_is_drawn_there(model):
    [problem] = ddsac.sound(model).problems
    assert (problem.kind, problem.element, problem.condition) == ("deadlock", "owed", "amount < 0")
    assert problem.run.positions[1].action == "Asked"
    assert 'class="callout"' in problem.to_html()


def test_a_fault_of_a_table_has_its_rules_and_an_input():
    [problem] = ddsac.sound(FEES).problems
    assert (problem.kind, problem.decision, problem.rules, problem.input) == ("overlap", "Fee", [1, 2], {"age": "20"})
