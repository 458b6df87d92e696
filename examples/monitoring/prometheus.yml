# Scrapes `gnesim run FILE --listen 127.0.0.1:2112`. See docs/monitoring.md.
global:
  # Runs are short, so look often.
  scrape_interval: 1s
  evaluation_interval: 5s

rule_files:
  - rules.yml

scrape_configs:
  - job_name: gnesim
    static_configs:
      - targets: ["127.0.0.1:2112"]
