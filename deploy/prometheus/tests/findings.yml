# promtool test rules deploy/prometheus/tests/*.yml. The cases assume the thresholds as shipped.
rule_files: [../rules/thresholds.yml, ../rules/alerts.yml]
group_eval_order: [gearwatch-thresholds, gearwatch-turbines, gearwatch-daemon]

tests:
  - name: a finding to act on fires at once, outlasts an outage, and ends with the repair
    interval: 1m
    input_series:
      - {series: 'gearwatch_turbine_open_findings{park="p", turbine="A", severity="act"}', values: '0 1 stale _x47 1 0'}
      - {series: 'gearwatch_turbine_open_findings{park="p", turbine="B", severity="plan"}', values: '1x51'}
      - series: 'gearwatch_turbine_action_priority{park="p", turbine="A", kind="finding", text="Act now: a cracked tooth."}'
        values: '_ 1'
      - series: 'gearwatch_turbine_action_priority{park="p", turbine="A", kind="finding", text="Look again: a dent."}'
        values: '5 5'
    alert_rule_test:
      - {alertname: GearwatchFindingToActOn, eval_time: 0m, exp_alerts: []}
      - alertname: GearwatchFindingToActOn
        eval_time: 1m
        exp_alerts:
          - exp_labels: {park: p, turbine: A, severity: critical}
            exp_annotations:
              summary: 'p A: act now on a finding'
              description: 'Damage has been seen in the gearbox. Act now: a cracked tooth.'
              runbook_url: docs/alerts.md#gearwatchfindingtoacton
      - {alertname: GearwatchFindingToActOn, eval_time: 51m, exp_alerts: []}
    promql_expr_test:
      - expr: sum by (turbine) (count_over_time(ALERTS{alertname="GearwatchFindingToActOn"}[2h]))
        eval_time: 55m
        exp_samples:
          - {labels: '{turbine="A"}', value: 50}

  - name: a finding passes its date, and is then cleared
    interval: 1m
    input_series:
      - {series: 'gearwatch_turbine_overdue_findings{park="p", turbine="A"}', values: '0 1 0'}
      - series: 'gearwatch_turbine_action_priority{park="p", turbine="A", kind="finding", text="Plan a repair: spalling."}'
        values: '4 2 stale'
    alert_rule_test:
      - {alertname: GearwatchFindingOverdue, eval_time: 0m, exp_alerts: []}
      - alertname: GearwatchFindingOverdue
        eval_time: 1m
        exp_alerts:
          - exp_labels: {park: p, turbine: A, severity: warning}
            exp_annotations:
              summary: 'p A: a finding is past its date'
              description: "It is still open after the inspector's date. Plan a repair: spalling."
              runbook_url: docs/alerts.md#gearwatchfindingoverdue
      - {alertname: GearwatchFindingOverdue, eval_time: 2m, exp_alerts: []}

  - name: the series of a turbine that only the log knows go with its last finding, and so do its alerts
    interval: 1m
    input_series:
      - {series: 'gearwatch_park_warnings{park="p"}', values: '1x2'}
      - {series: 'gearwatch_turbine_open_findings{park="p", turbine="A", severity="act"}', values: '1 1 stale'}
      - {series: 'gearwatch_turbine_overdue_findings{park="p", turbine="A"}', values: '1 1 stale'}
    promql_expr_test:
      - {expr: 'count(ALERTS{turbine="A"})', eval_time: 1m, exp_samples: [{value: 2}]}
      - {expr: 'count(ALERTS{turbine="A"})', eval_time: 2m, exp_samples: []}

  - name: a remaining life comes with its finding
    interval: 1m
    input_series:
      - {series: 'gearwatch_turbine_info{park="p", turbine="A"}', values: '1'}
      - {series: 'gearwatch_gearbox_rul_seconds{park="p", turbine="A"}', values: '43200000'}
      - series: 'gearwatch_turbine_action_priority{park="p", turbine="A", kind="finding", text="Plan a repair: spalling."}'
        values: '4'
    alert_rule_test:
      - alertname: GearwatchRulWarning
        exp_alerts:
          - exp_labels: {park: p, turbine: A, severity: warning}
            exp_annotations:
              summary: 'p A: remaining life is short'
              description: >-
                The remaining useful life is 500d. The limiting component is not known. Plan a repair: spalling.
              runbook_url: docs/alerts.md#gearwatchrulwarning
