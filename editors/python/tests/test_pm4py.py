"""Nets that come straight from pm4py."""

import pandas
import pm4py
import pytest
from pm4py.objects.petri_net.obj import Marking, PetriNet, ResetInhibitorNet
from pm4py.objects.petri_net.utils.petri_utils import add_arc_from_to

import ddsac

pytestmark = pytest.mark.filterwarnings("ignore", "error::ddsac.VerifierWarning")


def log(*cases):
    events = [(str(case), activity) for case, trace in enumerate(cases) for activity in trace.split()]
    table = pandas.DataFrame(events, columns=["case:concept:name", "concept:name"])
    return table.assign(**{"time:timestamp": pandas.date_range("2024-01-01", periods=len(table), tz="UTC")})


def built(*arcs):
    """A net from `start` to `end`. An arc is two names, a weight and a kind; transitions are in upper case."""
    net, nodes = ResetInhibitorNet("built"), {}
    for name in {name for arc in arcs for name in arc[:2]}:
        nodes[name] = PetriNet.Transition(name, name) if name.isupper() else PetriNet.Place(name)
        (net.transitions if name.isupper() else net.places).add(nodes[name])
    for source, target, *rest in arcs:
        add_arc_from_to(nodes[source], nodes[target], net, *rest)
    return net, Marking({nodes["start"]: 1}), Marking({nodes["end"]: 1})


def actions(finding):
    return [position.action for position in finding.run.positions[1:]]


ORDERS = log("Order Check Pay Ship", "Order Pay Ship")


def test_a_mined_net_is_taken_as_a_tuple_or_in_parts():
    mined = pm4py.discover_petri_net_inductive(ORDERS)
    assert ddsac.sound(mined).verdict == ddsac.sound(*mined).verdict == "sound"
    result = ddsac.verify(mined, property=["precedence(Pay, Ship)", "chain_response(Order, Check)"])
    assert [claim.verdict for claim in result.claims] == ["holds", "fails"]
    assert list(result.claims[1].run.to_pandas().silent) == [False, False, True, False, False]


def test_mining_again_gives_the_same_result():
    results = [ddsac.verify(pm4py.discover_petri_net_inductive(ORDERS), witness="F Check") for _ in range(3)]
    assert len({result.to_html() for result in results}) == 1


@pytest.mark.parametrize("miner", [pm4py.discover_petri_net_alpha, pm4py.discover_petri_net_heuristics])
def test_other_miners_give_the_problems_of_their_file(miner):
    mined = miner(log("S C D E", "S A E", "S A D E"))
    pm4py.write_pnml(*mined, "mined.pnml")
    direct, saved = (sorted(it.kind for it in ddsac.sound(model).problems) for model in [mined, "mined.pnml"])
    assert direct == saved != []


def test_guards_without_variables_survive():
    mined = pm4py.discover_petri_net_inductive(log("Order Check Ship", "Order Waive Ship"))
    guards = {"Check": "(amount > 460.00)", "Waive": "(amount <= 460.00)"}
    for transition in mined[0].transitions:
        if transition.label in guards:
            transition.properties.update(guard=guards[transition.label], readVariable=["amount"], writeVariable=[])
    with pytest.warns(ddsac.VerifierWarning, match="assumed-variables"):
        result = ddsac.verify(mined, witness=["F (Waive && amount < 100)", "F (Waive && amount > 800)"])
    assert [claim.verdict for claim in result.claims] == ["holds", "fails"]


def test_declared_variables_and_writes_survive():
    result = ddsac.sound(pm4py.read_pnml("examples/expenses.pnml"))
    assert result.verdict == "sound"
    claim = ddsac.verify(pm4py.read_pnml("examples/expenses.pnml"), witness="F (Pay && amount > 100)").claims[0]
    assert claim.run.positions[-1].values["approved"] is True


def test_weights_survive():
    assert ddsac.sound(built(("start", "A"), ("A", "p", 2), ("p", "B", 2), ("B", "end"))).verdict == "sound"
    assert ddsac.sound(built(("start", "A"), ("A", "p", 2), ("p", "B", 3), ("B", "end"))).verdict == "unsound"


@pytest.mark.parametrize("by_property", [False, True])
@pytest.mark.parametrize(("kind", "shortest"), [("reset", ["A", "C"]), ("inhibitor", ["A", "B", "B", "C"])])
def test_special_arcs_survive(kind, shortest, by_property):
    arcs = [("start", "A"), ("A", "p", 2), ("A", "q"), ("p", "B"), ("q", "C"), ("C", "end")]
    net, start, end = built(*arcs, ("p", "C", 1, None if by_property else kind))
    for arc in net.arcs:
        if by_property and (arc.source.name, arc.target.name) == ("p", "C"):
            arc.properties["arctype"] = kind
    assert actions(ddsac.verify(net, start, end, witness="true").claims[0]) == shortest


def test_nodes_with_one_name_stay_apart_and_the_net_is_unchanged():
    net, start, end = built(("start", "A"), ("A", "p"), ("p", "B"), ("B", "q"), ("q", "C"), ("C", "end"))
    for node in [*net.places, *net.transitions]:
        node.name = "same"
    assert ddsac.sound(net, start, end).verdict == "sound"
    assert {place.name for place in net.places} == {"same"}


def test_missing_markings_are_assumed_with_a_warning():
    with pytest.warns(ddsac.VerifierWarning):
        result = ddsac.sound(built(("start", "A"), ("A", "end"))[0])
    assert {warning.code for warning in result.warnings} == {"no-initial-marking", "assumed-final-marking"}


def test_parts_that_do_not_fit_are_refused():
    (net, start, end), other = (built(("start", "A"), ("A", "end")) for _ in range(2))
    with pytest.raises(ValueError, match="not one of this net's"):
        ddsac.sound(net, other[1], end)
    with pytest.raises(TypeError, match="must be a pm4py Marking"):
        ddsac.verify(net, "F A")
    with pytest.raises(TypeError, match="has its markings already"):
        ddsac.sound((net, start, end), start)
    with pytest.raises(TypeError, match="convert_to_petri_net"):
        ddsac.sound(pm4py.discover_process_tree_inductive(ORDERS))
    with pytest.raises(ValueError, match="the weight 0"):
        ddsac.sound(built(("start", "A", 0), ("A", "end")))
    net.transitions.clear()
    with pytest.raises(ValueError, match="not in the net"):
        ddsac.sound(net, start, end)
