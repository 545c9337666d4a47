"""From what the user passes as a model, or as rules, to a path or the content of a file."""

import codecs
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Protocol


class PetriNet(Protocol):
    """A net of pm4py, which has no type annotations."""

    @property
    def places(self) -> Any: ...
    @property
    def transitions(self) -> Any: ...
    @property
    def arcs(self) -> Any: ...


Source = Path | tuple[str, bytes]
"""A file, or a name and the content."""

Marking = Mapping[Any, int]
PathOrText = str | bytes | os.PathLike[str]
Model = PathOrText | PetriNet | tuple[PetriNet, Marking, Marking]

# A path can have a line break by mistake, as in "C:\new nets\a.pnml" or a line that was read from a list of files.
_ENDS_AS_PATH = re.compile(r"^(?!.*//).*\.(ddsa|a?pnmlx?|tapn|bpmn|decl|dmn|xml)\s*\Z", re.IGNORECASE | re.MULTILINE)


def model_source(model: object, initial: object, final: object) -> Source:
    """A model, where the markings are those that were passed beside it."""
    has_markings = initial is not None or final is not None
    if isinstance(model, tuple) and len(model) == 3 and _is_net(model[0]):
        if has_markings:
            raise TypeError("the tuple has its markings already, so pass no others")
        model, initial, final = model
    if _is_net(model):
        from ._pm4py import to_pnml

        return "<net>", to_pnml(model, initial, final)
    if not isinstance(model, str | bytes | os.PathLike):
        raise TypeError(
            f"the model must be a path, source text, or a pm4py net with its markings, not {type(model).__name__}"
            + ("; convert it with `pm4py.convert_to_petri_net`" if type(model).__module__.startswith("pm4py") else "")
        )
    if has_markings:
        raise TypeError("only a pm4py net takes markings; pass all else by keyword, as in `property=` or `final=`")
    return file_source(model, "<source>")


def file_source(given: PathOrText, name: str) -> Source:
    """A path, or else text that messages call `name`."""
    if isinstance(given, bytes):
        return name, given
    if isinstance(given, str) and _is_text(given):
        # The mark overrides an XML declaration of the encoding that the text had on disk.
        return name, codecs.BOM_UTF8 + given.removeprefix("\ufeff").encode()
    return Path(given)


def may_be_text(source: Source) -> bool:
    """Whether what was taken for a path looks like a model on one line."""
    return isinstance(source, Path) and re.match(r"(const|var|states|action|system) ", str(source)) is not None


def _is_net(model: object) -> bool:
    return all(hasattr(model, part) for part in ("places", "transitions", "arcs"))


def _is_text(given: str) -> bool:
    if given.lstrip("\ufeff \t\r\n").startswith("<"):
        return True
    return "\n" in given and len(given.split(maxsplit=1)) > 1 and not _ENDS_AS_PATH.search(given)
