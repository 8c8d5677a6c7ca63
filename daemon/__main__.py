"""The `gearwatch` command, which is also `python -m gearwatch.daemon`."""

import gc
import os
import sys

from gearwatch.daemon.cli.hangups import ignore_hangups


def main() -> None:
    """Run the command line. Loading it takes long enough for a reload to reach a daemon that has just started."""
    if sys.argv[1:2] == ["run"]:
        ignore_hangups()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Our matrices are small, and its idle threads spin.
    gc.set_threshold(500_000)  # Imports and large parks make many objects, and few cycles to collect.
    from gearwatch.daemon.cli import app

    try:
        app.main()
    finally:
        gc.freeze()  # Or Python would search all of them once more as it ends.


if __name__ == "__main__":
    main()
