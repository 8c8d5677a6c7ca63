"""A database as a source: what reaches the store of its mirror."""

import shutil
import sqlite3
from contextlib import closing
from datetime import timedelta

import pytest

from gearwatch.daemon.park.loading import load_park
from gearwatch.daemon.store.database import Writer
from gearwatch.daemon.tracking.tracker import Hooks, Tracker
from gearwatch.daemon.units import to_us
from tests.support.parks import DAY_S, RATED_KW, START, source, steady

DAYS = 12
WHERE = "FROM tenmin WHERE time >= :since AND time < :until"


class Scada:
    """Twelve days of two turbines at rated power, which fill three weekly files."""

    def __init__(self, park):
        self.park = park
        self.run("CREATE TABLE tenmin (time, turbine, power, speed)")
        rows = [(f"{at:%Y-%m-%d %H:%M:%S}", *rest) for n in ("T1", "T2") for at, *rest in steady(144 * DAYS, turbine=n)]
        self.run("INSERT INTO tenmin VALUES (?, ?, ?, ?)", rows)

    def run(self, statement, rows=((),)):
        with closing(sqlite3.connect(self.park.folder / "scada.db")) as db, db:
            db.executemany(statement, rows) if rows[0] else db.execute(statement)

    def poll(self, query=f"SELECT * {WHERE}", more="", resync=False):
        """Each turbine's measured days, and its energy in days at rated power."""
        keys = f'database = "sqlite:///scada.db"\nquery = "{query}"\nhistory_from = 2020-12-01'
        self.park.configure(sources=source().replace('path = "exports"', keys) + more)
        park = load_park(self.park.config)
        with closing(Writer(park.state_dir)) as writer:
            hooks = Hooks(now_us=lambda: to_us(START + timedelta(days=DAYS)))
            self.status = Tracker(writer, hooks).poll(park, resync=resync)
        assert not self.status["files"]["refused"]
        results = self.status["turbines"]
        assert not any(result["conflicting_samples"] for result in results.values())
        return {
            name: (result["measured_seconds"] / DAY_S, round(result["energy_joules"] / (RATED_KW * 1000 * DAY_S), 6))
            for name, result in results.items()
        }


@pytest.fixture
def scada(park):
    scada = Scada(park)
    assert scada.poll() == {"T1": (12, 12), "T2": (12, 12)}
    return scada


def test_a_correction_replaces_the_old_value_and_a_null_withdraws_it(scada):
    scada.run("UPDATE tenmin SET power = power / 2 WHERE turbine = 'T1' AND time < '2021-01-03'")
    scada.run("UPDATE tenmin SET power = NULL, speed = NULL WHERE turbine = 'T2' AND time < '2021-01-02'")
    assert scada.poll(resync=True) == {"T1": (12, 11), "T2": (11, 11)}


def test_a_lost_mirror_of_a_purged_database_loses_nothing(scada):
    scada.run("DELETE FROM tenmin WHERE time < '2021-01-06'")
    shutil.rmtree(scada.park.folder / "state" / "mirror")
    assert scada.poll() == {"T1": (12, 12), "T2": (12, 12)}


def test_a_changed_query_replaces_the_rows_that_the_database_still_has(scada):
    scada.run("DELETE FROM tenmin WHERE time < '2021-01-06'")
    halved = f"SELECT time, turbine, power / 2 AS power, speed {WHERE} AND turbine = 'T1'"
    assert scada.poll(halved) == {"T1": (12, 5 + 7 / 2), "T2": (5, 5)}


def test_a_period_that_a_changed_query_leaves_out_is_withdrawn(scada):
    assert scada.poll(f"SELECT * {WHERE} AND time >= '2021-01-05'") == {"T1": (8, 8), "T2": (8, 8)}


def test_a_pattern_of_files_does_not_match_the_mirror(scada):
    scada.poll(more=source("**/*.parquet"))
    assert [report["files"] for report in scada.status["sources"]] == [3, 0]
