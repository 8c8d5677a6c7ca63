rule_files: [../rules/history.yml]

tests:
  - name: a figure is recorded at its first scrape and then hourly, whatever its address
    interval: 1m
    input_series:
      - {series: 'gearwatch_gearbox_rul_seconds{instance="old", park="p", turbine="A"}', values: '_x3 3+1x26 stale'}
      - {series: 'gearwatch_gearbox_rul_seconds{instance="new", park="p", turbine="A"}', values: '_x30 30+1x120'}
    promql_expr_test:
      - expr: gearwatch:history:gearbox_rul_seconds
        eval_time: 3m
        exp_samples:
          - {labels: 'gearwatch:history:gearbox_rul_seconds{park="p", turbine="A"}', value: 3}
      - expr: count_over_time(gearwatch:history:gearbox_rul_seconds[1d])
        eval_time: 150m
        exp_samples:
          - {labels: '{park="p", turbine="A"}', value: 3}
