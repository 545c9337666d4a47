"""A verifier for processes that carry data.

`verify` settles claims about a model, and `sound` finds where it gets stuck. Both take a path, source text or a
pm4py net.
"""

from ._checks import sound, verify
from ._errors import Error, InternalError, LoadError, VerifierWarning
from ._native import VERSION as __version__
from ._records import Fix, FoldedStep, FoldedTrace, Label, Message, Stretch, TraceEntry
from ._results import Claim, Problem, Soundness, Verification
from ._run import Position, Run

__all__ = [
    "Claim",
    "Error",
    "Fix",
    "FoldedStep",
    "FoldedTrace",
    "InternalError",
    "Label",
    "LoadError",
    "Message",
    "Position",
    "Problem",
    "Run",
    "Soundness",
    "Stretch",
    "TraceEntry",
    "Verification",
    "VerifierWarning",
    "__version__",
    "sound",
    "verify",
]
