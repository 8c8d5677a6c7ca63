"""Following edits to the settings while the daemon runs."""

import logging
from collections.abc import Iterable
from pathlib import Path

from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.park.loading import load_park

log = logging.getLogger(__name__)


class SettingsWatch:
    """Holds the last settings that were right."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._contents: dict[Path, bytes | None] = {}
        self.park = self._at_start = load_park(path)
        self.error: str | None = None
        """What is wrong with the settings on disk, while older ones are in use."""

    def refresh(self) -> None:
        """Take over edited settings if they are right."""
        contents = _contents(self.park.files)
        if contents == self._contents and self.error is None:
            return
        try:
            park = load_park(self._path)
        except SettingsError as error:
            if str(error) != self.error:
                log.error("The edited settings are wrong, so the old ones stay. %s", error)
            self.error = str(error)
            return
        if (park.key, park.poll_s) != (self.park.key, self.park.poll_s) or self.error:
            log.info("Reloaded the settings from %s.", self._path)
        if (park.listen, park.state_dir) != (self._at_start.listen, self._at_start.state_dir):
            log.warning("%s: a new `listen` or `state_dir` takes effect at the next restart.", self._path)
        # These contents were read first, so an edit during the load shows as a change next time.
        self.park, self.error, self._contents = park, None, contents


def _contents(paths: Iterable[Path]) -> dict[Path, bytes | None]:
    contents: dict[Path, bytes | None] = {}
    for path in paths:
        try:
            contents[path] = path.read_bytes()
        except OSError:
            contents[path] = None
    return contents
