"""Every alert of a park in which all is wrong, through missed scrapes, restarts and changes of component."""

import shutil

import yaml

from tests.support.monitoring import DEPLOY, needs_prometheus, promtool, shipped

LAST_MINUTE = 150
MINUTES = range(LAST_MINUTE + 1)

# The minute at which each begins to fire. The two weeks and six hours of the wear alert are cut to 15 and 30 minutes.
FIRST_MINUTE = {
    **dict.fromkeys(["RulWarning", "RulCritical", "MissionRiskHigh", "ReliabilityLow", "Overheating"], 0),
    **dict.fromkeys(["FindingToActOn", "FindingOverdue"], 0),
    **dict.fromkeys(["SettingsInvalid", "ScanStalled"], 15),
    **dict.fromkeys(["DataStale", "NoData", "CoverageLow", "DataDoubtful"], 30),
    **dict.fromkeys(["FilesRefused", "SourceFailing", "ParkDoubtful"], 30),
    "WearingFast": 45,
}
# Each park meets one disturbance, both while its alerts wait and while they fire.
UNSCRAPED = {
    "steady": set(),
    "missed scrapes": set(MINUTES[9::9]),
    "restarts": {*range(8, 14), *range(20, 26), *range(60, 110)},
    "changes of component": set(),
}


def limiting(park, minute):
    return "planet" if park == "changes of component" and minute // 11 % 2 else "sun"


def metrics(park, minute):
    """A has every fault, B and C are sound, and D has no data."""
    yield "build_info", "", 1
    yield "files", 'outcome="refused"', 1
    yield "failing_sources", "", 1
    yield "park_warnings", "", 1
    yield "settings_valid", "", 0
    yield "poll_interval_seconds", "", 60
    yield "last_successful_scan_timestamp_seconds", "", -86400
    for turbine in "ABCD":
        yield "turbine_info", f'turbine="{turbine}"', 1
    for turbine, reliability, rate in (("A", 0.1, 0.003), ("B", 1, 0.001), ("C", 1, 0.001)):
        yield "gearbox_reliability_ratio", f'turbine="{turbine}"', reliability
        for component in ("sun", "planet"):
            yield "component_damage_ratio", f'turbine="{turbine}", component="{component}"', rate * minute
    yield "gearbox_limiting_component_info", f'turbine="A", component="{limiting(park, minute)}"', 1
    yield "gearbox_rul_seconds", 'turbine="A"', 86400
    yield "gearbox_mission_risk_ratio", 'turbine="A", mission="1y"', 0.9
    yield "turbine_heat_alarm", 'turbine="A", signal="oil"', 1
    yield "turbine_heat_excess_kelvin", 'turbine="A", signal="oil"', 5
    yield "turbine_last_sample_timestamp_seconds", 'turbine="A"', -30 * 86400
    yield "turbine_coverage_ratio", 'turbine="A"', 0.1
    yield "turbine_warnings", 'turbine="A"', 1
    yield "turbine_open_findings", 'turbine="A", severity="act"', 1
    yield "turbine_overdue_findings", 'turbine="A"', 1


def input_series():
    """Prometheus marks a series as stale when a scrape fails or lacks it."""
    series = {}
    for park, unscraped in UNSCRAPED.items():
        for minute in set(MINUTES) - unscraped:
            for name, labels, value in metrics(park, minute):
                series.setdefault(f'gearwatch_{name}{{park="{park}", {labels}}}', {})[minute] = f"{value:f}"
    return [
        {"series": name, "values": " ".join(values.get(minute, "stale") for minute in MINUTES)}
        for name, values in series.items()
    ]


def test_no_alert_on_a_park_is_left_out():
    rules = [rule for group in shipped("prometheus/rules/alerts.yml")["groups"] for rule in group["rules"]]
    alerts = {rule["alert"].removeprefix("Gearwatch") for rule in rules if "alert" in rule}
    assert alerts - {"Down"} == FIRST_MINUTE.keys()


@needs_prometheus
def test_each_alert_fires_once_on_time_and_without_a_break(tmp_path):
    rules = shutil.copytree(DEPLOY / "prometheus/rules", tmp_path / "rules") / "alerts.yml"
    rules.write_text(rules.read_text().replace("offset 14d", "offset 15m").replace("for: 6h", "for: 30m"))
    firing = 'count_over_time(ALERTS{alertstate="firing", park!=""}[1d])'
    checks = [
        {
            "expr": f"{aggregation} by (park, alertname) ({firing})",
            "eval_time": f"{LAST_MINUTE}m",
            "exp_samples": [
                {"labels": f'{{park="{park}", alertname="Gearwatch{name}"}}', "value": expected(first)}
                for park in UNSCRAPED
                for name, first in FIRST_MINUTE.items()
            ],
        }
        for aggregation, expected in (("count", lambda _: 1), ("sum", lambda first: len(MINUTES[first:])))
    ]
    cases = {
        "rule_files": ["rules/thresholds.yml", "rules/alerts.yml"],
        "group_eval_order": ["gearwatch-thresholds", "gearwatch-turbines", "gearwatch-daemon"],
        "tests": [{"interval": "1m", "input_series": input_series(), "promql_expr_test": checks}],
    }
    (tmp_path / "cases.yml").write_text(yaml.safe_dump(cases))
    promtool("test", "rules", tmp_path / "cases.yml")
