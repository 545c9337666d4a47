"""Models and helpers that several tests share."""

import os
import subprocess
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]
COMMAND = Path(sysconfig.get_path("scripts")) / "ddsac"
BINARY = Path(os.environ.get("DDSAC_DIR", ROOT / "target" / "debug")).resolve() / "ddsac"

TILL = """
const price = 10
var paid: rat = 0
states open, closed
initial open
final closed
action pay:   open -> open   when paid < price && paid' == paid + price / 4
action close: open -> closed when paid >= 5
invariant never_overpaid: paid <= price
property  paid_in_full:   G (closed -> paid >= price)
"""

# Neither `endless` nor soundness will be settled, since each asks whether the Collatz map always reaches 1.
COLLATZ = """
var n, start: int = 0
states pick, run, one
initial pick
final one
action choose: pick -> run when n' > 4 && start' == n'
action step: run -> run when n > 1 && n' == (if n % 2 == 0 then n / 2 else 3 * n + 1)
action stop: run -> one when n == 1
invariant first: true
invariant endless: step -> n' != start
"""


def run(*command, stdin=""):
    """The exit status and both streams."""
    ended = subprocess.run(command, input=stdin, capture_output=True, encoding="utf-8", check=False)
    return ended.returncode, ended.stdout, ended.stderr


def shared(path):
    """A file of the samples beside the checkout. Where those are absent the test is skipped, and in CI it fails."""
    file = ROOT.parent / "shared" / path
    if not file.exists() and "CI" not in os.environ:
        pytest.skip(f"{file} is not there")
    return file
