"""The tests run against the installed wheel, each in a folder of its own with a copy of `examples/`."""

import shutil

import pytest
from support import ROOT


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    return tmp_path
