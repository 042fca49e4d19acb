"""Runs the command in this process.

A worker starts its solvers by this file's path. With `python -m` the working directory would come first on their search
path, and a `numbers.py` there would stand in for Python's own. This way they also load no NumPy.
"""

import importlib
import os
import signal
import sys
from collections.abc import Callable


def run(command: Callable[[list[str]], int]) -> int:
    # The command handles Ctrl-C itself, and Python's handler would only note it for later.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return command(["relu-minima", *sys.argv[1:]])


if __name__ == "__main__":
    # Python puts a script's folder here itself, unless PYTHONSAFEPATH is set.
    sys.path.insert(0, os.path.dirname(__file__))
    sys.exit(run(importlib.import_module("_native").run_command))
