"""Exports, two daemons, Prometheus, Alertmanager and a webhook, end to end."""

from contextlib import ExitStack
from datetime import UTC, datetime, timedelta

import pytest

from tests.support.grafana import Board
from tests.support.monitoring import (
    alertmanager,
    needs_alertmanager,
    needs_prometheus,
    prometheus,
    shipped,
    webhook,
)
from tests.support.parks import GEARBOX, ParkFolder, steady
from tests.support.process import Daemon, wait_for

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
def test_a_heavy_export_reaches_the_webhook(tmp_path):
    north, south = lightly_loaded(tmp_path / "north"), lightly_loaded(tmp_path / "south")
    with ExitStack() as stack:
        daemons = [stack.enter_context(Daemon("run", "-c", park.config)) for park in (north, south)]
        addresses = [daemon.wait_until_ready().address for daemon in daemons]
        url, alerts = stack.enter_context(webhook())
        manager = stack.enter_context(alertmanager(tmp_path / "alertmanager", url))
        server = stack.enter_context(
            prometheus(tmp_path / "prometheus", "prometheus/prometheus.yml", addresses, alertmanager=manager)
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

        rules = [rule for group in server.get("rules")["groups"] for rule in group["rules"]]
        assert [rule for rule in rules if rule["health"] == "err"] == []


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
        wait_for(lambda: len(Board(fleet, "park").lines("Reliability over time")) == 4, "the fleet's chart")
        # These parks measure no temperature.
        wait_for(lambda: all("heat" in query for _, query in Board(fleet, "park").unanswered()), "its other panels")
