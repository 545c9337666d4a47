"""Turns a pm4py net into PNML.

pm4py's exporter does the writing, but gets a copy of the net. In the original, nodes may share a name, transitions
have random names, and the order of everything changes from process to process, and with it the runs that are shown.
"""

import re
from collections.abc import Mapping
from typing import Any

from lxml import etree
from pm4py.objects.petri_net.exporter.variants.pnml import export_petri_tree
from pm4py.objects.petri_net.obj import InhibitorNet, Marking, PetriNet, ResetNet
from pm4py.objects.petri_net.properties import ARCTYPE, INHIBITOR_ARC, RESET_ARC


def to_pnml(net: Any, initial: object, final: object) -> bytes:
    """The net with its markings. The reader assumes one that is `None`, with a warning."""
    ids = _Ids()
    places = {
        place: PetriNet.Place(ids.fresh(place.name), properties=place.properties)
        for place in sorted(net.places, key=lambda place: str(place.name))
    }
    transitions = {
        transition: PetriNet.Transition(
            ids.fresh(_name(transition)),
            None if transition.label is None else str(transition.label),
            properties=transition.properties,
        )
        for transition in sorted(net.transitions, key=lambda transition: (_name(transition), str(transition.name)))
    }
    nodes = places | transitions
    arcs = sorted((_arc(arc, nodes) for arc in net.arcs), key=lambda arc: (arc.source.name, arc.target.name))
    # The miners put the time into the name.
    name = re.sub(r"_\d+\.\d+$", "", str(net.name)) or "net"
    copy = PetriNet(name, list(places.values()), list(transitions.values()), arcs, net.properties)
    tree = export_petri_tree(copy, _marking("initial", initial, places), _marking("final", final, places))
    return bytes(etree.tostring(tree, encoding="utf-8", pretty_print=True))


class _Ids:
    def __init__(self) -> None:
        self._taken: set[str] = set()

    def fresh(self, name: object) -> str:
        candidate, number = str(name), 1
        while candidate in self._taken:
            number += 1
            candidate = f"{name}_{number}"
        self._taken.add(candidate)
        return candidate


def _name(transition: Any) -> str:
    return str(transition.label or transition.name)


def _arc(arc: Any, nodes: Mapping[Any, Any]) -> Any:
    if arc.source not in nodes or arc.target not in nodes:
        raise ValueError(f"the arc {arc} has an end that is not in the net")
    # The exporter would write any other weight as 1.
    if arc.weight < 1:
        raise ValueError(f"the arc {arc} has the weight {arc.weight}, and must have 1 or more")
    # pm4py marks a special arc by its class or by a property, and exports only the first.
    kinds = {INHIBITOR_ARC: InhibitorNet.InhibitorArc, RESET_ARC: ResetNet.ResetArc}
    kind = next(
        (kind for name, kind in kinds.items() if isinstance(arc, kind) or arc.properties.get(ARCTYPE) == name),
        PetriNet.Arc,
    )
    return kind(nodes[arc.source], nodes[arc.target], arc.weight)


def _marking(which: str, tokens: object, places: Mapping[Any, Any]) -> Any:
    if tokens is None:
        return Marking()
    if not isinstance(tokens, Mapping):
        raise TypeError(f"the {which} marking must be a pm4py Marking, not {type(tokens).__name__}")
    for place in tokens:
        if place not in places:
            raise ValueError(f"the {which} marking has {place!r}, which is not one of this net's Place objects")
    return Marking({copy: tokens[place] for place, copy in places.items() if tokens.get(place)})
