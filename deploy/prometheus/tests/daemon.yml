# promtool test rules deploy/prometheus/tests/*.yml. The cases assume the thresholds as shipped.
rule_files: [../rules/thresholds.yml, ../rules/alerts.yml]
group_eval_order: [gearwatch-thresholds, gearwatch-turbines, gearwatch-daemon]

tests:
  - name: all is well for an hour, and then files, a source and the settings go wrong
    interval: 1m
    input_series:
      - {series: 'gearwatch_build_info{park="p"}', values: '1x100'}
      - {series: 'gearwatch_files{park="p", outcome="refused"}', values: '0x60 2x39'}
      - {series: 'gearwatch_files{park="p", outcome="skipped"}', values: '5x100'}
      - {series: 'gearwatch_failing_sources{park="p"}', values: '0x60 1x39'}
      - {series: 'gearwatch_settings_valid{park="p"}', values: '1x60 0x39'}
    alert_rule_test:
      - {alertname: GearwatchFilesRefused, eval_time: 60m, exp_alerts: []}
      - alertname: GearwatchFilesRefused
        eval_time: 95m
        exp_alerts:
          - exp_labels: {park: p, severity: warning}
            exp_annotations:
              summary: 'p: exports were refused'
              description: 'Refused files: 2. `gearwatch status` names each, with its cause.'
              runbook_url: docs/alerts.md#gearwatchfilesrefused
      - {alertname: GearwatchSourceFailing, eval_time: 60m, exp_alerts: []}
      - alertname: GearwatchSourceFailing
        eval_time: 95m
        exp_alerts:
          - exp_labels: {park: p, severity: warning}
            exp_annotations:
              summary: 'p: a source cannot be read'
              description: 'Its folder or database is unreadable, or it has no readable file. `gearwatch status` names it.'
              runbook_url: docs/alerts.md#gearwatchsourcefailing
      - {alertname: GearwatchSettingsInvalid, eval_time: 60m, exp_alerts: []}
      - alertname: GearwatchSettingsInvalid
        eval_time: 95m
        exp_alerts:
          - exp_labels: {park: p, severity: warning}
            exp_annotations:
              summary: 'p: the settings are wrong'
              description: 'The daemon goes on with the old ones, and would not survive a restart.'
              runbook_url: docs/alerts.md#gearwatchsettingsinvalid

  - name: the passes of p stop after an hour, and q polls only every two hours
    interval: 1m
    input_series:
      - {series: 'gearwatch_build_info{park="p"}', values: '1x120'}
      - {series: 'gearwatch_poll_interval_seconds{park="p"}', values: '60x120'}
      - {series: 'gearwatch_last_successful_scan_timestamp_seconds{park="p"}', values: '0+60x60 3600x59'}
      - {series: 'gearwatch_build_info{park="q"}', values: '1x120'}
      - {series: 'gearwatch_poll_interval_seconds{park="q"}', values: '7200x120'}
      - {series: 'gearwatch_last_successful_scan_timestamp_seconds{park="q"}', values: '0x120'}
    alert_rule_test:
      - {alertname: GearwatchScanStalled, eval_time: 100m, exp_alerts: []}
      - alertname: GearwatchScanStalled
        eval_time: 110m
        exp_alerts:
          - exp_labels: {park: p, severity: critical}
            exp_annotations:
              summary: 'p: no pass over the exports finishes'
              description: 'The daemon answers, but its figures are old.'
              runbook_url: docs/alerts.md#gearwatchscanstalled

  - name: a short restart, and then an outage
    interval: 1m
    input_series:
      - {series: 'up{job="gearwatch", instance="here"}', values: '1x5 0 0 1x5 0x10'}
    alert_rule_test:
      - {alertname: GearwatchDown, eval_time: 7m, exp_alerts: []}
      - alertname: GearwatchDown
        eval_time: 20m
        exp_alerts:
          - exp_labels: {job: gearwatch, instance: here, severity: critical}
            exp_annotations:
              summary: 'gearwatch is down at here'
              description: 'Prometheus cannot scrape it, so no alert guards its turbines.'
              runbook_url: docs/alerts.md#gearwatchdown

  - name: no daemon is scraped at all
    interval: 1m
    input_series:
      - {series: 'up{job="other"}', values: '1x10'}
    alert_rule_test:
      - alertname: GearwatchDown
        eval_time: 10m
        exp_alerts:
          - exp_labels: {job: gearwatch, severity: critical}
            exp_annotations:
              summary: 'gearwatch is down at every address'
              description: 'Prometheus cannot scrape it, so no alert guards its turbines.'
              runbook_url: docs/alerts.md#gearwatchdown

  - name: a daemon that answers once between crashes is still down
    interval: 1m
    input_series:
      - {series: 'up{job="gearwatch", instance="here"}', values: '0x9 1 0x9 1x20'}
    alert_rule_test:
      - {alertname: GearwatchDown, eval_time: 40m, exp_alerts: []}
    promql_expr_test:
      - expr: sum(count_over_time(ALERTS{alertname="GearwatchDown", alertstate="firing"}[1h]))
        eval_time: 20m
        exp_samples:
          - {labels: '{}', value: 16}

  - name: a warning about the whole park
    interval: 1m
    input_series:
      - {series: 'gearwatch_park_warnings{park="p"}', values: '1x30'}
      - {series: 'gearwatch_park_warnings{park="q"}', values: '0x30'}
    alert_rule_test:
      - {alertname: GearwatchParkDoubtful, eval_time: 29m, exp_alerts: []}
      - alertname: GearwatchParkDoubtful
        eval_time: 30m
        exp_alerts:
          - exp_labels: {park: p, severity: info}
            exp_annotations:
              summary: 'p: warnings about the park'
              description: '`gearwatch status` and the status page list them.'
              runbook_url: docs/alerts.md#gearwatchparkdoubtful
