# Prometheus 2.42 or later on the park's server. Start it with --storage.tsdb.retention.time=30y.
global:
  scrape_interval: 1m
  evaluation_interval: 1m
  # external_labels:
  #   docs_url: https://wiki.example.org/gearwatch/   # goes before each alert's link to docs/alerts.md

rule_files:
  - rules/*.yml

alerting:
  alertmanagers:
    - static_configs:
        - targets: ["127.0.0.1:9093"]

scrape_configs:
  - job_name: gearwatch
    static_configs:
      - targets: ["127.0.0.1:16140"]
