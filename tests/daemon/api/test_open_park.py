import math
import re
import shutil
import subprocess
import sys
from contextlib import closing
from datetime import date, timedelta

import pytest

from gearwatch.daemon.api import DataError, DataWarning, UserError, assess, open_park
from gearwatch.daemon.store.database import Writer
from tests.support.parks import RATED_KW, START, assert_same, steady
from tests.support.shared import CHECKOUT

ONE_ROW = 600 / (1000 * 3600)


@pytest.fixture
def tracked(park):
    park.configure(more='[turbines.Silent]\n[[correction]]\nturbine = "Half"\nscale = { power = 0.5 }')
    park.write("a.csv", [*steady(288, turbine="Half"), *steady(288), *steady(288, share=0, turbine="Idle")])
    park.ingest()
    with closing(Writer(park.folder / "state")):
        yield open_park(park.folder)


def test_status_and_components(tracked):
    status = tracked.status()
    assert status["turbine"].to_list() == ["T1", "Half", "Idle", "Silent"]
    assert status["rul_seconds"].to_list()[2:] == [math.inf, None]
    assert status["last_sample"][0] == START + timedelta(days=2)
    assert status["mission_risk_1y"][0] == tracked.results()["turbines"]["T1"]["mission_risk"]["1y"]
    assert tracked.components()["damage"].to_list() == pytest.approx([288 * ONE_ROW, 36 * ONE_ROW, 0])
    assert len(status.to_pandas()) == 4


def test_history(tracked):
    days = tracked.history("T1", components=True)
    assert days["date"].to_list() == [date(2021, 1, 1), date(2021, 1, 2)]
    assert days["shaft.damage"].to_list() == pytest.approx([144 * ONE_ROW, 288 * ONE_ROW])
    assert len(tracked.history()) == 6


def test_samples_and_the_spectrum_follow_the_corrections(tracked, park):
    samples = tracked.samples("Half", "2021-01-01 12:00", date(2021, 1, 2))
    assert samples["power_kw"].to_list() == pytest.approx([RATED_KW / 2] * 72)
    assert set(tracked.stored_values("Half")["file"]) == {"exports/a.csv"}
    assert tracked.spectrum("Half").rows() == [pytest.approx((500, 15, None, 2 * 86400))]
    again = assess(tracked.samples("Half"), park.folder / "gearbox.toml", "10min")
    assert_same(next(iter(again.values()))["components"], tracked.results()["turbines"]["Half"]["components"])


def test_what_is_wrong_or_outdated_is_said(tracked, park):
    with pytest.raises(UserError, match="no such file"):
        open_park(park.exports)
    for read in (tracked.history, tracked.samples, tracked.spectrum):
        with pytest.raises(UserError, match='The nearest is "Half"'):
            read("Halt")
    with pytest.raises(DataError, match="is no time"):
        tracked.samples("T1", "01/02/2021")
    park.configure(park="confidence = 0.5")
    with pytest.warns(DataWarning, match="latest settings"):
        tracked.status()


def test_the_examples_of_the_docs_run_without_pandas(tmp_path):
    folder = shutil.copytree(CHECKOUT / "sample_data", tmp_path / "park", ignore=shutil.ignore_patterns("state"))
    examples = re.findall(r"```python\n(.*?)```", (CHECKOUT / "docs/python.md").read_text(), re.DOTALL)
    first = """
import sys
from pathlib import Path
sys.modules["pandas"] = None
from gearwatch.daemon.cli.track import ingest
ingest(Path("park.toml"))
"""
    done = subprocess.run([sys.executable, "-c", first + "".join(examples)], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert re.search(r"\d years, limited by \w+\n{'accepted': 4464}\n.*\d hours above", done.stdout, re.DOTALL)
