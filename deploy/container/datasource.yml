apiVersion: 1
datasources:
  - name: gearwatch
    uid: gearwatch
    type: prometheus
    access: proxy
    url: http://prometheus:9090
    jsonData:
      timeInterval: 1m
