"""The examples of docs/python.md and the notebook run."""

import doctest
import re
from pathlib import Path

import nbclient
import nbformat
import pytest
from support import ROOT


@pytest.mark.filterwarnings("ignore")
def test_the_manual_says_what_the_package_does():
    page = (ROOT / "docs" / "python.md").read_text()
    for name, text in re.findall(r"^```ddsa file=(\S+)\n(.*?)^```", page, re.DOTALL | re.MULTILINE):
        Path(name).write_text(text)
    assert "```python" not in page, "only a `pycon` block is run"
    session = doctest.DocTestParser().get_doctest(page.replace("\n```\n", "\n\n"), {}, "python.md", "python.md", 0)
    results = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS).run(session)
    assert results.failed == 0
    assert results.attempted > 0


def test_the_notebook_runs_and_shows_the_player():
    folder = ROOT / "editors" / "python" / "notebooks"
    notebook = nbformat.read(folder / "example.ipynb", as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells), "commit the notebook without its outputs"
    nbclient.execute(notebook, cwd=str(folder))
    shown = [
        output.get("data", {}).get("text/html", "") for cell in notebook.cells for output in cell.get("outputs", [])
    ]
    assert any(it.startswith("<iframe") for it in shown)
    assert any("<table" in it for it in shown)
