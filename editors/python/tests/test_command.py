"""The wheel's command behaves as the binary does."""

import json
import os
import sys
from importlib import metadata
from pathlib import Path

import pytest
from support import BINARY, COLLATZ, COMMAND, TILL, run

import ddsac


@pytest.mark.parametrize("command", [[COMMAND], [sys.executable, "-m", "ddsac"]])
@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        (["verify", "-", "--only", "never_overpaid"], 0),
        (["verify", "examples/auction.ddsa", "-"], 1),
        (["sound", "examples/insurance.pnml", "--format", "json"], 1),
        (["verify", os.fsdecode(b"absent\xff.ddsa")], 2),
        (["verfy"], 2),
        (["--help"], 0),
    ],
)
def test_output_and_status_are_those_of_the_binary(command, arguments, status):
    ours = run(*command, *arguments, stdin=TILL)
    assert ours == run(BINARY, *arguments, stdin=TILL)
    assert ours[0] == status


def test_an_unknown_verdict_has_its_status():
    Path("collatz.ddsa").write_text(COLLATZ)
    assert run(COMMAND, "verify", "collatz.ddsa", "--max-memory", "1K")[0] == 3


def test_there_is_one_version_and_no_z3():
    assert ddsac.__version__ == metadata.version("ddsac")
    assert run(COMMAND, "--version")[1] == f"ddsac {ddsac.__version__} (without Z3)\n"


def test_the_language_server_answers():
    messages = [
        {"id": 1, "method": "initialize", "params": {"capabilities": {}}},
        {"method": "initialized", "params": {}},
        {"id": 2, "method": "shutdown"},
        {"method": "exit"},
    ]
    bodies = [json.dumps({"jsonrpc": "2.0", **message}) for message in messages]
    status, output, _ = run(COMMAND, "lsp", stdin="".join(f"Content-Length: {len(it)}\r\n\r\n{it}" for it in bodies))
    assert status == 0
    assert "hoverProvider" in output


def test_the_package_needs_neither_pandas_nor_pm4py():
    script = """
import sys
sys.modules.update(pandas=None, pm4py=None, lxml=None)
import ddsac
run = ddsac.sound("examples/insurance.pnml").problems[0].run
print(run.positions[1].action)
run.to_pandas()
"""
    _, output, errors = run(sys.executable, "-c", script)
    assert output == "Register\n"
    assert errors.endswith("`to_pandas` needs pandas: run `pip install pandas`\n")
