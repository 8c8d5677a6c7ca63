apiVersion: 1
providers:
  - name: gearwatch
    folder: gearwatch
    type: file
    options:
      path: /etc/grafana/dashboards/gearwatch
