"""What every command shares, and what a newcomer meets first."""

import logging
import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from gearwatch.daemon.cli.app import app
from gearwatch.daemon.cli.deployment import deploy_files
from gearwatch.daemon.cli.logs import _Lines
from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.version import VERSION
from tests.support.parks import steady
from tests.support.process import gearwatch

OLD_PROCESSOR = """
import sys, importlib.util as imports
from pathlib import Path
spec = imports.spec_from_file_location(
    "polars._cpu_check", Path(imports.find_spec("polars").origin).with_name("_cpu_check.py")
)
spec.loader.exec_module(check := sys.modules.setdefault(spec.name, imports.module_from_spec(spec)))
flags = check._read_cpu_flags() | {"avx2": False}
check._read_cpu_flags = lambda: flags
from gearwatch.daemon.cli.app import main
main()
"""


def test_the_version():
    done = CliRunner().invoke(app, ["--version"])
    assert (done.exit_code, done.output) == (0, f"gearwatch {VERSION}\n")


def test_the_shell_completes_a_command():
    asked = {"_GEARWATCH_COMPLETE": "complete_bash", "COMP_WORDS": "gearwatch rest", "COMP_CWORD": "1"}
    assert gearwatch(env=os.environ | asked).stdout.split() == ["restore"]


def test_a_letter_that_the_output_cannot_hold_is_spelled_out():
    done = gearwatch("gearbox", "show", "typical-2mw", env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert (done.returncode, "\\u03" in done.stdout) == (0, True)


def test_a_line_end_in_a_name_starts_no_log_line(capsys):
    arguments = ("a\nforged.csv", Path("b\n.csv"), "Paste this:\n[[correction]]")
    _Lines(timestamps=False).emit(logging.LogRecord("", logging.ERROR, "", 0, "%s, %s: %s", arguments, None))
    assert capsys.readouterr().err == "error: a\\nforged.csv, b\\n.csv: Paste this:\n  [[correction]]\n"


@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="polars checks only x86 processors")
def test_a_processor_without_avx2_gets_a_remedy(park):
    park.write("a.csv", steady(10))
    command = [sys.executable, "-c", OLD_PROCESSOR, "ingest", "-c", park.config]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1), done.stderr
    assert 'pip install "polars[rtcompat]==2.' in done.stderr


def test_edited_deployment_files_are_not_replaced(tmp_path):
    for _ in range(2):
        deploy_files(tmp_path)
    (thresholds := tmp_path / "deploy/prometheus/rules/thresholds.yml").write_text("mine")
    with pytest.raises(SettingsError, match="thresholds.yml: this file exists, and differs"):
        deploy_files(tmp_path)
    assert thresholds.read_text() == "mine"


@pytest.mark.skipif(not shutil.which("docker-compose"), reason="needs Debian's docker-compose")
def test_debians_docker_compose_accepts_the_file(tmp_path):
    deploy_files(tmp_path)
    folder = tmp_path / "deploy/container"
    (folder / ".env").write_text("GEARWATCH_SETTINGS=/etc/gearwatch\nGEARWATCH_EXPORTS=/srv\nGRAFANA_PASSWORD=test\n")
    done = subprocess.run(["docker-compose", "config"], cwd=folder, capture_output=True, text=True)
    assert (done.returncode, "name: gearwatch_state" in done.stdout) == (0, True), done.stderr
