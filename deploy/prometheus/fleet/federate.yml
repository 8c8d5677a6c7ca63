# The fleet's Prometheus, which pulls from each park's. The parks go on sending their own alerts.
global:
  scrape_interval: 1m
  evaluation_interval: 1m

rule_files:
  - rules.yml
  - ../rules/history.yml

alerting:
  alertmanagers:
    - static_configs:
        - targets: ["127.0.0.1:9093"]

scrape_configs:
  - job_name: gearwatch-parks
    metrics_path: /federate
    honor_labels: true
    scrape_timeout: 50s
    params:
      match[]:
        - '{job="gearwatch"}'
        - '{__name__=~"park:gearwatch_.+|gearwatch:threshold:.+"}'
    metric_relabel_configs:
      - action: labeldrop
        regex: docs_url
    # Behind a reverse proxy:
    # scheme: https
    # basic_auth: {username: fleet, password_file: /etc/prometheus/parks.password}
    static_configs:
      - targets: ["hilltop.example.org:9090", "seaside.example.org:9090"]
