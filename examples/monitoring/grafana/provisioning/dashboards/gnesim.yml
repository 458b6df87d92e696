apiVersion: 1
providers:
  - name: gnesim
    type: file
    options:
      path: /etc/gnesim/dashboards
