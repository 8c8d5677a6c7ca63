"""A SQLite database as a source, beside an export that holds the same rows."""

import shutil
import sqlite3
from contextlib import closing
from datetime import timedelta
from zoneinfo import ZoneInfo

import pytest

from gearwatch.daemon.cli.track import ingest
from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.park.loading import load_park
from gearwatch.daemon.units import to_us
from tests.support.databases import QUERY, Sqlite, database_source
from tests.support.parks import POWER_COLUMNS, RATED_KW, START, STEP, ParkFolder, assert_same, steady, varying

DAY = 144
ROWS = varying(30 * DAY)
NOW = ROWS[-1][0] + STEP


@pytest.fixture
def scada(park):
    database = Sqlite(park.folder / "scada.db").create()
    park.configure(sources=database_source("sqlite:///scada.db"))
    return database


def poll(park, now=NOW, **hooks):
    return park.ingest(now_us=lambda: to_us(now), **hooks)


def assert_tracks(park, status, rows):
    """The figures are those of an export with these rows, and nothing is amiss."""
    shutil.rmtree(park.folder / "twin", ignore_errors=True)
    twin = ParkFolder(park.folder / "twin")
    twin.write("all.csv", rows)
    expected = poll(twin)
    assert_same(status["turbines"], expected["turbines"])
    assert ([source["problem"] for source in status["sources"]], status["file_reports"]) == ([None], [])
    assert status["warnings"] == expected["warnings"]


def correct(scada, rows, at, power):
    scada.execute("UPDATE tenmin SET power = :power WHERE ts = :ts", {"power": power, "ts": scada.stamp(rows[at][0])})
    return [*rows[:at], (*rows[at][:2], power, rows[at][3]), *rows[at + 1 :]]


def test_late_rows_and_corrections_are_taken_at_the_next_poll(park, scada):
    scada.insert([*ROWS[: -2 * DAY], *ROWS[-DAY:]])
    poll(park)
    scada.insert(ROWS[-2 * DAY : -DAY])
    rows = correct(scada, correct(scada, ROWS, -5, 123.0), -7, None)
    assert_tracks(park, poll(park), rows)


def test_the_rotation_finds_an_old_correction_and_an_old_week_that_was_empty(park, scada):
    scada.insert([*ROWS[: 2 * DAY], *ROWS[12 * DAY :]])
    poll(park)
    scada.insert(ROWS[2 * DAY : 12 * DAY])
    rows = correct(scada, ROWS, 3, 123.0)
    statuses = [poll(park) for _ in range(5)]
    assert statuses[0]["turbines"] != statuses[-1]["turbines"]
    assert_tracks(park, statuses[-1], rows)


def test_a_feed_that_stalled_long_ago_is_followed_and_resync_reads_all(park, scada):
    scada.insert(ROWS[:-DAY])
    park.ingest()
    scada.insert(ROWS[-DAY:])
    assert park.result()["measured_seconds"] == 600 * len(ROWS)
    rows = correct(scada, ROWS, 3, 123.0)
    ingest(park.config, resync=True)
    assert_tracks(park, poll(park), rows)


def test_a_purge_and_the_loss_of_the_mirror_lose_nothing(park, scada):
    scada.insert(ROWS)
    poll(park)
    files = {file: file.stat().st_mtime_ns for file in (park.folder / "state/mirror").glob("*/*.parquet")}
    scada.execute("DELETE FROM tenmin WHERE ts < '2021-01-13'")
    ingest(park.config, resync=True)
    assert {file: file.stat().st_mtime_ns for file in files} == files
    max(files).write_bytes(b"damaged")
    assert_tracks(park, poll(park), ROWS)
    shutil.rmtree(park.folder / "state/mirror")
    rows = correct(scada, ROWS, 13 * DAY, 123.0)
    assert_tracks(park, poll(park), rows)


def test_a_changed_query_replaces_what_the_former_one_gave(park, scada):
    scada.insert([*ROWS, *steady(DAY, turbine="MAST")])
    poll(park)
    query = QUERY.replace("*", "ts, turbine, power / 2 AS power, speed")
    park.configure(
        sources=database_source("sqlite:///scada.db", f'{query} AND turbine != "MAST" AND ts > "2021-01-12"')
    )
    assert_tracks(park, poll(park), [(*row[:2], row[2] / 2, row[3]) for row in ROWS[11 * DAY :]])


def test_a_database_that_has_moved_gives_no_second_set_of_rows(park, scada):
    scada.insert(ROWS)
    poll(park)
    rows = correct(scada, ROWS, 3, 123.0)
    scada.path.rename(park.folder / "moved.db")
    park.configure(sources=database_source("sqlite:///moved.db"))
    assert_tracks(park, poll(park), rows)


def test_a_first_load_shows_progress_and_goes_on_where_it_was_stopped(park, scada):
    def stop_halfway(step, share):
        if share > 0.8:
            raise KeyboardInterrupt(step)

    scada.insert(ROWS)
    with pytest.raises(KeyboardInterrupt, match="Loading sqlite:///scada.db"):
        poll(park, progress=stop_halfway)
    scada.execute("DELETE FROM tenmin WHERE ts < '2021-01-11'")
    steps = []
    assert_tracks(park, poll(park, progress=lambda step, share: steps.append(step)), ROWS)
    assert 0 < steps.count("Loading sqlite:///scada.db") <= 2


def test_a_query_that_averages_never_gets_a_part_of_an_interval(park, scada):
    scada.insert(varying(20 * 1440, step=timedelta(minutes=1)))
    means = "SELECT substr(ts, 1, 15) || 0 AS ts, turbine, avg(power) AS power, avg(speed) AS speed"
    park.configure(sources=database_source(scada.url, f"{QUERY.replace('SELECT *', means)} GROUP BY 1"))
    now = START + timedelta(days=20, minutes=5)
    first = poll(park, now)["turbines"]
    assert first["T1"]["measured_seconds"] == 20 * 86400
    assert_same(poll(park, now)["turbines"], first)


def test_a_local_clock_keeps_both_autumn_hours(park, scada):
    rows = varying(2 * DAY, start=START.replace(month=10, day=30))
    scada.insert([(row[0].astimezone(ZoneInfo("Europe/Berlin")), *row[1:]) for row in rows])
    park.configure(sources=database_source(scada.url, timezone="Europe/Berlin"))
    result = poll(park, rows[-1][0] + timedelta(days=1))["turbines"]["T1"]
    twin = ParkFolder(park.folder / "twin")
    twin.write("all.csv", rows)
    assert result["measured_seconds"] == 600 * len(rows)
    assert result["components"]["shaft"]["damage"] == pytest.approx(twin.damage(), rel=1e-12)


def test_a_correction_of_park_toml_acts_on_a_table_for_each_turbine(park, scada):
    for turbine in (7, 8):
        scada.create(f"T_{turbine}", "power, speed").insert([(r[0], *r[2:]) for r in steady(DAY)], f"T_{turbine}")
    source = database_source(scada.url, QUERY.replace("tenmin", "T_{turbine}"), "turbines = [7, 8]", POWER_COLUMNS)
    park.configure(sources=source, more='[[correction]]\nturbine = "8"\nscale = { power = 0.5 }')
    energies = {name: own["energy_joules"] for name, own in poll(park)["turbines"].items()}
    assert energies == pytest.approx({"7": RATED_KW * 86.4e6, "8": RATED_KW * 43.2e6})


@pytest.mark.parametrize(
    ("query", "advice"),
    [
        (QUERY.replace("tenmin", "tenmim"), "no such table: tenmim). Check `query`"),
        (QUERY.replace("*", "ts AS stamp, power"), 'gives no column "ts"'),
        (QUERY.replace("*", "*, power"), 'several columns named "power"'),
        (f"{QUERY} AND 1 = 0", "gives no rows since `history_from`"),
    ],
)
def test_a_wrong_query_is_a_failing_source(park, scada, query, advice):
    scada.insert(ROWS[:DAY])
    park.configure(sources=database_source(scada.url, query))
    (source,) = poll(park)["sources"]
    assert advice in source["problem"]
    assert not source["ever_read"]


def test_a_locked_database_is_busy_and_then_catches_up(park, scada):
    scada.insert(ROWS)
    park.configure(sources=database_source(scada.url, keys='timeout = "1s"'))
    with closing(sqlite3.connect(scada.path)) as writer:
        writer.execute("BEGIN EXCLUSIVE")
        assert poll(park)["sources"][0]["problem"].startswith(("The database is busy", "The database gave no whole"))
    park.configure(sources=database_source(scada.url))
    assert_tracks(park, poll(park), ROWS)


@pytest.mark.parametrize(
    ("query", "keys", "advice"),
    [
        (f"{QUERY}; DROP TABLE tenmin", "", "only reads"),
        ("DELETE FROM tenmin WHERE ts >= :since AND ts < :until", "", "only reads"),
        ("SELECT * FROM tenmin", "", "from :since to :until"),
        (f"{QUERY} LIMIT 1000", "", "the others would be lost"),
        (QUERY.replace(":since", ":since::timestamp"), "", "Write CAST"),
        (QUERY.replace("tenmin", "T_{turbine}"), 'turbines = ["1 OR 1"]', "only letters, digits and _"),
    ],
)
def test_a_query_must_only_read_one_period(park, query, keys, advice):
    park.configure(sources=database_source("sqlite:///scada.db", query, keys))
    with pytest.raises(SettingsError, match=advice):
        load_park(park.config)
