"""Exports, two daemons, Prometheus, Alertmanager and a webhook, end to end."""

import json
import math
import re
import time
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta

import pytest

from tests.support.monitoring import (
    DEPLOY,
    alertmanager,
    needs_alertmanager,
    needs_prometheus,
    prometheus,
    promtool,
    shipped,
    webhook,
)
from tests.support.parks import DAY_S, GEARBOX, ParkFolder, steady
from tests.support.process import Daemon, gearwatch, wait_for

pytestmark = needs_prometheus

TODAY = datetime.now(UTC).replace(hour=0, minute=0, second=0, microsecond=0)
START, LIGHT_DAYS, L10_HOURS, LIGHT_LOAD = TODAY - timedelta(days=42), 20, 10_000, 0.4
SETTINGS = '[server]\npoll = "0.2s"\n[turbines.T1]\nlatitude = 55.0\nlongitude = 4.0'


def lightly_loaded(folder):
    """Two turbines with 17 years to their L10."""
    gearbox = GEARBOX.replace("hours = 1000.0", f"hours = {L10_HOURS}.0")
    park = ParkFolder(folder, park="torque_uncertainty = 0.03", more=SETTINGS, gearbox=gearbox)
    park.config.write_text(park.config.read_text().replace('"test"', f'"{folder.name}"'))
    rows = [row for name in ("T1", "T2") for row in steady(LIGHT_DAYS * 144, LIGHT_LOAD, name, START)]
    park.write("light.csv", [*rows, rows[0]])
    return park


@needs_alertmanager
def test_a_heavy_export_reaches_the_webhook_and_every_dashboard_has_data(tmp_path):
    north, south = lightly_loaded(tmp_path / "north"), lightly_loaded(tmp_path / "south")
    with ExitStack() as stack:
        daemons = [stack.enter_context(Daemon("run", "-c", park.config)) for park in (north, south)]
        addresses = [daemon.wait_until_ready().address for daemon in daemons]
        history = tmp_path / "history.om"
        gearwatch("export", "-c", north.config, "-o", history, "--components", "--instance", addresses[0], check=True)
        data = tmp_path / "prometheus/data"
        promtool("tsdb", "create-blocks-from", "openmetrics", "--max-block-duration=744h", history, data)

        url, alerts = stack.enter_context(webhook())
        manager = stack.enter_context(alertmanager(tmp_path / "alertmanager", url))
        server = stack.enter_context(
            prometheus(data.parent, "prometheus/prometheus.yml", addresses, alertmanager=manager)
        )
        thresholds = "count by (park) (gearwatch:threshold:rul_warning_seconds)"
        wait_for(lambda: server.values(thresholds, "park") == {"north": 2, "south": 2}, "both parks")
        assert not server.values('ALERTS{alertstate="firing"}', "alertname")

        north.write("heavy.csv", steady(20 * 144, 1.3, "T2", START + timedelta(days=LIGHT_DAYS)))
        alert = wait_for(lambda: [a for a in alerts if a["labels"]["alertname"] == "GearwatchRulWarning"], "the alert")[
            0
        ]
        assert {"park": "north", "turbine": "T2", "component": "shaft"}.items() <= alert["labels"].items()
        assert "The limiting component is shaft." in alert["annotations"]["description"]
        assert {(a["labels"]["park"], a["labels"]["turbine"]) for a in alerts} == {("north", "T2")}

        check_backfill(server)
        for path in (DEPLOY / "grafana/dashboards").iterdir():
            check_dashboard(server, json.loads(path.read_text()))
        rules = [rule for group in server.get("rules")["groups"] for rule in group["rules"]]
        assert [rule for rule in rules if rule["health"] == "err"] == []


def check_backfill(server):
    """The dashboards' query gives one line from the first backfilled day to the latest scrape."""
    board = json.loads((DEPLOY / "grafana/dashboards/park.json").read_text())
    (panel,) = [panel for panel in board["panels"] if panel["title"] == "Reliability over time"]
    query = panel["targets"][0]["expr"].replace("$park", "north").replace("$turbine", "T1")
    now_s = math.ceil(time.time())
    (line,) = server.get("query_range", query=query, start=now_s - 45 * DAY_S, end=now_s, step=DAY_S)["result"]
    expected = [0.9 ** ((day * 24 * LIGHT_LOAD**3 / L10_HOURS) ** 1.5) for day in range(1, LIGHT_DAYS + 1)]
    values = [float(value) for _, value in line["values"]]
    assert values[:LIGHT_DAYS] == pytest.approx(expected, rel=1e-12)
    assert line["values"][-1][0] == now_s


def check_dashboard(server, board):
    chosen = {}

    def filled(text):
        return re.sub(r"\$(\w+)", lambda name: chosen[name[1]], text)

    datasource, *variables = board["templating"]["list"]
    assert [variable["name"] for variable in (datasource, *variables)][:3] == ["datasource", "park", "turbine"]
    for variable in variables:
        series, label = re.fullmatch(r"label_values\((.+), (\w+)\)", filled(variable["query"])).groups()
        values = server.get(f"label/{label}/values", **{"match[]": series})
        chosen[variable["name"]] = f"({'|'.join(values)})" if variable["multi"] else values[0]
    for panel in board["panels"]:
        for target in panel["targets"]:
            query, now_s = filled(target["expr"]), math.ceil(time.time())
            if target["instant"]:
                answer = server.get("query", query=query)
            else:
                answer = server.get("query_range", query=query, start=now_s - 60, end=now_s, step=1)
            assert answer["result"], (board["title"], panel["title"], query)


def test_a_fleet_gathers_one_park_by_federation_and_one_by_remote_write(tmp_path):
    parks = [lightly_loaded(tmp_path / name) for name in ("pulled", "pushed")]
    with ExitStack() as stack:
        pulled, pushed = (stack.enter_context(Daemon("run", "-c", park.config)) for park in parks)
        first = stack.enter_context(prometheus(tmp_path / "first", "prometheus/prometheus.yml", [pulled.address]))
        flag = "--web.enable-remote-write-receiver"
        fleet = stack.enter_context(
            prometheus(tmp_path / "fleet", "prometheus/fleet/federate.yml", [first.address], flag)
        )
        (write,) = shipped("prometheus/fleet/remote-write.yml")["remote_write"]
        write["url"] = f"http://{fleet.address}/api/v1/write"
        stack.enter_context(
            prometheus(tmp_path / "second", "prometheus/prometheus.yml", [pushed.address], remote_write=[write])
        )

        turbines = "park:gearwatch_turbines:count"
        wait_for(lambda: fleet.values(turbines, "park") == {"pulled": 2, "pushed": 2}, "both parks")
        expected = pytest.approx(sum(daemon.status()["expected_failures"]["1y"] for daemon in (pulled, pushed)))
        failures = "fleet:gearwatch_park_expected_failures:sum"
        wait_for(lambda: fleet.values(failures, "mission").get("1y") == expected, "the fleet's expected failures")
        check_dashboard(fleet, json.loads((DEPLOY / "grafana/dashboards/park.json").read_text()))
