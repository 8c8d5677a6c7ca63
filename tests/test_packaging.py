"""The wheel holds all that the checkout runs with."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

from tests.support.shared import CHECKOUT

PACKAGES = ("connectors", "daemon", "kernels")


def test_a_wheel_has_every_source_file_and_runs_outside_the_checkout(tmp_path):
    source, target = tmp_path / "source", tmp_path / "site"
    for package in PACKAGES:
        shutil.copytree(CHECKOUT / package, source / package, ignore=shutil.ignore_patterns("__pycache__", ".*"))
    for name in ("pyproject.toml", "setup.py", "README.md"):
        shutil.copy(CHECKOUT / name, source)
    expected = {f"gearwatch/{path.relative_to(source).as_posix()}" for path in source.glob("*/**/*") if path.is_file()}
    # Git for Windows writes a symbolic link as a text file that holds its target.
    (source / "deploy").mkdir()
    (link := source / "daemon/cli/shipped/deploy/container").rename(source / "deploy/container")
    link.write_text("../../../../deploy/container")

    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, source]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info" not in name} == expected
        wheel.extractall(target)

    shutil.copytree(CHECKOUT / "sample_data", tmp_path / "park", ignore=shutil.ignore_patterns("state"))
    libraries = [path for path in sys.path if path.endswith("-packages")]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(target), *libraries])}
    # -S leaves out the .pth files, and with them the checkout's editable install.
    done = subprocess.run(
        [sys.executable, "-S", "-m", "gearwatch.daemon", "ingest"],
        env=environment,
        cwd=tmp_path / "park",
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "Results for 4 turbines" in done.stdout

    out = tmp_path / "out"
    subprocess.run([*done.args[:-1], "deploy-files", out], env=environment, cwd=tmp_path, check=True)
    deployed = [path for path in (CHECKOUT / "deploy").glob("*/**/[!.]*") if "generator" not in path.parts]
    for path in filter(Path.is_file, [*deployed, CHECKOUT / "constraints.txt"]):
        assert (out / path.relative_to(CHECKOUT)).read_bytes() == path.read_bytes()
