"""Lets a checkout without symbolic links, as Git for Windows makes, build the same wheel. See also pyproject.toml."""

import shutil
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py

SHIPPED = Path("daemon/cli/shipped")


class BuildFollowingLinks(build_py):
    """Puts its target in the place of each link that has become a text file with the target's path."""

    def run(self) -> None:
        built = Path(self.build_lib, "gearwatch", SHIPPED)
        shutil.rmtree(built, ignore_errors=True)
        super().run()
        for file in [file for file in built.rglob("*") if file.is_file() and file.read_bytes().startswith(b"../")]:
            target = SHIPPED / file.parent.relative_to(built) / file.read_text()
            file.unlink()
            (shutil.copytree if target.is_dir() else shutil.copy)(target, file)


setup(cmdclass={"build_py": BuildFollowingLinks})
