rule_files: [../rules/parks.yml, ../fleet/rules.yml]

tests:
  - name: park q falls silent
    interval: 1m
    input_series:
      - {series: 'gearwatch_build_info{park="p"}', values: '1x60'}
      - {series: 'gearwatch_build_info{park="q"}', values: '1x10 stale'}
    alert_rule_test:
      - {alertname: GearwatchParkSilent, eval_time: 40m, exp_alerts: []}
      - alertname: GearwatchParkSilent
        eval_time: 45m
        exp_alerts:
          - exp_labels: {park: q, severity: critical}
            exp_annotations:
              summary: 'q: no metrics reach the fleet'
              description: 'The park''s server or its link is down, so its own alerts may not get out either.'
              runbook_url: docs/alerts.md#gearwatchparksilent

  - name: one figure for each park, and for the fleet
    input_series:
      - {series: 'gearwatch_turbine_info{park="p", turbine="A"}', values: '1'}
      - {series: 'gearwatch_turbine_info{park="p", turbine="B"}', values: '1'}
      - {series: 'gearwatch_gearbox_rul_seconds{park="p", turbine="A"}', values: '500'}
      - {series: 'gearwatch_gearbox_rul_seconds{park="p", turbine="B"}', values: '300'}
      - {series: 'gearwatch_gearbox_reliability_ratio{park="p", turbine="A"}', values: '0.9'}
      - {series: 'gearwatch_gearbox_reliability_ratio{park="p", turbine="B"}', values: '0.95'}
      - {series: 'gearwatch_turbine_coverage_ratio{park="p", turbine="A"}', values: '1'}
      - {series: 'gearwatch_turbine_coverage_ratio{park="p", turbine="B"}', values: '0.5'}
      - {series: 'gearwatch_gearbox_rul_seconds{park="q", turbine="A"}', values: '200'}
      - {series: 'gearwatch_park_expected_failures{park="p", mission="1y"}', values: '0.25'}
      - {series: 'gearwatch_park_expected_failures{park="q", mission="1y"}', values: '0.5'}
    promql_expr_test:
      - expr: park:gearwatch_turbines:count
        exp_samples:
          - {labels: 'park:gearwatch_turbines:count{park="p"}', value: 2}
      - expr: park:gearwatch_gearbox_rul_seconds:min
        exp_samples:
          - {labels: 'park:gearwatch_gearbox_rul_seconds:min{park="p"}', value: 300}
          - {labels: 'park:gearwatch_gearbox_rul_seconds:min{park="q"}', value: 200}
      - expr: park:gearwatch_gearbox_reliability_ratio:min
        exp_samples:
          - {labels: 'park:gearwatch_gearbox_reliability_ratio:min{park="p"}', value: 0.9}
      - expr: park:gearwatch_turbine_coverage_ratio:min
        exp_samples:
          - {labels: 'park:gearwatch_turbine_coverage_ratio:min{park="p"}', value: 0.5}
      - expr: fleet:gearwatch_park_expected_failures:sum
        exp_samples:
          - {labels: 'fleet:gearwatch_park_expected_failures:sum{mission="1y"}', value: 0.75}
      - expr: fleet:gearwatch_gearbox_rul_seconds:min
        exp_samples:
          - {labels: 'fleet:gearwatch_gearbox_rul_seconds:min', value: 200}

  - name: a missed scrape is no silence, and one that gets through does not end it
    interval: 1m
    input_series:
      - {series: 'gearwatch_build_info{park="p"}', values: '1x9 stale 1x9 stale 1x60'}
      - {series: 'gearwatch_build_info{park="q"}', values: '1 stale _x38 1 stale'}
    promql_expr_test:
      - expr: sum by (park) (count_over_time(ALERTS{alertstate="firing"}[2h]))
        eval_time: 80m
        exp_samples:
          - {labels: '{park="q"}', value: 50}
