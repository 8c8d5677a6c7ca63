# An example. Put in your own receiver: until then, alerts only show in Alertmanager's own page.
route:
  receiver: operators
  group_by: [park, alertname]
  group_wait: 30s
  group_interval: 5m
  repeat_interval: 4d  # Alertmanager forgets what it has sent after five days.
  routes:
    - matchers: [severity="critical"]
      repeat_interval: 1d

receivers:
  - name: operators
    # Leave send_resolved off: an alert also ends when its daemon has been down for an hour.
    # webhook_configs:
    #   - url: http://127.0.0.1:5001/gearwatch
    #     send_resolved: false
    # email_configs:
    #   - to: operations@example.org
    #     from: gearwatch@example.org
    #     smarthost: mail.example.org:587

inhibit_rules:
  - source_matchers: [alertname="GearwatchRulCritical"]
    target_matchers: [alertname="GearwatchRulWarning"]
    equal: [park, turbine]
  # Hot oil warms the bearing too.
  - source_matchers: [alertname="GearwatchOverheating", signal="oil"]
    target_matchers: [alertname="GearwatchOverheating", signal="bearing"]
    equal: [park, turbine]
  - source_matchers: [alertname=~"GearwatchScanStalled|GearwatchSourceFailing"]
    target_matchers: [alertname="GearwatchDataStale"]
    equal: [park]
