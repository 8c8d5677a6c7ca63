"""The demo under an awkward name, through a real Prometheus to every panel."""

import time

import pytest

from deploy.grafana.generator.quantities import ALERT_THRESHOLDS, GENERIC_RELIABILITY_THRESHOLD, RISK_THRESHOLDS
from gearwatch.daemon.demo.settings import COOLER_FAULT, prepare_folder
from tests.support.grafana import DAY_S, Board
from tests.support.monitoring import follow_manual, needs_prometheus, prometheus
from tests.support.process import Daemon, wait_for

pytestmark = needs_prometheus

PARK = "St. Mary's (Süd)"
HOT = COOLER_FAULT[0]
YEAR_S = 365.25 * DAY_S


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    prepare_folder(folder, time.time())
    config = folder / "park.toml"
    config.write_text(config.read_text().replace("demo-synthetic", PARK).replace('poll = "5s"', 'poll = "1h"'))
    with Daemon("demo", "--dir", folder) as daemon:
        yield daemon.wait_until_ready(), config


def boards(server, since):
    """All three, with the turbine that runs hot for the one that shows a single turbine."""
    return [
        Board(server, "park", since, park=PARK),
        Board(server, "turbine", since, park=PARK, turbine=HOT),
        Board(server, "health", since, park=PARK),
    ]


def wait_for_the_rules(server):
    for series in ("history:component_used_capacity", "history:turbine_data_age_seconds", "history_complete"):
        wait_for(lambda name=series: server.values(f"last_over_time(gearwatch:{name}[1m])", "turbine"), series)
    wait_for(lambda: server.values("gearwatch:threshold:scan_age_seconds", "park"), "the thresholds")


def test_every_panel_has_data_on_the_first_day_and_every_history_chart_after_a_backfill(demo, tmp_path):
    daemon, config = demo
    with prometheus(tmp_path / "new", "prometheus/prometheus.yml", [daemon.address]) as server:
        wait_for_the_rules(server)
        for since in (None, "6h", "20y"):
            assert [board.unanswered() for board in boards(server, since)] == [[], [], []]

        lives = Board(server, "park").lines("Remaining life")
        for name, result in daemon.status()["turbines"].items():
            expected = min(result["rul_seconds"] / YEAR_S, 100)
            finding = " (finding: plan a repair)" if result["findings"] else ""
            assert list(lives[f"{PARK} {name}{finding}"].values()) == pytest.approx([expected], rel=1e-3)

        overheating = 'ALERTS{alertname="GearwatchOverheating", alertstate="firing", signal="oil"}'
        assert wait_for(lambda: server.values(overheating, "turbine"), "the failing cooler") == {HOT: 1}

        coloured_at = ALERT_THRESHOLDS | {"reliability_ratio": GENERIC_RELIABILITY_THRESHOLD}
        for name, value in coloured_at.items():
            assert server.values(f"gearwatch:threshold:{name}", "turbine")["T01"] == value
        risks = server.values('gearwatch:threshold:mission_risk_ratio{turbine="T01"}', "mission")
        assert risks == {"30d": RISK_THRESHOLDS["30d"], "1y": RISK_THRESHOLDS[None]}

    follow_manual("Backfilling Prometheus", config, tmp_path / "backfilled")
    with prometheus(tmp_path / "backfilled", "prometheus/prometheus.yml", [daemon.address]) as server:
        wait_for_the_rules(server)
        for board in boards(server, "5y"):
            assert board.unanswered() == []
            for chart in board.charts:
                for target in chart["targets"] if "not backfilled" not in chart["description"] else ():
                    # Of the demo's 4.5 years, a baseline of the temperatures takes the first, and one after a repair.
                    for line in board.answer(chart, target)["result"]:
                        first_s, last_s = line["values"][0][0], line["values"][-1][0]
                        assert last_s - first_s > (0.5 if "Heat" in chart["title"] else 4.4) * YEAR_S, (
                            chart["title"],
                            line["metric"],
                        )
        turbine = Board(server, "turbine")
        assert len(turbine.lines("Life of the weakest")) == 5
        # In the first days the range reaches 100 %, which would flatten the chart.
        (high,) = turbine.lines("Fatigue risk", "90 % range, high").values()
        assert max(high.values()) < 0.2
