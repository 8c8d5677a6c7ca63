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


# CPython keeps its frames in chunks of 16 kB, and maps and unmaps one at each call across a chunk's end. Deep imports
# do that thousands of times. A frame of just over half a megabyte gets a chunk of a whole one, with room for all calls.
main.__code__ = main.__code__.replace(co_stacksize=2**16)


if __name__ == "__main__":
    main()
