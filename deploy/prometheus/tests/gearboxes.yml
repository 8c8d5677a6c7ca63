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
