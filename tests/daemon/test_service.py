"""The real daemon."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from datetime import timedelta
from pathlib import Path

import pytest

from tests.support.monitoring import needs_prometheus
from tests.support.parks import GEARBOX, START, source, steady
from tests.support.process import Daemon, gearwatch, status_of

FAST = '[server]\npoll = "0.1s"\n'
ONE_ROW = 600 / (1000 * 3600)


def sees_damage(daemon, rows):
    def reached():
        return daemon.metric("gearwatch_component_damage_ratio") == pytest.approx(rows * ONE_ROW)

    return daemon.wait_for(reached, f"the damage of {rows} rows")


def test_the_figures_follow_the_exports_and_the_settings(park):
    park.configure(more=FAST)
    with Daemon("run", "-c", park.config) as daemon:
        assert daemon.get("/-/healthy")[0] == 200
        daemon.wait_for(lambda: daemon.metric("gearwatch_failing_sources"), "the empty source to be reported")
        assert daemon.get("/-/ready")[0] == 503
        assert daemon.metric("gearwatch_gearbox_reliability_ratio") is None

        park.write("a.csv", steady(144))
        sees_damage(daemon.wait_until_ready(), 144)
        life_s = daemon.metric("gearwatch_gearbox_rul_seconds", park="test", turbine="T1")
        park.write("b.csv", steady(144, start=START + timedelta(days=1)))
        sees_damage(daemon, 288)
        assert daemon.metric("gearwatch_gearbox_rul_seconds") < life_s
        assert daemon.status()["turbines"] == status_of(park.config)["turbines"]

        park.write("bad.csv", steady(10, share=1000))
        daemon.wait_for(lambda: daemon.metric("gearwatch_files", outcome="refused"), "the refusal")
        assert "bad.csv" not in daemon.get("/metrics")[1]

        park.configure(more=FAST, gearbox=GEARBOX.replace("hours = 1000.0", "hours = 500.0"))
        sees_damage(daemon, 2 * 288)
        park.configure(park="confidence = 2", more=FAST)
        daemon.wait_for(lambda: daemon.metric("gearwatch_settings_valid") == 0, "the wrong setting to show")
        assert "park.confidence: 2 is not allowed" in daemon.log
        park.append("b.csv", steady(12, start=START + timedelta(days=2)))
        sees_damage(daemon, 2 * 300)
        park.configure(more=FAST)
        sees_damage(daemon, 300)
        daemon.wait_for(lambda: daemon.metric("gearwatch_settings_valid") == 1, "the settings to be right again")

        second = gearwatch("ingest", "-c", park.config)
        assert (second.returncode, "already writing" in second.stderr) == (3, True)
        daemon.process.terminate()
        assert daemon.process.wait(60) == 0
        assert "Traceback" not in daemon.log


def test_a_restart_serves_the_stored_results_and_sighup_polls(park):
    park.configure(more='[server]\npoll = "1h"')
    export = park.write("a.csv", steady(144))
    park.ingest()
    export.unlink()
    with Daemon("run", "-c", park.config) as daemon:
        sees_damage(daemon.wait_until_ready(), 144)
        daemon.wait_for(lambda: daemon.metric("gearwatch_scans_total", outcome="success"), "the first pass")
        park.write("b.csv", steady(288))
        daemon.process.send_signal(signal.SIGHUP)
        sees_damage(daemon, 288)
        daemon.process.send_signal(signal.SIGINT)
        assert daemon.process.wait(60) == 0


def test_sigterm_cuts_a_long_pass_short_and_the_next_start_finishes_it(park):
    park.configure(sources=source(interval="1s"))
    for day in range(3000):
        park.write(f"{day}.csv", steady(1, start=START + timedelta(seconds=day)))
    with Daemon("run", "-c", park.config) as daemon:
        time.sleep(1.5)
        daemon.process.terminate()
        assert daemon.process.wait(60) == 0
        assert "Results are ready" not in daemon.log
    assert park.result()["measured_seconds"] == 3000


def test_routes_and_clients_that_never_finish(park):
    park.write("a.csv", steady(10))
    with Daemon("run", "-c", park.config) as daemon, ExitStack() as clients:
        daemon.wait_until_ready()
        host, port = daemon.address.split(":")
        for number in range(150):
            client = clients.enter_context(socket.create_connection((host, int(port))))
            client.sendall([b"", b"GET /metrics HTTP/1.1\r\nHo", b"GET /metrics HTTP/1.1\r\n\r\n" * 20][number % 3])
        assert daemon.get("/metrics?any=query")[0] == 200
        assert daemon.get("/metrics", "HEAD") == (200, "")
        assert daemon.get("/metrics", "POST")[0] == 405
        assert [daemon.get(path)[0] for path in ("/nothing", "/metrics/more", "/park.toml")] == [404] * 3

        park.configure(park='state_dir = "second"')
        taken = gearwatch("run", "-c", park.config, "--listen", daemon.address)
        assert (taken.returncode, f"Cannot listen on {daemon.address}" in taken.stderr) == (1, True)


@needs_prometheus
def test_promtool_accepts_the_metrics(park):
    odd_name = 'Å "1" \\ <b>'
    turbines = "[turbines.T1]\nlatitude = 55.0\nlongitude = 4.0\n[turbines.silent]"
    park.configure(park="torque_uncertainty = 0.03", more=turbines)
    park.write("a.csv", steady(10) + steady(10, share=0, turbine='"' + odd_name.replace('"', '""') + '"'))
    with Daemon("run", "-c", park.config) as daemon:
        daemon.wait_until_ready()
        checked = subprocess.run(
            ["promtool", "check", "metrics"], input=daemon.get("/metrics")[1], capture_output=True, text=True
        )
        assert (checked.returncode, checked.stdout + checked.stderr) == (0, "")
        assert daemon.metric("gearwatch_gearbox_rul_seconds", turbine=odd_name) == float("inf")
        assert daemon.metric("gearwatch_turbine_info", turbine="silent") == 1
        assert daemon.metric("gearwatch_gearbox_reliability_ratio", turbine="silent") is None


def test_sighup_while_it_starts_does_not_end_it(park):
    hang_up_on_import = """
import os, signal, sys
sys.addaudithook(lambda event, about: event == "import" and about[0] == "typer" and os.kill(os.getpid(), signal.SIGHUP))
from gearwatch.daemon.__main__ import main
main()
"""
    with Daemon("run", "-c", park.config, command=[sys.executable, "-c", hang_up_on_import]) as daemon:
        assert daemon.get("/-/healthy")[0] == 200


def test_polls_go_on_when_the_clock_is_set_back(park, tmp_path):
    library = next(Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1"), None) or pytest.skip("needs faketime")
    (offset := tmp_path / "offset").write_text("+0\n")
    own_clock = {"LD_PRELOAD": str(library), "FAKETIME_TIMESTAMP_FILE": str(offset), "FAKETIME_CACHE_DURATION": "1"}
    own_clock |= {"FAKETIME_DONT_FAKE_MONOTONIC": "1", "FAKETIME_FORCE_MONOTONIC_FIX": "0", "NO_FAKE_STAT": "1"}
    park.configure(more=FAST)
    park.write("a.csv", steady(10))
    with Daemon("run", "-c", park.config, env=os.environ | own_clock) as daemon:
        sees_damage(daemon, 10)
        offset.write_text("-2h\n")
        daemon.wait_for_log("The clock was set back by 7200 s")
        park.write("b.csv", steady(20))
        sees_damage(daemon, 20)


LATE_POLL = """
import os, pathlib, signal, sys, time
from gearwatch.daemon.service import Service

class Late(Service):
    def _poll(self):
        os.kill(os.getpid(), signal.SIGTERM)
        time.sleep(1)
        super()._poll()

Late(pathlib.Path(sys.argv[1]), lambda *_: None).run()
"""


def test_sigterm_just_as_a_poll_starts_ends_the_process(park):
    park.configure(more='[server]\nlisten = "127.0.0.1:0"')
    assert subprocess.run([sys.executable, "-c", LATE_POLL, park.config], timeout=60, check=False).returncode == 0
