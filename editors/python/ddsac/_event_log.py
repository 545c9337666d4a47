"""An `EventLog` of pm4py as XES, which keeps its order, its empty traces and its classifiers."""

from collections.abc import Iterable, Mapping
from typing import Any
from xml.sax.saxutils import quoteattr

from ._values import typed

NAME = "<event log>"


def is_event_log(log: object) -> bool:
    """Told by name, so that pm4py is not imported for it."""
    return any(it.__name__ == "EventLog" and it.__module__.startswith("pm4py.") for it in type(log).__mro__)


def to_xes(log: Any) -> bytes:
    """Each trace has one line, so the line in a message is the number of the trace."""
    classifiers = "".join(_classifier(name, keys) for name, keys in log.classifiers.items())
    traces = "\n".join(_trace(trace) for trace in log)
    return f"<log>{classifiers}{traces}</log>\n".encode()


def _classifier(name: str, keys: Iterable[str]) -> str:
    quoted = " ".join(f"'{key}'" for key in keys)
    return f"<classifier name={quoteattr(name)} keys={quoteattr(quoted)}/>"


def _trace(trace: Any) -> str:
    events = "".join(f"<event>{_attributes(event)}</event>" for event in trace)
    return f"<trace>{_attributes(trace.attributes)}{events}</trace>"


def _attributes(attributes: Mapping[object, object]) -> str:
    values = ((key, typed(value)) for key, value in attributes.items())
    return "".join(f"<{it[0]} key={quoteattr(str(key))} value={quoteattr(it[1])}/>" for key, it in values if it)
