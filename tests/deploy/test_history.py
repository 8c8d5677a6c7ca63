"""What the charts make of backfills, and of the history that Prometheus holds from before the hourly series."""

import json
import re
import time
from datetime import UTC, datetime, timedelta

import pytest

from gearwatch.daemon.history.openmetrics import CHARTED
from tests.support.grafana import DAY_S, Board
from tests.support.monitoring import DEPLOY, follow_manual, needs_prometheus, prometheus, promtool, shipped
from tests.support.parks import GEARBOX, ParkFolder, steady
from tests.support.process import Daemon, gearwatch, wait_for

pytestmark = needs_prometheus

TODAY = datetime.now(UTC).replace(hour=0, minute=0, second=0, microsecond=0)
SETTINGS = "prometheus/prometheus.yml"


def test_the_export_writes_what_the_rules_record():
    rules = shipped("prometheus/rules/history.yml")["groups"][0]["rules"]
    assert {rule["record"] for rule in rules} == {f"gearwatch:history:{name}" for name in CHARTED}


def test_a_second_backfill_replaces_the_first_and_the_scrapes(tmp_path):
    days, start, l10_hours = 20, TODAY - timedelta(days=30), 10_000
    park = ParkFolder(tmp_path / "park", gearbox=GEARBOX.replace("hours = 1000.0", f"hours = {l10_hours}.0"))
    park.config.write_text(park.config.read_text().replace('"test"', '"hilltop"'))
    folder = tmp_path / "prometheus"

    def reliabilities(load):
        return [0.9 ** ((day * 24 * load**3 / l10_hours) ** 1.5) for day in range(1, days + 1)]

    def check(server, load):
        wait_for(lambda: server.values("gearwatch_gearbox_reliability_ratio", "turbine"), "a scrape")
        wait_for(lambda: server.values("last_over_time(gearwatch:history:gearbox_rul_seconds[1h])", "turbine"), "rules")
        line = Board(server, "park").lines("Reliability over time")["hilltop T1"]
        drawn = [line[start.timestamp() + day * DAY_S] for day in range(1, days + 1)]
        assert drawn == pytest.approx(reliabilities(load), rel=1e-12)
        assert line[max(line)] == pytest.approx(reliabilities(load)[-1], rel=1e-12)
        stored = server.get("query", query='{__name__=~"gearwatch.*gearbox_reliability_ratio", turbine="T1"}[1y]')
        values = {round(float(value), 10) for series in stored["result"] for _, value in series["values"]}
        assert values == {round(value, 10) for value in reliabilities(load)}

    park.write("a.csv", steady(days * 144, 0.8, "T1", start))
    with Daemon("run", "-c", park.config) as daemon:
        daemon.wait_until_ready()
        follow_manual("Backfilling Prometheus", park.config, folder)
        with prometheus(folder, SETTINGS, [daemon.address]) as server:
            check(server, 0.8)

    park.write("a.csv", steady(days * 144, 0.4, "T1", start))
    gearwatch("ingest", "-c", park.config, check=True)
    with Daemon("run", "-c", park.config) as daemon:
        with prometheus(folder, SETTINGS, [daemon.address], "--web.enable-admin-api") as server:
            follow_manual("Replacing the history", park.config, folder, server.address)
        with prometheus(folder, SETTINGS, [daemon.address]) as server:
            check(server, 0.4)


def store(folder, series):
    """Blocks with the same value at each of a series' times."""
    lines = [f"{name} 0.9 {at_s}\n" for name, times_s in series.items() for at_s in times_s]
    (folder / "points.om").write_text("".join(lines) + "# EOF\n")
    promtool(
        "tsdb", "create-blocks-from", "openmetrics", "--max-block-duration=744h", folder / "points.om", folder / "data"
    )


@pytest.mark.parametrize(("recorded_days", "reads_scrapes"), [(3, True), (20, False)])
def test_the_scrapes_are_read_only_while_they_reach_further_back(tmp_path, recorded_days, reads_scrapes):
    """Ten backfilled days of an earlier release, and then ten of scrapes."""
    now_s, midnight_s = int(time.time()), int(TODAY.timestamp())
    scraped_s = [
        *range(midnight_s - 20 * DAY_S, midnight_s - 10 * DAY_S, DAY_S),
        *range(midnight_s - 10 * DAY_S, now_s, 60),
    ]
    recorded_s = range(midnight_s - recorded_days * DAY_S, now_s, 3600)
    series = {'gearwatch_build_info{job="gearwatch",park="p"}': [now_s - 1]}
    for name in ("turbine_coverage_ratio", "gearbox_reliability_ratio"):
        series[f'gearwatch_{name}{{job="gearwatch",park="p",turbine="A"}}'] = scraped_s
        series[f'gearwatch:history:{name}{{park="p",turbine="A"}}'] = recorded_s
    store(tmp_path, series)

    with prometheus(tmp_path, SETTINGS, []) as server:

        def checked():
            return any("check" in g["name"] and g["rules"][0]["health"] == "ok" for g in server.get("rules")["groups"])

        wait_for(checked, "the daily check")
        if not reads_scrapes:
            wait_for(lambda: server.values("gearwatch:history_complete", "job"), "its result")
        board = Board(server, "park")
        assert board.variables["recorded"] == ("" if reads_scrapes else "gearwatch")
        midnights_s = [at_s for at_s in board.lines("Reliability over time")["p A"] if at_s % DAY_S == 0]
        assert midnights_s[:21] == [*range(midnight_s - 20 * DAY_S, now_s, DAY_S)]


def test_a_chart_names_scraped_series_of_turbines_only_behind_that_check():
    for name in ("park", "turbine", "health"):
        for panel in json.loads((DEPLOY / f"grafana/dashboards/{name}.json").read_text())["panels"]:
            for query in (target["expr"] for target in panel["targets"] if not target["instant"]):
                # One day at the chart's end is read once, however long the chart.
                for matchers in re.findall(r"gearwatch_\w+{([^}]*)}(?!\[1d\] @ end)", query):
                    assert "turbine" not in matchers or 'job!~"$recorded"' in matchers, panel["title"]


def test_names_with_both_quotes_can_be_chosen(tmp_path):
    park, turbine = 'O\'Neill "North" \\ 1+1', 'L\'Été "7"'
    labels = f"{{park={json.dumps(park)},turbine={json.dumps(turbine, ensure_ascii=False)}}}"
    store(tmp_path, {f"gearwatch:history:gearbox_reliability_ratio{labels}": [int(time.time()) - 60]})
    with prometheus(tmp_path, SETTINGS, []) as server:
        assert Board(server, "park").lines("Reliability over time").keys() == {f"{park} {turbine}"}
        assert Board(server, "turbine", quotes=True, park=park, turbine=turbine).lines("Reliability")
