"""The demo command."""

import logging
import shutil
import tempfile
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gearwatch.daemon.cli.hangups import ignore_hangups
from gearwatch.daemon.cli.logs import logged_progress, start_logging
from gearwatch.daemon.cli.track import ListenOption, listen_address, one_pass

if TYPE_CHECKING:
    from gearwatch.daemon.demo.exports import DemoExports

log = logging.getLogger(__name__)


def demo(
    listen: ListenOption = None,
    folder: Annotated[
        Path | None, typer.Option("--dir", help="Keep the park in this folder instead of a temporary one.")
    ] = None,
    once: Annotated[bool, typer.Option("--once", help="Print the results and exit, without serving.")] = False,
) -> None:
    """Run a synthetic park of 14 turbines that keeps producing data."""
    if not once:
        ignore_hangups()
    from gearwatch.daemon.cli.status_view import show_park
    from gearwatch.daemon.demo.settings import prepare_folder
    from gearwatch.daemon.service import Service

    start_logging(timestamps=not once)
    address = listen_address(listen)
    home = folder or Path(tempfile.mkdtemp(prefix="gearwatch-demo-"))
    config = home / "park.toml"

    def clean_up() -> None:
        if folder is None:
            shutil.rmtree(home, ignore_errors=True)

    try:
        produce = _producer(home, prepare_folder(home, time.time()))
        if once:
            produce()
            show_park(one_pass(config))
        else:
            log.info("The park is synthetic. In another terminal, try: gearwatch status -c %s", config)
            Service(config, logged_progress(), before_poll=produce).run(address, on_exit=clean_up)
    finally:
        clean_up()


def _producer(home: Path, start_s: int) -> Callable[[], None]:
    @cache
    def exports() -> "DemoExports":
        from gearwatch.daemon.demo.exports import DemoExports

        log.info("Writing 4.5 years of synthetic exports to %s.", home)
        return DemoExports(home, start_s)

    return lambda: exports().extend(time.time())
