# For a park that the fleet cannot reach: add this to the park's prometheus.yml.
# Start the fleet's Prometheus with --web.enable-remote-write-receiver.
remote_write:
  - url: https://fleet.example.org/api/v1/write
    # basic_auth: {username: hilltop, password_file: /etc/prometheus/fleet.password}
    write_relabel_configs:
      - action: keep
        source_labels: [__name__]
        regex: gearwatch_.+|park:gearwatch_.+|gearwatch:threshold:.+
      - action: labeldrop
        regex: docs_url
