"""The Prometheus settings and rules."""

import re
import shutil

import pytest
import yaml

from gearwatch.daemon.park.loading import load_park
from gearwatch.daemon.web.metrics import HELP
from tests.support.monitoring import DEPLOY, needs_prometheus, promtool, shipped
from tests.support.parks import ParkFolder
from tests.support.shared import CHECKOUT

CASE_FILES = sorted((DEPLOY / "prometheus/tests").glob("*.yml"))
RULE_FILES = [*(DEPLOY / "prometheus/rules").glob("*.yml"), DEPLOY / "prometheus/fleet/rules.yml"]
RULES = [rule for path in RULE_FILES for group in shipped(path)["groups"] for rule in group["rules"]]
ALERTS = [rule["alert"] for rule in RULES if "alert" in rule]


@needs_prometheus
@pytest.mark.parametrize("path", CASE_FILES, ids=lambda path: path.stem)
def test_promtool_passes_the_cases(path):
    promtool("test", "rules", path)


@needs_prometheus
def test_promtool_accepts_the_settings():
    folder = DEPLOY / "prometheus"
    promtool(
        "check", "config", folder / "prometheus.yml", folder / "fleet/federate.yml", folder / "fleet/remote-write.yml"
    )


def test_every_alert_has_a_case_in_which_it_fires_and_one_in_which_it_does_not():
    outcomes = {
        (check["alertname"], bool(check["exp_alerts"]))
        for path in CASE_FILES
        for case in shipped(path)["tests"]
        for check in case.get("alert_rule_test", [])
    }
    assert outcomes == {(name, fires) for name in ALERTS for fires in (True, False)}


def test_every_alert_links_to_its_section_of_the_runbook():
    sections = re.findall(r"^### (\w+)$", (CHECKOUT / "docs/alerts.md").read_text(), re.MULTILINE)
    assert sorted(sections) == sorted(ALERTS)
    for rule in RULES:
        if "alert" in rule:
            assert rule["annotations"]["runbook_url"].endswith(f"docs/alerts.md#{rule['alert'].lower()}")


def test_the_rules_use_only_metrics_that_the_daemon_has():
    used = {name for rule in RULES for name in re.findall(r"(?<!:)\bgearwatch_(\w+)", rule["expr"])}
    assert used
    assert used <= HELP.keys()


@needs_prometheus
def test_a_threshold_can_differ_for_one_turbine(tmp_path):
    rules = shutil.copytree(DEPLOY / "prometheus/rules", tmp_path / "rules")
    default = "expr: gearwatch:turbine * 180 * 86400"
    own = 'expr: gearwatch:turbine{park="p", turbine="B"} * 400 * 86400 or gearwatch:turbine * 180 * 86400'
    (rules / "thresholds.yml").write_text((rules / "thresholds.yml").read_text().replace(default, own))
    series = [
        {"series": f'gearwatch_{metric}{{park="{park}", turbine="{turbine}"}}', "values": f"{value}x5"}
        for metric, value in (("turbine_info", 1), ("gearbox_rul_seconds", 300 * 86400))
        for park, turbine in ("pA", "pB", "qB")
    ]
    check = {
        "expr": 'group by (park, turbine) (ALERTS{alertname="GearwatchRulCritical"})',
        "eval_time": "4m",
        "exp_samples": [{"labels": '{park="p", turbine="B"}', "value": 1}],
    }
    cases = {"rule_files": ["rules/*.yml"], "tests": [{"input_series": series, "promql_expr_test": [check]}]}
    (tmp_path / "cases.yml").write_text(yaml.safe_dump(cases))
    promtool("test", "rules", tmp_path / "cases.yml")


def test_the_lines_that_the_runbook_gives_to_paste_are_valid_settings(tmp_path):
    blocks = re.findall(r"```toml\n(.*?)```", (CHECKOUT / "docs/alerts.md").read_text(), re.DOTALL)
    park = load_park(ParkFolder(tmp_path, more="\n".join(blocks)).config)
    assert len(park.corrections.tables) == 4
    assert park.corrections.present_name("T07") == "WTG07"
