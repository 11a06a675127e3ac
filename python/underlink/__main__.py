"""The `underlink` command."""

import signal
import sys

from underlink import _native


def main() -> int:
    # Python's own handler would wait for the whole run to end.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(["underlink", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
