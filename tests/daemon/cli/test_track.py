import json
import shutil
import subprocess
import sys

import pytest

from tests.support.parks import GEARBOX, source, steady, varying
from tests.support.process import gearwatch, status_of
from tests.support.shared import CHECKOUT


def test_the_sample_park_from_its_own_folder(tmp_path):
    folder = shutil.copytree(CHECKOUT / "sample_data", tmp_path / "sample", ignore=shutil.ignore_patterns("state"))
    early = gearwatch("status", cwd=folder)
    assert (early.returncode, "Run `gearwatch ingest`" in early.stderr) == (1, True)
    done = gearwatch("ingest", cwd=folder)
    assert (done.returncode, "warning" in done.stderr.lower()) == (0, False)
    assert done.stdout == f"Results for 4 turbines. Files: 4 read. Rows: {4 * 31 * 144:,} accepted.\n"
    assert "They rank turbines" in gearwatch("status", cwd=folder).stdout


def test_the_table_has_the_worst_turbine_first_and_names_stay_text(park):
    park.configure(more="[turbines.Absent]")
    rows = [*varying(50, turbine="[red]Light"), *steady(9, 1.2, "Worst"), *steady(9, 0.9, ":smile:")]
    park.write("a.csv", rows)
    park.write("b\x1b[2J.csv", steady(10, share=1000))
    park.ingest()
    table = gearwatch("status", "-c", park.config).stdout
    assert [line.split()[0] for line in table.splitlines()[4:8]] == ["Worst", ":smile:", "[red]Light", "Absent"]
    assert "refused: exports/b\\x1b[2J.csv" in table
    assert "shaft" in gearwatch("status", "-c", park.config, "--turbine", "Worst").stdout
    typo = gearwatch("status", "-c", park.config, "--turbine", "Wurst")
    assert (typo.returncode, 'The nearest is "Worst"' in typo.stderr) == (2, True)


def test_status_says_when_the_settings_have_changed_since_its_results(park):
    park.write("a.csv", steady(10))
    park.ingest()
    assert gearwatch("status", "-c", park.config).stderr == ""
    park.configure(gearbox=GEARBOX.replace("3.0", "3.3"))
    done = gearwatch("status", "--json", "-c", park.config)
    assert "come from other settings" in done.stderr
    assert json.loads(done.stdout)["park"] == "test"


def test_the_exit_codes_of_ingest(park):
    def ingest():
        done = gearwatch("ingest", "-c", park.config)
        return done.returncode, done.stderr

    code, errors = ingest()
    assert (code, "No file matches" in errors) == (1, True)
    paths = park.write("a.csv", steady(10)), park.write("bad.csv", steady(10, share=1000))
    code, errors = ingest()
    assert (code, "Refused exports/bad.csv" in errors) == (1, True)
    for path in paths:
        path.unlink()
    assert ingest()[0] == 0
    assert status_of(park.config)["turbines"]["T1"]["measured_seconds"] == 6000
    park.configure(sources=source(timezone="Europe/Berln"))
    code, errors = ingest()
    assert (code, "source 1: timezone" in errors, "Europe/Berlin" in errors) == (2, True, True)


@pytest.mark.parametrize(
    ("arguments", "heavy"),
    [(["--help"], {"numpy", "pydantic", "rich"}), (["status"], {"numba", "polars", "scipy", "matplotlib"})],
)
def test_quick_commands_import_no_heavy_library(park, arguments, heavy):
    park.write("a.csv", steady(10))
    park.ingest()
    command = [sys.executable, "-X", "importtime", "-m", "gearwatch.daemon", *arguments]
    report = subprocess.run(command, capture_output=True, text=True, cwd=park.folder, check=True).stderr
    assert not heavy & {line.split("|")[-1].strip() for line in report.splitlines()}
