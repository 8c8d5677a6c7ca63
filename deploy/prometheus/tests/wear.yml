# promtool test rules deploy/prometheus/tests/*.yml. The cases assume the thresholds as shipped.
rule_files: [../rules/thresholds.yml, ../rules/alerts.yml]
group_eval_order: [gearwatch-thresholds, gearwatch-turbines, gearwatch-daemon]
evaluation_interval: 2h

tests:
  - name: A wears three times as fast as the median, B 1.5 times, and F was replaced
    interval: 2h
    input_series:
      - {series: 'gearwatch_turbine_info{park="p", turbine="A"}', values: '1x180'}
      - {series: 'gearwatch_gearbox_limiting_component_info{park="p", turbine="A", component="sun"}', values: '1x180'}
      - {series: 'gearwatch_turbine_info{park="p", turbine="B"}', values: '1x180'}
      - {series: 'gearwatch_gearbox_limiting_component_info{park="p", turbine="B", component="sun"}', values: '1x180'}
      - {series: 'gearwatch_turbine_info{park="p", turbine="C"}', values: '1x180'}
      - {series: 'gearwatch_gearbox_limiting_component_info{park="p", turbine="C", component="sun"}', values: '1x180'}
      - {series: 'gearwatch_turbine_info{park="p", turbine="D"}', values: '1x180'}
      - {series: 'gearwatch_gearbox_limiting_component_info{park="p", turbine="D", component="sun"}', values: '1x180'}
      - {series: 'gearwatch_turbine_info{park="p", turbine="E"}', values: '1x180'}
      - {series: 'gearwatch_gearbox_limiting_component_info{park="p", turbine="E", component="sun"}', values: '1x180'}
      - {series: 'gearwatch_turbine_info{park="p", turbine="F"}', values: '1x180'}
      - {series: 'gearwatch_gearbox_limiting_component_info{park="p", turbine="F", component="sun"}', values: '1x180'}
      - {series: 'gearwatch_component_damage_ratio{park="p", turbine="A", component="sun"}', values: '0+0.0024x180'}
      - {series: 'gearwatch_component_damage_ratio{park="p", turbine="B", component="sun"}', values: '0+0.0012x180'}
      - {series: 'gearwatch_component_damage_ratio{park="p", turbine="C", component="sun"}', values: '0+0.0008x180'}
      - {series: 'gearwatch_component_damage_ratio{park="p", turbine="D", component="sun"}', values: '0+0.0008x180'}
      - {series: 'gearwatch_component_damage_ratio{park="p", turbine="E", component="sun"}', values: '0+0.0004x180'}
      - {series: 'gearwatch_component_damage_ratio{park="p", turbine="F", component="sun"}', values: '0.9x25 0+0.0008x154'}
    alert_rule_test:
      - {alertname: GearwatchWearingFast, eval_time: 14d, exp_alerts: []}
      - alertname: GearwatchWearingFast
        eval_time: 14d12h
        exp_alerts:
          - exp_labels: {park: p, turbine: A, component: sun, severity: warning}
            exp_annotations:
              summary: 'p A: wearing faster than its park'
              description: 'In two weeks it took 3.0 times the damage of the median turbine. The limiting component is sun.'
              runbook_url: docs/alerts.md#gearwatchwearingfast

  - name: A's gaps are estimated anew, and so are those of D and E, which stand still
    interval: 2h
    input_series:
      - {series: 'gearwatch_component_damage_ratio{park="p", turbine="A", component="sun"}', values: '0.1+0.005x180'}
      - {series: 'gearwatch_component_estimated_damage_ratio{park="p", turbine="A", component="sun"}', values: '0.1+0.004x180'}
      - {series: 'gearwatch_component_damage_ratio{park="p", turbine="B", component="sun"}', values: '0.5-0.001x180'}
      - {series: 'gearwatch_component_estimated_damage_ratio{park="p", turbine="B", component="sun"}', values: '0.5-0.002x180'}
      - {series: 'gearwatch_component_damage_ratio{park="p", turbine="D", component="sun"}', values: '0.3+0.0007x180'}
      - {series: 'gearwatch_component_estimated_damage_ratio{park="p", turbine="D", component="sun"}', values: '0.1+0.0007x180'}
      - {series: 'gearwatch_component_damage_ratio{park="p", turbine="E", component="sun"}', values: '0.7-0.0003x180'}
      - {series: 'gearwatch_component_estimated_damage_ratio{park="p", turbine="E", component="sun"}', values: '0.1-0.0003x180'}
    promql_expr_test:
      - expr: round(gearwatch:component_damage:delta14d / 0.001)
        eval_time: 14d12h
        exp_samples:
          - {labels: '{park="p", turbine="A", component="sun"}', value: 168}
          - {labels: '{park="p", turbine="B", component="sun"}', value: 168}
