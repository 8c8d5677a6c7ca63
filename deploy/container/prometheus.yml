# The settings of ../prometheus/prometheus.yml, with the addresses inside the compose network.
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
        - targets: ["alertmanager:9093"]

scrape_configs:
  - job_name: gearwatch
    static_configs:
      - targets: ["gearwatch:16140"]
