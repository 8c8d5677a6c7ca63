# promtool test rules deploy/prometheus/tests/*.yml. The cases assume the thresholds as shipped.
rule_files: [../rules/thresholds.yml, ../rules/alerts.yml]
group_eval_order: [gearwatch-thresholds, gearwatch-turbines, gearwatch-daemon]
evaluation_interval: 10m

tests:
  - name: the data of A stops, while that of B goes on
    interval: 10m
    input_series:
      - {series: 'gearwatch_turbine_info{park="p", turbine="A"}', values: '1x300'}
      - {series: 'gearwatch_gearbox_limiting_component_info{park="p", turbine="A", component="sun"}', values: '1x300'}
      - {series: 'gearwatch_turbine_info{park="p", turbine="B"}', values: '1x300'}
      - {series: 'gearwatch_gearbox_limiting_component_info{park="p", turbine="B", component="sun"}', values: '1x300'}
      - {series: 'gearwatch_turbine_last_sample_timestamp_seconds{park="p", turbine="A"}', values: '0x300'}
      - {series: 'gearwatch_turbine_last_sample_timestamp_seconds{park="p", turbine="B"}', values: '0+600x300'}
    alert_rule_test:
      - {alertname: GearwatchDataStale, eval_time: 47h, exp_alerts: []}
      - alertname: GearwatchDataStale
        eval_time: 49h
        exp_alerts:
          - exp_labels: {park: p, turbine: A, component: sun, severity: warning}
            exp_annotations:
              summary: 'p A: no new data'
              description: 'The last usable sample is 2d old, and the figures stand still. The limiting component is sun.'
              runbook_url: docs/alerts.md#gearwatchdatastale

  - name: A has little data, B enough and C none
    interval: 10m
    input_series:
      - {series: 'gearwatch_turbine_info{park="p", turbine="A"}', values: '1x4'}
      - {series: 'gearwatch_gearbox_limiting_component_info{park="p", turbine="A", component="sun"}', values: '1x4'}
      - {series: 'gearwatch_turbine_info{park="p", turbine="B"}', values: '1x4'}
      - {series: 'gearwatch_gearbox_limiting_component_info{park="p", turbine="B", component="sun"}', values: '1x4'}
      - {series: 'gearwatch_turbine_info{park="p", turbine="C"}', values: '1x4'}
      - {series: 'gearwatch_turbine_coverage_ratio{park="p", turbine="A"}', values: '0.5x4'}
      - {series: 'gearwatch_turbine_coverage_ratio{park="p", turbine="B"}', values: '0.81x4'}
      - {series: 'gearwatch_turbine_coverage_ratio{park="p", turbine="C"}', values: '0x4'}
      - {series: 'gearwatch_gearbox_reliability_ratio{park="p", turbine="A"}', values: '0.99x4'}
      - {series: 'gearwatch_gearbox_reliability_ratio{park="p", turbine="B"}', values: '0.99x4'}
      - {series: 'gearwatch_turbine_warnings{park="p", turbine="A"}', values: '0x4'}
      - {series: 'gearwatch_turbine_warnings{park="p", turbine="B"}', values: '2x4'}
    alert_rule_test:
      - {alertname: GearwatchCoverageLow, eval_time: 20m, exp_alerts: []}
      - alertname: GearwatchCoverageLow
        eval_time: 30m
        exp_alerts:
          - exp_labels: {park: p, turbine: A, component: sun, severity: warning}
            exp_annotations:
              summary: 'p A: much of its history is not measured'
              description: 'Only 50% of the time was measured. The limiting component is sun.'
              runbook_url: docs/alerts.md#gearwatchcoveragelow
      - {alertname: GearwatchNoData, eval_time: 20m, exp_alerts: []}
      - alertname: GearwatchNoData
        eval_time: 30m
        exp_alerts:
          - exp_labels: {park: p, turbine: C, severity: warning}
            exp_annotations:
              summary: 'p C: no usable data'
              description: 'The turbine has no figures, so no other alert guards its gearbox.'
              runbook_url: docs/alerts.md#gearwatchnodata
      - {alertname: GearwatchDataDoubtful, eval_time: 20m, exp_alerts: []}
      - alertname: GearwatchDataDoubtful
        eval_time: 30m
        exp_alerts:
          - exp_labels: {park: p, turbine: B, component: sun, severity: info}
            exp_annotations:
              summary: 'p B: warnings about its data'
              description: '`gearwatch status` and the status page list them. The limiting component is sun.'
              runbook_url: docs/alerts.md#gearwatchdatadoubtful
