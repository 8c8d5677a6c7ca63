"""The `gearwatch` command, which is also `python -m gearwatch.daemon`."""

import sys

from gearwatch.daemon.cli.hangups import ignore_hangups


def main() -> None:
    """Run the command line. Loading it takes long enough for a reload to reach a daemon that has just started."""
    if sys.argv[1:2] == ["run"]:
        ignore_hangups()
    from gearwatch.daemon.cli import app

    app.main()


if __name__ == "__main__":
    main()
