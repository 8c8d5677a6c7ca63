# The thresholds are in thresholds.yml, and docs/alerts.md says what to do about each alert.
# keep_firing_for holds an alert through a restart of the daemon, and while a figure hovers at its threshold.
groups:
  - name: gearwatch-turbines
    rules:
      # 1 for every turbine, with its limiting component where it has one.
      - record: gearwatch:limiting
        expr: |
          topk by (park, turbine) (1, group by (park, turbine, component) (gearwatch_gearbox_limiting_component_info))
          or on (park, turbine) group by (park, turbine) (gearwatch_turbine_info)

      # A replacement lowers the damage, and is left out.
      - record: gearwatch:component_damage:delta14d
        expr: |
          max by (park, turbine, component) (gearwatch_component_damage_ratio)
          - max by (park, turbine, component) (last_over_time(gearwatch_component_damage_ratio[1h] offset 14d))
          > 0

      - alert: GearwatchRulWarning
        expr: |
          (
            min by (park, turbine) (gearwatch_gearbox_rul_seconds)
            < gearwatch:threshold:rul_warning_seconds
          )
          * on (park, turbine) group_left (component) gearwatch:limiting
        keep_firing_for: 1h
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.park }} {{ $labels.turbine }}: remaining life is short'
          description: >-
            The remaining useful life is {{ $value | humanizeDuration | reReplaceAll " .*" "" }}. The limiting
            component is {{ or $labels.component "not known" }}.
          runbook_url: '{{ $externalLabels.docs_url }}docs/alerts.md#gearwatchrulwarning'

      - alert: GearwatchRulCritical
        expr: |
          (
            min by (park, turbine) (gearwatch_gearbox_rul_seconds)
            < gearwatch:threshold:rul_critical_seconds
          )
          * on (park, turbine) group_left (component) gearwatch:limiting
        keep_firing_for: 1h
        labels:
          severity: critical
        annotations:
          summary: '{{ $labels.park }} {{ $labels.turbine }}: remaining life is very short'
          description: >-
            The remaining useful life is {{ $value | humanizeDuration | reReplaceAll " .*" "" }}. The limiting
            component is {{ or $labels.component "not known" }}.
          runbook_url: '{{ $externalLabels.docs_url }}docs/alerts.md#gearwatchrulcritical'

      - alert: GearwatchMissionRiskHigh
        expr: |
          (
            max by (park, turbine, mission) (gearwatch_gearbox_mission_risk_ratio)
            > gearwatch:threshold:mission_risk_ratio
          )
          * on (park, turbine) group_left (component) gearwatch:limiting
        keep_firing_for: 1h
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.park }} {{ $labels.turbine }}: high risk within {{ $labels.mission }}'
          description: >-
            The risk of a fatigue failure is {{ $value | humanizePercentage }}. The limiting component is {{ or
            $labels.component "not known" }}.
          runbook_url: '{{ $externalLabels.docs_url }}docs/alerts.md#gearwatchmissionriskhigh'

      - alert: GearwatchReliabilityLow
        expr: |
          (
            min by (park, turbine) (gearwatch_gearbox_reliability_ratio)
            < gearwatch:threshold:reliability_ratio
          )
          * on (park, turbine) group_left (component) gearwatch:limiting
        keep_firing_for: 1h
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.park }} {{ $labels.turbine }}: low reliability'
          description: >-
            The reliability is {{ $value | humanizePercentage }}. The limiting component is {{ or $labels.component
            "not known" }}.
          runbook_url: '{{ $externalLabels.docs_url }}docs/alerts.md#gearwatchreliabilitylow'

      - alert: GearwatchWearingFast
        expr: |
          (gearwatch:component_damage:delta14d and gearwatch:limiting)
          / on (park, component) group_left () quantile by (park, component) (0.5, gearwatch:component_damage:delta14d)
          > on (park, turbine) group_left () gearwatch:threshold:wear_factor
        for: 6h
        keep_firing_for: 1h
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.park }} {{ $labels.turbine }}: wearing faster than its park'
          description: >-
            In two weeks it took {{ printf "%.1f" $value }} times the damage of the median turbine. The limiting
            component is {{ or $labels.component "not known" }}.
          runbook_url: '{{ $externalLabels.docs_url }}docs/alerts.md#gearwatchwearingfast'

      - alert: GearwatchDataStale
        expr: |
          (
            time() - max by (park, turbine) (gearwatch_turbine_last_sample_timestamp_seconds)
            > gearwatch:threshold:data_age_seconds
          )
          * on (park, turbine) group_left (component) gearwatch:limiting
        for: 30m
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.park }} {{ $labels.turbine }}: no new data'
          description: >-
            The last usable sample is {{ $value | humanizeDuration | reReplaceAll " .*" "" }} old, and the figures
            stand still. The limiting component is {{ or $labels.component "not known" }}.
          runbook_url: '{{ $externalLabels.docs_url }}docs/alerts.md#gearwatchdatastale'

      - alert: GearwatchNoData
        expr: gearwatch:limiting unless on (park, turbine) gearwatch_gearbox_reliability_ratio
        for: 30m
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.park }} {{ $labels.turbine }}: no usable data'
          description: >-
            The turbine has no figures, so no other alert guards its gearbox.
          runbook_url: '{{ $externalLabels.docs_url }}docs/alerts.md#gearwatchnodata'

      - alert: GearwatchCoverageLow
        expr: |
          (
            (min by (park, turbine) (gearwatch_turbine_coverage_ratio) > 0)
            < gearwatch:threshold:coverage_ratio
          )
          * on (park, turbine) group_left (component) gearwatch:limiting
        for: 30m
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.park }} {{ $labels.turbine }}: much of its history is not measured'
          description: >-
            Only {{ $value | humanizePercentage }} of the time was measured. The limiting component is {{ or
            $labels.component "not known" }}.
          runbook_url: '{{ $externalLabels.docs_url }}docs/alerts.md#gearwatchcoveragelow'

      - alert: GearwatchDataDoubtful
        expr: |
          (max by (park, turbine) (gearwatch_turbine_warnings) > 0)
          * on (park, turbine) group_left (component) gearwatch:limiting
        for: 30m
        labels:
          severity: info
        annotations:
          summary: '{{ $labels.park }} {{ $labels.turbine }}: warnings about its data'
          description: >-
            `gearwatch status` and the status page list them. The limiting component is {{ or $labels.component "not
            known" }}.
          runbook_url: '{{ $externalLabels.docs_url }}docs/alerts.md#gearwatchdatadoubtful'

  - name: gearwatch-daemon
    rules:
      - alert: GearwatchFilesRefused
        expr: max by (park) (gearwatch_files{outcome="refused"}) > gearwatch:threshold:refused_files
        for: 30m
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.park }}: exports were refused'
          description: >-
            Refused files: {{ $value }}. `gearwatch status` names each, with its cause.
          runbook_url: '{{ $externalLabels.docs_url }}docs/alerts.md#gearwatchfilesrefused'

      - alert: GearwatchSourceFailing
        expr: max by (park) (gearwatch_failing_sources) > 0
        for: 30m
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.park }}: a source cannot be read'
          description: >-
            Its folder is unreadable, or has no readable file. `gearwatch status` names it.
          runbook_url: '{{ $externalLabels.docs_url }}docs/alerts.md#gearwatchsourcefailing'

      - alert: GearwatchSettingsInvalid
        expr: min by (park) (gearwatch_settings_valid) == 0
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.park }}: the settings are wrong'
          description: >-
            The daemon goes on with the old ones, and would not survive a restart.
          runbook_url: '{{ $externalLabels.docs_url }}docs/alerts.md#gearwatchsettingsinvalid'

      - alert: GearwatchScanStalled
        expr: |
          time() - max by (park) (gearwatch_last_successful_scan_timestamp_seconds)
          > gearwatch:threshold:scan_age_seconds + 2 * max by (park) (gearwatch_poll_interval_seconds)
        for: 15m
        labels:
          severity: critical
        annotations:
          summary: '{{ $labels.park }}: no pass over the exports finishes'
          description: >-
            The daemon answers, but its figures are old.
          runbook_url: '{{ $externalLabels.docs_url }}docs/alerts.md#gearwatchscanstalled'

      - alert: GearwatchDown
        expr: up{job="gearwatch"} == 0 or absent(up{job="gearwatch"})
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: 'gearwatch is down at {{ or $labels.instance "every address" }}'
          description: >-
            Prometheus cannot scrape it, so no alert guards its turbines.
          runbook_url: '{{ $externalLabels.docs_url }}docs/alerts.md#gearwatchdown'
