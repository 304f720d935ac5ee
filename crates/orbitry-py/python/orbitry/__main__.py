"""The ``orbitry`` command."""

import signal
import sys

from . import _native


def main() -> int:
    """Run the command with this process's arguments, and return its exit status."""
    # Python's handler would wait for the command to return. The command sets its own.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(["orbitry", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
