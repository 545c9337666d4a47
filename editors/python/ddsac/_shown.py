"""How results appear in `print` and in Jupyter."""

import html

from ._native import Report

_FRAME_HEIGHT_PX = 640


class Shown:
    """Something that has a report."""

    _report: Report

    def __str__(self) -> str:
        """The command line's text, and then its warnings."""
        return "\n\n".join(filter(None, [self._report.text(), *self._report.warnings()]))

    def to_html(self) -> str:
        """The web page that `--html` writes."""
        return self._report.html()

    def _repr_html_(self) -> str:
        # The frame keeps the page's script and styles apart from the notebook's.
        return (
            f'<iframe sandbox="allow-scripts" srcdoc="{html.escape(self.to_html())}" title="ddsac report" '
            f'style="width: 100%; height: {_FRAME_HEIGHT_PX}px; border: 0"></iframe>'
        )
