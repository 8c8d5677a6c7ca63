"""`python -m gearwatch.daemon` is the `gearwatch` command."""

from gearwatch.daemon.cli.app import main

main()
