"""The states that releases wrote must open, whole, in every later one. Never write a file in released/ again.

Each is `gearwatch ingest` and then `gearwatch backup` of the synthetic sample_data/. That of format 3 is from version
0.3.0.dev0, so that its ledgers are computed again like the others.
"""

import csv
import shutil
from pathlib import Path

import pytest

from gearwatch.daemon.store.database import FORMAT_VERSION
from tests.support.parks import assert_same
from tests.support.process import gearwatch, status_of
from tests.support.shared import CHECKOUT

JANUARY_S = 31 * 86_400
ROWS = 4 * 31 * 144


def sample_park(folder):
    return shutil.copytree(CHECKOUT / "sample_data", folder, ignore=shutil.ignore_patterns("state")) / "park.toml"


@pytest.fixture(params=range(1, FORMAT_VERSION + 1))
def config(request, tmp_path):
    config = sample_park(tmp_path / "park")
    (config.parent / "state").mkdir()
    released = Path(__file__).with_name("released") / f"format-{request.param}.sqlite"
    shutil.copyfile(released, config.parent / "state/gearwatch.sqlite")
    return config


def test_status_shows_its_results(config):
    turbines = status_of(config)["turbines"]
    assert {name: result["measured_seconds"] for name, result in turbines.items()} == dict.fromkeys(
        ("T01", "T02", "T03", "T04"), JANUARY_S
    )
    with (config.parent / "csv/synthetic_T01.csv").open() as export:
        powers_kw = [float(row["power_kw"]) for row in csv.DictReader(list(export)[1:])]
    assert turbines["T01"]["energy_joules"] == pytest.approx(sum(max(kw, 0) for kw in powers_kw) * 1000 * 600)


def test_its_samples_are_whole_without_the_exports(config, tmp_path):
    clean = sample_park(tmp_path / "clean")
    for exports in ("csv", "parquet"):
        shutil.rmtree(config.parent / exports)
    for park in (config, clean):
        park.write_text(park.read_text().replace("generic-2mw", "optimized-2mw"))
        gearwatch("ingest", "-c", park)
    assert_same(status_of(config)["turbines"], status_of(clean)["turbines"])


def test_tracking_goes_on_from_it(config, tmp_path):
    clean = sample_park(tmp_path / "clean")
    for park in (config, clean):
        with (park.parent / "csv/synthetic_T01.csv").open("a") as export:
            export.write("2025-02-01T00:00:00Z,T01,11.0,1700.0,17.1,62.0\n")
        assert gearwatch("ingest", "-c", park).returncode == 0
    status = status_of(config)
    assert (status["rows"]["accepted"], status["turbines"]["T01"]["measured_seconds"]) == (ROWS + 1, JANUARY_S + 600)
    assert_same(status["turbines"], status_of(clean)["turbines"])
