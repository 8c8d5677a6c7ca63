"""The command that hands out the deployment files. In a checkout `shipped` links to them, and a wheel has copies."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from gearwatch.daemon.errors import SettingsError, UserError

_SHIPPED = Path(__file__).with_name("shipped")


def deploy_files(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="They go into FOLDER/deploy.")] = Path(),
) -> None:
    """Write the files for systemd, Windows, Prometheus, Grafana and containers.

    A file that is there and differs is never replaced.
    """
    if not (_SHIPPED / "deploy/container").is_dir():
        raise UserError("This copy runs from a checkout without symbolic links. Take the files from its folder deploy.")
    files = {folder / file.relative_to(_SHIPPED): file.read_bytes() for file in _files_in(_SHIPPED)}
    files[folder / ".dockerignore"] = (_SHIPPED / "deploy/container/Dockerfile.dockerignore").read_bytes()
    try:
        if edited := [path for path, content in files.items() if path.exists() and path.read_bytes() != content]:
            raise SettingsError(
                f"{edited[0]}: this file exists, and differs. Nothing was written. Name a new folder, and carry your "
                "changes over."
            )
        for path, content in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
    except OSError as error:
        raise UserError(f"{error.filename or folder}: {error.strerror}. Name a folder that you can write.") from None
    print(f"Wrote {len(files)} files. {folder / 'deploy'} has a folder for each program.")


def _files_in(folder: Path) -> Iterator[Path]:
    for path in sorted(folder.iterdir()):
        if not path.name.startswith("."):  # A checkout's .env holds a password.
            yield from _files_in(path) if path.is_dir() else [path]
