"""The exceptions, and the category of warnings."""

import warnings
from collections.abc import Sequence


class Error(Exception):
    """The base of this package's exceptions."""

    __module__ = "ddsac"


class LoadError(Error):
    """A model, a claim, a file of rules or a log was refused. `str` gives the messages as the command line does."""

    __module__ = "ddsac"

    codes: list[str]
    """The stable name of each error, such as `unknown-name`."""

    def __init__(self, text: str, codes: Sequence[str] = ()) -> None:
        super().__init__(text)
        self.codes = list(codes)


class InternalError(Error):
    """A fault in ddsac, not in the model."""

    __module__ = "ddsac"


class VerifierWarning(UserWarning):
    """Something was assumed about the model, or a verdict may mislead."""

    __module__ = "ddsac"


# By default Python shows a warning once for each line of code, so in a loop only the first net would get it.
# The user's own filters come before this one.
warnings.simplefilter("always", VerifierWarning, append=True)
