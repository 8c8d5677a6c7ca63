apiVersion: 1
datasources:
  - name: gearwatch
    uid: gearwatch
    type: prometheus
    access: proxy
    url: http://127.0.0.1:9090
    jsonData:
      timeInterval: 1m
