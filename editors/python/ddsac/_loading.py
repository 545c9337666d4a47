"""The steps that every function takes to load its model, and to pass on the warnings."""

import os
import warnings
from collections.abc import Mapping

from . import _arguments, _native
from ._arguments import Constant, Strings
from ._errors import LoadError, VerifierWarning
from ._sources import Source, file_source, may_be_text


def loader(consts: Mapping[str, Constant] | None, initial: object, final: Strings | None) -> _native.Loader:
    """One that takes the keywords which change a model."""
    if initial is not None and not isinstance(initial, str):
        raise TypeError('`initial` takes text such as "a + 2 * b"; the markings of a pm4py net go right after the net')
    return _native.Loader(_arguments.constants(consts), initial, _arguments.strings("final", final))


def with_claims(
    loader: _native.Loader, witness: Strings | None, property: Strings | None, invariant: Strings | None, rules: object
) -> _native.Loader:
    """One that also takes the keywords which replace a model's claims."""
    loader = loader.with_claims(
        _arguments.strings("witness", witness),
        _arguments.strings("property", property),
        _arguments.strings("invariant", invariant),
    )
    if rules is None:
        return loader
    if not isinstance(rules, str | bytes | os.PathLike):
        raise TypeError(f"`rules` takes a path or source text, not {type(rules).__name__}")
    return loader.with_rules(file_source(rules, "<rules>"))


def load(loader: _native.Loader, source: Source) -> _native.Model:
    """The model, or a `LoadError`."""
    try:
        return loader.load(source)
    except LoadError as error:
        if error.codes == ["cannot-read"] and may_be_text(source):
            raise LoadError(
                f"{error}\n = help: source text needs a line break, to tell it from a path", error.codes
            ) from None
        raise


def warn(file: str, report: _native.Report) -> None:
    """Gives the first line of each warning. The result prints them in full."""
    for warning in report.warnings():
        warnings.warn(f"{warning.splitlines()[0]} (in {file})", VerifierWarning, stacklevel=3)
