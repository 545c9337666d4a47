"""Ctrl-C, as a real signal to another process."""

import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
from support import COLLATZ, COMMAND

# The other thread reports once the search has its thread, which it can do only if the GIL is free.
SCRIPT = """
import ddsac, pathlib, threading, time

def searches():
    return [it for it in pathlib.Path("/proc/self/task").glob("*/comm") if it.read_text() == "ddsac\\n"]

def announce():
    while not searches():
        time.sleep(0.01)
    print("searching", flush=True)

threading.Thread(target=announce).start()
try:
    ddsac.{call}, timeout=float("inf"), max_memory="1T")
except KeyboardInterrupt:
    print("interrupted, and then", ddsac.sound("examples/loan.ddsa").verdict)
"""


@contextmanager
def started(*command):
    """A process that listens for SIGINT, even if the tests run in the background and so ignore it."""
    Path("collatz.ddsa").write_text(COLLATZ)
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as child:
        try:
            yield child
        finally:
            child.kill()


@pytest.mark.skipif(sys.platform != "linux", reason="it finds the search in /proc")
@pytest.mark.parametrize(
    "call",
    [
        'verify("collatz.ddsa"',
        'sound("collatz.ddsa"',
        'simulate("collatz.ddsa", runs=10**15',
        'replay("examples/fines.ddsa", b"case,activity\\n" + b"A,send\\n" * 10**7',
    ],
    ids=lambda call: call.partition("(")[0],
)
def test_a_search_ends_with_keyboard_interrupt(call):
    with started(sys.executable, "-c", SCRIPT.format(call=call)) as child:
        assert child.stdout.readline() == "searching\n"
        child.send_signal(signal.SIGINT)
        assert (child.stdout.read(), child.stderr.read(), child.wait()) == ("interrupted, and then sound\n", "", 0)


def test_the_command_keeps_its_verdicts_and_shows_no_traceback():
    with started(COMMAND, "verify", "collatz.ddsa", "--timeout", "100000") as child:
        assert child.stdout.readline().startswith("✓ invariant first")
        child.send_signal(signal.SIGINT)
        assert "? invariant endless is unknown: interrupted" in child.stdout.read()
        assert (child.stderr.read(), child.wait()) == ("", 3)
