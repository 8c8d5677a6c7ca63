"""Real PostgreSQL and MariaDB servers, and servers that fail."""

import csv
import json
import logging
import socket
import sys
import threading
import time
from contextlib import closing, suppress
from datetime import UTC, datetime

import pytest
from sqlalchemy import text
from typer.testing import CliRunner

from gearwatch.daemon.cli.app import app
from gearwatch.daemon.database import DatabaseError, Mirrors
from gearwatch.daemon.database._session import Session
from gearwatch.daemon.errors import SettingsError
from gearwatch.daemon.park.loading import load_park
from gearwatch.daemon.settings.database import DatabaseUrl
from gearwatch.daemon.units import to_us
from tests.support.databases import PASSWORD, QUERY, MariaDb, Postgres, database_source, free_port
from tests.support.parks import GEARBOX, SECOND_COMPONENT, ParkFolder, assert_same, source, steady, varying
from tests.support.process import Daemon
from tests.support.shared import SHARED

WITH_PASSWORD = 'password_file = "scada.password"'
NOW_US = to_us(datetime(2021, 2, 1, tzinfo=UTC))


@pytest.fixture(scope="module", params=[Postgres, MariaDb])
def running(request):
    with request.param() as server:
        yield server


@pytest.fixture
def server(running, park):
    """With an empty table, which the park's one source reads."""
    running.execute("DROP TABLE IF EXISTS tenmin")
    (park.folder / "scada.password").write_text(f"{PASSWORD}\n")
    park.configure(sources=database_source(running.url, keys=WITH_PASSWORD))
    return running.create()


def half_a_year():
    """Kelmarsh's real rows, or synthetic ones where those are not here."""
    if not SHARED.is_dir():
        return varying(181 * 144)
    with (SHARED / "data/kelmarsh-1-2021H1.csv").open(encoding="utf-8") as file:
        return [
            (datetime.strptime(f"{stamp}Z", "%d/%m/%Y %H:%M%z"), "T1", *(float(x) if x else None for x in (power, rpm)))
            for _, stamp, _, power, _, rpm in list(csv.reader(file))[1:]
        ]


def assert_no_password(folder, *texts):
    files = [file for file in folder.rglob("*") if file.is_file() and file.name != "scada.password"]
    for content in [*(file.read_bytes() for file in files), *(own.encode() for own in texts)]:
        assert b"s3cr" not in content


def test_the_daemon_keeps_the_figures_of_the_export_through_all_that_happens(park, server, tmp_path):
    rows, gearbox = half_a_year(), GEARBOX + SECOND_COMPONENT
    twin = ParkFolder(tmp_path / "twin", gearbox=gearbox)
    twin.write("all.csv", rows)
    expected = twin.ingest()["turbines"]
    park.configure(
        sources=database_source(server.url, keys=WITH_PASSWORD), gearbox=gearbox, more="[server]\npoll = '1s'"
    )
    wrong = (*rows[-9000][:2], 1234.5, 14.0)
    server.insert([*rows[:-9000], wrong, *rows[-8999:-400], *rows[-300:-200]])

    with Daemon("run", "-c", park.config) as daemon:
        daemon.wait_for(lambda: len(list(park.folder.glob("state/mirror/*/*.parquet"))) > 5, "the first load")
    with Daemon("run", "-c", park.config) as daemon:
        daemon.wait_until_ready()
        server.execute("DELETE FROM tenmin WHERE ts < :ts", {"ts": server.stamp(rows[5000][0])})
        server.kill()
        daemon.wait_for_log("No connection to the database")
        daemon.wait_for(lambda: daemon.metric("gearwatch_failing_sources") == 1, "the alert's metric")
        assert "Check" in daemon.status()["sources"][0]["problem"]
        server.start()
        server.insert([*rows[-400:-300], *rows[-200:]])
        right = {"ts": server.stamp(wrong[0]), "power": rows[-9000][2], "speed": rows[-9000][3]}
        server.execute("UPDATE tenmin SET power = :power, speed = :speed WHERE ts = :ts", right)

        def has_caught_up():
            time.sleep(0.3)  # Asking more often would only slow the daemon down.
            energy = daemon.status()["turbines"]["T1"]["energy_joules"]
            return energy == pytest.approx(expected["T1"]["energy_joules"], rel=1e-12)

        daemon.wait_for(has_caught_up, "the late rows and the correction")
        status = daemon.status()
        assert_same(status["turbines"], json.loads(json.dumps(expected)), rel=1e-9)
        assert (status["sources"][0]["problem"], status["file_reports"]) == (None, [])
        assert_no_password(park.folder, daemon.log, *(daemon.get(path)[1] for path in ("/", "/metrics", "/api/status")))


def test_the_session_cannot_write_and_gives_up_on_a_slow_query(server, tmp_path):
    sleep = "pg_sleep" if isinstance(server, Postgres) else "sleep"
    with closing(Session(DatabaseUrl.parse(server.url), PASSWORD, tmp_path, 20)) as session:
        session.rows(text("SELECT 1"))
        with pytest.raises(DatabaseError, match="(?i)read.only transaction"):
            session.rows(text("SELECT * FROM tenmin FOR UPDATE"))
    slow = Session(DatabaseUrl.parse(server.url), PASSWORD, tmp_path, 0.5)
    with closing(slow), pytest.raises(DatabaseError, match="no whole answer within 0.5 s"):
        slow.rows(text(f"SELECT {sleep}(5)"))


def test_a_refused_password_is_tried_again_only_when_it_changes(park, server):
    def problems():
        return mirrors.refresh(load_park(park.config), NOW_US)[0].problems

    server.insert(steady(10))
    mirrors, before = Mirrors(), server.log.read_text().count(server.refusal)
    (park.folder / "scada.password").write_text("s3cr-wrong")
    (problem,) = {problem for _ in range(3) for problem in problems()}
    assert problem.startswith("The login was refused")
    assert server.log.read_text().count(server.refusal) == before + 1
    (park.folder / "scada.password").write_text(PASSWORD, encoding="utf-16")
    assert problems() == []
    assert_no_password(park.folder, problem)


def test_init_writes_a_source_that_works_and_no_password(park, server):
    server.insert([(row[0], "WT1", min(i * 5.0, 2000), 8 + min(i, 400) / 50) for i, row in enumerate(steady(500))])
    url = server.url.replace("reader@", f"reader:{PASSWORD}@")
    done = CliRunner().invoke(app, ["init", url, "--table", "tenmin", "--force", "-c", str(park.config)])
    assert done.exit_code == 0, done.exception
    result = park.ingest(now_us=lambda: NOW_US)["turbines"]["WT1"]
    assert (result["first_sample"], result["measured_seconds"]) == ("2021-01-01T00:00:00Z", 500 * 600)
    assert_no_password(park.folder, done.output)


def test_a_changed_query_goes_on_when_the_former_one_no_longer_runs(park, server):
    server.insert(steady(12 * 144))
    park.ingest(now_us=lambda: NOW_US)
    server.execute("DELETE FROM tenmin WHERE ts < :ts", {"ts": server.stamp(datetime(2021, 1, 4, tzinfo=UTC))})
    server.execute("ALTER TABLE tenmin RENAME TO renamed")
    park.configure(sources=database_source(server.url, QUERY.replace("tenmin", "renamed"), WITH_PASSWORD))
    status = park.ingest(now_us=lambda: NOW_US)
    server.execute("DROP TABLE renamed")
    assert (status["sources"][0]["problem"], status["turbines"]["T1"]["measured_seconds"]) == (None, 12 * 86400)


def relay(listener, port, most_bytes):
    """Pass one connection on to a server, and cut it after so many bytes of the answers."""

    def forward(origin, target, left):
        with suppress(OSError):
            while left > 0 and (data := origin.recv(min(left, 2**16))):
                target.sendall(data)
                left -= len(data)
            target.shutdown(socket.SHUT_RDWR)

    with listener.accept()[0] as client, socket.create_connection(("127.0.0.1", port)) as upstream:
        threading.Thread(target=forward, args=[client, upstream, 2**30], daemon=True).start()
        forward(upstream, client, most_bytes)


def test_an_answer_that_is_cut_off_is_not_taken_for_whole(park, server):
    server.insert(varying(30 * 144))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=relay, args=[listener, server.port, 60_000], daemon=True).start()
        url = server.url.replace(str(server.port), str(listener.getsockname()[1]))
        park.configure(sources=database_source(url, keys=WITH_PASSWORD))
        status = park.ingest(now_us=lambda: NOW_US)
    assert status["sources"][0]["problem"].startswith("The connection was lost during a query")
    assert status["turbines"]["T1"]["measured_seconds"] in (3 * 86400, 10 * 86400)  # Whole weeks, up to a Sunday.
    park.configure(sources=database_source(server.url, keys=WITH_PASSWORD))
    assert park.ingest(now_us=lambda: NOW_US)["turbines"]["T1"]["measured_seconds"] == 30 * 86400


@pytest.mark.parametrize("scheme", ["postgresql", "mysql", "mssql"])
def test_other_sources_go_on_beside_a_server_that_is_down_or_mute(park, scheme, caplog):
    caplog.set_level(logging.DEBUG)
    park.write("a.csv", steady(10))
    with socket.create_server(("127.0.0.1", 0)) as mute:
        urls = [f"{scheme}://reader:{PASSWORD}@127.0.0.1:{port}/scada" for port in (free_port(), mute.getsockname()[1])]
        park.configure(sources=database_source(urls[0]) + database_source(urls[1], keys="timeout = '0.3s'") + source())
        status = park.ingest()
    down, silent, files = (own["problem"] for own in status["sources"])
    assert down.startswith("No connection to the database")
    assert silent.startswith("The database gave no whole answer within 0.3 s")
    assert (files, status["turbines"]["T1"]["measured_seconds"]) == (None, 6000)
    assert_no_password(park.folder / "state", json.dumps(status), caplog.text)


def test_a_missing_driver_is_a_message_with_the_pip_install(park, monkeypatch):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    park.configure(sources=database_source(f"postgresql://reader@127.0.0.1:{free_port()}/scada"))
    assert 'pip install "psycopg[binary]"' in park.ingest()["sources"][0]["problem"]


@pytest.mark.parametrize(
    "url",
    [
        f"postgresql://reader:{PASSWORD}@127.0.0.1/scada",
        "postgresql://reader:s3cr?t@/scada",
        "postgresql://127.0.0.1/scada?user=reader&password=s3cr@t&sslmode=require",
        "postgresql://reader:s3crt/scada",
        "reader:s3crt@127.0.0.1/scada",
        "mssql+pyodbc:///?odbc_connect=UID%3Dreader%3BPWD%3Ds3crt",
    ],
)
def test_no_way_of_writing_a_password_shows_it(park, url):
    for query in (QUERY, "SELECT 1"):
        park.configure(sources=database_source(url, query))
        try:
            shown = repr(load_park(park.config).sources)
        except SettingsError as error:
            shown = str(error)
        assert "s3cr" not in shown
