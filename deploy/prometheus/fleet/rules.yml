# For the fleet's Prometheus, whether the parks federate or write to it.
groups:
  - name: gearwatch-fleet
    rules:
      - record: fleet:gearwatch_park_expected_failures:sum
        expr: sum by (mission) (max by (park, mission) (gearwatch_park_expected_failures))
      - record: fleet:gearwatch_gearbox_rul_seconds:min
        expr: min(gearwatch_gearbox_rul_seconds)

      - alert: GearwatchParkSilent
        expr: group by (park) (last_over_time(gearwatch_build_info[14d])) unless on (park) gearwatch_build_info
        for: 30m
        keep_firing_for: 15m
        labels:
          severity: critical
        annotations:
          summary: '{{ $labels.park }}: no metrics reach the fleet'
          description: The park's server or its link is down, so its own alerts may not get out either.
          runbook_url: '{{ $externalLabels.docs_url }}docs/alerts.md#gearwatchparksilent'
