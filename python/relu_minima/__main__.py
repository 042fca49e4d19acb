"""The `relu-minima` command."""

import sys

from . import _command, _native


def main() -> int:
    return _command.run(_native.run_command)


if __name__ == "__main__":
    sys.exit(main())
