# The thresholds are in thresholds.yml, and docs/alerts.md says what to do about each alert. So that none flaps:
# - last_over_time bridges missed scrapes and a restart of the daemon, so that the wait of `for` does not begin anew.
# - keep_firing_for holds a firing alert through a longer outage, and while a figure hovers at its threshold.
# - Other labels would make another alert, so each keeps the component that it began with.
groups:
  - name: gearwatch-turbines
    rules:
      # 1 for every turbine, with its limiting component where it has one.
      - record: gearwatch:limiting
        expr: |
          topk by (park, turbine) (1, group by (park, turbine, component) (gearwatch_gearbox_limiting_component_info))
          or on (park, turbine) topk by (park, turbine) (
            1, group by (park, turbine, component) (last_over_time(gearwatch_gearbox_limiting_component_info[10m]))
          )
          or on (park, turbine) group by (park, turbine) (last_over_time(gearwatch_turbine_info[10m]))

      # 1 for every recent alert, with its component. The hour outlasts a restart of Prometheus.
      - record: gearwatch:alerted
        expr: |
          topk by (alertname, park, turbine) (
            1,
            group by (alertname, park, turbine, component) (last_over_time(ALERTS{alertname=~"Gearwatch.+"}[1h]))
          )

      # Without the estimate for the gaps, which changes from day to day. A replacement or a standstill is left out.
      - record: gearwatch:component_damage:delta14d
        expr: |
          max by (park, turbine, component) (
            last_over_time(gearwatch_component_damage_ratio[10m])
            - last_over_time(gearwatch_component_estimated_damage_ratio[10m])
            or last_over_time(gearwatch_component_damage_ratio[10m])
          )
          - max by (park, turbine, component) (
            last_over_time(gearwatch_component_damage_ratio[1h] offset 14d)
            - last_over_time(gearwatch_component_estimated_damage_ratio[1h] offset 14d)
            or last_over_time(gearwatch_component_damage_ratio[1h] offset 14d)
          )
          > 1e-12

      # A finding cannot hover, so these two end as soon as it is closed. The hour bridges an outage of the daemon: while
      # that has results, which gearwatch_park_warnings shows, a series is gone only because its findings are closed.
      - alert: GearwatchFindingToActOn
        expr: |
          max by (park, turbine) (
            gearwatch_turbine_open_findings{severity="act"}
            or last_over_time(gearwatch_turbine_open_findings{severity="act"}[1h]) unless on (park) gearwatch_park_warnings
          ) > 0
        labels:
          severity: critical
        annotations:
          summary: '{{ $labels.park }} {{ $labels.turbine }}: act now on a finding'
          description: >-
            Damage has been seen in the gearbox.
            {{- range query (printf "gearwatch_turbine_action_priority{park=%q, turbine=%q, kind='finding'} == 1"
            $labels.park $labels.turbine) }} {{ .Labels.text }}{{ end }}
          runbook_url: '{{ $externalLabels.docs_url }}docs/alerts.md#gearwatchfindingtoacton'

      - alert: GearwatchFindingOverdue
        expr: |
          max by (park, turbine) (
            gearwatch_turbine_overdue_findings
            or last_over_time(gearwatch_turbine_overdue_findings[1h]) unless on (park) gearwatch_park_warnings
          ) > 0
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.park }} {{ $labels.turbine }}: a finding is past its date'
          description: >-
            It is still open after the inspector's date.
            {{- range query (printf "gearwatch_turbine_action_priority{park=%q, turbine=%q, kind='finding'} <= 2"
            $labels.park $labels.turbine) }} {{ .Labels.text }}{{ end }}
          runbook_url: '{{ $externalLabels.docs_url }}docs/alerts.md#gearwatchfindingoverdue'

      - alert: GearwatchRulWarning
        expr: |
          (
            min by (park, turbine) (last_over_time(gearwatch_gearbox_rul_seconds[10m]))
            < last_over_time(gearwatch:threshold:rul_warning_seconds[10m])
          )
          * on (park, turbine) group_left (component)
          (gearwatch:alerted{alertname="GearwatchRulWarning"} or on (park, turbine) gearwatch:limiting)
        keep_firing_for: 1h
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.park }} {{ $labels.turbine }}: remaining life is short'
          description: >-
            The remaining useful life is {{ $value | humanizeDuration | reReplaceAll " .*" "" }}.
            The limiting component is {{ range query (printf "gearwatch:limiting{park=%q, turbine=%q}" $labels.park
            $labels.turbine) }}{{ or .Labels.component "not known" }}{{ end }}.
            {{- range query (printf "gearwatch_turbine_action_priority{park=%q, turbine=%q, kind='finding'} < 5"
            $labels.park $labels.turbine) }} {{ .Labels.text }}{{ end }}
          runbook_url: '{{ $externalLabels.docs_url }}docs/alerts.md#gearwatchrulwarning'

      - alert: GearwatchRulCritical
        expr: |
          (
            min by (park, turbine) (last_over_time(gearwatch_gearbox_rul_seconds[10m]))
            < last_over_time(gearwatch:threshold:rul_critical_seconds[10m])
          )
          * on (park, turbine) group_left (component)
          (gearwatch:alerted{alertname="GearwatchRulCritical"} or on (park, turbine) gearwatch:limiting)
        keep_firing_for: 1h
        labels:
          severity: critical
        annotations:
          summary: '{{ $labels.park }} {{ $labels.turbine }}: remaining life is very short'
          description: >-
            The remaining useful life is {{ $value | humanizeDuration | reReplaceAll " .*" "" }}.
            The limiting component is {{ range query (printf "gearwatch:limiting{park=%q, turbine=%q}" $labels.park
            $labels.turbine) }}{{ or .Labels.component "not known" }}{{ end }}.
            {{- range query (printf "gearwatch_turbine_action_priority{park=%q, turbine=%q, kind='finding'} < 5"
            $labels.park $labels.turbine) }} {{ .Labels.text }}{{ end }}
          runbook_url: '{{ $externalLabels.docs_url }}docs/alerts.md#gearwatchrulcritical'

      - alert: GearwatchMissionRiskHigh
        expr: |
          (
            max by (park, turbine, mission) (last_over_time(gearwatch_gearbox_mission_risk_ratio[10m]))
            > last_over_time(gearwatch:threshold:mission_risk_ratio[10m])
          )
          * on (park, turbine) group_left (component)
          (gearwatch:alerted{alertname="GearwatchMissionRiskHigh"} or on (park, turbine) gearwatch:limiting)
        keep_firing_for: 1h
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.park }} {{ $labels.turbine }}: high risk within {{ $labels.mission }}'
          description: >-
            The risk of a fatigue failure is {{ $value | humanizePercentage }}.
            The limiting component is {{ range query (printf "gearwatch:limiting{park=%q, turbine=%q}" $labels.park
            $labels.turbine) }}{{ or .Labels.component "not known" }}{{ end }}.
          runbook_url: '{{ $externalLabels.docs_url }}docs/alerts.md#gearwatchmissionriskhigh'

      - alert: GearwatchReliabilityLow
        expr: |
          (
            min by (park, turbine) (last_over_time(gearwatch_gearbox_reliability_ratio[10m]))
            < last_over_time(gearwatch:threshold:reliability_ratio[10m])
          )
          * on (park, turbine) group_left (component)
          (gearwatch:alerted{alertname="GearwatchReliabilityLow"} or on (park, turbine) gearwatch:limiting)
        keep_firing_for: 1h
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.park }} {{ $labels.turbine }}: low reliability'
          description: >-
            The reliability is {{ $value | humanizePercentage }}.
            The limiting component is {{ range query (printf "gearwatch:limiting{park=%q, turbine=%q}" $labels.park
            $labels.turbine) }}{{ or .Labels.component "not known" }}{{ end }}.
          runbook_url: '{{ $externalLabels.docs_url }}docs/alerts.md#gearwatchreliabilitylow'

      - alert: GearwatchWearingFast
        expr: |
          (
            gearwatch:component_damage:delta14d and on (park, turbine, component)
            (gearwatch:alerted{alertname="GearwatchWearingFast"} or on (park, turbine) gearwatch:limiting)
          )
          / on (park, component) group_left () quantile by (park, component) (0.5, gearwatch:component_damage:delta14d)
          > on (park, turbine) group_left () last_over_time(gearwatch:threshold:wear_factor[10m])
        for: 6h
        keep_firing_for: 1d  # An outage comes back as a hole in the figures of two weeks ago.
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.park }} {{ $labels.turbine }}: wearing faster than its park'
          description: >-
            In two weeks it took {{ printf "%.1f" $value }} times the damage of the median turbine.
            The limiting component is {{ range query (printf "gearwatch:limiting{park=%q, turbine=%q}" $labels.park
            $labels.turbine) }}{{ or .Labels.component "not known" }}{{ end }}.
          runbook_url: '{{ $externalLabels.docs_url }}docs/alerts.md#gearwatchwearingfast'

      - alert: GearwatchOverheating
        expr: |
          max by (park, turbine, signal) (last_over_time(gearwatch_turbine_heat_excess_kelvin[10m]))
          and max by (park, turbine, signal) (last_over_time(gearwatch_turbine_heat_alarm[10m])) == 1
        keep_firing_for: 1h
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.park }} {{ $labels.turbine }}: the gearbox {{ $labels.signal }} runs hot'
          description: >-
            It is {{ printf "%.1f" $value }} K above its normal temperature at this load, beyond what the other turbines
            show. `gearwatch status` says since when, and what the heat has cost.
          runbook_url: '{{ $externalLabels.docs_url }}docs/alerts.md#gearwatchoverheating'

      - alert: GearwatchDataStale
        expr: |
          (
            time() - max by (park, turbine) (last_over_time(gearwatch_turbine_last_sample_timestamp_seconds[10m]))
            > last_over_time(gearwatch:threshold:data_age_seconds[10m])
          )
          * on (park, turbine) group_left (component)
          (gearwatch:alerted{alertname="GearwatchDataStale"} or on (park, turbine) gearwatch:limiting)
        for: 30m
        keep_firing_for: 1h
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.park }} {{ $labels.turbine }}: no new data'
          description: >-
            The last usable sample is {{ $value | humanizeDuration | reReplaceAll " .*" "" }} old, and the figures
            stand still.
            The limiting component is {{ range query (printf "gearwatch:limiting{park=%q, turbine=%q}" $labels.park
            $labels.turbine) }}{{ or .Labels.component "not known" }}{{ end }}.
          runbook_url: '{{ $externalLabels.docs_url }}docs/alerts.md#gearwatchdatastale'

      - alert: GearwatchNoData
        expr: |
          group by (park, turbine) (gearwatch:limiting)
          unless on (park, turbine) last_over_time(gearwatch_gearbox_reliability_ratio[10m])
        for: 30m
        keep_firing_for: 1h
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
            (min by (park, turbine) (last_over_time(gearwatch_turbine_coverage_ratio[10m])) > 0)
            < last_over_time(gearwatch:threshold:coverage_ratio[10m])
          )
          * on (park, turbine) group_left (component)
          (gearwatch:alerted{alertname="GearwatchCoverageLow"} or on (park, turbine) gearwatch:limiting)
        for: 30m
        keep_firing_for: 1h
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.park }} {{ $labels.turbine }}: much of its history is not measured'
          description: >-
            Only {{ $value | humanizePercentage }} of the time was measured.
            The limiting component is {{ range query (printf "gearwatch:limiting{park=%q, turbine=%q}" $labels.park
            $labels.turbine) }}{{ or .Labels.component "not known" }}{{ end }}.
          runbook_url: '{{ $externalLabels.docs_url }}docs/alerts.md#gearwatchcoveragelow'

      - alert: GearwatchDataDoubtful
        expr: |
          (max by (park, turbine) (last_over_time(gearwatch_turbine_warnings[10m])) > 0)
          * on (park, turbine) group_left (component)
          (gearwatch:alerted{alertname="GearwatchDataDoubtful"} or on (park, turbine) gearwatch:limiting)
        for: 30m
        keep_firing_for: 1h
        labels:
          severity: info
        annotations:
          summary: '{{ $labels.park }} {{ $labels.turbine }}: warnings about its data'
          description: >-
            `gearwatch status` and the status page list them.
            The limiting component is {{ range query (printf "gearwatch:limiting{park=%q, turbine=%q}" $labels.park
            $labels.turbine) }}{{ or .Labels.component "not known" }}{{ end }}.
          runbook_url: '{{ $externalLabels.docs_url }}docs/alerts.md#gearwatchdatadoubtful'

  - name: gearwatch-daemon
    rules:
      - alert: GearwatchFilesRefused
        expr: |
          max by (park) (last_over_time(gearwatch_files{outcome="refused"}[10m]))
          > last_over_time(gearwatch:threshold:refused_files[10m])
        for: 30m
        keep_firing_for: 1h
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.park }}: exports were refused'
          description: >-
            Refused files: {{ $value }}. `gearwatch status` names each, with its cause.
          runbook_url: '{{ $externalLabels.docs_url }}docs/alerts.md#gearwatchfilesrefused'

      - alert: GearwatchSourceFailing
        expr: max by (park) (last_over_time(gearwatch_failing_sources[10m])) > 0
        for: 30m
        keep_firing_for: 1h
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.park }}: a source cannot be read'
          description: >-
            Its folder or database is unreadable, or it has no readable file. `gearwatch status` names it.
          runbook_url: '{{ $externalLabels.docs_url }}docs/alerts.md#gearwatchsourcefailing'

      - alert: GearwatchParkDoubtful
        expr: max by (park) (last_over_time(gearwatch_park_warnings[10m])) > 0
        for: 30m
        keep_firing_for: 1h
        labels:
          severity: info
        annotations:
          summary: '{{ $labels.park }}: warnings about the park'
          description: >-
            `gearwatch status` and the status page list them.
          runbook_url: '{{ $externalLabels.docs_url }}docs/alerts.md#gearwatchparkdoubtful'

      - alert: GearwatchSettingsInvalid
        expr: min by (park) (last_over_time(gearwatch_settings_valid[10m])) == 0
        for: 15m
        keep_firing_for: 1h
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.park }}: the settings are wrong'
          description: >-
            The daemon goes on with the old ones, and would not survive a restart.
          runbook_url: '{{ $externalLabels.docs_url }}docs/alerts.md#gearwatchsettingsinvalid'

      - alert: GearwatchScanStalled
        expr: |
          time() - max by (park) (last_over_time(gearwatch_last_successful_scan_timestamp_seconds[10m]))
          > last_over_time(gearwatch:threshold:scan_age_seconds[10m])
          + 2 * max by (park) (last_over_time(gearwatch_poll_interval_seconds[10m]))
        for: 15m
        keep_firing_for: 1h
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
        keep_firing_for: 15m
        labels:
          severity: critical
        annotations:
          summary: 'gearwatch is down at {{ or $labels.instance "every address" }}'
          description: >-
            Prometheus cannot scrape it, so no alert guards its turbines.
          runbook_url: '{{ $externalLabels.docs_url }}docs/alerts.md#gearwatchdown'
