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
from tests.support.process import Daemon, fetch, wait_for
from tests.support.shared import SHARED, needs_shared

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


@needs_alertmanager
@needs_shared
def test_a_finding_on_edp_leads_the_dashboard_and_reaches_the_webhook_until_its_repair_is_logged(tmp_path):
    """The findings are made up. T11 has the park's longest life, and T09 has no data."""
    config, log = tmp_path / "park.toml", tmp_path / "log.csv"
    config.write_text(f"""
    [park]
    name = "edp"
    gearbox = {{ preset = "generic-2mw", rated_power_kw = 2000, rated_speed_rpm = 14.9, ratio = 112.8 }}
    events = "log.csv"
    [server]
    poll = "0.5s"
    [[source]]
    path = "{SHARED}/data/edp-2016-2017.parquet"
    profile = "edp"
    """)
    rows = [
        "turbine,at,finding,component,severity,due,replaced",
        "T11,2018-02-01,spalling,high_speed_radial_bearing,act,,",
        "T09,2017-10-18,noise,,watch,2017-12-01,",
    ]
    log.write_text("\n".join([*rows, ""]))
    with ExitStack() as stack:
        daemon = stack.enter_context(Daemon("run", "-c", config)).wait_until_ready()
        url, alerts = stack.enter_context(webhook())
        manager = stack.enter_context(alertmanager(tmp_path / "alertmanager", url))
        server = stack.enter_context(
            prometheus(tmp_path / "prometheus", "prometheus/prometheus.yml", [daemon.address], alertmanager=manager)
        )

        def received(name):
            return {a["labels"]["turbine"]: a["annotations"] for a in alerts if a["labels"]["alertname"] == name}

        to_act_on = wait_for(lambda: received("GearwatchFindingToActOn"), "the finding to act on")
        assert list(to_act_on) == ["T11"]
        assert daemon.status()["actions"][0]["text"] in to_act_on["T11"]["description"]
        assert list(wait_for(lambda: received("GearwatchFindingOverdue"), "the overdue finding")) == ["T09"]
        board = Board(server, "park")
        assert board.values("What to do", "turbine") == {"T11": 1, "T09": 2}
        ranks = board.values("The turbines by finding", "turbine", "B")
        assert [name for name, rank in ranks.items() if rank == min(ranks.values())] == ["T11"]
        assert "edp T11 (finding: act now)" in board.lines("Remaining life")

        log.write_text("\n".join([*rows, "T11,2018-03-01,,,,,high_speed_radial_bearing", ""]))
        held = f"http://{manager}/api/v2/alerts"
        wait_for(lambda: "GearwatchFindingToActOn" not in fetch(held)[1], "Alertmanager to end the alert")
        assert "GearwatchFindingOverdue" in fetch(held)[1]
        assert Board(server, "park").values("What to do", "turbine") == {"T09": 2}


def test_a_fleet_gathers_one_park_by_federation_and_one_by_remote_write(tmp_path):
    parks = [lightly_loaded(tmp_path / name) for name in ("pulled", "pushed")]
    for park, turbine in zip(parks, ("T1", "T2"), strict=True):
        finding = f'[[event]]\nturbine = "{turbine}"\nat = 2020-01-01\nfinding = "spalling"\n'
        park.config.write_text(park.config.read_text() + finding)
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
        assert set(Board(fleet, "park").values("What to do", "turbine")) == {"T1", "T2"}
        # These parks measure no temperature.
        wait_for(lambda: all("heat" in query for _, query in Board(fleet, "park").unanswered()), "its other panels")
