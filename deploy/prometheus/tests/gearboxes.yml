# promtool test rules deploy/prometheus/tests/*.yml. The cases assume the thresholds as shipped.
rule_files: [../rules/thresholds.yml, ../rules/alerts.yml]
group_eval_order: [gearwatch-thresholds, gearwatch-turbines, gearwatch-daemon]

tests:
  - name: remaining life falls from 731 days to 730, 180 and 179
    interval: 1m
    input_series:
      - {series: 'gearwatch_turbine_info{park="p", turbine="A"}', values: '1x30'}
      - {series: 'gearwatch_gearbox_limiting_component_info{park="p", turbine="A", component="sun"}', values: '1x30'}
      - {series: 'gearwatch_turbine_info{park="p", turbine="B"}', values: '1x30'}
      - {series: 'gearwatch_gearbox_limiting_component_info{park="p", turbine="B", component="sun"}', values: '1x30'}
      - {series: 'gearwatch_gearbox_rul_seconds{park="p", turbine="A"}', values: '63158400 63072000 15552000 15465600'}
      - {series: 'gearwatch_gearbox_rul_seconds{park="p", turbine="B"}', values: 'Inf Inf Inf Inf'}
    alert_rule_test:
      - {alertname: GearwatchRulWarning, eval_time: 0m, exp_alerts: []}
      - alertname: GearwatchRulWarning
        eval_time: 1m
        exp_alerts:
          - exp_labels: {park: p, turbine: A, component: sun, severity: warning}
            exp_annotations:
              summary: 'p A: remaining life is short'
              description: 'The remaining useful life is 730d. The limiting component is sun.'
              runbook_url: docs/alerts.md#gearwatchrulwarning
      - {alertname: GearwatchRulCritical, eval_time: 2m, exp_alerts: []}
      - alertname: GearwatchRulCritical
        eval_time: 3m
        exp_alerts:
          - exp_labels: {park: p, turbine: A, component: sun, severity: critical}
            exp_annotations:
              summary: 'p A: remaining life is very short'
              description: 'The remaining useful life is 179d. The limiting component is sun.'
              runbook_url: docs/alerts.md#gearwatchrulcritical

  - name: an alert outlasts a restart, and ends an hour after a replacement
    interval: 1m
    input_series:
      - {series: 'gearwatch_turbine_info{park="p", turbine="A"}', values: '1x100'}
      - {series: 'gearwatch_gearbox_limiting_component_info{park="p", turbine="A", component="sun"}', values: '1x100'}
      - {series: 'gearwatch_gearbox_rul_seconds{park="p", turbine="A"}', values: '8640000 stale _x10 8640000 432000000x80'}
    alert_rule_test:
      - alertname: GearwatchRulCritical
        eval_time: 8m
        exp_alerts:
          - exp_labels: {park: p, turbine: A, component: sun, severity: critical}
            exp_annotations:
              summary: 'p A: remaining life is very short'
              description: 'The remaining useful life is 100d. The limiting component is sun.'
              runbook_url: docs/alerts.md#gearwatchrulcritical
      - {alertname: GearwatchRulCritical, eval_time: 80m, exp_alerts: []}

  - name: each mission has its threshold
    interval: 1m
    input_series:
      - {series: 'gearwatch_turbine_info{park="p", turbine="A"}', values: '1x5'}
      - {series: 'gearwatch_gearbox_limiting_component_info{park="p", turbine="A", component="sun"}', values: '1x5'}
      - {series: 'gearwatch_gearbox_mission_risk_ratio{park="p", turbine="A", mission="30d"}', values: '0.009 0.02'}
      - {series: 'gearwatch_gearbox_mission_risk_ratio{park="p", turbine="A", mission="1y"}', values: '0.09 0.09'}
    alert_rule_test:
      - {alertname: GearwatchMissionRiskHigh, eval_time: 0m, exp_alerts: []}
      - alertname: GearwatchMissionRiskHigh
        eval_time: 1m
        exp_alerts:
          - exp_labels: {park: p, turbine: A, component: sun, mission: 30d, severity: warning}
            exp_annotations:
              summary: 'p A: high risk within 30d'
              description: 'The risk of a fatigue failure is 2%. The limiting component is sun.'
              runbook_url: docs/alerts.md#gearwatchmissionriskhigh

  - name: low reliability, also without a limiting component
    interval: 1m
    input_series:
      - {series: 'gearwatch_turbine_info{park="p", turbine="A"}', values: '1x5'}
      - {series: 'gearwatch_gearbox_reliability_ratio{park="p", turbine="A"}', values: '0.81 0.75'}
    alert_rule_test:
      - {alertname: GearwatchReliabilityLow, eval_time: 0m, exp_alerts: []}
      - alertname: GearwatchReliabilityLow
        eval_time: 1m
        exp_alerts:
          - exp_labels: {park: p, turbine: A, severity: warning}
            exp_annotations:
              summary: 'p A: low reliability'
              description: 'The reliability is 75%. The limiting component is not known.'
              runbook_url: docs/alerts.md#gearwatchreliabilitylow

  - name: the threshold of reliability follows the assumed share, whatever the gearbox is called
    interval: 1m
    input_series:
      - {series: 'gearwatch_turbine_info{park="p", turbine="preset", preset="generic-2mw"}', values: '1'}
      - {series: 'gearwatch_turbine_info{park="p", turbine="copy"}', values: '1'}
      - {series: 'gearwatch_turbine_info{park="p", turbine="half"}', values: '1'}
      - {series: 'gearwatch_turbine_info{park="p", turbine="described", preset="generic-2mw"}', values: '1'}
      - {series: 'gearwatch_gearbox_assumed_risk_share_ratio{park="p", turbine="preset"}', values: '1'}
      - {series: 'gearwatch_gearbox_assumed_risk_share_ratio{park="p", turbine="copy"}', values: '1'}
      - {series: 'gearwatch_gearbox_assumed_risk_share_ratio{park="p", turbine="half"}', values: '0.5'}
      - {series: 'gearwatch_gearbox_assumed_risk_share_ratio{park="p", turbine="described"}', values: '0'}
      - {series: 'gearwatch_gearbox_reliability_ratio{park="p", turbine="preset"}', values: '0.51'}
      - {series: 'gearwatch_gearbox_reliability_ratio{park="p", turbine="copy"}', values: '0.51'}
      - {series: 'gearwatch_gearbox_reliability_ratio{park="p", turbine="half"}', values: '0.64'}
      - {series: 'gearwatch_gearbox_reliability_ratio{park="p", turbine="described"}', values: '0.79'}
    promql_expr_test:
      - expr: group by (turbine) (ALERTS{alertname="GearwatchReliabilityLow"})
        exp_samples:
          - {labels: '{turbine="half"}', value: 1}
          - {labels: '{turbine="described"}', value: 1}

  - name: results from before an upgrade have no assumed share, and generic-2mw keeps its threshold
    interval: 1m
    input_series:
      - {series: 'gearwatch_turbine_info{park="p", turbine="A", preset="generic-2mw"}', values: '1'}
      - {series: 'gearwatch_turbine_info{park="p", turbine="B", preset="generic-2mw"}', values: '1'}
      - {series: 'gearwatch_gearbox_reliability_ratio{park="p", turbine="A"}', values: '0.51'}
      - {series: 'gearwatch_gearbox_reliability_ratio{park="p", turbine="B"}', values: '0.49'}
    promql_expr_test:
      - expr: group by (turbine) (ALERTS{alertname="GearwatchReliabilityLow"})
        exp_samples:
          - {labels: '{turbine="B"}', value: 1}

  - name: the limiting component changes, and the alert keeps its label until it has ended
    interval: 1m
    input_series:
      - {series: 'gearwatch_turbine_info{park="p", turbine="A"}', values: '1x150'}
      - {series: 'gearwatch_gearbox_limiting_component_info{park="p", turbine="A", component="sun"}', values: '1x4 stale'}
      - {series: 'gearwatch_gearbox_limiting_component_info{park="p", turbine="A", component="ring"}', values: '_x5 1x145'}
      - {series: 'gearwatch_gearbox_rul_seconds{park="p", turbine="A"}', values: '8640000x9 432000000x129 8640000x10'}
      - {series: 'gearwatch_gearbox_reliability_ratio{park="p", turbine="A"}', values: '0.9x6 0.5x143'}
    alert_rule_test:
      - alertname: GearwatchRulCritical
        eval_time: 8m
        exp_alerts:
          - exp_labels: {park: p, turbine: A, component: sun, severity: critical}
            exp_annotations:
              summary: 'p A: remaining life is very short'
              description: 'The remaining useful life is 100d. The limiting component is ring.'
              runbook_url: docs/alerts.md#gearwatchrulcritical
    promql_expr_test:
      - expr: group by (alertname, component) (ALERTS{alertname=~".+(Critical|ReliabilityLow)"})
        eval_time: 8m
        exp_samples:
          - {labels: '{alertname="GearwatchRulCritical", component="sun"}', value: 1}
          - {labels: '{alertname="GearwatchReliabilityLow", component="ring"}', value: 1}
      - expr: group by (component) (ALERTS{alertname="GearwatchRulCritical"})
        eval_time: 145m
        exp_samples:
          - {labels: '{component="ring"}', value: 1}

  - name: an alert keeps its label through a restart of Prometheus, during which the component changes
    interval: 1m
    input_series:
      - {series: 'ALERTS{alertname="GearwatchRulCritical", park="p", turbine="A", component="sun"}', values: '1'}
      - {series: 'gearwatch_turbine_info{park="p", turbine="A"}', values: '_x20 1'}
      - {series: 'gearwatch_gearbox_limiting_component_info{park="p", turbine="A", component="ring"}', values: '_x20 1'}
      - {series: 'gearwatch_gearbox_rul_seconds{park="p", turbine="A"}', values: '_x20 8640000'}
    promql_expr_test:
      - expr: group by (component) (ALERTS{alertname="GearwatchRulCritical"})
        eval_time: 20m
        exp_samples:
          - {labels: '{component="sun"}', value: 1}

  - name: the daemon decides what is too hot
    interval: 1m
    input_series:
      - {series: 'gearwatch_turbine_heat_excess_kelvin{park="p", turbine="A", signal="oil"}', values: '1.9 4.26 1x65'}
      - {series: 'gearwatch_turbine_heat_alarm{park="p", turbine="A", signal="oil"}', values: '0 1 0x65'}
      - {series: 'gearwatch_turbine_heat_excess_kelvin{park="p", turbine="A", signal="bearing"}', values: '3x5'}
      - {series: 'gearwatch_turbine_heat_alarm{park="p", turbine="A", signal="bearing"}', values: '0x5'}
    alert_rule_test:
      - {alertname: GearwatchOverheating, eval_time: 0m, exp_alerts: []}
      - alertname: GearwatchOverheating
        eval_time: 1m
        exp_alerts:
          - exp_labels: {park: p, turbine: A, signal: oil, severity: warning}
            exp_annotations:
              summary: 'p A: the gearbox oil runs hot'
              description: >-
                It is 4.3 K above its normal temperature at this load, beyond what the other turbines show.
                `gearwatch status` says since when, and what the heat has cost.
              runbook_url: docs/alerts.md#gearwatchoverheating
      - {alertname: GearwatchOverheating, eval_time: 65m, exp_alerts: []}
