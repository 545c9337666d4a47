"""The `ddsac` command."""

import signal
import sys

from ._native import run_command_line


def main() -> int:
    """Runs the command line, and returns its exit status."""
    # Ctrl-C is the command's to handle. Python's handler would add a traceback once the command has ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return run_command_line(["ddsac", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
