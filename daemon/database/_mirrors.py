"""Keeping the mirrors of a park's databases up to date, from one poll to the next."""

import os
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from gearwatch.connectors.discovery import ExportFile, Listing, find_exports
from gearwatch.daemon.database._failures import NO_ROWS, DatabaseError, LoginError
from gearwatch.daemon.database._folder import MIRROR_FOLDER, Progress, folder_name, load_progress, save_progress
from gearwatch.daemon.park.loading import Park
from gearwatch.daemon.settings.source import Source
from gearwatch.daemon.units import HOUR_S, SECOND_US

_LOGIN_PAUSE_H = 6
_SAVE_EVERY_S = 1.0


@dataclass
class Mirror(Listing):
    """A database source's files, oldest first, and why they may be out of date."""

    replaces: dict[str, list[str]] = field(default_factory=dict)
    """For each file, the paths that held its period before the source's query, URL or turbines were changed."""


class Mirrors:
    """Refreshes the mirrors at each poll, and remembers the logins that were refused."""

    def __init__(self) -> None:
        self._refusals: dict[tuple[str, str | None], tuple[float, str]] = {}

    def refresh(
        self,
        park: Park,
        now_us: int,
        *,
        resync: bool = False,
        progress: Callable[[str, float], None] = lambda step, share: None,
        checkpoint: Callable[[], None] = lambda: None,
    ) -> dict[int, Mirror]:
        """The mirror of each database, by its index among the sources. Raises only what `checkpoint` raises.

        With `resync` all the history is read again.
        """
        sources = {index: source for index, source in enumerate(park.sources) if source.database}
        root = Path(os.path.normpath(park.state_dir / MIRROR_FOLDER))
        if not sources:
            return {}
        try:
            record = _Record(root, load_progress(root, list(sources.values())))
        except OSError as error:
            return {index: Mirror(problems=[_disk_problem(root, error)]) for index in sources}
        mirrors: dict[str, Mirror] = {}
        for name, source in {folder_name(source): source for source in sources.values()}.items():
            own, problems = record.progress[name], []
            history_from_s = int(source.history_from.timestamp()) if source.history_from else 0
            if resync or history_from_s != own.history_from_s:
                own.history_from_s, own.read_until_s = history_from_s, history_from_s
            on_period = partial(record.report, partial(progress, f"Loading {source.path}"))
            try:
                with closing(record):
                    self._read(source, park.folder, root / name, own, now_us, on_period, checkpoint)
            except DatabaseError as error:
                problems = [str(error)]
            except OSError as error:
                problems = [_disk_problem(root, error)]
            mirrors[name] = _mirror(root / name, own, problems)
        return {index: mirrors[folder_name(source)] for index, source in sources.items()}

    def _read(
        self,
        source: Source,
        home: Path,
        folder: Path,
        progress: Progress,
        now_us: int,
        on_period: Callable[[float], None],
        checkpoint: Callable[[], None],
    ) -> None:
        # SQLAlchemy takes a while to import, and most parks have no database.
        from gearwatch.daemon.database._refresh import Refresh
        from gearwatch.daemon.database._session import Session, find_password

        assert source.database is not None
        password = find_password(source.database, source.password_file, source.password_env, home)
        until_s, refusal = self._refusals.get((source.path, password), (0.0, ""))
        if time.monotonic() < until_s:
            raise LoginError(refusal)
        sizes = {Path(file.path).name: file.size for file in _files(folder)}
        try:
            with closing(Session(source.database, password, home, source.timeout, checkpoint)) as session:
                Refresh(session, source, folder, progress).run(now_us // SECOND_US, sizes, on_period)
        except LoginError as error:
            refusal = (
                f"{error} So as not to lock the account, it is tried again only when the password changes, "
                f"at the next start, or in {_LOGIN_PAUSE_H} hours."
            )
            self._refusals[source.path, password] = time.monotonic() + _LOGIN_PAUSE_H * HOUR_S, refusal
            raise LoginError(refusal) from None


class _Record:
    """Saves the progress now and then during a long load, and when it is closed."""

    def __init__(self, root: Path, progress: dict[str, Progress]) -> None:
        self._root, self.progress, self._saved_s = root, progress, time.monotonic()

    def report(self, show: Callable[[float], None], share: float) -> None:
        show(share)
        if time.monotonic() > self._saved_s + _SAVE_EVERY_S:
            self.close()

    def close(self) -> None:
        save_progress(self._root, self.progress)
        self._saved_s = time.monotonic()


def _files(folder: Path) -> list[ExportFile]:
    return find_exports("*.parquet", folder).files


def _mirror(folder: Path, progress: Progress, problems: list[str]) -> Mirror:
    files = _files(folder)
    formers = [f"{folder.parent / name}{os.sep}" for name in progress.replaces]
    replaces = {file.path: [old + Path(file.path).name for old in formers] for file in files if formers}
    return Mirror(files, problems or ([] if files else [NO_ROWS]), replaces)


def _disk_problem(root: Path, error: OSError) -> str:
    return f"{error.filename or root}: {error.strerror}. Check the permissions and the free space of `state_dir`."
