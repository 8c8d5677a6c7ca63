# gearwatch, Prometheus, Alertmanager and Grafana, published on loopback alone. See docs/deployment.md.
# There is no top-level `name`, which Debian 12's docker-compose refuses.

x-confined: &confined
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  gearwatch:
    <<: *confined
    build:
      context: ../..
      dockerfile: deploy/container/Dockerfile
    read_only: true
    tmpfs: [/tmp]
    ports: ["127.0.0.1:16140:16140"]
    volumes:
      - "${GEARWATCH_SETTINGS:?Set GEARWATCH_SETTINGS to the folder of park.toml}:/etc/gearwatch:ro"
      - "${GEARWATCH_EXPORTS:?Set GEARWATCH_EXPORTS to the folder of the exports}:/exports:ro"
      - state:/var/lib/gearwatch
      - kernels:/var/cache/gearwatch

  prometheus:
    <<: *confined
    image: prom/prometheus:v3.5.5
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      - --storage.tsdb.retention.time=30y
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ../prometheus/rules:/etc/prometheus/rules:ro
      - prometheus:/prometheus

  alertmanager:
    <<: *confined
    image: prom/alertmanager:v0.28.1
    command:
      - --config.file=/etc/alertmanager/alertmanager.yml
      - --storage.path=/alertmanager
      - --cluster.listen-address=
    ports: ["127.0.0.1:9093:9093"]
    volumes:
      - ../alertmanager:/etc/alertmanager:ro
      - alertmanager:/alertmanager

  grafana:
    <<: *confined
    image: grafana/grafana:12.1.1
    environment:
      GF_SECURITY_ADMIN_PASSWORD: "${GRAFANA_PASSWORD:?Set GRAFANA_PASSWORD, which has no default}"
      GF_FEATURE_TOGGLES_ENABLE: prometheusSpecialCharsInLabelValues  # or a name with a double quote cannot be chosen
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ../grafana/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ./datasource.yml:/etc/grafana/provisioning/datasources/gearwatch.yml:ro
      - ../grafana/dashboards:/etc/grafana/dashboards/gearwatch:ro
      - grafana:/var/lib/grafana

# Their names do not depend on the project's, and so not on this folder's.
volumes:
  state: { name: gearwatch_state }
  kernels: { name: gearwatch_kernels }
  prometheus: { name: gearwatch_prometheus }
  alertmanager: { name: gearwatch_alertmanager }
  grafana: { name: gearwatch_grafana }
